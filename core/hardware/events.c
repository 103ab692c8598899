#include "core/hardware/events.h"

#include "core/vm/layout.h"

#include "core/inlining.h"

#include <string.h>

#define NO_ARGUMENT (-1)

/* A timer's id is its serial times this, plus its slot. */
#define ID_STRIDE 16U
_Static_assert(HANDLER_LIMIT <= ID_STRIDE, "an id must tell every slot");

/* As a deadline: for as long as there are handlers. */
#define WHILE_LISTENING INT64_MAX

typedef enum { KIND_TIMER, KIND_EDGE, KIND_BYTE, KIND_COUNT } EventKind;

int events_find_slot(const Events *events, unsigned source) {
    int slot = HANDLER_LIMIT - 1;
    while (slot != NO_SLOT && events->sources[slot] != source)
        slot--;
    return slot;
}

NEVER_INLINE PinWatch *events_find_watch(Events *events, unsigned pin) {
    int slot = events_find_slot(events, pin);
    return slot == NO_SLOT ? NULL : &events->timers[slot].watch;
}

/* Only a task's handler can be, and lean firmware has no tasks. */
static bool is_busy(const Events *events, int slot) {
    return !IS_LEAN && events->busy >> slot & 1;
}

static void free_slot(Events *events, int slot) {
    events->sources[slot] = SOURCE_NONE;
    events->handlers[slot] = 0;
}

void events_reset(Events *events) {
    memset(events, 0, sizeof *events);
    memset(events->sources, SOURCE_NONE, sizeof events->sources);
    queues_reset(events);
}

bool events_forget(Events *events, unsigned source) {
    int slot = events_find_slot(events, source);
    if (slot != NO_SLOT)
        free_slot(events, slot);
    return slot != NO_SLOT;
}

void hardware_forget_handlers(Hardware *hardware, CasitaVm *vm,
                              bool (*is_unwanted)(CasitaVm *vm, const CasitaValue *handler)) {
    for (int slot = 0; slot < HANDLER_LIMIT; slot++)
        if (is_unwanted(vm, &hardware->events.handlers[slot]))
            free_slot(&hardware->events, slot);
}

int events_listen(CasitaVm *vm, unsigned source, const CasitaValue *handler) {
    Events *events = &hardware_of(vm)->events;
    if (source != SOURCE_TIMER) {
        queues_lengthen(vm);
        events_forget(events, source);
    }
    int slot = HANDLER_LIMIT - 1;
    while (slot != NO_SLOT && (events->sources[slot] != SOURCE_NONE || is_busy(events, slot)))
        slot--;
    if (slot == NO_SLOT) {
        casita_fail(vm, "too many timers and handlers");
    } else if (*handler) {
        events->timers[slot].due = 0;
        events->handlers[slot] = *handler;
        events->sources[slot] = (uint8_t)source;
    }
    return slot;
}

CasitaStatus native_timer_set(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    bool repeats = values[1] & 1;
    if (repeats && (uint64_t)values[0] - 1 >= (1ULL << PERIOD_BITS) - 1)
        return casita_fail(vm, "a period is 1 us to 12 days");
    int slot = events_listen(vm, SOURCE_TIMER, &values[2]);
    if (slot == NO_SLOT)
        return CASITA_FAILED;
    TimerSlot *timer = &hardware->events.timers[slot];
    timer->due = hardware_now(hardware);
    if (values[0] > 0)
        timer->due += values[0];
    timer->period = repeats ? values[0] : 0;
    values[0] = (uint32_t)++timer->serial * ID_STRIDE + slot;
    return CASITA_OK;
}

CasitaStatus native_timer_cancel(CasitaVm *vm, CasitaValue *values) {
    Events *events = &hardware_of(vm)->events;
    uint32_t id = (uint32_t)values[0];
    int slot = (int)(id % ID_STRIDE);
    if (slot < HANDLER_LIMIT && events->sources[slot] == SOURCE_TIMER &&
        events->timers[slot].serial == id / ID_STRIDE)
        free_slot(events, slot);
    return CASITA_OK;
}

CasitaStatus native_events_lost(CasitaVm *vm, CasitaValue *values) {
    const Events *events = &hardware_of(vm)->events;
    values[0] = events->lost_by_script + events->lost_by_interrupts;
    return CASITA_OK;
}

static int earliest_timer(const Events *events) {
    int earliest = NO_SLOT;
    for (int slot = HANDLER_LIMIT - 1; slot >= 0; slot--)
        if (events->sources[slot] == SOURCE_TIMER && !is_busy(events, slot) &&
            (earliest == NO_SLOT || events->timers[slot].due < events->timers[earliest].due))
            earliest = slot;
    return earliest;
}

/* The next deadline follows from the last one and not from the clock, so lateness never adds up.
 * Ticks that are a whole period late are counted and dropped, not run in a burst. */
