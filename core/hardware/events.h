/* Timers and handlers. Handlers are function values, which the library's sleep or its scheduler
 * fetches one at a time and calls. */
#ifndef CORE_HARDWARE_EVENTS_H
#define CORE_HARDWARE_EVENTS_H

#include "core/hardware/queues.h"

/* What a handler listens to, if not to a pin. */
typedef enum { SOURCE_UART = PIN_LIMIT, SOURCE_TIMER, SOURCE_NONE } EventSource;

#define NO_SLOT (-1)

/* Gives the slot of a new handler, which replaces any that its pin or UART had, or else NO_SLOT
 * after a casita_fail. A handler of 0 only replaces. */
int events_listen(CasitaVm *vm, unsigned source, const CasitaValue *handler);

int events_find_slot(const Events *events, unsigned source);

/* NULL if the pin is not watched. */
PinWatch *events_find_watch(Events *events, unsigned pin);

/* Drops the handler of a pin or the UART; false if it had none. */
bool events_forget(Events *events, unsigned source);

/* Forgets all handlers and events. No interrupt may be posting. */
void events_reset(Events *events);

/* Puts the handler and the argument of an event into `values`, and gives its slot, or NO_SLOT if
 * none is ready. Timers count that are due by `limit`. Times go by pointer, which takes less flash.
 */
int events_fetch(Events *events, const CasitaValue *now, const CasitaValue *limit,
                 CasitaValue *values);

/* As hardware_wait, until the deadline or perhaps the next timer. INT64_MAX is never. */
CasitaStatus events_wait(Hardware *hardware, const CasitaValue *deadline, bool heeds_timers);

/* When such a wait would end, or HARDWARE_NEVER. */
uint64_t events_wake_time(const Events *events, const CasitaValue *deadline, bool heeds_timers);

/* Those that watch in one of the `ignored` manners do not count. */
bool events_have_handlers(const Events *events, unsigned ignored);

#endif
