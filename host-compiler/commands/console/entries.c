/* Runs compiled entries on the target. */
#include "host-compiler/commands/console/sitting.h"

#include "host-compiler/commands/report.h"

#include <string.h>
#include <time.h>

#define INPUT_NATIVE "input_byte"

enum { PLENTY_OF_STACK = 8 << 20, MOST_BUSY_TRIES = 20, HANDLER_PATIENCE_SECONDS = 2 };

static bool check(Sitting *sitting, bool has_worked) {
    sitting->has_trouble |= !has_worked;
    return has_worked;
}

static void report(Sitting *sitting, const Ending *ending, bool has_entry) {
    Script script = sitting->script;
    script.arena = &sitting->scratch;
    script.error_format = sitting->options.error_format;
    script.console_entry = has_entry ? &sitting->entry.image : NULL;
    if (!sitting->is_attached)
        script.compilation = sitting->entry;
    sitting_clear_line(sitting);
    report_fault(&sitting->scratch, ending, &script, stderr);
}

static void notice_script_ending(Sitting *sitting) {
    Ending ending;
    if (!sitting->target->calls->take_ending(sitting->target, CASITA_SCRIPT, &ending))
        return;
    sitting->is_script_running = false;
    if (casita_is_fault(ending.status))
        report(sitting, &ending, sitting->entry.succeeded);
    sitting_clear_line(sitting);
    fprintf(stderr, "%s has %s, and its pins are released; its variables are still here\n",
            sitting->script.name, casita_is_fault(ending.status) ? "stopped" : "ended");
}

static bool serve(Sitting *sitting, int descriptor, bool *is_readable) {
    if (!check(sitting, sitting->target->calls->wait(sitting->target, descriptor, is_readable)))
        return false;
    notice_script_ending(sitting);
    fflush(stdout);
    return true;
}

/* A recursive entry takes what --stack says, or else a quarter of the memory if it can be had. */
static uint32_t stack_wanted(const Sitting *sitting) {
    size_t memory = sitting->target->memory;
    size_t bytes = sitting->options.stack_bytes ? sitting->options.stack_bytes
                   : memory                     ? memory / 4
                                                : PLENTY_OF_STACK;
    uint32_t cells = sitting->entry.memory.needs.stack_is_open ? bytes / sizeof(CasitaValue) : 0;
    return cells > sitting->entry.image.stack_cells ? cells : sitting->entry.image.stack_cells;
}

static bool start(Sitting *sitting, GuestWork work, Ending *refusal) {
    Target *target = sitting->target;
    const Image *image = &sitting->entry.image;
    uint32_t cells = stack_wanted(sitting);
    bool is_readable;
    for (unsigned busy_tries = 0;;) {
        sitting->work = work;
        if (!check(sitting, target->calls->start(target, image, cells, refusal)))
            break;
        if (refusal->status == CASITA_OK)
            return true;
        sitting->work = GUEST_IDLE;
        if (refusal->status == CASITA_DOES_NOT_FIT && cells > image->stack_cells)
            cells = cells / 2 > image->stack_cells ? cells / 2 : image->stack_cells;
        else if (refusal->status != CASITA_BUSY || ++busy_tries > MOST_BUSY_TRIES ||
                 !serve(sitting, -1, &is_readable))
            break;
    }
    sitting->work = GUEST_IDLE;
    session_settle(sitting->session, ENTRY_NOT_RUN);
    return false;
}

static void settle(Sitting *sitting, EntryOutcome outcome) {
    Target *target = sitting->target;
    uint8_t live[LINK_DATA_LIMIT];
    sitting->work = GUEST_IDLE;
    session_settle(sitting->session, outcome);
    if (!sitting->has_trouble && session_function_bytes(sitting->session) > 0 &&
        check(sitting, target->calls->find_live_functions(target, live)))
        session_keep_functions(sitting->session, live, sizeof live);
}

static void stop(Sitting *sitting) {
    if (!sitting->has_trouble)
        check(sitting, sitting->target->calls->stop(sitting->target, CASITA_GUEST));
    settle(sitting, ENTRY_STOPPED);
}

/* The attached script may be waiting for input too, and must not take the next entries for it. */
static bool reads_input(const Sitting *sitting) {
    VEC_EACH(native, sitting->entry.program->natives)
        if (strcmp(native->name, INPUT_NATIVE) == 0)
            return true;
    return false;
}

static void feed_input(Sitting *sitting, Bytes *line) {
    if (line->count == 0) {
        sitting_clear_line(sitting);
        *line = (Bytes){(uint8_t *)"", 0, 0};
        if (reader_read(sitting->reader, NULL, &sitting->scratch, line) == READ_GIVEN_UP)
            return;
    }
    uint32_t count = line->count < LINK_INPUT_LIMIT ? line->count : LINK_INPUT_LIMIT;
    check(sitting, sitting->target->calls->give_input(sitting->target, line->items, count));
    line->items += count;
    line->count -= count;
}

/* False if it was stopped, by Ctrl-C or by trouble. */
static bool await_ending(Sitting *sitting, Ending *ending) {
    Target *target = sitting->target;
    Bytes line = {0};
    bool is_readable;
    while (!target->calls->take_ending(target, CASITA_GUEST, ending)) {
        if (sitting->has_trouble || interrupt_is_pending()) {
            stop(sitting);
            return false;
        }
        if (target->calls->wants_input(target) && reads_input(sitting))
            feed_input(sitting, &line);
        else
            serve(sitting, -1, &is_readable);
    }
    return true;
}

