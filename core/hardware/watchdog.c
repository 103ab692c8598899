#include "core/hardware/watchdog.h"

#define ORPHAN_FEED_MICROSECONDS 1000000

typedef enum { WATCHDOG_UNUSED, WATCHDOG_OWNED, WATCHDOG_ORPHANED } WatchdogState;

CasitaStatus native_watchdog_start(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    const WatchdogDriver *driver = hardware->peripherals->watchdog;
    if (!driver)
        return casita_fail(vm, "this board has no watchdog");
    int32_t milliseconds = native_narrow(values);
    if (milliseconds < 1 || milliseconds > WATCHDOG_MAX_MILLISECONDS)
        return casita_fail(vm, "a watchdog takes 1 to 8000 ms");
    hardware->watchdog = WATCHDOG_OWNED;
    driver->start(hardware, (uint32_t)milliseconds);
    return CASITA_OK;
}

CasitaStatus native_watchdog_feed(CasitaVm *vm, CasitaValue *values) {
    (void)values;
    Hardware *hardware = hardware_of(vm);
    if (hardware->watchdog == WATCHDOG_OWNED)
        hardware->peripherals->watchdog->feed(hardware);
    return CASITA_OK;
}

void watchdog_release(Hardware *hardware) {
    if (hardware->watchdog != WATCHDOG_OWNED)
        return;
    hardware->peripherals->watchdog->stop(hardware);
    hardware->watchdog = WATCHDOG_ORPHANED;
}

uint64_t watchdog_service(Hardware *hardware) {
    if (hardware->watchdog != WATCHDOG_ORPHANED)
        return HARDWARE_NEVER;
    hardware->peripherals->watchdog->feed(hardware);
    return hardware_now(hardware) + ORPHAN_FEED_MICROSECONDS;
}
