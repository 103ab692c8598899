#include "host-compiler/driver/pipeline.h"

#include "host-compiler/backend/bytecode/bytecode.h"
#include "host-compiler/backend/thumb/thumb.h"
#include "host-compiler/check/declarations/scaly_spelling.h"
#include "host-compiler/ir/unused.h"
#include "host-compiler/library/embedded.h"
#include "host-compiler/optimise/optimise.h"
#include "host-compiler/syntax/search.h"
#include "host-compiler/targets/pins/pin_check.h"
#include "host-compiler/targets/pins/pins.h"

/* The drivers that need more of the firmware than pins and buses, and the word of CHIP_MODULES. */
static const struct {
    const char *driver, *need;
} DRIVER_NEEDS[] = {{"dht", "pulse"},     {"ds18b20", "pulse"}, {"neopixel", "neopixel"},
                    {"onewire", "pulse"}, {"pulse", "pulse"},   {"servo", "pwm"}};

static void note_if_lacking(Arena *arena, const Board *board, const char *module, const char *need,
                            LoadOptions *load) {
    if (board_has_module(board, need))
        return;
    const char *boards = "";
    for (size_t i = 0; board_at(i); i++)
        if (board_has_module(board_at(i), need))
            boards = arena_format(arena, "%s%s%s", boards, *boards ? ", " : "", board_at(i)->name);
    VEC_PUSH(arena, load->lacking_modules, (LackingModule){module, boards});
}

static void list_lacking_modules(Arena *arena, const Board *board, LoadOptions *load) {
    for (size_t i = 0; i < EMBEDDED_FILE_COUNT; i++) {
        const char *path = EMBEDDED_FILES[i].path;
        const char *module = is_hardware_file(path) ? library_module_name(arena, path) : NULL;
        if (module)
            note_if_lacking(arena, board, module, module, load);
    }
    for (size_t i = 0; i < COUNT_OF(DRIVER_NEEDS); i++)
        note_if_lacking(arena, board, DRIVER_NEEDS[i].driver, DRIVER_NEEDS[i].need, load);
}

Loader *pipeline_loader(Arena *arena, const CompileOptions *options) {
    const Board *board = options->board;
    LoadOptions load = {.unsaved = options->unsaved,
                        .ignores_disk = options->ignores_disk,
                        .is_classic = options->is_classic,
                        .board_name = board ? board->name : NULL};
    VEC_EACH(folder, options->library_folders)
        VEC_PUSH(arena, load.library_folders, *folder);
    VEC_PUSH(arena, load.generated, (GeneratedFile){PINS_SOURCE_PATH, pins_source(arena, board)});
    if (board)
        list_lacking_modules(arena, board, &load);
    return loader_new(arena, &load);
}

bool pipeline_check(Loader *loader, Checker *checker, const CompileOptions *options,
                    CheckedProgram *checked) {
    const Module *main;
    if (options->stored.count > 0)
        main = loader_load_stored(loader, options->stored);
    else if (options->bytes)
        main = loader_load_bytes(loader, options->path, options->bytes, options->size);
    else
        main = loader_load_file(loader, options->path);
    if (!main && loader_salvage(loader))
        check_damaged_program(checker, loader_salvage(loader));
    return main && check_program(checker, main, checked);
}

/* Settles which functions are `fast`: none, unless a board is to run them. */
static Backend choose_backend(IrProgram *program, const CompileOptions *options) {
    unsigned core = options->board && !options->is_simulated ? core_of_cpu(options->board->cpu) : 0;
    bool has_fast = false;
    VEC_EACH(function, program->functions) {
        (*function)->is_fast =
            core && !(*function)->is_fallback && (options->is_fast || (*function)->is_fast);
        has_fast |= (*function)->is_fast;
    }
    return has_fast ? thumb_backend(program, core, options->board->family) : BYTECODE_BACKEND;
}

static void optimise_and_prove(IrProgram *program, const Backend *backend,
                               Diagnostics *diagnostics) {
    bool has_promises = has_noalloc_function(program);
    optimise_program(program, &backend->shaping);
    NoallocBreaches breaches = has_promises ? check_noalloc(program) : (NoallocBreaches){0};
    VEC_EACH(breach, breaches) {
        report_error(diagnostics, ERROR_NOALLOC, breach->span, "%s", breach->message);
        VEC_EACH(note, breach->notes)
            report_note(diagnostics, note->span, "%s", note->text);
    }
}

IrProgram *pipeline_lower(Arena *arena, Checker *checker, const CheckedProgram *checked,
                          const CompileOptions *options, LowerOptions lower_options) {
    IrProgram *program = lower_program(arena, checker, checked, lower_options);
    if (!program)
        return NULL;
    /* `noalloc` is a promise about optimised code, so without the optimiser a copy proves it. */
    lower_options.is_debugged = false;
    IrProgram *copy = options->is_unoptimised && has_noalloc_function(program)
                          ? lower_program(arena, checker, checked, lower_options)
                          : NULL;
    pins_check(program, options->board, checker_diagnostics(checker));
    if (copy)
        optimise_and_prove(copy, &BYTECODE_BACKEND, checker_diagnostics(checker));
    return program;
}

static void apply_stack_size(MemoryReport *memory, uint32_t stack_bytes) {
    uint32_t cells = (uint32_t)((stack_bytes + sizeof(CasitaValue) - 1) / sizeof(CasitaValue));
    ImageNeeds *needs = &memory->needs;
    if (cells == 0)
        return;
    if (needs->stack_is_open && cells > needs->stack_cells)
        needs->stack_cells = cells;
    needs->stack_is_open = false;
    if (memory->has_recursive_export)
        needs->export_cells = cells;
}

Compilation pipeline_finish(IrProgram *program, Diagnostics *diagnostics,
                            const CompileOptions *options) {
    Compilation result = {.sources = diagnostics->sources, .diagnostics = diagnostics};
    Backend backend = program ? choose_backend(program, options) : BYTECODE_BACKEND;
    if (program && !options->is_unoptimised &&
        (!options->is_check_only || has_noalloc_function(program)))
        optimise_and_prove(program, &backend, diagnostics);
    respell_diagnostics(diagnostics);
    if (!program)
        return result;
    if (options->is_strict)
        make_warnings_errors(diagnostics);
    result.succeeded = diagnostics->errors.count == 0;
    if (!result.succeeded || options->is_check_only)
        return result;

    ir_remove_unused_functions(program);
    const Assembly *assembly = generate_assembly(&backend, program);
    const char *problem = image_limit_passed(assembly);
    if (problem) {
        report_error(diagnostics, ERROR_LIMIT_EXCEEDED, NO_SPAN, "%s", problem);
        result.succeeded = false;
        return result;
    }
    result.program = program;
    result.memory = bound_memory(program, &assembly->frames);
    apply_stack_size(&result.memory, options->stack_bytes);
    result.image = write_image(assembly, &result.memory.needs);
    bytes_append(program->arena, &result.file, result.image.bytes.items, result.image.bytes.count);
    return result;
}
