#include "ports/stm32/clock.h"

#include "boards/chips/rates.h"
#include "ports/stm32/time.h"

#define CR_HSION BIT(0)
#define CR_HSIRDY BIT(1)
#define CR_HSEON BIT(16)
#define CR_HSERDY BIT(17)
#define CR_HSEBYP BIT(18)
#define CR_PLLON BIT(24)
#define CR_PLLRDY BIT(25)
#define CFGR_SW_PLL BIT(1)
#define CFGR_SWS_PLL BIT(3)

#define DBGMCU_CR REGISTER(0xE0042004)
#define DBGMCU_CR_DBG_SLEEP BIT(0)

#define APB2_ADDRESS 0x40010000U

/* A crystal takes some milliseconds to start, and the PLL under one to lock. */
#define START_DEADLINE_MICROSECONDS 100000

#define APB1_SHIFT STM32_APB1_SHIFT(BOARD_CPU_HZ, CHIP_APB1_MAX_HZ)
#define APB2_SHIFT (APB1_SHIFT / 2)
_Static_assert(APB2_SHIFT <= 1, "TIM1 must count the core's cycles");
#define PPRE(shift) ((shift) ? 3U + (shift) : 0)

/* Leaves the oscillator off if it does not come up in time. */
static bool start_oscillator(uint32_t on, uint32_t ready) {
    RCC->CR |= on;
    if (time_await_set(&RCC->CR, ready, START_DEADLINE_MICROSECONDS))
        return true;
    RCC->CR &= ~on;
    return false;
}

static uint32_t start_pll(void) {
    RCC->CFGR = PPRE(APB1_SHIFT) << RCC_CFGR_PPRE1_SHIFT | PPRE(APB2_SHIFT) << RCC_CFGR_PPRE2_SHIFT;
#ifdef BOARD_CRYSTAL_BYPASS
    RCC->CR |= CR_HSEBYP;
#endif
    uint32_t hertz = family_prepare_pll(start_oscillator(CR_HSEON, CR_HSERDY));
    if (!start_oscillator(CR_PLLON, CR_PLLRDY))
        return HSI_HZ;
    RCC->CFGR |= CFGR_SW_PLL;
    if (time_await_set(&RCC->CFGR, CFGR_SWS_PLL, START_DEADLINE_MICROSECONDS))
        return hertz;
    RCC->CFGR &= ~CFGR_SW_PLL;
    return HSI_HZ;
}

/* A boot loader may jump here with the PLL running, and it can be set up only while it is off. */
static void return_to_internal_oscillator(void) {
    start_oscillator(CR_HSION, CR_HSIRDY);
    RCC->CFGR &= ~3U;
    time_await_clear(&RCC->CFGR, CFGR_SWS_PLL, START_DEADLINE_MICROSECONDS);
    RCC->CR &= ~(CR_PLLON | CR_HSEON);
    time_await_clear(&RCC->CR, CR_PLLRDY | CR_HSERDY, START_DEADLINE_MICROSECONDS);
}

void clock_start(void) {
    /* A running chip has some oscillator ready. Where none is, there is no clock controller, as
     * under QEMU, and the core has the board's frequency from the start. */
    uint32_t hertz = BOARD_CPU_HZ;
    if (RCC->CR & (CR_HSIRDY | CR_HSERDY)) {
        /* Otherwise a probe cannot reach a core that sleeps, and a Pill has no pin to reset it. */
        DBGMCU_CR |= DBGMCU_CR_DBG_SLEEP;
        time_start(HSI_HZ);
        return_to_internal_oscillator();
        hertz = start_pll();
    }
    time_start(hertz);
}

static bool is_on_apb2(const volatile void *peripheral) {
    return (uintptr_t)peripheral >= APB2_ADDRESS;
}

/* Peripherals lie 1 KB apart, in the order of their bits. */
static uint32_t bit_of(const volatile void *peripheral) {
    return BIT((uintptr_t)peripheral / 0x400 % 32);
}

static Register *enable_register(const volatile void *peripheral) {
    return is_on_apb2(peripheral) ? &RCC->APB2ENR : &RCC->APB1ENR;
}

void clock_enable(const volatile void *peripheral) {
    Register *enable = enable_register(peripheral);
    *enable |= bit_of(peripheral);
    /* The peripheral ignores accesses for two bus cycles, which reading back outlasts. */
    (void)*enable;
}

void clock_reset_and_disable(const volatile void *peripheral) {
    Register *reset = is_on_apb2(peripheral) ? &RCC->APB2RSTR : &RCC->APB1RSTR;
    *reset = bit_of(peripheral);
    *reset = 0;
    *enable_register(peripheral) &= ~bit_of(peripheral);
}

uint32_t clock_bus_hz(const volatile void *peripheral) {
    uint32_t hertz = time_cycles_per_microsecond * MHZ;
    return is_on_apb2(peripheral) ? hertz >> APB2_SHIFT : hertz >> APB1_SHIFT;
}

uint32_t clock_timer_hz(const volatile void *timer) {
    /* Timers run at twice the rate of a slowed bus. */
    bool is_slowed = (is_on_apb2(timer) ? APB2_SHIFT : APB1_SHIFT) > 0;
    return clock_bus_hz(timer) << is_slowed;
}

RateRange chip_rates(Hardware *hardware, PinUse use, unsigned unit) {
    (void)hardware;
    return stm32_rates(time_cycles_per_microsecond * MHZ, APB1_SHIFT, use, unit);
}
