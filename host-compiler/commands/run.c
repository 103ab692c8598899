#include "host-compiler/cli/connection.h"
#include "host-compiler/cli/report.h"
#include "host-compiler/cli/target_flags.h"
#include "host-compiler/commands/profile.h"

#include <inttypes.h>

static int finish(const Arguments *arguments, Script *script, const Ending *ending,
                  const EmulatorOutcome *outcome) {
    int status = report_ending(ending, script);
    target_hint_parts(arguments, &ending->report, stderr);
    bool was_refused = ending->status >= CASITA_NOT_AN_IMAGE && !casita_is_fault(ending->status);
    if (!arguments->values[FLAG_STATS] || was_refused)
        return status;
    const CasitaStats *stats = &ending->stats;
    fprintf(stderr, "allocations: %u\ncollections: %u\nheap_peak: %u\nstack_peak: %u\n",
            stats->allocations, stats->collections, stats->heap_peak, stats->stack_peak);
    if (outcome && outcome->has_counts)
        fprintf(stderr, "instructions: %" PRIu64 "\n", outcome->instructions);
    return status;
}

static int run_on_x86(const Arguments *arguments, Script *script) {
    script_simulate(script);
    const Compilation *profiled =
        arguments->values[FLAG_PROFILE] ? script_compilation(script) : NULL;
    if (arguments->values[FLAG_PROFILE] && !profiled)
        return command_fail(EXIT_USAGE,
                            "--profile needs the sources of %s; run the source file instead",
                            script->name);
    Machine *machine = target_open_machine(arguments);
    if (!machine)
        return EXIT_USAGE;
    Ending ending = {.status = machine_load(machine, script->file.items, script->image_size)};
    if (ending.status == CASITA_OK) {
        const uint64_t *counts =
            profiled ? profile_start(arguments->arena, machine_vm(machine)) : NULL;
        CasitaStatus end = machine_run(machine);
        if (profiled)
            profile_report(arguments->arena, counts, &profiled->image, profiled->sources);
        ending = report_take_ending(arguments->arena, machine_vm(machine), CASITA_SCRIPT, end,
                                    machine_report(machine));
    } else {
        ending.report = *machine_report(machine);
    }
    int status = finish(arguments, script, &ending, NULL);
    const char *error = machine_close(machine);
    return error ? command_fail(status == EXIT_OK ? EXIT_BAD_PROGRAM : status, "%s", error)
                 : status;
}

static int run_connected(const Arguments *arguments, Script *script, Connection *connection) {
    Ending ending;
    int status = connection_run(connection, script->file.items, script->image_size, &ending);
    return status == EXIT_OK ? finish(arguments, script, &ending, &connection->outcome) : status;
}

/* Only the board can say what to compile for, so the port is opened first. */
static int run_on_port(const Arguments *arguments) {
    Connection connection;
    int status = connection_open(&connection, arguments);
    if (status != EXIT_OK)
        return status;
    Script script;
    status = script_load(&script, arguments, connection.board, PURPOSE_RUN);
    if (status == EXIT_OK)
        return run_connected(arguments, &script, &connection);
    connection_close(&connection);
    return status;
}

static int run(const Arguments *arguments) {
    int status = target_check_flags(arguments);
    if (status != EXIT_OK)
        return status;
    if (arguments->values[FLAG_PORT])
        return run_on_port(arguments);
    Script script;
    status = script_load(&script, arguments, script_board(arguments), PURPOSE_RUN);
    if (status != EXIT_OK)
        return status;
    if (!arguments->values[FLAG_EMULATE])
        return run_on_x86(arguments, &script);
    Connection connection;
    status = connection_open(&connection, arguments);
    return status == EXIT_OK ? run_connected(arguments, &script, &connection) : status;
}

const Command RUN_COMMAND = {
    .name = "run",
    .operand = "FILE",
    .flags = COMPILER_FLAGS | TARGET_FLAGS | X86_ONLY_FLAGS | SIMULATION_FLAGS | WITH(STATS),
    .exclusive = WITH(EMULATE) | WITH(PORT),
    .summary = "Compile a script, or take an image, and run it from RAM",
    .details = "It runs on this computer unless --emulate or --port is given.",
    .example = "run examples/blink.casa --board pico --until 2s --trace blink.vcd",
    .run = run,
};
