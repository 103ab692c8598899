#include "host-compiler/tools/test/target.h"

#include "core/hardware/state.h"
#include "host-compiler/cli/report.h"
#include "host-compiler/cli/target_flags.h"
#include "host-compiler/support/monotonic.h"

#include <string.h>

#define USUAL_TIMEOUT_US 10000000
#define KEPT_OUTPUT 4096

typedef struct {
    Arena *arena;
    TestRun *run;
} Capture;

static void keep_output(void *user, CasitaStream stream, const uint8_t *bytes, size_t count) {
    (void)stream;
    Capture *capture = user;
    Bytes *output = &capture->run->output;
    bytes_append(capture->arena, output, bytes, count);
    if (output->count <= 2 * KEPT_OUTPUT)
        return;
    memmove(output->items, output->items + output->count - KEPT_OUTPUT, KEPT_OUTPUT);
    output->count = KEPT_OUTPUT;
    capture->run->is_output_cut = true;
}

static int read_nothing(void *user) {
    (void)user;
    return INPUT_ENDED;
}

static int run_on_x86(const TestTarget *target, const Script *script, Capture *capture) {
    Machine *machine = target_open_machine(target->arguments);
    if (!machine)
        return EXIT_USAGE;
    MachineStreams streams = {.user = capture, .write = keep_output, .read = read_nothing};
    machine_redirect(machine, &streams);
    Ending *ending = &capture->run->ending;
    ending->status = machine_load(machine, script->file.items, script->image_size);
    if (ending->status == CASITA_OK) {
        uint64_t start = (uint64_t)monotonic_us();
        CasitaStatus status;
        do
            status = machine_step(machine, CASITA_SCRIPT);
        while (status == CASITA_PAUSED && (uint64_t)monotonic_us() - start < target->timeout_us);
        /* Passing it off as a fault gets the calls in which it is stuck. */
        bool is_stuck = status == CASITA_PAUSED || status == CASITA_WAITING;
        *ending = report_take_ending(script->arena, machine_vm(machine), CASITA_SCRIPT,
                                     is_stuck ? CASITA_FAILED : status, machine_report(machine));
        ending->status = status;
    } else {
        ending->report = *machine_report(machine);
    }
    const char *error = machine_close(machine);
    return error ? command_fail(EXIT_BAD_PROGRAM, "%s", error) : EXIT_OK;
}

/* Ctrl-C leaves the board as the last test would. */
static int give_up(TestTarget *target) {
    if (target->connection.link.error != LINK_ERROR_CANCELLED)
        return connection_fail(&target->connection);
    connection_take_interrupt();
    remote_stop(&target->connection.link, CASITA_SCRIPT);
    test_target_close(target);
    return EXIT_INTERRUPTED;
}

static int run_connected(TestTarget *target, const Script *script, Capture *capture) {
    Link *link = &target->connection.link;
    TestRun *run = capture->run;
    link->write = keep_output;
    link->user = capture;
    bool has_ended = remote_start(link, script->file.items, script->image_size, NULL) &&
                     remote_await_script(link, target->timeout_us, &run->ending);
    link->write = NULL;
    if (has_ended)
        return EXIT_OK;
    if (link->error == LINK_ERROR_REFUSED)
        run->ending = link->refusal;
    else if (link->error == LINK_ERROR_RESTARTED)
        run->was_reset = true;
    else
        return give_up(target);
    link->error = LINK_ERROR_NONE;
    return EXIT_OK;
}

/* An emulator of its own gives each test blank settings, and the stimuli from their start. */
static int run_emulated(TestTarget *target, const Script *script, Capture *capture) {
    int status = connection_open(&target->connection, target->arguments);
    if (status == EXIT_OK)
        status = run_connected(target, script, capture);
    if (status != EXIT_OK)
        return status;
    connection_close(&target->connection);
    const char *failure = target->connection.outcome.failure;
    if (connection_take_interrupt())
        return EXIT_INTERRUPTED;
    return failure ? command_fail(EXIT_BOARD, "%s", failure) : EXIT_OK;
}

int test_target_open(TestTarget *target, const Arguments *arguments) {
    *target = (TestTarget){.arguments = arguments,
                           .board = script_board(arguments),
                           .timeout_us = arguments->values[FLAG_TIMEOUT]
                                             ? arguments->numbers[FLAG_TIMEOUT]
                                             : USUAL_TIMEOUT_US,
                           .connection.serial.descriptor = -1};
    if (!arguments->values[FLAG_PORT])
        return EXIT_OK;
    int status = connection_open(&target->connection, arguments);
    if (status != EXIT_OK)
        return status;
    LinkStatus board;
    if (!remote_status(&target->connection.link, &board))
        return connection_fail(&target->connection);
    target->board = target->connection.board;
    target->was_running = board.origin == SCRIPT_STORED && board.state == CASITA_PAUSED;
    return EXIT_OK;
}

int test_target_run(TestTarget *target, const Script *script, TestRun *run) {
    *run = (TestRun){0};
    Capture capture = {script->arena, run};
    if (target->arguments->values[FLAG_EMULATE])
        return run_emulated(target, script, &capture);
    if (!target->arguments->values[FLAG_PORT])
        return run_on_x86(target, script, &capture);
    target->has_run = true;
    return run_connected(target, script, &capture);
}

int test_target_close(TestTarget *target) {
    if (target->was_running && target->has_run && !remote_reset(&target->connection.link))
        return connection_fail(&target->connection);
    connection_close(&target->connection);
    return EXIT_OK;
}
