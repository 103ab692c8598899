/* The line buffer, which holds what is typed or what a host sends, until it is run or read. */
#ifndef CORE_DEVICE_INPUT_H
#define CORE_DEVICE_INPUT_H

#include "core/device/state.h"

typedef enum { LINE_SOUND, LINE_TOO_LONG, LINE_OVERRUN } LineTrouble;

/* Forgets the line that is being typed or read. */
void input_drop_line(Device *device);

/* Forgets everything: lines being run, typed or read, and that anyone waits for one. */
void input_clear(Device *device);

/* Hands what the buffer holds to the script that waits for it. */
void input_give(Device *device);

/* For HardwareInput. `user` is the device. */
int input_read(void *user);

#endif
