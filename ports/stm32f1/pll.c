#include "ports/stm32/flash.h"

#define CFGR_ADCPRE_6 (2U << 14)
#define CFGR_PLLSRC BIT(16)
#define CFGR_PLLMUL_SHIFT 18
#define MAX_FACTOR 16
#define HZ_PER_WAIT_STATE 24000000

_Static_assert(BOARD_CPU_HZ % BOARD_CRYSTAL_HZ == 0 && BOARD_CPU_HZ % MHZ == 0,
               "the core's clock must be whole megahertz, and a multiple of the crystal's");

uint32_t family_prepare_pll(bool has_crystal) {
    uint32_t input = has_crystal ? BOARD_CRYSTAL_HZ : HSI_HZ / 2;
    uint32_t factor = BOARD_CPU_HZ / input < MAX_FACTOR ? BOARD_CPU_HZ / input : MAX_FACTOR;
    RCC->CFGR |=
        (has_crystal ? CFGR_PLLSRC : 0) | (factor - 2) << CFGR_PLLMUL_SHIFT | CFGR_ADCPRE_6;
    /* The prefetch buffer is on from reset. The STM32F100 has neither it nor wait states. */
    FLASH->ACR = (FLASH->ACR & ~FLASH_ACR_LATENCY) | (BOARD_CPU_HZ - 1) / HZ_PER_WAIT_STATE;
    return input * factor;
}
