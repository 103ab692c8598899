#include "ports/stm32/adc.h"
#include "ports/stm32/time.h"

#define CR2_CAL BIT(2)
#define CR2_EXTSEL_SWSTART (7U << 17)
#define CR2_EXTTRIG BIT(20)

void family_start_adc(void) {
    ADC->CR2 = ADC_CR2_ADON | CR2_EXTSEL_SWSTART | CR2_EXTTRIG;
    time_delay(ADC_SETTLE_MICROSECONDS);
    ADC->CR2 |= CR2_CAL;
    time_await_clear(&ADC->CR2, CR2_CAL, ADC_DEADLINE_MICROSECONDS);
}
