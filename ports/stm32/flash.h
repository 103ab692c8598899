/* The flash controller's registers. Their bits are in each family's header. */
#ifndef PORTS_STM32_FLASH_H
#define PORTS_STM32_FLASH_H

#include "ports/stm32/stm32.h"

typedef struct {
    Register ACR, KEYR, OPTKEYR, SR, CR;
} FlashController;

#define FLASH ((FlashController *)FLASH_ADDRESS)
#define FLASH_ACR_LATENCY 7U

#endif
