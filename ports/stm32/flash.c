#include "ports/stm32/flash.h"

#include "ports/stm32/time.h"
#include "ports/stm32/watchdog.h"

#include <string.h>

#define KEY1 0x45670123U
#define KEY2 0xCDEF89ABU

/* The data sheets allow 2 s to erase the largest sector, and 100 us to program a cell. */
#define ERASE_DEADLINE_TICKS (5000000 / TICK_MICROSECONDS)
#define PROGRAM_DEADLINE_MICROSECONDS 1000

static void unlock(void) {
    /* A key that is written to an unlocked controller locks it until reset. */
    if (FLASH->CR & FLASH_CR_LOCK) {
        FLASH->KEYR = KEY1;
        FLASH->KEYR = KEY2;
    }
    FLASH->SR = FLASH_SR_ERRORS;
}

/* Returns whether all went well. */
static bool lock(void) {
    if (FLASH->SR & FLASH_SR_BSY)
        return false;
    FLASH->CR = FLASH_CR_LOCK;
    family_flush_flash_cache();
    return !(FLASH->SR & FLASH_SR_ERRORS) && flash_has_supply();
}

/* Any fetch from flash would stall until the erase is over, interrupts included. So this runs from
 * RAM with them masked, feeds the watchdog, and gives the clock's ticks. RAM is scarce, so its
 * constants are arguments. */
static IN_RAM __attribute__((noipa)) unsigned erase_from_ram(FlashController *flash, Register *icsr,
                                                             Register *watchdog, uint32_t food) {
    unsigned ticks = 0;
    flash->CR |= FLASH_CR_STRT;
    (void)flash->CR; /* BSY rises a cycle after STRT */
    while (flash->SR & FLASH_SR_BSY && ticks < ERASE_DEADLINE_TICKS) {
        *watchdog = food;
        if (*icsr & ICSR_PENDSTSET) {
            *icsr = ICSR_PENDSTCLR;
            ticks++;
        }
    }
    return ticks;
}

bool chip_flash_erase(void *user, const uint8_t *unit) {
    (void)user;
    if (!flash_has_supply())
        return false;
    unlock();
    family_prepare_erase((uintptr_t)unit);
    uint32_t earlier = cpu_mask();
    unsigned microseconds =
        TICK_MICROSECONDS * erase_from_ram(FLASH, &SCB_ICSR, &IWDG->KR, IWDG_KR_RELOAD);
    time_of_tick += microseconds;
    cpu_unmask(earlier);
    return lock();
}

bool chip_flash_program(void *user, const uint8_t *at, const void *bytes, size_t count) {
    (void)user;
    if (!flash_has_supply())
        return false;
    unlock();
    FLASH->CR = FLASH_CR_PROGRAM;
    for (size_t done = 0; done < count; done += sizeof(FlashCell)) {
        FlashCell cell;
        memcpy(&cell, (const uint8_t *)bytes + done, sizeof cell);
        *(volatile FlashCell *)(at + done) = cell;
        __asm__ volatile("dsb" : : : "memory");
        if (!time_await_clear(&FLASH->SR, FLASH_SR_BSY, PROGRAM_DEADLINE_MICROSECONDS))
            break;
    }
    return lock();
}
