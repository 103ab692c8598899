/* One sitting at the console, and the parts that make it up. */
#ifndef CONSOLE_SITTING_H
#define CONSOLE_SITTING_H

#include "host-compiler/commands/console/reader.h"
#include "host-compiler/commands/console/target.h"
#include "host-compiler/commands/script.h"

typedef enum {
    GUEST_IDLE,
    GUEST_ENTRY,
    GUEST_STACK_VIEW, /* its output is the prompt */
    GUEST_HANDLERS,   /* the event loop, while the prompt waits */
} GuestWork;

typedef struct {
    const Arguments *arguments;
    Arena scratch; /* emptied before each prompt */
    Target *target;
    Reader *reader;
    Language language;
    CompileOptions options;
    Session *session;
    bool is_attached;
    bool is_script_running;
    Script script; /* the one that it is attached to */
    Compilation entry;
    GuestWork work;
    Bytes stack_view;
    bool has_trouble; /* on the link, and not yet dealt with */
    bool has_entered;
    bool is_over;
    bool is_lost; /* it is over because the target is of no more use */
    int status;
} Sitting;

/* attach.c */

/* Starts from nothing, or from the script that the board is running. Returns an exit status. */
int sitting_begin(Sitting *sitting);

/* Explains the link's trouble, and either begins again or ends the sitting. */
void sitting_recover(Sitting *sitting);

/* entries.c */

/* Reports the errors of the entry that has just been compiled, or runs and settles it. */
void sitting_enter(Sitting *sitting, EntryStatus compiled);

/* Runs an entry that does nothing, which gives the board the code that its values need. */
void sitting_run_nothing(Sitting *sitting);

/* The stack with its types, or "" if it is empty. */
const char *sitting_view_stack(Sitting *sitting);

/* Event handlers run between these two; `finish` first waits until there are none left. */
void sitting_start_handlers(Sitting *sitting);
void sitting_stop_handlers(Sitting *sitting);
void sitting_finish_handlers(Sitting *sitting);

/* Serves the target until the descriptor can be read. False on Ctrl-C or trouble. */
bool sitting_await(void *user, int descriptor);

/* output.c */

void sitting_write(void *user, CasitaStream stream, const uint8_t *bytes, size_t count);
void sitting_write_aside(void *user, CasitaStream stream, const uint8_t *bytes, size_t count);

/* Makes room for a message or a prompt. */
void sitting_clear_line(Sitting *sitting);

/* directives.c */

/* Does what a line such as `:help` says. False if it is not one of those. */
bool sitting_direct(Sitting *sitting, const char *line);

Texts sitting_complete(void *user, const char *prefix, bool is_path, Arena *arena);

/* interrupt.c */

/* From now on Ctrl-C only sets a flag, and a request to terminate sets another too. */
void interrupt_catch(void);
bool interrupt_is_pending(void);
bool interrupt_take(void);

/* The signal that asked the process to end, or 0. */
int interrupt_termination(void);

#endif
