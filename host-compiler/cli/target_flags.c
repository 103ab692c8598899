#include "host-compiler/cli/target_flags.h"

#include "host-compiler/cli/script.h"
#include "host-compiler/targets/simulation/simulation.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int target_check_flags(const Arguments *arguments) {
    if (arguments->values[FLAG_USB] && !arguments->values[FLAG_EMULATE])
        return command_fail(EXIT_USAGE, "--usb is for --emulate BOARD; a real board's USB is a "
                                        "serial port, which --port auto finds");
    FlagId target = command_first_flag(arguments, WITH(EMULATE) | WITH(PORT));
    if (target == FLAG_COUNT)
        return EXIT_OK;
    FlagSet useless = X86_ONLY_FLAGS | (target == FLAG_PORT ? SIMULATION_FLAGS : WITH(BOARD));
    FlagId flag = command_first_flag(arguments, useless);
    if (flag == FLAG_COUNT)
        return EXIT_OK;
    return command_fail(EXIT_USAGE, "--%s cannot be used with --%s; leave one out",
                        FLAG_TABLE[flag].name, FLAG_TABLE[target].name);
}

Machine *target_open_machine(const Arguments *arguments) {
    bool has_deadline = flags_have(arguments->command->flags, FLAG_TIMEOUT);
    const char *terminal = getenv("TERM");
    MachineOptions options = {
        .board = script_board(arguments),
        .heap_size = arguments->numbers[FLAG_HEAP],
        .until = arguments->numbers[FLAG_UNTIL],
        .clock_start = arguments->numbers[FLAG_CLOCK_START],
        .is_paced = isatty(STDOUT_FILENO) && !arguments->values[FLAG_UNTIL] && !has_deadline,
        .is_drawn = isatty(STDOUT_FILENO) && terminal && strcmp(terminal, "dumb") != 0,
        .screen_path = arguments->values[FLAG_SCREEN],
        .stimulus_path = arguments->values[FLAG_STIMULUS],
        .trace_path = arguments->values[FLAG_TRACE],
        .settings_path = arguments->values[FLAG_SETTINGS],
    };
    const char *error = NULL;
    Machine *machine = machine_open(arguments->arena, &options, &error);
    if (!machine)
        command_fail(EXIT_USAGE, "%s", error);
    return machine;
}

void target_hint_parts(const Arguments *arguments, const CasitaReport *report, FILE *stream) {
    static const char ABSENT[] = "the part is absent"; /* as library/drivers/part.scaly has it */
    if (arguments->values[FLAG_PORT] || arguments->values[FLAG_STIMULUS] || !report->text ||
        !memmem(report->text, report->text_length, ABSENT, strlen(ABSENT)))
        return;
    fputs("hint: a simulated board starts with no parts; give --stimulus a file with a line for "
          "each, such as `0 part bme280 76`\n",
          stream);
}
