/* The chip has no SysTick. TIMER0 counts microseconds in 32 bits, and software adds the rest. */
#include "ports/nrf51/nrf51.h"

#define TIMER_TASKS_START REGISTER(0x40008000)
#define TIMER_TASKS_CAPTURE(channel) REGISTER(0x40008040 + 4 * (channel))
#define TIMER_EVENTS_COMPARE(channel) REGISTER(0x40008140 + 4 * (channel))
#define TIMER_INTENSET REGISTER(0x40008304)
#define TIMER_BITMODE REGISTER(0x40008508)
#define TIMER_PRESCALER REGISTER(0x40008510)
#define TIMER_CC(channel) REGISTER(0x40008540 + 4 * (channel))

#define INTEN_COMPARE(channel) BIT(16 + (channel))
#define BITMODE_32 3
#define PRESCALER_FOR_1_MHZ 4

enum { CHANNEL_NOW, CHANNEL_ALARM };

/* The alarm is never further off than this, so the time is read several times between wraps. */
#define LONGEST_SLEEP BIT(30)

static uint64_t latest;

uint64_t port_microseconds(void) {
    uint32_t earlier = cpu_mask();
    TIMER_TASKS_CAPTURE(CHANNEL_NOW) = 1;
    uint64_t now = latest += TIMER_CC(CHANNEL_NOW) - (uint32_t)latest;
    cpu_unmask(earlier);
    return now;
}

void timer_start(void) {
    TIMER_BITMODE = BITMODE_32;
    TIMER_PRESCALER = PRESCALER_FOR_1_MHZ;
    TIMER_CC(CHANNEL_ALARM) = LONGEST_SLEEP;
    TIMER_INTENSET = INTEN_COMPARE(CHANNEL_ALARM);
    TIMER_TASKS_START = 1;
    cpu_enable_interrupt(IRQ_TIMER0);
}

void timer_interrupt(void) {
    TIMER_CC(CHANNEL_ALARM) = (uint32_t)port_microseconds() + LONGEST_SLEEP;
    event_clear(&TIMER_EVENTS_COMPARE(CHANNEL_ALARM));
    cpu_has_work = true;
    hardware_request_poll(&firmware_hardware);
}

bool chip_remind(Hardware *hardware, uint64_t time) {
    (void)hardware;
    uint64_t furthest = port_microseconds() + LONGEST_SLEEP;
    TIMER_CC(CHANNEL_ALARM) = (uint32_t)(time < furthest ? time : furthest);
    /* An alarm that was set too late would not ring. */
    if (port_microseconds() < time)
        return true;
    TIMER_CC(CHANNEL_ALARM) = (uint32_t)furthest;
    return false;
}

void port_idle(uint64_t deadline) {
    if (chip_remind(&firmware_hardware, deadline))
        cpu_sleep();
}

/* The chip has no counter of cycles. */
void chip_spin(Hardware *hardware, uint32_t microseconds) {
    (void)hardware;
    enum { NATIVE_CALL_MICROSECONDS = 31 };
    uint64_t end = port_microseconds() + microseconds;
    while (port_microseconds() + NATIVE_CALL_MICROSECONDS < end) {
    }
}
