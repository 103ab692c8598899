/* Trains of pulses, for chips that have SysTick and an alarm with an urgent interrupt. */
#ifndef PORTS_CORTEX_M_TRAIN_H
#define PORTS_CORTEX_M_TRAIN_H

#include "ports/cortex-m/chip.h"

/* For the chip's BusDriver, whose `start` makes the alarm ring soon. SysTick must be counting the
 * core's cycles. */
BusResult train_finish(Hardware *hardware, Transfer *transfer, BusResult result);

/* For the alarm's interrupt, which may come early or without a train. It does the steps that are
 * about to be due, and gives the microseconds until it must be called again: 2 or more, or 0 for
 * never. */
uint32_t train_advance(uint32_t cycles_per_microsecond);

/* The chip supplies these. Each takes the same time at every call. */
void train_write_pin(unsigned pin, bool level);
bool train_read_pin(unsigned pin);

/* Whether the interrupt of an edge is waiting. */
bool train_holds_edge(void);

#endif
