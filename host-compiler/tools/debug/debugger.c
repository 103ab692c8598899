/* Starting a script, letting it run, and deciding where it stays stopped. */
#include "host-compiler/tools/debug/debugger.h"

#include "host-compiler/cli/report.h"
#include "host-compiler/cli/target_flags.h"
#include "host-compiler/support/monotonic.h"
#include "host-compiler/tools/debug/expressions.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* A script that comes to no line this soon is waiting, and is held where it is. */
    PAUSE_PATIENCE_MS = 250,
    START_PATIENCE_MS = 20000,
};

static int compile_for_debugging(Debugger *debugger, const Arguments *arguments) {
    CompileOptions options = script_options(arguments, debugger->probe.target->board);
    options.path = arguments->operand;
    options.is_debugged = true;
    debugger->compiler = incremental_open(&options, LANGUAGE_CASA);
    const Compilation *compilation = incremental_script(debugger->compiler);
    diagnostics_print(compilation->diagnostics, options.error_format, stderr);
    if (!compilation->succeeded)
        return EXIT_BAD_PROGRAM;
    debugger->script = (Script){.arena = debugger->arena,
                                .name = arguments->operand,
                                .error_format = options.error_format,
                                .compilation = *compilation};
    debugger->sources = compilation->sources;
    debugger->checker = debug_build_checker(debugger->compiler);
    debugger->globals = debug_build_globals(debugger->compiler, debugger->arena);
    CasitaReport report;
    const Bytes *image = &compilation->image.bytes;
    image_parse(image->items, image->count, &debugger->parts, &report);
    incremental_note_script(debugger->compiler, true);
    find_stop_points(debugger);
    return EXIT_OK;
}

static int start(Debugger *debugger) {
    Probe *probe = &debugger->probe;
    if (!probe_is_supported(probe)) {
        const LinkIdentity *identity = &probe->target->connection->link.identity;
        if (!link_has_old_firmware(&probe->target->connection->link))
            return command_fail(EXIT_BOARD, "the board's firmware is lean, and has no debugger; "
                                            "use one that is built with LEAN=0");
        return command_fail(EXIT_BOARD,
                            "the board's firmware, %s, cannot debug; `casita firmware --board %s` "
                            "upgrades it, and keeps its scripts and settings",
                            identity->firmware_version, identity->board);
    }
    Ending refusal;
    if (probe_load(probe, &debugger->script.compilation.image, &refusal) &&
        refusal.status != CASITA_OK) {
        int status = report_ending(&refusal, &debugger->script);
        if (refusal.status == CASITA_DOES_NOT_FIT)
            fputs("hint: a debug build is larger, and runs from RAM; debug it on the simulator, "
                  "without --board, or on a larger board\n",
                  stderr);
        return status;
    }
    bool is_readable;
    int64_t deadline = monotonic_ms() + START_PATIENCE_MS;
    while (!probe->has_failed && !probe_take_stop(probe)) {
        if (monotonic_ms() > deadline)
            return command_fail(EXIT_BOARD, "the script did not start; reset the board");
        probe_wait(probe, -1, &is_readable);
    }
    if (!probe_look(probe))
        return connection_fail(probe->target->connection);
    debugger->activity = SCRIPT_IS_STOPPED;
    debugger->run.is_first = true;
    read_threads(debugger);
    return EXIT_OK;
}

int debugger_open(Debugger *debugger, const Arguments *arguments, TargetOutput output) {
    *debugger = (Debugger){.arena = arguments->arena,
                           .probe.arena = arguments->arena,
                           .output = output,
                           .activity = SCRIPT_HAS_ENDED};
    if (is_image_path(arguments->operand))
        return command_fail(EXIT_USAGE, "%s is an image; debug its source file instead",
                            arguments->operand);
    bool is_remote = arguments->values[FLAG_EMULATE] || arguments->values[FLAG_PORT];
    int status = target_check_flags(arguments);
    if (status == EXIT_OK)
        status = (is_remote ? target_open_remote : target_open_local)(arguments, output,
                                                                      &debugger->probe.target);
    if (status != EXIT_OK)
        return status;
    status = compile_for_debugging(debugger, arguments);
    if (status == EXIT_OK)
        status = start(debugger);
    if (status != EXIT_OK)
        debugger_close(debugger);
    return status;
}

