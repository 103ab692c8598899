#include "linker/stm32f4.h"

#define MAP_FLASH_SIZE (512 * 1024)
#define MAP_RAM_SIZE (96 * 1024)
