#include "ports/stm32/adc.h"

#include "ports/stm32/clock.h"
#include "ports/stm32/time.h"

#define SR_EOC BIT(1)

/* The second longest sampling time for each of ten channels, which suits sources of up to 50 kOhm.
 * It is 71.5 cycles on the F1 and 144 on the F4. */
#define SAMPLING_TIMES 06666666666U
#define SMPR1_PIN_CHANNELS 0777777U

static void adc_open(Hardware *hardware, unsigned pin) {
    (void)hardware;
    pin_connect(pin, PIN_ADC);
    clock_enable(ADC);
    if (ADC->CR2 & ADC_CR2_ADON)
        return;
    ADC->SMPR1 = SAMPLING_TIMES & SMPR1_PIN_CHANNELS;
    ADC->SMPR2 = SAMPLING_TIMES;
    family_start_adc();
}

static int adc_read(Hardware *hardware, unsigned pin) {
    (void)hardware;
    ADC->SQR3 = route_function(pin, PIN_ADC)->channel;
    ADC->SR = 0;
    ADC->CR2 |= ADC_CR2_SWSTART;
    if (!time_await_set(&ADC->SR, SR_EOC, ADC_DEADLINE_MICROSECONDS))
        return -1;
    return ADC->DR & ADC_MAX;
}

static void adc_close(Hardware *hardware) {
    (void)hardware;
    clock_reset_and_disable(ADC);
}

const AdcDriver chip_adc = {.open = adc_open, .read = adc_read, .close = adc_close};
