/* The compiler's side of the console. Variables, functions, types, imports and the stack last from
 * entry to entry, and each entry becomes an image as core/vm/console.h describes:
 *
 *     if (session_compile(session, text, length, &sequel, &entry) == ENTRY_READY) {
 *         vm_console_reserve with entry.image, copy it, vm_console_start, run the guest fiber
 *         session_settle(session, how that went);
 *         vm_console_live_functions, and session_keep_functions with its bits
 *     }
 */
#ifndef DRIVER_SESSION_H
#define DRIVER_SESSION_H

#include "host-compiler/driver/compile.h"
#include "host-compiler/syntax/loader.h"

typedef struct Session Session;

/* Of the options it uses the board, the library folders and `is_unoptimised`. If they name a main
 * file too, they must be those that the script on the board was compiled with: entries can then use
 * its globals, functions and types. What the options point to must outlive the session. */
Session *session_open(const CompileOptions *options, Language language);
void session_close(Session *session);

/* The script that the session is attached to, or NULL. Enter nothing unless it succeeded and its
 * image is the board's. */
const Compilation *session_script(const Session *session);

typedef enum {
    ENTRY_READY,
    ENTRY_INCOMPLETE, /* offer the text again with the lines that the sequel wants added */
    ENTRY_REFUSED,    /* nothing has changed; print the entry's diagnostics */
} EntryStatus;

/* `entry` is valid until the next one is compiled. If it recurses, `memory.needs.stack_is_open` is
 * set, and `image.stack_cells` is only the least that it needs. A top-level `return`, or a `?` that
 * fails there, ends it as `0 exit` would. Without a sequel, an open block is an error. */
EntryStatus session_compile(Session *session, const char *text, size_t length, Sequel *sequel,
                            Compilation *entry);

/* An entry that is a whole file, in the language of its name. */
EntryStatus session_compile_file(Session *session, const char *path, Compilation *entry);

/* An entry that runs event handlers for as long as any is set, as a script does once its top level
 * has ended. False if no module with events has been imported. */
bool session_compile_event_loop(Session *session, Compilation *entry);

/* An entry that prints the stack as `showstack` does, but without the line break, and runs none of
 * the user's code. False if the stack is empty. Run and settle it like any other. */
bool session_compile_stack_view(Session *session, Compilation *entry);

typedef enum {
    ENTRY_FINISHED,
    ENTRY_STOPPED, /* by a fault, `exit` or Ctrl-C: definitions stay, and the stack is as before */
    ENTRY_NOT_RUN, /* the VM refused it: nothing has changed */
} EntryOutcome;

/* Call this after each entry that was ready, before anything else. */
void session_settle(Session *session, EntryOutcome outcome);

/* How many bytes to ask vm_console_live_functions for; 0 if there is no need to ask. */
size_t session_function_bytes(const Session *session);

/* Leaves the function values whose bits are clear out of later entries. */
void session_keep_functions(Session *session, const uint8_t *bits, size_t byte_count);

typedef VEC(const char *) Texts;

/* The results of these four are in `arena`. */

/* The types on the stack, deepest first. */
Texts session_stack_types(const Session *session, Arena *arena);

/* The names that begin with `prefix`, sorted, the language's own words among them. A prefix such as
 * ".le" gives methods, with their dot; one with "::" gives that type's methods and variants. */
Texts session_complete(Session *session, const char *prefix, Arena *arena);

/* For `:words`: a line on each thing that the user or the script has defined, sorted by name. */
Texts session_words(Session *session, Arena *arena);

/* For `:type`: a line on each thing of that name; "length" finds every type's method. */
Texts session_describe(Session *session, const char *name, Arena *arena);

#endif
