/* The monitor's postfix lines: integers, Spaz's words, register peeks and the script's exports.
 * A line under way keeps the front of the line buffer, so `line_start` is not 0. */
#ifndef CORE_DEVICE_CALCULATOR_H
#define CORE_DEVICE_CALCULATOR_H

#include "core/device/state.h"

/* Checks the whole line that was typed, then runs it until it ends or has to wait. */
void calculator_start(Device *device);

/* Goes on after the export that it waited for has ended with that status. */
void calculator_take_results(Device *device, CasitaStatus status);

/* Goes on with the line that was typed for `input`. */
void calculator_take_number(Device *device);

static inline bool calculator_is_busy(const Device *device) {
    return device->line_start > 0;
}

#endif
