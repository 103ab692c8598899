#include "linker/stm32f4.h"

#define MAP_FLASH_SIZE (1024 * 1024)
/* The core-coupled 64 KB lies apart, and a script's memory is one piece. */
#define MAP_RAM_SIZE (128 * 1024)
