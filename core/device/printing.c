#include "core/device/printing.h"

#include "core/device/output.h"
#include "core/device/session.h"
#include "core/device/terminal.h"
#include "core/hardware/natives.h"
#include "core/vm/layout.h"

/* Prints leave room for an ending and a request for input. */
#define SCRIPTS_LIMIT (EVENT_QUEUE_SIZE - sizeof(LinkEnding) - 1 - 2 * EVENT_HEADER)

/* And an entry's leave room for the script's. */
#define ENTRIES_LIMIT (SCRIPTS_LIMIT / 2)

/* A print that waits looks this often whether its host has become slow. */
#define LOOK_MICROSECONDS 4000

/* Returns how many of the bytes it has dealt with. */
static size_t put(Device *device, CasitaStream stream, const uint8_t *bytes, size_t count) {
    if (device->session != SESSION_ATTACHED) {
        if (output_text_room(device) < TERMINAL_MOST_BYTES)
            return 0;
        terminal_put(device, *bytes);
        return 1;
    }
    bool is_entrys = device->hardware->fiber == CASITA_GUEST;
    size_t part = output_put_event(
        device, is_entrys && stream == CASITA_OUTPUT ? LINK_ENTRY_OUTPUT : LINK_OUTPUT + stream,
        bytes, count, is_entrys && script_is_running(device) ? ENTRIES_LIMIT : SCRIPTS_LIMIT);
    if (part > 0 || is_entrys || !session_is_slow(device))
        return part;
    device->lost_output += count;
    return count;
}

bool printing_offer(void *user, CasitaStream stream, const uint8_t *bytes, size_t count) {
    Hardware *hardware = user;
    Printer *printer = &hardware->printers[hardware->fiber];
    uint32_t caller = hardware_caller(hardware);
    if (!IS_LEAN && printer->caller && printer->caller != caller) {
        printer->next = caller;
    } else {
        printer->caller = caller;
        if (printer->next == caller)
            printer->next = 0;
        for (size_t part = 1; part > 0 && printer->done < count; printer->done += part)
            part = put(hardware->input.user, stream, bytes + printer->done, count - printer->done);
        if (printer->done >= count) {
            /* Tasks that print without pause take turns by the line. */
            printer->caller = printer->done = 0;
            if (bytes[count - 1] == '\n') {
                printer->caller = printer->next;
                printer->next = 0;
            }
            return true;
        }
    }
    hardware_wait(hardware, hardware_now(hardware) + LOOK_MICROSECONDS);
    return false;
}
