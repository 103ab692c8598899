#include "ports/stm32/clock.h"
#include "ports/stm32/flash.h"

#define PWR_CR REGISTER(0x40007000)
#define PWR_CR_VOS_SHIFT 14

#define PLLCFGR_FIELDS 0x0F437FFFU
#define PLLCFGR_PLLSRC BIT(22)

#define ACR_PRFTEN BIT(8)
#define ACR_ICEN BIT(9)
#define ACR_DCEN BIT(10)
#define HZ_PER_WAIT_STATE 30000000 /* with a supply of 2.7 V or more */

/* M divides the input down to 1 MHz, so N is the oscillator's frequency in MHz, which must lie
 * between 192 and 432. Q keeps the USB clock at or under 48 MHz. */
#define PLL_P (BOARD_CPU_HZ > 108 * MHZ ? 2 : 4)
#define PLL_N (BOARD_CPU_HZ / MHZ * PLL_P)
#define PLL_Q ((PLL_N + 47) / 48)

_Static_assert(BOARD_CRYSTAL_HZ % MHZ == 0 && BOARD_CPU_HZ % MHZ == 0 && PLL_N >= 192,
               "the clocks must be whole megahertz, and the core's 48 MHz or more");

uint32_t family_prepare_pll(bool has_crystal) {
    clock_enable(&PWR_CR);
    PWR_CR |= CHIP_VOLTAGE_SCALE << PWR_CR_VOS_SHIFT;

    /* Reading back makes sure that the wait states apply before the clock rises. */
    FLASH->ACR = ACR_PRFTEN | ACR_ICEN | ACR_DCEN | (BOARD_CPU_HZ - 1) / HZ_PER_WAIT_STATE;
    (void)FLASH->ACR;

    uint32_t input = has_crystal ? PLLCFGR_PLLSRC | BOARD_CRYSTAL_HZ / MHZ : HSI_HZ / MHZ;
    RCC->PLLCFGR =
        (RCC->PLLCFGR & ~PLLCFGR_FIELDS) | input | PLL_N << 6 | (PLL_P / 2 - 1) << 16 | PLL_Q << 24;
    return BOARD_CPU_HZ;
}
