#include "ports/x86/chip.h"

static void feed(Hardware *hardware) {
    Chip *chip = chip_of(hardware);
    chip->watchdog_due = chip->watchdog_period ? chip->now + chip->watchdog_period : HARDWARE_NEVER;
}

static void start(Hardware *hardware, uint32_t milliseconds) {
    chip_of(hardware)->watchdog_period = (uint64_t)milliseconds * 1000;
    feed(hardware);
}

static void stop(Hardware *hardware) {
    start(hardware, 0);
}

const WatchdogDriver X86_WATCHDOG = {start, feed, stop};
