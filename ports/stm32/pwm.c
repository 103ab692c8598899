/* PWM on TIM2, TIM3 and TIM4, each used as a counter of 16 bits. */
#include "ports/stm32/pwm.h"

#include "boards/chips/rates.h"
#include "core/vm/layout.h"
#include "ports/stm32/clock.h"
#include "ports/stm32/timer.h"

#include <string.h>

#define FIRST_UNIT 2
#define UNIT_COUNT 3
#define CHANNEL_COUNT 4

#define CCMR_BUFFERED_PWM 0x68U /* OCxM is PWM mode 1, with OCxPE */
#define CCER_CCXE 1U

/* One more than the pin that each channel drives, or 0. Several pins can reach the same channel. */
static uint8_t holders[UNIT_COUNT * CHANNEL_COUNT];

/* The last duty that each timer was given. At a high frequency CCR is too coarse to keep it. */
static uint16_t duties[UNIT_COUNT];

static Timer *timer_at(unsigned unit) {
    return (Timer *)(0x40000000U + (unit - FIRST_UNIT) * 0x400);
}

static bool pwm_open(Hardware *hardware, unsigned pin, uint32_t hertz, bool is_shared) {
    (void)hardware;
    const PinFunction *function = route_function(pin, PIN_PWM);
    Timer *timer = timer_at(function->unit);
    unsigned channel = function->channel - 1;
    uint8_t *holder = &holders[(function->unit - FIRST_UNIT) * CHANNEL_COUNT + channel];

    PwmTiming timing = pwm_timing(clock_timer_hz(timer), hertz);
    uint32_t prescaler = timing.divisor - 1, top = timing.period - 1;
    clock_enable(timer);
    if (is_shared &&
        (timer->PSC != prescaler || timer->ARR != top || (*holder && *holder != pin + 1)))
        return false;

    *holder = pin + 1;
    duties[function->unit - FIRST_UNIT] = 0;
    timer->CCR[channel] = 0;
    set_field(&timer->CCMR[channel / 2], channel % 2, 8, CCMR_BUFFERED_PWM);
    if (!is_shared) {
        timer->PSC = prescaler;
        timer->ARR = top;
        timer->EGR = TIM_EGR_UG;
        timer->CR1 = TIM_CR1_ARPE | TIM_CR1_CEN;
    }
    set_field(&timer->CCER, channel, 4, CCER_CCXE);
    pin_connect(pin, PIN_PWM);
    return true;
}

static uint32_t level_for(const Timer *timer, uint32_t duty) {
    return divide_to_nearest(duty * (timer->ARR + 1), PWM_MAX);
}

static void pwm_set_duty(Hardware *hardware, unsigned pin, uint32_t duty) {
    (void)hardware;
    const PinFunction *function = route_function(pin, PIN_PWM);
    Timer *timer = timer_at(function->unit);
    duties[function->unit - FIRST_UNIT] = duty;
    timer->CCR[function->channel - 1] = level_for(timer, duty);
}

static void pwm_set_hertz(Hardware *hardware, unsigned pin, uint32_t hertz) {
    const PinFunction *function = route_function(pin, PIN_PWM);
    Timer *timer = timer_at(function->unit);
    uint32_t duty = duties[function->unit - FIRST_UNIT], level = timer->CCR[function->channel - 1];
    /* The last duty may have been that of a pin which is now released. */
    if (level != level_for(timer, duty))
        duty = divide_to_nearest(level * PWM_MAX, timer->ARR + 1);
    PwmTiming timing = pwm_timing(clock_timer_hz(timer), hertz);
    /* All three registers are buffered, and take effect together at the next update. */
    timer->CR1 |= TIM_CR1_UDIS;
    timer->PSC = timing.divisor - 1;
    timer->ARR = timing.period - 1;
    pwm_set_duty(hardware, pin, duty);
    timer->CR1 &= ~TIM_CR1_UDIS;
}

static uint32_t pwm_hertz(Hardware *hardware, unsigned pin) {
    (void)hardware;
    const Timer *timer = timer_at(route_function(pin, PIN_PWM)->unit);
    return divide_to_nearest(clock_timer_hz(timer), (timer->PSC + 1) * (timer->ARR + 1));
}

/* On an F1 a channel that stayed enabled would fight a bus for the pin. */
void pwm_release(unsigned pin) {
    for (unsigned i = 0; i < UNIT_COUNT * CHANNEL_COUNT; i++) {
        if (holders[i] == pin + 1) {
            holders[i] = 0;
            set_field(&timer_at(FIRST_UNIT + i / CHANNEL_COUNT)->CCER, i % CHANNEL_COUNT, 4, 0);
        }
    }
}

static void pwm_close(Hardware *hardware) {
    (void)hardware;
    for (unsigned unit = FIRST_UNIT; unit < FIRST_UNIT + UNIT_COUNT; unit++)
        clock_reset_and_disable(timer_at(unit));
    memset(holders, 0, sizeof holders);
}

const PwmDriver chip_pwm = {
    .open = pwm_open,
    .set_duty = pwm_set_duty,
    .set_hertz = IS_LEAN ? NULL : pwm_set_hertz,
    .hertz = IS_LEAN ? NULL : pwm_hertz,
    .close = pwm_close,
};
