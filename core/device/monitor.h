/* What a plain terminal talks to. docs/monitor.md is its manual. */
#ifndef CORE_DEVICE_MONITOR_H
#define CORE_DEVICE_MONITOR_H

#include "core/device/state.h"

/* The banner, with any trouble that the last boot left behind. */
void monitor_greet(Device *device);

/* Whether there is anyone to take typing now; if not, it waits in the queue. */
bool monitor_takes_typing(const Device *device);

void monitor_take(Device *device, uint8_t byte);

/* Obeys Ctrl-C: stops the line that is being run, or else the script. */
void monitor_interrupt(Device *device);

/* Shows the prompt, if the next line is the monitor's. */
void monitor_prompt(Device *device);

#endif