int debugger_close(Debugger *debugger) {
    Target *target = debugger->probe.target;
    if ((debugger->activity != SCRIPT_HAS_ENDED || debugger->fault) && !debugger->probe.has_failed)
        target->calls->stop(target, CASITA_SCRIPT);
    int status = target->calls->close(target);
    incremental_close(debugger->compiler);
    arena_free(&debugger->stop_arena);
    arena_free(&debugger->probe.cache_arena);
    return debugger->exit_status != EXIT_OK ? debugger->exit_status : status;
}

static void tell(const Debugger *debugger, const char *text, size_t length) {
    debugger->output.write(debugger->output.user, CASITA_ERROR_OUTPUT, (const uint8_t *)text,
                           length);
}

static void end_if_link_has_failed(Debugger *debugger) {
    if (!debugger->probe.has_failed || debugger->activity == SCRIPT_HAS_ENDED)
        return;
    debugger->activity = SCRIPT_HAS_ENDED;
    const Connection *connection = debugger->probe.target->connection;
    if (connection->ends_by_itself && connection->link.error == LINK_ERROR_UNPLUGGED)
        return;
    const char *text =
        arena_format(debugger->arena, "casita: error: %s\n", connection->link.problem);
    tell(debugger, text, strlen(text));
    debugger->exit_status = EXIT_BOARD;
}

static void stop(Debugger *debugger, StopReason reason) {
    debugger->activity = SCRIPT_IS_STOPPED;
    debugger->reason = reason;
    debugger->run.pause_time = 0;
    debugger->run.is_first = false;
    read_threads(debugger);
}

static void take_ending(Debugger *debugger, const Ending *ending) {
    if (!casita_is_fault(ending->status)) {
        debugger->exit_status = report_ending(ending, &debugger->script);
        debugger->activity = SCRIPT_HAS_ENDED;
        return;
    }
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    if (stream) {
        report_fault(debugger->arena, ending, &debugger->script, stream);
        fclose(stream);
        tell(debugger, text, length);
        free(text);
    }
    debugger->exit_status = EXIT_FAULT;
    debugger->fault = report_cause(debugger->arena, ending);
    if (probe_look(&debugger->probe))
        stop(debugger, STOP_FAULT);
}

/* A condition that cannot be evaluated stops the script, so that its author hears of it. */
static bool holds(Debugger *debugger, const Breakpoint *breakpoint, const CallFrame *frame) {
    bool is_true = true;
    const char *problem = breakpoint->condition
                              ? evaluate_condition(debugger, frame, breakpoint->condition, &is_true)
                              : NULL;
    if (problem)
        debugger->remark = arena_format(debugger->arena, "the condition `%s` has failed: %s",
                                        breakpoint->condition, problem);
    return is_true || problem;
}

static bool has_hit_breakpoint(Debugger *debugger, const CallFrame *frame) {
    Span span = frame->site->site.span;
    uint32_t line = source_locate(debugger->sources, span).line;
    VEC_EACH(breakpoint, debugger->breakpoints) {
        if (breakpoint->file == span.file && breakpoint->line == line &&
            holds(debugger, breakpoint, frame)) {
            debugger->breakpoint_number = breakpoint->number;
            return true;
        }
    }
    return false;
}

static bool has_stepping_task_ended(Debugger *debugger) {
    read_threads(debugger);
    VEC_EACH(thread, debugger->threads)
        if (thread->task == debugger->run.task && thread->frames.count > 0)
            return false;
    return true;
}

static bool ends_step(Debugger *debugger, const CallFrame *frame) {
    Resumption kind = debugger->run.kind;
    if (kind == RESUME_CONTINUE || !debugger->run.has_frame)
        return kind != RESUME_CONTINUE;
    if (debugger->probe.view.task != debugger->run.task)
        return kind == RESUME_INTO && has_stepping_task_ended(debugger);
    return kind == RESUME_INTO || frame->height < debugger->run.height ||
           (kind == RESUME_OVER && frame->height == debugger->run.height);
}

