/* The independent watchdog's registers. */
#ifndef PORTS_STM32_WATCHDOG_H
#define PORTS_STM32_WATCHDOG_H

#include "ports/cortex-m/cpu.h"

typedef struct {
    Register KR, PR, RLR, SR;
} Iwdg;

#define IWDG ((Iwdg *)0x40003000)
#define IWDG_KR_RELOAD 0xAAAAU

#endif