static void conclude(Sitting *sitting, const Ending *ending) {
    int exit_status = (int)(ending->report.details[0] & 0xFF);
    if (casita_is_fault(ending->status)) {
        report(sitting, ending, true);
        sitting->status = EXIT_FAULT;
    } else if (ending->status == CASITA_EXITED && reader_is_interactive(sitting->reader)) {
        sitting_clear_line(sitting);
        fprintf(stderr,
                "a script would end here, with status %d; :quit or Ctrl-D ends the console\n",
                exit_status);
    } else if (ending->status == CASITA_EXITED) {
        sitting->is_over = true;
        sitting->status = exit_status ? exit_status : sitting->status;
    }
    settle(sitting, ending->status == CASITA_FINISHED ? ENTRY_FINISHED : ENTRY_STOPPED);
}

/* For the console's own entries, whose refusal is nothing to tell. */
static bool run_quietly(Sitting *sitting, GuestWork work) {
    Ending ending;
    if (!start(sitting, work, &ending) || !await_ending(sitting, &ending))
        return false;
    settle(sitting, ENTRY_STOPPED);
    return ending.status == CASITA_FINISHED;
}

void sitting_run_nothing(Sitting *sitting) {
    if (session_compile(sitting->session, "", 0, NULL, &sitting->entry) == ENTRY_READY)
        run_quietly(sitting, GUEST_ENTRY);
}

void sitting_enter(Sitting *sitting, EntryStatus compiled) {
    Ending ending;
    if (compiled != ENTRY_READY) {
        sitting_clear_line(sitting);
        diagnostics_print(sitting->entry.diagnostics, sitting->options.error_format, stderr);
        sitting->status = EXIT_BAD_PROGRAM;
    } else if (start(sitting, GUEST_ENTRY, &ending)) {
        if (await_ending(sitting, &ending))
            conclude(sitting, &ending);
    } else if (!sitting->has_trouble) {
        sitting_clear_line(sitting);
        sitting->status =
            command_fail(EXIT_BAD_PROGRAM, "the entry is refused, and nothing has changed: %s",
                         ending.status == CASITA_BUSY
                             ? "the script is inside a function of the console; try again"
                             : report_cause(&sitting->scratch, &ending));
        sitting_run_nothing(sitting);
    }
}

const char *sitting_view_stack(Sitting *sitting) {
    Arena *arena = &sitting->scratch;
    Texts types = session_stack_types(sitting->session, arena);
    if (types.count == 0)
        return "";
    sitting->stack_view = (Bytes){0};
    if (session_compile_stack_view(sitting->session, &sitting->entry) &&
        run_quietly(sitting, GUEST_STACK_VIEW))
        return bytes_text(arena, &sitting->stack_view);
    Bytes text = {0};
    VEC_EACH(type, types)
        bytes_format(arena, &text, "%c%s", text.count == 0 ? '[' : ' ', *type);
    bytes_format(arena, &text, "]");
    return bytes_text(arena, &text);
}

/* A running script serves the handlers itself, whenever it sleeps. */
void sitting_start_handlers(Sitting *sitting) {
    Ending refusal;
    if (!sitting->is_script_running && !sitting->has_trouble &&
        session_compile_event_loop(sitting->session, &sitting->entry))
        start(sitting, GUEST_HANDLERS, &refusal);
}

/* A handler runs to its end, but one that never ends must not keep the next entry out. */
void sitting_stop_handlers(Sitting *sitting) {
    Target *target = sitting->target;
    Ending ending;
    bool is_readable;
    time_t deadline = time(NULL) + HANDLER_PATIENCE_SECONDS;
    if (sitting->work == GUEST_HANDLERS && !sitting->has_trouble && !interrupt_is_pending())
        check(sitting, target->calls->dismiss(target));
    while (sitting->work == GUEST_HANDLERS) {
        if (target->calls->take_ending(target, CASITA_GUEST, &ending))
            conclude(sitting, &ending);
        else if (sitting->has_trouble || interrupt_is_pending() || time(NULL) > deadline)
            stop(sitting);
        else
            serve(sitting, -1, &is_readable);
    }
}

void sitting_finish_handlers(Sitting *sitting) {
    Ending ending;
    sitting_start_handlers(sitting);
    if (sitting->work == GUEST_HANDLERS && await_ending(sitting, &ending))
        conclude(sitting, &ending);
}

bool sitting_await(void *user, int descriptor) {
    Sitting *sitting = user;
    Target *target = sitting->target;
    Ending ending;
    bool is_readable = false;
    while (!is_readable) {
        if (sitting->work == GUEST_HANDLERS && reader_is_interactive(sitting->reader) &&
            target->calls->take_ending(target, CASITA_GUEST, &ending))
            conclude(sitting, &ending);
        if (reader_is_interactive(sitting->reader))
            screen_show_line(reader_screen(sitting->reader));
        if (interrupt_is_pending() || sitting->has_trouble ||
            !serve(sitting, descriptor, &is_readable))
            return false;
    }
    return true;
}
