#include "core/device/input.h"

#include "core/inlining.h"

NEVER_INLINE void input_drop_line(Device *device) {
    device->line_end = device->line_start;
    device->line_trouble = LINE_SOUND;
    device->is_input_ready = false;
}

void input_clear(Device *device) {
    device->line_start = 0;
    input_drop_line(device);
    device->is_input_wanted = device->is_input_asked = device->has_input_ended = false;
    device->is_number_wanted = device->is_confirming = device->is_typing_held = false;
}

void input_give(Device *device) {
    device->line_next = device->line_start;
    device->is_input_ready = device->line_end > device->line_start;
    device->has_input_ended = !device->is_input_ready;
    device->is_input_wanted = device->is_input_asked = false;
}

int input_read(void *user) {
    Device *device = user;
    /* What a console sends is for its entry. */
    if (device->is_guest_running && device->session == SESSION_ATTACHED &&
        device->hardware->fiber == CASITA_SCRIPT)
        return INPUT_NOT_YET;
    if (device->is_input_ready) {
        uint8_t byte = device->line[device->line_next++];
        if (device->line_next == device->line_end)
            input_drop_line(device);
        return byte;
    }
    if (device->has_input_ended)
        return INPUT_ENDED;
    device->is_input_wanted = true;
    device->is_typing_held = false;
    return INPUT_NOT_YET;
}
