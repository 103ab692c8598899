/* Timers, and the queues between interrupts and handlers. Handlers are function values, which the
 * library's sleep fetches one at a time and calls. */
#ifndef CORE_HARDWARE_EVENTS_H
#define CORE_HARDWARE_EVENTS_H

#include "core/hardware/natives.h"

/* What a handler listens to, if not to a pin. */
typedef enum { SOURCE_UART = PIN_LIMIT, SOURCE_TIMER } EventSource;

/* Gives a pin or the UART a handler, in place of any that it had. */
CasitaStatus events_listen(CasitaVm *vm, unsigned source, CasitaValue handler);

/* Drops the handler of a pin or the UART; false if it had none. */
bool events_forget(Events *events, unsigned source);

/* The oldest received byte, or -1. */
int events_take_byte(Events *events);

#endif
