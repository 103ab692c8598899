/* The clock tree. A peripheral is known by its address, which tells its bus and its enable bit. */
#ifndef PORTS_STM32_CLOCK_H
#define PORTS_STM32_CLOCK_H

#include "ports/stm32/stm32.h"

/* Runs the core from the PLL, fed by the crystal or else by the internal oscillator, and failing
 * that from the internal oscillator alone. It also starts the time. */
void clock_start(void);

/* These are for peripherals on APB1 and APB2. */
void clock_enable(const volatile void *peripheral);
void clock_reset_and_disable(const volatile void *peripheral);
uint32_t clock_bus_hz(const volatile void *peripheral);
uint32_t clock_timer_hz(const volatile void *timer);

#endif
