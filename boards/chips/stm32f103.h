#include "boards/chips/stm32f1.h"
#include "linker/stm32f103.h"

#define CHIP_NAME "STM32F103C8"
#define CHIP_APB1_MAX_HZ 36000000
