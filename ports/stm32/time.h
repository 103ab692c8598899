/* The time, and waits with deadlines. */
#ifndef PORTS_STM32_TIME_H
#define PORTS_STM32_TIME_H

#include "ports/cortex-m/cpu.h"

/* The tick only extends SysTick's count, so it can be slow: then a late interrupt loses no time. */
#define TICK_MICROSECONDS 20000U

extern uint32_t time_cycles_per_microsecond;

/* When the last tick was counted. Only code that runs with interrupts masked may touch it. */
extern uint64_t time_of_tick;

/* Starts the time, or carries it on, for a core that now runs at `hertz`. */
void time_start(uint32_t hertz);

/* These wait until any bit of `mask` is set, or all are clear, and return false at the deadline.
 * They need no interrupts. The deadline is at most 20 seconds away. */
bool time_await_set(const Register *status, uint32_t mask, uint32_t microseconds);
bool time_await_clear(const Register *status, uint32_t mask, uint32_t microseconds);

void time_delay(uint32_t microseconds);

void alarm_interrupt(void);

#endif
