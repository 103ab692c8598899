#include "ports/x86/chip.h"

#include <string.h>

static uint8_t *writable(const Chip *chip, const uint8_t *at) {
    return chip->setup.settings + (at - chip->setup.settings);
}

static bool erase(void *user, const uint8_t *unit) {
    const Chip *chip = user;
    memset(writable(chip, unit), 0xFF, chip->peripherals.settings.erase_size);
    return true;
}

static bool program(void *user, const uint8_t *at, const void *bytes, size_t count) {
    uint8_t *cells = writable(user, at);
    for (size_t i = 0; i < count; i++)
        cells[i] &= ((const uint8_t *)bytes)[i];
    return true;
}

Flash flash_of_chip(Chip *chip) {
    return (Flash){chip, erase, program};
}
