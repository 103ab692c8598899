/* The core halts while flash is busy, so this code may run from it. */
#include "ports/nrf51/nrf51.h"

#include <string.h>

#define NVMC_READY REGISTER(0x4001E400)
#define NVMC_CONFIG REGISTER(0x4001E504)
#define NVMC_ERASEPAGE REGISTER(0x4001E508)

typedef enum { MODE_READ = 0, MODE_WRITE = 1, MODE_ERASE = 2 } Mode;

/* An erase takes about 22 ms. */
#define BUSY_MICROSECONDS 100000

static bool await_ready(void) {
    return await_bits(&NVMC_READY, 1, 1, BUSY_MICROSECONDS);
}

static bool enter(Mode mode) {
    NVMC_CONFIG = mode;
    return await_ready();
}

bool chip_flash_erase(void *user, const uint8_t *unit) {
    (void)user;
    bool is_ready = enter(MODE_ERASE);
    if (is_ready) {
        NVMC_ERASEPAGE = (uintptr_t)unit;
        is_ready = await_ready();
    }
    return enter(MODE_READ) && is_ready;
}

bool chip_flash_program(void *user, const uint8_t *at, const void *bytes, size_t count) {
    (void)user;
    bool is_ready = enter(MODE_WRITE);
    for (size_t done = 0; is_ready && done < count; done += FLASH_WORD) {
        uint32_t word;
        memcpy(&word, (const uint8_t *)bytes + done, sizeof word);
        REGISTER((uintptr_t)at + done) = word;
        is_ready = await_ready();
    }
    return enter(MODE_READ) && is_ready;
}