static DebugState running_state(const Debugger *debugger) {
    Resumption kind = debugger->run.kind;
    bool stops_anywhere =
        kind == RESUME_INTO || (kind != RESUME_CONTINUE && !debugger->run.has_frame);
    return stops_anywhere ? DEBUG_STEPPING : DEBUG_RUNNING;
}

static void take_stop(Debugger *debugger) {
    if (!probe_look(&debugger->probe))
        return;
    CallFrame frame = current_frame(debugger);
    if (frame.site && has_hit_breakpoint(debugger, &frame))
        stop(debugger, STOP_BREAKPOINT);
    else if (debugger->run.pause_time)
        stop(debugger, STOP_PAUSE);
    else if (frame.site && ends_step(debugger, &frame))
        stop(debugger, debugger->run.is_first ? STOP_ENTRY : STOP_STEP);
    else
        probe_change_state(&debugger->probe, DEBUG_AT_POINT, running_state(debugger));
}

/* If it has just come to a line after all, the news of that is on its way. */
static void hold_waiting_script(Debugger *debugger) {
    Probe *probe = &debugger->probe;
    if (probe_change_state(probe, DEBUG_STEPPING, DEBUG_HELD) && probe_look(probe) &&
        probe->view.state == DEBUG_HELD)
        stop(debugger, STOP_PAUSE);
}

bool debugger_serve(Debugger *debugger, int descriptor) {
    Probe *probe = &debugger->probe;
    bool is_readable = false;
    Ending ending;
    if (probe_wait(probe, descriptor, &is_readable) && debugger->activity == SCRIPT_RUNS) {
        int64_t pause_time = debugger->run.pause_time;
        if (probe_take_ending(probe, &ending))
            take_ending(debugger, &ending);
        else if (probe_take_stop(probe))
            take_stop(debugger);
        else if (pause_time && monotonic_ms() - pause_time > PAUSE_PATIENCE_MS)
            hold_waiting_script(debugger);
    }
    end_if_link_has_failed(debugger);
    return is_readable;
}

/* A step over or out can end only in a function that is on the stack already. */
static void plan_step(Debugger *debugger, const Thread *thread) {
    debugger->run.has_frame = true;
    debugger->run.task = thread->task;
    debugger->run.height = thread->frames.items[0].height;
    if (debugger->run.kind == RESUME_INTO)
        return;
    VEC_EACH(frame, thread->frames) {
        const IrFunction *function = frame->site->function;
        if (debugger->run.kind == RESUME_OVER || frame != thread->frames.items)
            *table_slot(&debugger->stop_arena, &debugger->run.functions, &function,
                        sizeof function) = debugger;
    }
}

void debugger_resume(Debugger *debugger, Resumption kind, const Thread *thread) {
    if (debugger->fault) {
        debugger->activity = SCRIPT_HAS_ENDED;
        return;
    }
    Arena old = debugger->stop_arena;
    debugger->stop_arena = (Arena){0};
    debugger->run = (__typeof__(debugger->run)){.kind = kind, .is_first = debugger->run.is_first};
    if (kind != RESUME_CONTINUE && thread->frames.count > 0)
        plan_step(debugger, thread);
    arena_free(&old);
    debugger->threads = (Threads){0};
    debugger->focus = NULL;
    debugger->remark = NULL;
    forget_results(debugger);
    arm_stop_points(debugger);
    debugger->activity = SCRIPT_RUNS;
    probe_change_state(&debugger->probe, debugger->probe.view.state, running_state(debugger));
}

void debugger_pause(Debugger *debugger) {
    if (debugger->activity != SCRIPT_RUNS || debugger->run.pause_time)
        return;
    debugger->run.pause_time = monotonic_ms();
    probe_change_state(&debugger->probe, DEBUG_RUNNING, DEBUG_STEPPING);
}

bool debugger_wants_input(const Debugger *debugger) {
    const Target *target = debugger->probe.target;
    return debugger->activity == SCRIPT_RUNS && target->calls->wants_input(target);
}

size_t debugger_give_input(Debugger *debugger, const uint8_t *bytes, size_t count) {
    Target *target = debugger->probe.target;
    size_t part = count < LINK_INPUT_LIMIT ? count : LINK_INPUT_LIMIT;
    probe_check(&debugger->probe, target->calls->give_input(target, bytes, part));
    return part;
}
