/* Runs compiled entries on the target. */
#include "host-compiler/tools/console/repl.h"

#include "host-compiler/cli/report.h"

#include <string.h>
#include <time.h>

#define INPUT_NATIVE "input_byte"

enum { PLENTY_OF_STACK = 8 << 20, MOST_BUSY_TRIES = 20, HANDLER_PATIENCE_SECONDS = 2 };

static bool check(Repl *repl, bool has_worked) {
    repl->has_link_error |= !has_worked;
    return has_worked;
}

static void report(Repl *repl, const Ending *ending, const Image *entry) {
    Script script = repl->script;
    script.arena = &repl->scratch;
    script.error_format = repl->options.error_format;
    script.console_entry = entry;
    if (!repl->is_attached)
        script.compilation = repl->entry;
    repl_clear_line(repl);
    report_fault(&repl->scratch, ending, &script, stderr);
}

static void notice_script_ending(Repl *repl) {
    Ending ending;
    if (!repl->target->calls->take_ending(repl->target, CASITA_SCRIPT, &ending))
        return;
    repl->is_script_running = false;
    incremental_note_script(repl->compiler, false);
    if (casita_is_fault(ending.status))
        report(repl, &ending, repl->entry.succeeded ? &repl->entry.image : NULL);
    repl_clear_line(repl);
    fprintf(stderr, "%s has %s, and its pins are released; its variables are still here\n",
            repl->script.name, casita_is_fault(ending.status) ? "stopped" : "ended");
}

static bool serve(Repl *repl, int descriptor, bool *is_readable) {
    if (!check(repl, repl->target->calls->wait(repl->target, descriptor, is_readable)))
        return false;
    notice_script_ending(repl);
    fflush(stdout);
    return true;
}

/* A recursive entry takes what --stack says, or else a quarter of the memory if it can be had. */
static uint32_t stack_wanted(const Repl *repl) {
    size_t memory = repl->target->memory;
    size_t bytes = repl->options.stack_bytes ? repl->options.stack_bytes
                   : memory                  ? memory / 4
                                             : PLENTY_OF_STACK;
    uint32_t cells = repl->entry.memory.needs.stack_is_open ? bytes / sizeof(CasitaValue) : 0;
    return cells > repl->entry.image.stack_cells ? cells : repl->entry.image.stack_cells;
}

static bool start(Repl *repl, GuestWork work, Ending *refusal) {
    Target *target = repl->target;
    const Image *image = &repl->entry.image;
    uint32_t cells = stack_wanted(repl);
    bool is_readable;
    for (unsigned busy_tries = 0;;) {
        repl->work = work;
        if (!check(repl, target->calls->start(target, image, cells, refusal)))
            break;
        if (refusal->status == CASITA_OK)
            return true;
        repl->work = GUEST_IDLE;
        if (refusal->status == CASITA_DOES_NOT_FIT && cells > image->stack_cells)
            cells = cells / 2 > image->stack_cells ? cells / 2 : image->stack_cells;
        else if (refusal->status != CASITA_BUSY || ++busy_tries > MOST_BUSY_TRIES ||
                 !serve(repl, -1, &is_readable))
            break;
    }
    repl->work = GUEST_IDLE;
    incremental_settle(repl->compiler, ENTRY_NOT_RUN);
    return false;
}

/* Finding the live ones takes a whole collection, which a script that runs is mostly spared. */
static bool is_time_to_drop_functions(const Repl *repl) {
    size_t bytes = incremental_function_bytes(repl->compiler);
    return bytes > 0 && (!repl->is_script_running || bytes > LINK_DATA_LIMIT / 2 ||
                         repl->entry.image.bytes.count > repl->target->memory / 16);
}

static void settle(Repl *repl, EntryOutcome outcome) {
    Target *target = repl->target;
    uint8_t live[LINK_DATA_LIMIT];
    repl->work = GUEST_IDLE;
    incremental_settle(repl->compiler, outcome);
    if (!repl->has_link_error && is_time_to_drop_functions(repl) &&
        check(repl, target->calls->find_live_functions(target, live)))
        incremental_keep_functions(repl->compiler, live, sizeof live);
}

static void stop(Repl *repl) {
    if (!repl->has_link_error)
        check(repl, repl->target->calls->stop(repl->target, CASITA_GUEST));
    settle(repl, ENTRY_STOPPED);
    /* Only an ending tells where an entry lies, and so which of the others it has replaced. */
    repl_forget_old_entries(repl);
}

/* The attached script may be waiting for input too, and must not take the next entries for it. */
static bool reads_input(const Repl *repl) {
    VEC_EACH(native, repl->entry.program->natives)
        if (strcmp(native->name, INPUT_NATIVE) == 0)
            return true;
    return false;
}

static void feed_input(Repl *repl, Bytes *line) {
    if (line->count == 0) {
        repl_clear_line(repl);
        *line = (Bytes){(uint8_t *)"", 0, 0};
        if (reader_read(repl->reader, NULL, &repl->scratch, line) == READ_GIVEN_UP)
            return;
    }
    uint32_t count = line->count < LINK_INPUT_LIMIT ? line->count : LINK_INPUT_LIMIT;
    check(repl, repl->target->calls->give_input(repl->target, line->items, count));
    line->items += count;
    line->count -= count;
}

/* False if it was stopped, by Ctrl-C or by a link error. */
static bool await_ending(Repl *repl, Ending *ending) {
    Target *target = repl->target;
    Bytes line = {0};
    bool is_readable;
    while (!target->calls->take_ending(target, CASITA_GUEST, ending)) {
        if (repl->has_link_error || interrupt_is_pending()) {
            stop(repl);
            return false;
        }
        if (target->calls->wants_input(target) && reads_input(repl))
            feed_input(repl, &line);
        else
            serve(repl, -1, &is_readable);
    }
    return true;
}

