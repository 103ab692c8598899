/* Flash is erased by the sector: four of 16 KB, one of 64 KB, and the rest of 128 KB. */
#include "ports/stm32/flash.h"

#define ACR_DCEN BIT(10)
#define ACR_DCRST BIT(12)
#define CR_SER BIT(1)
#define CR_SNB_SHIFT 3

void family_prepare_erase(uint32_t address) {
    uint32_t kilobytes = (address - MAP_FLASH_START) / 1024;
    uint32_t sector = kilobytes < 64 ? kilobytes / 16 : 4 + kilobytes / 128;
    FLASH->CR = CR_SER | sector << CR_SNB_SHIFT | FLASH_CR_PSIZE_32;
}

/* The data cache keeps what was there before an erase. It can be reset only while it is off. */
void family_flush_flash_cache(void) {
    uint32_t running = FLASH->ACR;
    FLASH->ACR = running & ~ACR_DCEN;
    FLASH->ACR = (running & ~ACR_DCEN) | ACR_DCRST;
    FLASH->ACR = running & ~ACR_DCEN;
    FLASH->ACR = running;
}
