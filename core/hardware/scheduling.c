/* The natives behind the library's scheduler, whose declarations say what they mean. */
#include "core/hardware/events.h"
#include "core/vm/tasks.h"

enum { SIGNALLED = 1, DISMISSED = 2 };
enum { ON_GUEST_FIBER = 1, HAS_HANDLERS = 2, MAY_BE_CALLED = 4, OTHER_FIBER_RUNS = 8 };

void hardware_request_poll(Hardware *hardware) {
    if (hardware->vm)
        task_request_poll(hardware->vm);
}

void hardware_signal(Hardware *hardware) {
    hardware->is_signalled[CASITA_SCRIPT] = hardware->is_signalled[CASITA_GUEST] = true;
    hardware_request_poll(hardware);
}

uint32_t hardware_caller(const Hardware *hardware) {
    const Fiber *fiber = &hardware->vm->fibers[hardware->fiber];
    return has_tasks(fiber) ? (uint32_t)fiber->task : hardware->fiber + 1U;
}

/* A script that runs keeps the handlers to itself, so that no entry can hold one up. */
static bool serves_handlers(const CasitaVm *vm) {
    const Fiber *script = &vm->fibers[CASITA_SCRIPT];
    return vm->running == script || script->status != CASITA_PAUSED;
}

/* Tasks are about to run, and may do so for long between two looks at the clock. */
static void remind_of_next(Hardware *hardware, CasitaValue deadline, bool heeds_timers) {
    if (!HAS_REMINDERS || !hardware->peripherals->remind)
        return;
    deadline = deadline < 0 ? ~deadline : deadline;
    uint64_t time = events_wake_time(&hardware->events, &deadline, heeds_timers);
    if (time != HARDWARE_NEVER && !hardware->peripherals->remind(hardware, time))
        hardware_request_poll(hardware);
}

CasitaStatus native_task_wait(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    Events *events = &hardware->events;
    volatile bool *is_signalled = &hardware->is_signalled[hardware->fiber];
    events->busy &= ~cell_low(values[1]);
    vm->polled_stretch = task_stretch(vm);
    values[3] = (CasitaValue)hardware_now(hardware);
    unsigned news = (events->is_dismissed & hardware->fiber) * DISMISSED;
    bool serves = !news && vm->running->task_mode && serves_handlers(vm);
    int slot = serves ? events_fetch(events, &values[3], &values[3], values) : NO_SLOT;
    if (slot != NO_SLOT) {
        /* A timer that fires once has left its slot already. */
        unsigned bit = (unsigned)(events->sources[slot] != SOURCE_NONE) << slot;
        events->busy |= bit;
        values[2] = bit;
        task_request_poll(vm);
        return CASITA_OK;
    }
    if (*is_signalled) {
        *is_signalled = false;
        news |= SIGNALLED;
    }
    values[1] = news;
    if (news || values[3] >= values[0]) {
        remind_of_next(hardware, values[0], serves);
        values[0] = 0;
        return CASITA_OK;
    }
    return events_wait(hardware, values, serves);
}

CasitaStatus native_task_state(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    const ImageParts *script = &vm->script.parts;
    unsigned outlook = hardware->fiber * ON_GUEST_FIBER;
    if (vm->fibers[!hardware->fiber].status == CASITA_PAUSED)
        outlook |= OTHER_FIBER_RUNS | hardware->fiber * MAY_BE_CALLED;
    if (hardware->fiber == CASITA_SCRIPT && script->sections[IMAGE_EXPORTS] != script->code)
        outlook |= MAY_BE_CALLED;
    if (serves_handlers(vm)) {
        outlook |= events_have_handlers(&hardware->events, WATCH_IN_BACKGROUND) * HAS_HANDLERS;
        /* A handler in the background may still wake a task. */
        outlook |= events_have_handlers(&hardware->events, WATCH_BY_COUNTING) * MAY_BE_CALLED;
    }
    values[0] = (CasitaValue)(hardware->wake_times[hardware->fiber] & INT64_MAX);
    values[1] = outlook;
    hardware->wake_times[hardware->fiber] = HARDWARE_NEVER;
    return CASITA_OK;
}

CasitaStatus native_task_abandon(CasitaVm *vm, CasitaValue *values) {
    hardware_abandon(hardware_of(vm), cell_high(values[0]));
    return CASITA_OK;
}
