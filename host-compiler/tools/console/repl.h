/* One session at the console, and the parts that make it up. */
#ifndef CONSOLE_REPL_H
#define CONSOLE_REPL_H

#include "host-compiler/cli/script.h"
#include "host-compiler/tools/console/reader.h"
#include "host-compiler/tools/console/target.h"

typedef enum {
    GUEST_IDLE,
    GUEST_ENTRY,
    GUEST_STACK_VIEW, /* its output is the prompt */
    GUEST_HANDLERS,   /* the event loop, while the prompt waits */
} GuestWork;

typedef struct OldEntry {
    Arena arena; /* holds this too */
    struct OldEntry *earlier;
    uint32_t place; /* on the board, from the start of the heap */
    Image image;    /* only its marks and its size */
} OldEntry;

typedef struct {
    const Arguments *arguments;
    Arena scratch; /* emptied before each prompt */
    Target *target;
    Reader *reader;
    Language language;
    bool may_mean_scaly; /* the attached script is in it, and no language was given */
    CompileOptions options;
    Incremental *compiler;
    bool is_attached;
    bool is_script_running;
    Script script; /* the one that it is attached to */
    Compilation entry;
    OldEntry *old_entries; /* the latest first */
    GuestWork work;
    Bytes stack_view;
    bool has_link_error; /* on the link, and not yet dealt with */
    bool has_entered;
    bool is_over;
    bool is_lost; /* it is over because the target is of no more use */
    int status;
} Repl;

/* attach.c */

/* Starts from nothing, or from the script that the board is running. Returns an exit status. */
int repl_begin(Repl *repl);

/* Explains the link's error, and either begins again or ends the session. */
void repl_recover(Repl *repl);

/* old_entries.c */

/* After the latest entry has ended so, and is settled. */
void repl_remember_entry(Repl *repl, const Ending *ending);
void repl_forget_old_entries(Repl *repl);

/* For the backtrace of that ending: the marks of the latest entry and of those that lie after it.
 */
const Image *repl_all_entries(Repl *repl, const Ending *ending);

/* entries.c */

/* Reports the errors of the entry that has just been compiled, or runs and settles it. */
void repl_enter(Repl *repl, EntryStatus compiled);

/* Runs an entry that does nothing, which gives the board the code that its values need. */
void repl_run_nothing(Repl *repl);

/* Cancels the console's tasks, so that none keeps what a script waits for. */
void repl_end_tasks(Repl *repl);

/* The stack with its types, or "" if it is empty. */
const char *repl_view_stack(Repl *repl);

/* Event handlers run between these two; `finish` first waits until there are none left. */
void repl_start_handlers(Repl *repl);
void repl_stop_handlers(Repl *repl);
void repl_finish_handlers(Repl *repl);

/* Serves the target until the descriptor can be read. False on Ctrl-C or a link error. */
bool repl_await(void *user, int descriptor);

/* output.c */

void repl_write(void *user, CasitaStream stream, const uint8_t *bytes, size_t count);
void repl_write_aside(void *user, CasitaStream stream, const uint8_t *bytes, size_t count);

/* Makes room for a message or a prompt. */
void repl_clear_line(Repl *repl);

/* directives.c */

/* Does what a line such as `:help` says. False if it is not one of those. */
bool repl_direct(Repl *repl, const char *line);

Texts repl_complete(void *user, const char *prefix, bool is_path, Arena *arena);

/* interrupt.c */

/* From now on Ctrl-C only sets a flag, and a request to terminate sets another too. */
void interrupt_catch(void);
bool interrupt_is_pending(void);
bool interrupt_take(void);

/* The signal that asked the process to end, or 0. */
int interrupt_termination(void);

#endif
