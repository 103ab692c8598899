/* NOR flash, as the script store and the settings see it on every chip. */
#ifndef CORE_FLASH_H
#define CORE_FLASH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define FLASH_WORD 4
#define FLASH_ERASED_WORD 0xFFFFFFFFU

/* Whole erase units of one size: STM32F1 or nRF51 pages, or STM32F4 or RP2040 sectors. It is read
 * in place. Flash that was never erased may hold anything. */
typedef struct {
    const uint8_t *start;
    uint32_t size;
    uint32_t erase_size;
} FlashArea;

/* Both calls finish their work before they return, and may stall interrupts meanwhile. They return
 * false on an error or a timeout of the controller. Callers read back what they wrote. */
typedef struct {
    void *user;
    /* Sets to 0xFF the erase unit that starts at `unit`. */
    bool (*erase)(void *user, const uint8_t *unit);
    /* `at` and `count` are multiples of FLASH_WORD, and no word is programmed twice between erases.
     * The range may cross program pages. `bytes` is in RAM, and need not be aligned. */
    bool (*program)(void *user, const uint8_t *at, const void *bytes, size_t count);
} Flash;

#endif
