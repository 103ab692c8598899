#include "host-compiler/cli/script.h"
#include "host-compiler/support/files.h"
#include "host-compiler/syntax/limits.h"
#include "host-compiler/tools/format/format.h"
#include "host-compiler/tools/test/discovery.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool format_as(Arena *arena, const Arguments *arguments, const char *path, Bytes *source,
                      Bytes *formatted, Diagnostics **errors) {
    const char *language = arguments->values[FLAG_LANGUAGE];
    FormatInput input = {
        .path = path,
        .text = bytes_text(arena, source),
        .length = source->count,
        .is_classic = script_options(arguments, NULL).is_classic ||
                      (language && strcmp(language, "classic") == 0),
        .library_folders = arguments->library_folders.items,
        .library_folder_count = arguments->library_folders.count,
    };
    return format_input(arena, &input, formatted, errors);
}

/* Standard input has no name to tell its language. Scaly is tried first if a `;` comment leads. */
static bool format_standard_input(Arena *arena, const Arguments *arguments, Bytes *source,
                                  Bytes *formatted, Diagnostics **errors) {
    const char *language = arguments->values[FLAG_LANGUAGE];
    if (language)
        return format_as(arena, arguments, arena_format(arena, "<input>.%s", language), source,
                         formatted, errors);
    const char *text = bytes_text(arena, source);
    bool is_scaly = text[strspn(text, " \t\r\n")] == ';' || strstr(text, "function ") ||
                    strstr(text, "let ") || strstr(text, "var ");
    Diagnostics *ignored;
    return format_as(arena, arguments, is_scaly ? "<input>.scaly" : "<input>.casa", source,
                     formatted, errors) ||
           format_as(arena, arguments, is_scaly ? "<input>.casa" : "<input>.scaly", source,
                     formatted, &ignored);
}

static int format_file(Arena *arena, const Arguments *arguments, const char *path) {
    bool is_filter = strcmp(path, "-") == 0;
    Bytes source = {0}, formatted = {0};
    if (!file_read(arena, is_filter ? "/dev/stdin" : path, MAX_SOURCE_BYTES, &source))
        return command_fail(EXIT_BAD_PROGRAM, "cannot read %s: %s", path, strerror(errno));
    Diagnostics *errors;
    if (!(is_filter ? format_standard_input(arena, arguments, &source, &formatted, &errors)
                    : format_as(arena, arguments, path, &source, &formatted, &errors))) {
        diagnostics_print(errors, script_options(arguments, NULL).error_format, stderr);
        return EXIT_BAD_PROGRAM;
    }
    const char *result = bytes_text(arena, &formatted);
    bool is_same = source.count == formatted.count &&
                   memcmp(bytes_text(arena, &source), result, source.count) == 0;
    if (arguments->values[FLAG_CHECK]) {
        if (!is_same)
            printf("%s is not formatted\n", is_filter ? "the input" : path);
        return is_same ? EXIT_OK : EXIT_BAD_PROGRAM;
    }
    if (is_filter)
        fwrite(result, 1, formatted.count, stdout);
    if (is_filter || is_same)
        return EXIT_OK;
    /* Replacing a file needs only its folder to be writable. */
    if (access(path, W_OK) != 0)
        return command_fail(EXIT_BAD_PROGRAM, "cannot write %s: %s", path, strerror(errno));
    return command_write_file(arena, path, &formatted);
}

static int format_files(const Arguments *arguments) {
    int status = EXIT_OK;
    Texts files = {0};
    VEC_EACH(path, arguments->operands) {
        struct stat entry;
        if (strcmp(*path, "-") == 0 || stat(*path, &entry) != 0 || !S_ISDIR(entry.st_mode))
            VEC_PUSH(arguments->arena, files, *path);
        else if (find_sources(arguments->arena, *path, &files) != EXIT_OK)
            status = EXIT_BAD_PROGRAM;
    }
    VEC_EACH(path, files) {
        Arena arena = {0};
        if (format_file(&arena, arguments, *path) != EXIT_OK)
            status = EXIT_BAD_PROGRAM;
        arena_free(&arena);
    }
    return status;
}

const Command FMT_COMMAND = {
    .name = "fmt",
    .operand = "FILE",
    .operand_repeats = true,
    .flags = WITH(CHECK) | WITH(LANGUAGE) | WITH(LIBRARY) | WITH(EDITION) | WITH(ERROR_FORMAT),
    .summary = "Format source files in place",
    .details = "Line breaks and comments stay. A folder stands for the Casa and Scaly files below\n"
               "it. The FILE - filters standard input, whose language is guessed unless\n"
               "--language gives it.",
    .example = "fmt examples/blink.casa --check",
    .run = format_files,
};
