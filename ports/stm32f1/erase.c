/* Flash is erased by the page, and has no cache. */
#include "ports/stm32/flash.h"

#define FLASH_AR REGISTER(FLASH_ADDRESS + 0x14)
#define CR_PER BIT(1)

void family_prepare_erase(uint32_t address) {
    FLASH->CR = CR_PER;
    FLASH_AR = address;
}

void family_flush_flash_cache(void) {
}
