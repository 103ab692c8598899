/* The watchdog, which also makes the timer's tick and every reset that software asks for. */
#include "ports/rp2040/rp2040.h"

#define WATCHDOG_CTRL REGISTER(0x40058000)
#define WATCHDOG_LOAD REGISTER(0x40058004)
#define WATCHDOG_REASON REGISTER(0x40058008)
#define WATCHDOG_SCRATCH4 REGISTER(0x4005801C)
#define WATCHDOG_TICK REGISTER(0x4005802C)
#define CTRL_PAUSE_IN_DEBUG (BIT(24) | BIT(25) | BIT(26))
#define CTRL_ENABLE BIT(30)
#define CTRL_TRIGGER BIT(31)
#define REASON_TIMER BIT(0)
#define REASON_FORCE BIT(1)
#define TICK_ENABLE BIT(9)

#define PSM_WDSEL REGISTER(0x40010008)
#define WDSEL_ALL_BUT_OSCILLATORS 0x1FFFC

#define CHIP_RESET REGISTER(0x40064008)
#define CHIP_RESET_HAD_RUN BIT(16)

/* The counter falls by two at each microsecond: erratum RP2040-E1. */
#define COUNTS_PER_MILLISECOND 2000
_Static_assert(WATCHDOG_MAX_MILLISECONDS *COUNTS_PER_MILLISECOND < BIT(24), "LOAD has 24 bits");

/* The ROM also uses the watchdog, to restart after a UF2 file. This tells our use from that. */
#define ARMED_BY_FIRMWARE 0xCA517A00

/* The script's, in counts, or 0 if it has none. */
static uint32_t period;

/* A watchdog that is running must not fire while the firmware starts. */
void watchdog_start_tick(void) {
    CLEAR_BITS(WATCHDOG_CTRL, CTRL_ENABLE);
    WATCHDOG_TICK = TICK_ENABLE | BOARD_CRYSTAL_HZ / 1000000;
}

/* The core's own reset request would leave every peripheral as it is. */
void watchdog_reboot(void) {
    PSM_WDSEL = WDSEL_ALL_BUT_OSCILLATORS;
    WATCHDOG_CTRL = CTRL_TRIGGER;
    for (;;) {
    }
}

ResetCause port_reset_cause(void) {
    uint32_t reason = WATCHDOG_REASON;
    bool was_armed = WATCHDOG_SCRATCH4 == ARMED_BY_FIRMWARE;
    WATCHDOG_SCRATCH4 = 0;
    if (reason & REASON_FORCE)
        return RESET_SOFTWARE;
    if (reason & REASON_TIMER)
        return was_armed ? RESET_WATCHDOG : RESET_SOFTWARE;
    return CHIP_RESET & CHIP_RESET_HAD_RUN ? RESET_PIN : RESET_POWER_ON;
}

/* Zero counts leave it stopped. */
static void arm(uint32_t counts) {
    CLEAR_BITS(WATCHDOG_CTRL, CTRL_ENABLE);
    WATCHDOG_SCRATCH4 = counts ? ARMED_BY_FIRMWARE : 0;
    if (!counts)
        return;
    PSM_WDSEL = WDSEL_ALL_BUT_OSCILLATORS;
    WATCHDOG_LOAD = counts;
    WATCHDOG_CTRL = CTRL_ENABLE | CTRL_PAUSE_IN_DEBUG;
}

bool watchdog_is_running(void) {
    return period != 0;
}

void watchdog_borrow(uint32_t milliseconds) {
    arm(milliseconds * COUNTS_PER_MILLISECOND);
}

void watchdog_return(void) {
    arm(period);
}

static void start(Hardware *hardware, uint32_t milliseconds) {
    (void)hardware;
    period = milliseconds * COUNTS_PER_MILLISECOND;
    arm(period);
}

static void feed(Hardware *hardware) {
    (void)hardware;
    WATCHDOG_LOAD = period;
}

static void stop(Hardware *hardware) {
    start(hardware, 0);
}

const WatchdogDriver chip_watchdog = {start, feed, stop};
