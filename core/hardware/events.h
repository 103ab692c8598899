/* Timers, and the queues between interrupts and handlers. Handlers are function values, which the
 * library's sleep fetches one at a time and calls. */
#ifndef CORE_HARDWARE_EVENTS_H
#define CORE_HARDWARE_EVENTS_H

#include "core/hardware/natives.h"

/* What a handler listens to, if not to a pin. */
typedef enum { SOURCE_UART = PIN_LIMIT, SOURCE_TIMER, SOURCE_NONE } EventSource;

#define NO_SLOT (-1)

/* Gives the slot of a new handler, which replaces any that its pin or UART had, or else NO_SLOT
 * after a casita_fail. */
int events_listen(CasitaVm *vm, unsigned source, const CasitaValue *handler);

/* Drops the handler of a pin or the UART; false if it had none. */
bool events_forget(Events *events, unsigned source);

/* Forgets all handlers and events. No interrupt may be posting. */
void events_reset(Events *events);

/* The oldest received byte, or -1. */
int events_take_byte(Events *events);

#endif
