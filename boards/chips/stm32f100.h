#include "boards/chips/stm32f1.h"
#include "linker/stm32f100.h"

#define CHIP_NAME "STM32F100RB"
#define CHIP_APB1_MAX_HZ 24000000
