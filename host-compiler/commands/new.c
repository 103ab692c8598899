#include "host-compiler/cli/command.h"
#include "host-compiler/support/files.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define CASA_SCRIPT                                                             \
    "# board: %s\n"                                                             \
    "# Blinks the board's LED. `casita test` runs the function at the end.\n\n" \
    "import \"gpio\"\n"                                                         \
    "import \"time\"\n\n"                                                       \
    "const BLINKS_PER_SECOND 1\n\n"                                             \
    "fn half_period_ms rate:int -> int { 500 rate / }\n\n"                      \
    "Pin::LED.output = led\n"                                                   \
    "while true do\n"                                                           \
    "    led.toggle\n"                                                          \
    "    BLINKS_PER_SECOND half_period_ms sleep_ms\n"                           \
    "done\n\n"                                                                  \
    "fn test_half_period {\n"                                                   \
    "    250 2 half_period_ms assert_eq\n"                                      \
    "}\n"

#define SCALY_SCRIPT                                                            \
    "; edition: 2\n"                                                            \
    "; board: %s\n"                                                             \
    "; Blinks the board's LED. `casita test` runs the function at the end.\n\n" \
    "import \"gpio\"\n"                                                         \
    "import \"time\"\n\n"                                                       \
    "define BLINKS_PER_SECOND 1\n\n"                                            \
    "function half_period_ms(rate: int) returns int: 500 / rate\n\n"            \
    "let led Pin.LED.output()\n"                                                \
    "while true: {\n"                                                           \
    "    led.toggle()\n"                                                        \
    "    sleep_ms(half_period_ms(BLINKS_PER_SECOND))\n"                         \
    "}\n\n"                                                                     \
    "function test_half_period(): {\n"                                          \
    "    assert_eq(half_period_ms(2), 250)\n"                                   \
    "}\n"

static int write_new_file(const char *path, const char *text) {
    FILE *file = fopen(path, "wx");
    bool is_written = file && fputs(text, file) >= 0;
    if (file && fclose(file) == 0 && is_written)
        return EXIT_OK;
    int error = errno;
    if (file)
        unlink(path);
    return command_fail(EXIT_BAD_PROGRAM, "cannot write %s: %s", path, strerror(error));
}

/* As a shell needs it. */
static const char *quoted(Arena *arena, const char *path) {
    Bytes text = {0};
    for (const char *c = path; *c; c++)
        bytes_format(arena, &text, "%s%c", strchr(" \"#$&'()*;<>?[\\]`{|}!", *c) ? "\\" : "", *c);
    return bytes_text(arena, &text);
}

static int new_project(const Arguments *arguments) {
    static const char *const LANGUAGES[] = {"casa", "scaly"};
    Arena *arena = arguments->arena;
    const char *folder = arguments->operand, *board = arguments->values[FLAG_BOARD];
    const char *language =
        arguments->values[FLAG_LANGUAGE] ? arguments->values[FLAG_LANGUAGE] : LANGUAGES[0];
    if (!*folder)
        return command_fail(EXIT_USAGE, "the FOLDER is empty text; `.` means this one");

    const char *slash = folder[strlen(folder) - 1] == '/' ? "" : "/", *path = NULL;
    for (size_t i = 0; i < COUNT_OF(LANGUAGES); i++) {
        const char *script = arena_format(arena, "%s%smain.%s", folder, slash, LANGUAGES[i]);
        struct stat status;
        if (lstat(script, &status) == 0)
            return command_fail(EXIT_BAD_PROGRAM, "%s exists already; choose another folder",
                                script);
        if (strcmp(language, LANGUAGES[i]) == 0)
            path = script;
    }
    if (!path)
        return command_fail(EXIT_USAGE, "`new` takes --language casa or scaly, not %s", language);
    if (!make_folders(arena, folder))
        return command_fail(EXIT_BAD_PROGRAM, "cannot make %s: %s", folder, strerror(errno));
    int status = write_new_file(path, strcmp(language, "scaly") == 0
                                          ? arena_format(arena, SCALY_SCRIPT, board)
                                          : arena_format(arena, CASA_SCRIPT, board));
    if (status != EXIT_OK)
        return status;
    const char *word = quoted(arena, path);
    printf("Wrote %s. Next:\n"
           "  casita test %s --board %s\n"
           "  casita run %s --board %s --until 2s --trace blink.vcd\n"
           "  casita firmware --board %s    # once, for a new board\n"
           "  casita flash %s --port auto\n",
           path, word, board, word, board, board, word);
    return EXIT_OK;
}

const Command NEW_COMMAND = {
    .name = "new",
    .operand = "FOLDER",
    .flags = WITH(LANGUAGE),
    .required = WITH(BOARD),
    .summary = "Start a project: a script that blinks, with one test",
    .details = "It is in Casa, unless --language scaly is given. No file is ever overwritten.",
    .example = "new blinker --board pico --language scaly",
    .run = new_project,
};
