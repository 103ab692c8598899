/* PWM on TIM2, TIM3 and TIM4, each used as a counter of 16 bits. */
#include "ports/stm32/pwm.h"

#include "ports/stm32/clock.h"
#include "ports/stm32/timer.h"

#include <string.h>

#define FIRST_UNIT 2
#define UNIT_COUNT 3
#define CHANNEL_COUNT 4

#define CCMR_BUFFERED_PWM 0x68U /* OCxM is PWM mode 1, with OCxPE */
#define CCER_CCXE 1U

/* One under the counter's range, so that CCR can exceed ARR and hold the pin high. */
#define MAX_PERIOD 0xFFFFU

/* One more than the pin that each channel drives, or 0. Several pins can reach the same channel. */
static uint8_t holders[UNIT_COUNT * CHANNEL_COUNT];

static Timer *timer_at(unsigned unit) {
    return (Timer *)(0x40000000U + (unit - FIRST_UNIT) * 0x400);
}

static bool pwm_open(Hardware *hardware, unsigned pin, uint32_t hertz, bool is_shared) {
    (void)hardware;
    const PinFunction *function = route_function(pin, PIN_PWM);
    Timer *timer = timer_at(function->unit);
    unsigned channel = function->channel - 1;
    uint8_t *holder = &holders[(function->unit - FIRST_UNIT) * CHANNEL_COUNT + channel];

    uint32_t cycles = (clock_timer_hz(timer) + hertz / 2) / hertz;
    if (cycles < 2)
        return false;
    uint32_t prescaler = (cycles - 1) / MAX_PERIOD;
    uint32_t top = (cycles + prescaler / 2) / (prescaler + 1) - 1;
    clock_enable(timer);
    if (is_shared &&
        (timer->PSC != prescaler || timer->ARR != top || (*holder && *holder != pin + 1)))
        return false;

    *holder = pin + 1;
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

static void pwm_set_duty(Hardware *hardware, unsigned pin, uint32_t duty) {
    (void)hardware;
    const PinFunction *function = route_function(pin, PIN_PWM);
    Timer *timer = timer_at(function->unit);
    timer->CCR[function->channel - 1] = (duty * (timer->ARR + 1) + PWM_MAX / 2) / PWM_MAX;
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

const PwmDriver chip_pwm = {.open = pwm_open, .set_duty = pwm_set_duty, .close = pwm_close};
