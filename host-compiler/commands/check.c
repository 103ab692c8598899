#include "host-compiler/commands/script.h"

static int check(const Arguments *arguments) {
    Script script;
    return script_load(&script, arguments, script_board(arguments), PURPOSE_CHECK);
}

const Command CHECK_COMMAND = {
    .name = "check",
    .operand = "FILE",
    .flags = WITH(BOARD) | WITH(LIBRARY) | WITH(EDITION) | WITH(ERROR_FORMAT),
    .summary = "Report a script's errors without running it",
    .example = "check examples/blink.casa --board pico",
    .run = check,
};