static void conclude(Repl *repl, const Ending *ending) {
    int exit_status = (int)(ending->report.details[0] & 0xFF);
    if (casita_is_fault(ending->status)) {
        report(repl, ending, repl_all_entries(repl, ending));
        repl->status = EXIT_FAULT;
    } else if (ending->status == CASITA_EXITED && reader_is_interactive(repl->reader)) {
        repl_clear_line(repl);
        fprintf(stderr,
                "a script would end here, with status %d; :quit or Ctrl-D ends the console\n",
                exit_status);
    } else if (ending->status == CASITA_EXITED) {
        repl->is_over = true;
        repl->status = exit_status ? exit_status : repl->status;
    }
    settle(repl, ending->status == CASITA_FINISHED ? ENTRY_FINISHED : ENTRY_STOPPED);
    repl_remember_entry(repl, ending);
}

/* For the console's own entries, whose refusal is nothing to tell. */
static bool run_quietly(Repl *repl, GuestWork work) {
    Ending ending;
    if (!start(repl, work, &ending) || !await_ending(repl, &ending))
        return false;
    settle(repl, ENTRY_STOPPED);
    repl_remember_entry(repl, &ending);
    return ending.status == CASITA_FINISHED;
}

void repl_run_nothing(Repl *repl) {
    if (incremental_compile(repl->compiler, "", 0, NULL, &repl->entry) == ENTRY_READY)
        run_quietly(repl, GUEST_ENTRY);
}

void repl_end_tasks(Repl *repl) {
    if (!repl->has_link_error && incremental_compile_end_of_tasks(repl->compiler, &repl->entry))
        run_quietly(repl, GUEST_ENTRY);
}

void repl_enter(Repl *repl, EntryStatus compiled) {
    Ending ending;
    if (compiled != ENTRY_READY || repl->entry.diagnostics->warnings.count > 0) {
        repl_clear_line(repl);
        diagnostics_print(repl->entry.diagnostics, repl->options.error_format, stderr);
    }
    if (compiled != ENTRY_READY) {
        repl->status = EXIT_BAD_PROGRAM;
        if (repl->may_mean_scaly)
            fputs("hint: the script is Scaly, but entries are Casa without --language scaly\n",
                  stderr);
    } else if (start(repl, GUEST_ENTRY, &ending)) {
        if (await_ending(repl, &ending))
            conclude(repl, &ending);
    } else if (!repl->has_link_error) {
        repl_clear_line(repl);
        repl->status =
            command_fail(EXIT_BAD_PROGRAM, "the entry is refused, and nothing has changed: %s",
                         ending.status == CASITA_BUSY
                             ? "the script is inside a function of the console; try again"
                             : report_cause(&repl->scratch, &ending));
        repl_run_nothing(repl);
    }
}

const char *repl_view_stack(Repl *repl) {
    Arena *arena = &repl->scratch;
    Texts types = incremental_stack_types(repl->compiler, arena);
    if (types.count == 0)
        return "";
    repl->stack_view = (Bytes){0};
    if (incremental_compile_stack_view(repl->compiler, &repl->entry) &&
        run_quietly(repl, GUEST_STACK_VIEW))
        return bytes_text(arena, &repl->stack_view);
    Bytes text = {0};
    VEC_EACH(type, types)
        bytes_format(arena, &text, "%c%s", text.count == 0 ? '[' : ' ', *type);
    bytes_format(arena, &text, "]");
    return bytes_text(arena, &text);
}

/* A running script serves the handlers itself, whenever it sleeps, but not the console's tasks. */
void repl_start_handlers(Repl *repl) {
    Ending refusal;
    if ((!repl->is_script_running || incremental_has_scheduler(repl->compiler)) &&
        !repl->has_link_error && incremental_compile_event_loop(repl->compiler, &repl->entry))
        start(repl, GUEST_HANDLERS, &refusal);
}

/* A handler runs to its end, but one that never ends must not keep the next entry out. */
void repl_stop_handlers(Repl *repl) {
    Target *target = repl->target;
    Ending ending;
    bool is_readable;
    time_t deadline = time(NULL) + HANDLER_PATIENCE_SECONDS;
    if (repl->work == GUEST_HANDLERS && !repl->has_link_error && !interrupt_is_pending())
        check(repl, target->calls->dismiss(target));
    while (repl->work == GUEST_HANDLERS) {
        if (target->calls->take_ending(target, CASITA_GUEST, &ending))
            conclude(repl, &ending);
        else if (repl->has_link_error || interrupt_is_pending() || time(NULL) > deadline)
            stop(repl);
        else
            serve(repl, -1, &is_readable);
    }
}

void repl_finish_handlers(Repl *repl) {
    Ending ending;
    repl_start_handlers(repl);
    if (repl->work == GUEST_HANDLERS && await_ending(repl, &ending))
        conclude(repl, &ending);
}

bool repl_await(void *user, int descriptor) {
    Repl *repl = user;
    Target *target = repl->target;
    Ending ending;
    bool is_readable = false;
    while (!is_readable) {
        if (repl->work == GUEST_HANDLERS && reader_is_interactive(repl->reader) &&
            target->calls->take_ending(target, CASITA_GUEST, &ending))
            conclude(repl, &ending);
        if (reader_is_interactive(repl->reader))
            screen_show_line(reader_screen(repl->reader));
        if (interrupt_is_pending() || repl->has_link_error ||
            !serve(repl, descriptor, &is_readable))
            return false;
    }
    return true;
}
