/* The chip counts microseconds in 64 bits. Alarm 0 ends a sleep or reminds tasks, alarm 1 is the
 * UART's, and alarm 2 paces a train. */
#include "core/inlining.h"
#include "ports/cortex-m/train.h"
#include "ports/rp2040/rp2040.h"

#define TIMER_ALARM0 REGISTER(0x40054010)
#define TIMER_ALARM1 REGISTER(0x40054014)
#define TIMER_ALARM2 REGISTER(0x40054018)
#define TIMER_TIMERAWH REGISTER(0x40054024)
#define TIMER_DBGPAUSE REGISTER(0x4005402C)
#define TIMER_INTR REGISTER(0x40054034)
#define TIMER_INTE REGISTER(0x40054038)

/* An alarm compares only the low word. */
#define LONGEST_SLEEP INT32_MAX

#define FULL_PERIOD 0xFFFFFF /* of SysTick */

/* As the emulator counts them. */
#define NATIVE_CALL_CYCLES 635

void timer_start(void) {
    watchdog_start_tick();
    resets_release(BLOCK_TIMER);
    /* A debugger that loads the firmware may leave the second core halted, which stops the count.
     */
    TIMER_DBGPAUSE = 0;
    TIMER_INTE = BIT(0) | BIT(1) | BIT(2);
    cpu_enable_interrupt(IRQ_TIMER_0);
    *NVIC_ISER = BIT(IRQ_TIMER_2);
}

void timer_interrupt(void) {
    TIMER_INTR = BIT(0);
    cpu_has_work = true;
    hardware_request_poll(&firmware_hardware);
}

void timer_set_uart_alarm(uint32_t microseconds) {
    /* An alarm that was set too late would not ring. */
    uint32_t earlier = cpu_mask();
    TIMER_INTR = BIT(1);
    TIMER_ALARM1 = TIMER_TIMERAWL + microseconds;
    cpu_unmask(earlier);
    cpu_enable_interrupt(IRQ_TIMER_1);
}

void timer_cancel_uart_alarm(void) {
    *NVIC_ICER = BIT(IRQ_TIMER_1);
}

/* The latching registers would be upset by an interrupt that also reads the time. */
uint64_t port_microseconds(void) {
    uint32_t high, low;
    do {
        high = TIMER_TIMERAWH;
        low = TIMER_TIMERAWL;
    } while (high != TIMER_TIMERAWH);
    return (uint64_t)high << 32 | low;
}

bool chip_remind(Hardware *hardware, uint64_t time) {
    (void)hardware;
    uint64_t latest = port_microseconds() + LONGEST_SLEEP;
    if (time > latest)
        time = latest;
    TIMER_ALARM0 = (uint32_t)time;
    /* An alarm that was set too late would not ring. */
    return port_microseconds() < time;
}

void port_idle(uint64_t deadline) {
    if (chip_remind(&firmware_hardware, deadline))
        cpu_sleep();
}

URGENT_CODE void train_interrupt(void) {
    TIMER_INTR = BIT(2);
    uint32_t rest = train_advance(BOARD_CPU_HZ / 1000000);
    if (rest)
        TIMER_ALARM2 = TIMER_TIMERAWL + rest;
}

/* SysTick is left running, since the alarm of a train that was cut short may begin the next. */
INLINE void count_cycles(void) {
    enum { RUN_FROM_CORE_CLOCK = 5 };
    if (SYSTICK->LOAD != FULL_PERIOD || ~SYSTICK->CTRL & RUN_FROM_CORE_CLOCK) {
        SYSTICK->LOAD = FULL_PERIOD;
        SYSTICK->VAL = 0;
        SYSTICK->CTRL = RUN_FROM_CORE_CLOCK;
    }
}

URGENT_CODE void chip_spin(Hardware *hardware, uint32_t microseconds) {
    (void)hardware;
    count_cycles();
    uint32_t start = SYSTICK->VAL, length = microseconds * (BOARD_CPU_HZ / 1000000);
    while (((start - SYSTICK->VAL) & FULL_PERIOD) + NATIVE_CALL_CYCLES < length) {
    }
}

static void start_train(Hardware *hardware, Transfer *transfer) {
    (void)hardware, (void)transfer;
    count_cycles();
    *NVIC_ISPR = BIT(IRQ_TIMER_2);
}

const BusDriver chip_train = {.start = start_train, .finish = train_finish};
