#include "host-compiler/cli/script.h"

#include "core/vm/image.h"
#include "host-compiler/library/embedded.h"
#include "host-compiler/source/trailer.h"
#include "host-compiler/support/files.h"
#include "host-compiler/targets/flashing/slot.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

/* Far above the compiler's own limits, which give better messages; this only stops endless input.
 */
#define LARGEST_FILE ((size_t)256 << 20)

/* Positions among the choices in the table of flags. */
enum { EDITION_CLASSIC = 1, FORMAT_SHORT = 1 };

const Board *script_board(const Arguments *arguments) {
    const char *name = arguments->values[FLAG_BOARD] ? arguments->values[FLAG_BOARD]
                                                     : arguments->values[FLAG_EMULATE];
    return name ? board_named(name) : NULL;
}

static bool take_compilation(Script *script, const CompileOptions *options) {
    script->compilation = compile_and_report(script->arena, options);
    script->file = script->compilation.file;
    script->image_size = script->compilation.image.bytes.count;
    return script->compilation.succeeded;
}

static CompileOptions stored_options(const Trailer *trailer) {
    return (CompileOptions){
        .stored = trailer->files,
        .board = trailer->board_name ? board_named(trailer->board_name) : NULL,
        .is_classic = trailer->is_classic,
        .is_attachable = trailer->is_attachable,
        .is_unoptimised = trailer->is_unoptimised,
        .is_fast = trailer->is_fast,
        .stack_bytes = trailer->stack_bytes,
    };
}

static int migrate(Script *script, unsigned format, const Trailer *trailer) {
    if (format > IMAGE_FORMAT || !trailer)
        return command_fail(EXIT_BAD_PROGRAM,
                            "%s is in image format %u, and this release runs format %u; %s",
                            script->name, format, IMAGE_FORMAT,
                            format > IMAGE_FORMAT ? "upgrade Casita, or build it again"
                                                  : "it holds no sources, so build it again");
    CompileOptions options = stored_options(trailer);
    script->was_migrated = true;
    return take_compilation(script, &options) ? EXIT_OK : EXIT_BAD_PROGRAM;
}

int script_from_image(Script *script, Arena *arena, const char *name, Bytes file) {
    *script = (Script){.arena = arena, .name = name, .file = file};
    ImageEnvelope envelope;
    CasitaStatus status = image_open(file.items, file.count, &envelope);
    if (status == CASITA_NOT_AN_IMAGE)
        return command_fail(EXIT_BAD_PROGRAM,
                            "%s is not an image, or its start is damaged; `casita build` makes one",
                            name);
    Trailer trailer;
    TrailerStatus sources = status == CASITA_OK || status == CASITA_WRONG_FORMAT
                                ? trailer_read(arena, file.items, file.count, &trailer)
                                : TRAILER_DAMAGED;
    if (sources == TRAILER_DAMAGED)
        return command_fail(EXIT_BAD_PROGRAM,
                            "%s is damaged: it is cut short or fails its checksum; build it again",
                            name);
    if (status == CASITA_WRONG_FORMAT)
        return migrate(script, envelope.format, sources == TRAILER_FOUND ? &trailer : NULL);
    script->image_size = envelope.size;
    return EXIT_OK;
}

bool is_image_path(const char *path) {
    const char *ending = strrchr(path, '.');
    return ending && strcmp(ending, IMAGE_ENDING) == 0;
}

static bool is_image(const char *path, const Bytes *file) {
    return is_image_path(path) || (file->count >= IMAGE_MAGIC_SIZE &&
                                   memcmp(file->items, IMAGE_MAGIC, IMAGE_MAGIC_SIZE) == 0);
}

static int load_image(Script *script, const Arguments *arguments, Bytes file) {
    FlagId idle = command_first_flag(arguments, COMPILER_FLAGS & ~WITH(ERROR_FORMAT));
    if (idle != FLAG_COUNT)
        return command_fail(EXIT_USAGE, "%s is compiled already; give --%s to `casita build`",
                            arguments->operand, FLAG_TABLE[idle].name);
    int status = script_from_image(script, arguments->arena, arguments->operand, file);
    if (arguments->values[FLAG_STRIP])
        script->file.count = script->image_size;
    return status;
}

CompileOptions script_options(const Arguments *arguments, const Board *board) {
    CompileOptions options = {
        .board = board,
        .is_classic = arguments->numbers[FLAG_EDITION] == EDITION_CLASSIC,
        .is_strict = arguments->values[FLAG_STRICT] != NULL,
        .is_unoptimised = arguments->values[FLAG_NO_OPTIMISE] != NULL,
        .is_fast = arguments->values[FLAG_FAST] != NULL,
        .is_simulated = flags_have(arguments->command->flags, FLAG_EMULATE) &&
                        !arguments->values[FLAG_EMULATE] && !arguments->values[FLAG_PORT],
        .stack_bytes = arguments->numbers[FLAG_STACK],
        .error_format = arguments->numbers[FLAG_ERROR_FORMAT] == FORMAT_SHORT ? ERROR_FORMAT_SHORT
                                                                              : ERROR_FORMAT_FULL,
    };
    VEC_EACH(folder, arguments->library_folders)
        VEC_PUSH(arguments->arena, options.library_folders, *folder);
    return options;
}

