/* Echo, backspace and line ends for a plain terminal. */
#ifndef CORE_DEVICE_EDITOR_H
#define CORE_DEVICE_EDITOR_H

#include "core/device/state.h"

/* Shows the prompt and what has been typed after it, unless they are showing. */
void editor_show_prompt(Device *device);

/* Takes a typed byte. Returns true when it completes a sound line; any other line is dropped whole,
 * with a message. */
bool editor_take(Device *device, uint8_t byte, bool has_prompt);

#endif
