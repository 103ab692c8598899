/* `casita console`: reads entries, and hands them to the rest of this folder. */
#include "host-compiler/commands/console/sitting.h"
#include "host-compiler/commands/target_flags.h"

#include <stdlib.h>
#include <string.h>
#include <wchar.h>
#include <wctype.h>

enum { LONGEST_STACK_SHOWN = 56, SIGNAL_STATUS = 128 };

/* A deep stack shows its top end. */
static const char *make_prompt(Sitting *sitting) {
    if (!reader_is_interactive(sitting->reader))
        return "";
    const char *stack = sitting_view_stack(sitting);
    size_t length = strlen(stack);
    size_t skipped = length > LONGEST_STACK_SHOWN ? length - LONGEST_STACK_SHOWN : 0;
    char *prompt = arena_format(&sitting->scratch, "%s%s%s> ", skipped ? "[..." : "",
                                stack + skipped, length ? " " : "");
    mbstate_t state = {0};
    wchar_t letter;
    for (char *next = prompt; *next;) {
        size_t size = mbrtowc(&letter, next, strlen(next), &state);
        if (size <= MB_CUR_MAX && iswprint(letter)) {
            next += size;
        } else {
            *next++ = '?';
            state = (mbstate_t){0};
        }
    }
    return prompt;
}

/* Handlers run while a person thinks. Piped entries follow one another as a file's lines do. */
static ReadStatus read_line(Sitting *sitting, const char *prompt, Bytes *text) {
    sitting_clear_line(sitting);
    if (reader_is_interactive(sitting->reader) && !reader_has_line(sitting->reader))
        sitting_start_handlers(sitting);
    ReadStatus status = reader_read(sitting->reader, prompt, &sitting->scratch, text);
    sitting_stop_handlers(sitting);
    return sitting->has_trouble || interrupt_is_pending() ? READ_GIVEN_UP : status;
}

static void reach_end(Sitting *sitting) {
    if (!reader_is_interactive(sitting->reader))
        sitting_finish_handlers(sitting);
    sitting->is_over = true;
}

/* An edition line does at the start of a sitting what it does at the start of a file. */
static void heed_edition(Sitting *sitting, const char *line) {
    SourceFile file = {.path = "", .stored.name = "", .text = line, .length = strlen(line)};
    if (sitting->has_entered || sitting->language != LANGUAGE_CASA ||
        language_of_file(&file, false) != LANGUAGE_CLASSIC)
        return;
    sitting->language = LANGUAGE_CLASSIC;
    sitting->status = sitting_begin(sitting);
    sitting->is_over = sitting->is_lost = sitting->status != EXIT_OK;
}

/* The lines that have come already, up to the first directive. */
static Sequel look_ahead(Sitting *sitting) {
    Sequel sequel = {.is_piped = !reader_is_interactive(sitting->reader)};
    size_t length;
    sequel.ahead = reader_lines_ahead(sitting->reader, &length);
    while (sequel.ahead_length < length) {
        const char *line = sequel.ahead + sequel.ahead_length;
        if (line[strspn(line, " \t")] == ':')
            break;
        sequel.ahead_length += (const char *)rawmemchr(line, '\n') + 1 - line;
    }
    return sequel;
}

static void take_entry(Sitting *sitting) {
    Bytes text = {0};
    ReadStatus read = read_line(sitting, make_prompt(sitting), &text);
    if (read == READ_END)
        reach_end(sitting);
    if (read != READ_LINE || sitting_direct(sitting, bytes_text(&sitting->scratch, &text)))
        return;
    heed_edition(sitting, bytes_text(&sitting->scratch, &text));
    sitting->has_entered = true;
    while (read != READ_GIVEN_UP && !sitting->is_over) {
        Sequel sequel = look_ahead(sitting);
        EntryStatus status = session_compile(sitting->session, (const char *)text.items, text.count,
                                             read == READ_LINE ? &sequel : NULL, &sitting->entry);
        if (status != ENTRY_INCOMPLETE) {
            sitting_enter(sitting, status);
            return;
        }
        do
            read = read_line(sitting, "... ", &text);
        while (read == READ_LINE && --sequel.lines_wanted > 0 && reader_has_line(sitting->reader));
    }
}

static void answer_interrupt(Sitting *sitting) {
    if (reader_is_interactive(sitting->reader) && !interrupt_termination()) {
        reader_discard(sitting->reader);
        clearerr(stdout); /* The signal may have cut a write short. */
        sitting_clear_line(sitting);
        puts("interrupted");
        return;
    }
    sitting->is_over = true;
    sitting->status =
        interrupt_termination() ? SIGNAL_STATUS + interrupt_termination() : EXIT_INTERRUPTED;
}

static int sit(Sitting *sitting) {
    int status = sitting_begin(sitting);
    if (status != EXIT_OK)
        return status;
    while (!sitting->is_over) {
        arena_free(&sitting->scratch);
        /* Piped entries stand for a script, so a failure shows in the exit status. */
        if (reader_is_interactive(sitting->reader))
            sitting->status = EXIT_OK;
        take_entry(sitting);
        if (sitting->has_trouble)
            sitting_recover(sitting);
        if (interrupt_take())
            answer_interrupt(sitting);
    }
    /* What the console set going ends with it, unless that is now the stored script's to serve. */
    if (!sitting->is_lost && !sitting->is_attached)
        sitting->target->calls->stop(sitting->target, CASITA_SCRIPT);
    return sitting->status;
}

static int run(const Arguments *arguments) {
    Sitting sitting = {.arguments = arguments};
    TargetOutput output = {&sitting, sitting_write, sitting_write_aside};
    bool is_remote = command_first_flag(arguments, WITH(EMULATE) | WITH(PORT)) != FLAG_COUNT;
    int status = target_check_flags(arguments);
    if (status == EXIT_OK && arguments->values[FLAG_FLASH] && !arguments->values[FLAG_EMULATE])
        status = command_fail(EXIT_USAGE, "--flash is an emulator's flash; add --emulate BOARD");
    if (status == EXIT_OK)
        status = (is_remote ? target_open_remote : target_open_local)(arguments, output,
                                                                      &sitting.target);
    if (status != EXIT_OK)
        return status;
    interrupt_catch();
    sitting.options = script_options(arguments, sitting.target->board);
    sitting.language = sitting.options.is_classic ? LANGUAGE_CLASSIC : LANGUAGE_CASA;
    if (arguments->values[FLAG_LANGUAGE])
        language_from_name(arguments->values[FLAG_LANGUAGE], &sitting.language);
    sitting.reader =
        reader_open(arguments->arena, (ReaderHooks){&sitting, sitting_await, sitting_complete});
    status = sit(&sitting);
    int closing = sitting.target->calls->close(sitting.target);
    reader_close(sitting.reader);
    if (sitting.session)
        session_close(sitting.session);
    arena_free(&sitting.scratch);
    return status != EXIT_OK ? status : closing;
}

const Command CONSOLE_COMMAND = {
    .name = "console",
    .flags = COMPILER_FLAGS | TARGET_FLAGS | WITH(LANGUAGE) | WITH(FRESH) | WITH(FLASH) |
             WITH(HEAP) | WITH(SETTINGS) | WITH(TRACE) | WITH(STIMULUS),
    .exclusive = WITH(EMULATE) | WITH(PORT),
    .summary = "Check and run code as you type it, here or on a board",
    .details =
        "On a board that runs a stored script, it attaches to that script without stopping it.",
    .example = "console --emulate pico",
    .run = run,
};
