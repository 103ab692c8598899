#include "core/hardware/queues.h"

#include "core/hardware/events.h"
#include "core/inlining.h"
#include "core/vm/console.h"
#include "core/vm/tasks.h"

_Static_assert(QUEUES_SIZE(LONG_EDGE_QUEUE_SIZE, LONG_BYTE_QUEUE_SIZE) == SPARE_MEMORY_SIZE,
               "that is what it is for");

static volatile uint8_t *edges_of(const Events *events) {
    return (volatile uint8_t *)(events->queues + events->edge_mask + 1);
}

static volatile uint8_t *bytes_of(const Events *events) {
    return edges_of(events) + events->edge_mask + 1;
}

static unsigned count_of(const QueueCounters *counters) {
    return (uint16_t)(counters->posted - counters->taken);
}

void queues_reset(Events *events) {
    events->queues = events->short_queues;
    events->edge_mask = EDGE_QUEUE_SIZE - 1;
    events->byte_mask = BYTE_QUEUE_SIZE - 1;
}

void queues_lengthen(CasitaVm *vm) {
    Events *events = &hardware_of(vm)->events;
    uint32_t *spare = vm_spare_memory(vm);
    if (spare) {
        events->queues = spare;
        events->edge_mask = LONG_EDGE_QUEUE_SIZE - 1;
        events->byte_mask = LONG_BYTE_QUEUE_SIZE - 1;
    }
}

static void count_edge(Events *events, PinWatch *watch, bool level) {
    const PinWatch *partner = events_find_watch(events, watch->partner);
    if (level != watch->level && partner)
        watch->count += level != partner->level ? 1 : UINT32_MAX;
    watch->level = level;
}

void hardware_post_edge_at(Hardware *hardware, unsigned pin, bool level, uint32_t microseconds) {
    Events *events = &hardware->events;
    KEEP_IN_REGISTER(events);
    PinWatch *watch = events_find_watch(events, pin);
    if (!watch)
        return;
    if (watch->manner & WATCH_BY_COUNTING) {
        /* Lean firmware has no native that reads the count. */
        if (!IS_LEAN)
            count_edge(events, watch, level);
        return;
    }
    if (PULSE_TRANSFERS && events->are_edges_late)
        watch->count |= watch->manner & WATCH_WITHOUT_GAPS;
    if (watch->count || count_of(&events->edge_counters) > events->edge_mask) {
        watch->count = watch->manner & WATCH_WITHOUT_GAPS;
        hardware_post_loss(hardware);
        return;
    }
    unsigned at = events->edge_counters.posted & events->edge_mask;
    events->queues[at] = microseconds;
    edges_of(events)[at] = (uint8_t)(pin << 1 | level);
    events->edge_counters.posted++;
    if (hardware->vm)
        task_request_poll(hardware->vm);
}

void hardware_post_edge(Hardware *hardware, unsigned pin, bool level) {
    hardware_post_edge_at(hardware, pin, level, (uint32_t)hardware_now(hardware));
}

void hardware_post_byte(Hardware *hardware, uint8_t byte) {
    Events *events = &hardware->events;
    KEEP_IN_REGISTER(events);
    if (count_of(&events->byte_counters) > events->byte_mask) {
        hardware_post_loss(hardware);
        return;
    }
    bytes_of(events)[events->byte_counters.posted & events->byte_mask] = byte;
    events->byte_counters.posted++;
    hardware_signal(hardware);
}

void hardware_post_loss(Hardware *hardware) {
    hardware->events.lost_by_interrupts++;
}

int queues_peek_edge(const Events *events, unsigned ahead) {
    if (ahead >= count_of(&events->edge_counters))
        return -1;
    return edges_of(events)[(events->edge_counters.taken + ahead) & events->edge_mask];
}

void queues_take_edge(Events *events, unsigned ahead) {
    volatile uint8_t *edges = edges_of(events);
    unsigned at = (events->edge_counters.taken + ahead) & events->edge_mask;
    events->edge_time = events->queues[at];
    for (; ahead > 0; ahead--) {
        unsigned before = (at - 1) & events->edge_mask;
        events->queues[at] = events->queues[before];
        edges[at] = edges[before];
        at = before;
    }
    events->edge_counters.taken++;
}

int events_take_byte(Events *events) {
    if (count_of(&events->byte_counters) == 0)
        return -1;
    int byte = bytes_of(events)[events->byte_counters.taken & events->byte_mask];
    events->byte_counters.taken++;
    return byte;
}
