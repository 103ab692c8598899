/* The registers that the families' converters have in common. */
#ifndef PORTS_STM32_ADC_H
#define PORTS_STM32_ADC_H

#include "ports/stm32/stm32.h"

typedef struct {
    Register SR, CR1, CR2, SMPR1, SMPR2, JOFR[4], HTR, LTR, SQR1, SQR2, SQR3, JSQR, JDR[4], DR;
} Adc;

#define ADC ((Adc *)ADC1_ADDRESS)
#define ADC_CR2_ADON BIT(0)

/* The converter needs 3 us to settle, and under 100 us to calibrate or convert. */
#define ADC_SETTLE_MICROSECONDS 10
#define ADC_DEADLINE_MICROSECONDS 1000

#endif
