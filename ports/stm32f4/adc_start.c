#include "ports/stm32/adc.h"
#include "ports/stm32/time.h"

#define ADC_CCR REGISTER(ADC1_ADDRESS + 0x304)
#define CCR_ADCPRE_4 BIT(16) /* keeps the converter's clock under 36 MHz */

void family_start_adc(void) {
    ADC_CCR = CCR_ADCPRE_4;
    ADC->CR2 = ADC_CR2_ADON;
    time_delay(ADC_SETTLE_MICROSECONDS);
}