/* The path may be a project's folder, or lack its ending. */
static int fail_to_read(Arena *arena, const char *path) {
    static const char *const ENDINGS[] = {".casa", ".scaly", "/main.casa", "/main.scaly"};
    const char *cause = strerror(errno);
    size_t length = strlen(path);
    length -= length > 0 && path[length - 1] == '/';
    for (size_t i = 0; length > 0 && i < COUNT_OF(ENDINGS); i++) {
        const char *guess = arena_format(arena, "%.*s%s", (int)length, path, ENDINGS[i]);
        if (access(guess, R_OK) == 0)
            return command_fail(EXIT_BAD_PROGRAM, "cannot read %s: %s; did you mean %s?", path,
                                cause, guess);
    }
    return command_fail(EXIT_BAD_PROGRAM, "cannot read %s: %s", path, cause);
}

int script_load(Script *script, const Arguments *arguments, const Board *board, Purpose purpose) {
    Arena *arena = arguments->arena;
    const char *path = arguments->operand;
    CompileOptions options = script_options(arguments, board);
    Bytes file = {0};
    if (!file_read(arena, path, LARGEST_FILE, &file))
        return fail_to_read(arena, path);
    if (is_image(path, &file)) {
        int status = load_image(script, arguments, file);
        script->error_format = options.error_format;
        return status;
    }

    options.path = path;
    options.bytes = bytes_text(arena, &file);
    options.size = file.count;
    options.is_stripped = purpose != PURPOSE_KEEP || arguments->values[FLAG_STRIP];
    options.is_simulated &= purpose != PURPOSE_KEEP;
    options.is_attachable = !options.is_stripped;
    options.is_check_only = purpose == PURPOSE_CHECK;
    *script = (Script){.arena = arena, .name = path, .error_format = options.error_format};
    return take_compilation(script, &options) ? EXIT_OK : EXIT_BAD_PROGRAM;
}

static int check_room(const Script *script, const Board *board, const char *memory, uint64_t needed,
                      uint32_t available) {
    if (needed <= available)
        return EXIT_OK;
    return command_fail(EXIT_BAD_PROGRAM,
                        "%s does not fit in %s: it needs %" PRIu64
                        " bytes, and the %s has %u; `casita size` shows what takes them",
                        script->name, memory, needed, board->name, available);
}

int script_check_fit(const Script *script, const Board *board) {
    ImageParts parts;
    CasitaReport report;
    if (image_parse(script->file.items, script->image_size, &parts, &report) != CASITA_OK)
        return command_fail(EXIT_BAD_PROGRAM, "%s is invalid; build it again", script->name);
    int status =
        check_room(script, board, "memory", image_memory_needed(&parts), board->script_ram);
    if (status != EXIT_OK)
        return status;
    return check_room(script, board, "flash", script->image_size,
                      slot_file_limit(board->slot.size));
}

bool script_stored_options(const Script *script, CompileOptions *options) {
    Trailer trailer;
    if (trailer_read(script->arena, script->file.items, script->file.count, &trailer) !=
        TRAILER_FOUND)
        return false;
    *options = stored_options(&trailer);
    return true;
}

bool script_has_this_library(const Script *script) {
    Trailer trailer;
    return trailer_read(script->arena, script->file.items, script->file.count, &trailer) ==
               TRAILER_FOUND &&
           trailer.library_checksum == EMBEDDED_CHECKSUM;
}

int script_migrate(Script *script) {
    CompileOptions options;
    if (script->was_migrated || (script_has_this_library(script) && script_compilation(script)))
        return EXIT_OK;
    if (!script_stored_options(script, &options))
        return EXIT_OK;
    script->was_migrated = true;
    return take_compilation(script, &options) ? EXIT_OK : EXIT_BAD_PROGRAM;
}

void script_simulate(Script *script) {
    CompileOptions options;
    if (!image_has_machine_code(script->file.items, script->image_size) ||
        !script_stored_options(script, &options))
        return;
    options.is_simulated = true;
    Script simulated = *script;
    if (take_compilation(&simulated, &options))
        *script = simulated;
}

bool script_adopt(Script *script, const Compilation *compilation) {
    if (!compilation->succeeded || compilation->image.bytes.count != script->image_size ||
        memcmp(compilation->image.bytes.items, script->file.items, script->image_size) != 0)
        return false;
    script->compilation = *compilation;
    return true;
}

const Compilation *script_compilation(Script *script) {
    CompileOptions options;
    if (!script->compilation.succeeded && script_stored_options(script, &options)) {
        Compilation again = compile(script->arena, &options);
        script_adopt(script, &again);
    }
    return script->compilation.succeeded ? &script->compilation : NULL;
}
