/* What a host can ask of a board over an open link. A call that fails returns false, and leaves
 * the cause in the link. */
#ifndef LINK_REMOTE_H
#define LINK_REMOTE_H

#include "host-compiler/targets/link/link.h"

/* Hears how an upload or a download is getting on. */
typedef void (*ProgressHook)(size_t done, size_t total);

/* Stops all that runs, and starts an image from RAM. With no image (size 0), leaves an empty VM for
 * a console. Attaches. */
bool remote_start(Link *link, const uint8_t *image, size_t size, ProgressHook progress);

/* Starts a console entry on the guest fiber, as vm_console_reserve and vm_console_start do. The
 * script is held during the upload, and then goes on. */
bool remote_start_entry(Link *link, const uint8_t *image, size_t size, uint32_t global_count,
                        uint32_t stack_cells);

/* Serves the link until the fiber has ended, and gives how. What the board wants to read comes
 * from `input`; -1 stands for input that has ended. If cancelled, stops the fiber. */
bool remote_await(Link *link, CasitaFiber fiber, int input, Ending *ending);

/* The same for a script with no input. One that outlasts the time is stopped, as CASITA_PAUSED. */
bool remote_await_script(Link *link, uint64_t timeout_us, Ending *ending);

/* Answers `wants_input` with up to LINK_INPUT_LIMIT bytes; none means that input has ended. */
bool remote_send_input(Link *link, const void *bytes, size_t count);

/* Stops a fiber, with no ending. Stopping the script also releases its peripherals. */
bool remote_stop(Link *link, CasitaFiber fiber);

/* Has the console entry's event loop end once no handler is running. Its ending follows. */
bool remote_dismiss(Link *link);

/* Stops the entry of an earlier console, and drops the handlers that it defined. */
bool remote_forget_entries(Link *link);

/* The memory figures, just after a collection. */
bool remote_stats(Link *link, CasitaStats *stats);

/* As vm_console_live_functions. */
bool remote_live_functions(Link *link, uint8_t bits[LINK_DATA_LIMIT]);

bool remote_status(Link *link, LinkStatus *status);

/* Stores a slot's contents (see slot.h) and begins again if the board resets. The script starts
 * when the link is closed or attached. */
bool remote_store(Link *link, const Bytes *contents, ProgressHook progress);

/* The name of the script in a slot that is not empty, made printable. */
bool remote_read_name(Link *link, unsigned slot, const char **name);

/* Its image file, with the sources if they were stored. */
bool remote_read_file(Link *link, const LinkStatus *status, unsigned slot, Bytes *file,
                      ProgressHook progress);

/* Stops the script, and removes both stored ones. */
bool remote_erase(Link *link);

/* Reboots the board, and opens the link again. */
bool remote_reset(Link *link);

/* Restarts the board in its ROM's loader. A firmware that cannot gives LINK_ERROR_PROTOCOL. */
bool remote_enter_loader(Link *link);

#endif
