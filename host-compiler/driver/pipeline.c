#include "host-compiler/driver/pipeline.h"

#include "host-compiler/ir/unused.h"
#include "host-compiler/optimise/optimise.h"
#include "host-compiler/pins/pin_check.h"
#include "host-compiler/pins/pins.h"

Loader *pipeline_loader(Arena *arena, const CompileOptions *options) {
    static const char *const HARDWARE_MODULES[] = {"gpio", "time", "adc",      "pwm",     "i2c",
                                                   "spi",  "uart", "watchdog", "settings"};
    const Board *board = options->board;
    LoadOptions load = {.is_classic = options->is_classic,
                        .board_name = board ? board->name : NULL};
    VEC_EACH(folder, options->library_folders)
        VEC_PUSH(arena, load.library_folders, *folder);
    VEC_PUSH(arena, load.generated, (GeneratedFile){PINS_SOURCE_PATH, pins_source(arena, board)});
    for (size_t i = 0; board && i < COUNT_OF(HARDWARE_MODULES); i++)
        if (!board_has_module(board, HARDWARE_MODULES[i]))
            VEC_PUSH(arena, load.lacking_modules, HARDWARE_MODULES[i]);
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
    return main && check_program(checker, main, checked);
}

static void report_breaches(Diagnostics *diagnostics, const IrProgram *optimised) {
    NoallocBreaches breaches = check_noalloc(optimised);
    VEC_EACH(breach, breaches) {
        report_error(diagnostics, ERROR_NOALLOC, breach->span, "%s", breach->message);
        VEC_EACH(note, breach->notes)
            report_note(diagnostics, note->span, "%s", note->text);
    }
}

/* Optimises the program if that is asked for. `noalloc` is a promise about optimised code, so
 * otherwise it is proved on a copy. */
static void optimise_and_prove(IrProgram *program, Checker *checker, const CheckedProgram *checked,
                               bool is_wanted, LowerOptions lower_options) {
    bool has_promises = has_noalloc_function(program);
    if (!is_wanted && !has_promises)
        return;
    if (!is_wanted)
        program = lower_program(program->arena, checker, checked, lower_options);
    optimise_program(program);
    if (has_promises)
        report_breaches(checker_diagnostics(checker), program);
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

Compilation pipeline_finish(Arena *arena, Checker *checker, const CheckedProgram *checked,
                            const CompileOptions *options, LowerOptions lower_options) {
    Diagnostics *diagnostics = checker_diagnostics(checker);
    Compilation result = {.sources = diagnostics->sources, .diagnostics = diagnostics};
    IrProgram *program = lower_program(arena, checker, checked, lower_options);
    if (!program)
        return result;
    pins_check(program, options->board, diagnostics);
    optimise_and_prove(program, checker, checked,
                       !options->is_unoptimised && !options->is_check_only, lower_options);
    result.succeeded = diagnostics->errors.count == 0;
    if (!result.succeeded || options->is_check_only)
        return result;

    ir_remove_unused_functions(program);
    const char *problem = NULL;
    const Assembly *assembly = emit_code(program, &problem);
    if (!assembly) {
        report_error(diagnostics, ERROR_LIMIT_EXCEEDED, NO_SPAN, "%s", problem);
        result.succeeded = false;
        return result;
    }
    result.program = program;
    result.memory = bound_memory(program);
    apply_stack_size(&result.memory, options->stack_bytes);
    result.image = emit_image(assembly, &result.memory.needs);
    bytes_append(arena, &result.file, result.image.bytes.items, result.image.bytes.count);
    return result;
}