static void advance_timer(Events *events, int slot, const CasitaValue *now) {
    TimerSlot *timer = &events->timers[slot];
    uint64_t period = timer->period;
    if (!period) {
        free_slot(events, slot);
        return;
    }
    uint64_t lateness = (uint64_t)*now - timer->due;
    events->lost_by_script += (uint32_t)(lateness / period);
    timer->due = (uint64_t)*now - lateness % period + period;
}

/* The slot whose event of that kind is ready, or NO_SLOT. A queued event leaves its queue. */
static int ready_slot(Events *events, EventKind kind, const CasitaValue *limit, int *argument) {
    int slot = NO_SLOT;
    if (kind == KIND_TIMER) {
        *argument = NO_ARGUMENT;
        slot = earliest_timer(events);
        return slot != NO_SLOT && *limit >= 0 && events->timers[slot].due <= (uint64_t)*limit
                   ? slot
                   : NO_SLOT;
    }
    if (kind == KIND_BYTE) {
        /* Without a handler, bytes stay queued for `read`. */
        slot = events_find_slot(events, SOURCE_UART);
        *argument = slot == NO_SLOT || is_busy(events, slot) ? -1 : events_take_byte(events);
        return *argument < 0 ? NO_SLOT : slot;
    }
    /* The edges of a handler that is under way stay queued, and others pass them. */
    for (unsigned passed = 0; (*argument = queues_peek_edge(events, passed)) >= 0;) {
        slot = events_find_slot(events, (unsigned)*argument >> 1);
        if (slot != NO_SLOT && is_busy(events, slot)) {
            passed++;
            continue;
        }
        queues_take_edge(events, passed);
        *argument &= 1;
        if (slot != NO_SLOT)
            return slot;
    }
    return NO_SLOT;
}

/* The kinds take turns, so that a flood of one cannot starve the others. */
int events_fetch(Events *events, const CasitaValue *now, const CasitaValue *limit,
                 CasitaValue *values) {
    for (unsigned tries = 0; tries < KIND_COUNT; tries++) {
        EventKind kind = events->turn;
        events->turn = kind + 1 == KIND_COUNT ? 0 : kind + 1;
        int argument;
        int slot = ready_slot(events, kind, limit, &argument);
        if (slot == NO_SLOT)
            continue;
        values[0] = events->handlers[slot];
        values[1] = argument;
        if (kind == KIND_TIMER)
            advance_timer(events, slot, now);
        return slot;
    }
    return NO_SLOT;
}

uint64_t events_wake_time(const Events *events, const CasitaValue *deadline, bool heeds_timers) {
    int slot = heeds_timers ? earliest_timer(events) : NO_SLOT;
    uint64_t time = *deadline == WHILE_LISTENING ? HARDWARE_NEVER : (uint64_t)*deadline;
    if (slot != NO_SLOT && events->timers[slot].due < time)
        time = events->timers[slot].due;
    return time;
}

CasitaStatus events_wait(Hardware *hardware, const CasitaValue *deadline, bool heeds_timers) {
    return hardware_wait(hardware, events_wake_time(&hardware->events, deadline, heeds_timers));
}

CasitaStatus native_edge_time(CasitaVm *vm, CasitaValue *values) {
    native_time_us(vm, values);
    values[0] -= (uint32_t)values[0] - hardware_of(vm)->events.edge_time;
    return CASITA_OK;
}

bool events_have_handlers(const Events *events, unsigned ignored) {
    for (int slot = 0; slot < HANDLER_LIMIT; slot++)
        if (events->sources[slot] == SOURCE_TIMER ||
            (events->sources[slot] != SOURCE_NONE &&
             !(events->timers[slot].watch.manner & ignored)))
            return true;
    return false;
}

/* Gives the next handler and its argument, or no handler once the deadline has come. While a
 * handler runs, on either fiber, any other sleep is only a sleep. */
CasitaStatus native_event_wait(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    Events *events = &hardware->events;
    bool is_endless = values[0] == WHILE_LISTENING;
    CasitaValue now = (CasitaValue)hardware_now(hardware);
    bool is_over = now >= values[0];
    if (values[1] & 1)
        events->handling_fiber = 0;
    values[1] = false;

    bool is_dismissed = is_endless && events->is_dismissed & hardware->fiber;
    bool serves = !events->handling_fiber && !is_dismissed;
    if (serves) {
        /* A sleep that is over still empties the queues, but a flood cannot hold it for ever. */
        events->overtime += is_over;
        if (events->overtime <= HANDLER_LIMIT + events->edge_mask + events->byte_mask + 2 &&
            events_fetch(events, &now, is_over ? values : &now, values) != NO_SLOT) {
            events->handling_fiber = hardware->fiber + 1;
            return CASITA_OK;
        }
        events->overtime = 0;
    }
    if (is_endless ? !is_dismissed && events_have_handlers(events, 0) : !is_over)
        return events_wait(hardware, values, serves);
    values[0] = 0;
    return CASITA_OK;
}
