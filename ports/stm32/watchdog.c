#include "ports/stm32/watchdog.h"

#include "ports/stm32/stm32.h"
#include "ports/stm32/time.h"

#define KR_UNLOCK 0x5555U
#define KR_START 0xCCCCU
#define SR_UPDATING 3U /* PVU and RVU */

/* The counter runs at the slow oscillator's rate divided by 4 << PR. */
#define MAX_PRESCALER 6
#define MAX_COUNT 4096U
#define LONGEST_MILLISECONDS ((MAX_COUNT * 4 << MAX_PRESCALER) / LSI_KHZ)

/* An update takes five cycles of the divided clock at most. */
#define UPDATE_DEADLINE_MICROSECONDS 100000

static void watchdog_feed(Hardware *hardware) {
    (void)hardware;
    IWDG->KR = IWDG_KR_RELOAD;
}

static void watchdog_start(Hardware *hardware, uint32_t milliseconds) {
    uint32_t count = milliseconds * (LSI_KHZ / 4);
    unsigned prescaler = 0;
    for (; count > MAX_COUNT; prescaler++)
        count = (count + 1) / 2;
    watchdog_feed(hardware);
    IWDG->KR = KR_START;
    IWDG->KR = KR_UNLOCK;
    IWDG->PR = prescaler;
    IWDG->RLR = count - 1;
    time_await_clear(&IWDG->SR, SR_UPDATING, UPDATE_DEADLINE_MICROSECONDS);
    watchdog_feed(hardware);
}

/* Only a reset stops it. */
static void watchdog_stop(Hardware *hardware) {
    watchdog_start(hardware, LONGEST_MILLISECONDS);
}

const WatchdogDriver chip_watchdog = {
    .start = watchdog_start,
    .feed = watchdog_feed,
    .stop = watchdog_stop,
};
