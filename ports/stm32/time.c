/* SysTick counts the time, and TIM1 ends a sleep that is due before the next tick, reminds
 * tasks of a deadline, or paces a train. */
#include "ports/stm32/time.h"

#include "core/inlining.h"
#include "ports/cortex-m/train.h"
#include "ports/stm32/clock.h"
#include "ports/stm32/timer.h"

#define CTRL_RUN_FROM_CORE_CLOCK 7U /* ENABLE, TICKINT and CLKSOURCE */

/* It counts the core's cycles, as APB2 is never divided by more than 2. */
#define ALARM ((Timer *)TIM1_ADDRESS)

/* A shorter wait is over before the core could sleep and wake. */
#define SHORTEST_SLEEP_MICROSECONDS 10

/* As the emulator counts them. */
#define NATIVE_CALL_CYCLES 350

uint32_t time_cycles_per_microsecond;
uint64_t time_of_tick;

static uint32_t cycles_per_tick(void) {
    return time_cycles_per_microsecond * TICK_MICROSECONDS;
}

void time_start(uint32_t hertz) {
    SYSTICK->CTRL = 0;
    time_cycles_per_microsecond = hertz / MHZ;
    SYSTICK->LOAD = cycles_per_tick() - 1;
    SYSTICK->VAL = 0;
    SYSTICK->CTRL = CTRL_RUN_FROM_CORE_CLOCK;
}

void systick_interrupt(void) {
    time_of_tick += TICK_MICROSECONDS;
    cpu_has_work = true;
}

uint64_t port_microseconds(void) {
    uint32_t earlier = cpu_mask();
    uint32_t cycles = cycles_per_tick() - SYSTICK->VAL;
    if (SCB_ICSR & ICSR_PENDSTSET) {
        /* A tick waits to be counted, and the first reading may be from either side of it. The
         * counter shows zero for the first cycle of the new period. */
        uint32_t left = SYSTICK->VAL;
        cycles = left ? 2 * cycles_per_tick() - left : cycles_per_tick();
    }
    uint64_t now = time_of_tick + cycles / time_cycles_per_microsecond;
    cpu_unmask(earlier);
    return now;
}

static bool await(const Register *status, uint32_t mask, bool is_set, uint32_t microseconds,
                  uint32_t spent_cycles) {
    uint32_t limit = microseconds * time_cycles_per_microsecond;
    uint32_t before = SYSTICK->VAL;
    for (uint32_t waited = spent_cycles; ((*status & mask) != 0) != is_set;) {
        if (waited > limit)
            return false;
        uint32_t now = SYSTICK->VAL;
        waited += before - now + (now > before ? cycles_per_tick() : 0);
        before = now;
    }
    return true;
}

bool time_await_set(const Register *status, uint32_t mask, uint32_t microseconds) {
    return await(status, mask, true, microseconds, 0);
}

bool time_await_clear(const Register *status, uint32_t mask, uint32_t microseconds) {
    return await(status, mask, false, microseconds, 0);
}

void time_delay(uint32_t microseconds) {
    time_await_set(&SYSTICK->LOAD, 0, microseconds);
}

void chip_spin(Hardware *hardware, uint32_t microseconds) {
    (void)hardware;
    await(&SYSTICK->LOAD, 0, true, microseconds, NATIVE_CALL_CYCLES);
}

OUT_OF_LINE void ring_in(uint32_t microseconds) {
    ALARM->ARR = microseconds - 1;
    ALARM->EGR = TIM_EGR_UG;
    ALARM->CR1 = TIM_CR1_URS | TIM_CR1_OPM | TIM_CR1_CEN;
}

void alarm_interrupt(void) {
    ALARM->SR = 0;
    cpu_has_work = true;
    uint32_t rest = PULSE_TRANSFERS ? train_advance(time_cycles_per_microsecond) : 0;
    if (rest)
        ring_in(rest);
    if (HAS_REMINDERS)
        hardware_request_poll(&firmware_hardware);
}

/* Returns false if the timer does not answer, as under QEMU. */
static bool set_alarm(uint32_t microseconds) {
    clock_enable(ALARM);
    ALARM->CR1 = TIM_CR1_URS;
    ALARM->PSC = time_cycles_per_microsecond - 1;
    ALARM->DIER = TIM_DIER_UIE;
    ring_in(microseconds);
    return ALARM->DIER != 0;
}

#if PULSE_TRANSFERS
static void start_train(Hardware *hardware, Transfer *transfer) {
    (void)hardware, (void)transfer;
    set_alarm(2);
}

const BusDriver chip_train = {.start = start_train, .finish = train_finish};
#endif

/* A train or a strip has the alarm to itself. */
static bool is_alarm_free(void) {
    return !PULSE_TRANSFERS ||
           firmware_hardware.transfers[TRANSFER_LIMIT - 1].state != TRANSFER_RUNNING;
}

/* An alarm that is set for as long as it can count has the tasks look, and ask again. */
bool chip_remind(Hardware *hardware, uint64_t time) {
    (void)hardware;
    int64_t left = (int64_t)(time - port_microseconds());
    if (left < SHORTEST_SLEEP_MICROSECONDS)
        return false;
    if (is_alarm_free())
        set_alarm(left < UINT16_MAX ? left : UINT16_MAX);
    return true;
}

void port_idle(uint64_t deadline) {
    int64_t left = (int64_t)(deadline - port_microseconds());
    if (left >= TICK_MICROSECONDS ||
        (left >= SHORTEST_SLEEP_MICROSECONDS && is_alarm_free() && set_alarm(left)))
        cpu_sleep();
}
