#include "ports/cortex-m/cpu.h"

/* An erratum of the STM32F4: while debugging in sleep is on, a WFI at an address that ends in 4 can
 * spoil the fetch of the next three instructions. */
#ifdef __ARM_ARCH_7EM__
#define WAIT_FOR_INTERRUPT ".balign 8\n\twfi\n\tnop\n\tnop\n\tnop"
#else
#define WAIT_FOR_INTERRUPT "wfi"
#endif

volatile bool cpu_has_work;

#if __ARM_ARCH >= 7 || !ORDINARY_PRIORITY
void cpu_enable_interrupt(unsigned number) {
    if (ORDINARY_PRIORITY)
        ((volatile uint8_t *)NVIC_IPR)[number] = ORDINARY_PRIORITY;
    NVIC_ISER[number / 32] = BIT(number % 32);
}
#else
/* An Armv6-M core takes priorities only by the word, and cannot mask by them. */
static uint32_t ordinary;

void cpu_enable_interrupt(unsigned number) {
    uint32_t earlier = cpu_mask();
    ((Register *)NVIC_IPR)[number / 4] |= (uint32_t)ORDINARY_PRIORITY << number % 4 * 8;
    ordinary |= BIT(number);
    *NVIC_ISER = BIT(number);
    cpu_unmask(earlier);
}

uint32_t cpu_mask_ordinary(void) {
    uint32_t earlier = cpu_mask(), enabled = *NVIC_ISER & ordinary;
    *NVIC_ICER = enabled;
    __asm__ volatile("dsb; isb" : : : "memory");
    cpu_unmask(earlier);
    return enabled;
}

void cpu_unmask_ordinary(uint32_t earlier) {
    __asm__ volatile("" : : : "memory");
    *NVIC_ISER = earlier;
}
#endif

void cpu_sleep(void) {
    while (!cpu_has_work) {
        /* A masked interrupt still ends WFI, so none can slip in between the test and the wait. */
        uint32_t earlier = cpu_mask();
        if (!cpu_has_work)
            __asm__ volatile("dsb\n\t" WAIT_FOR_INTERRUPT : : : "memory");
        cpu_unmask(earlier);
    }
    cpu_has_work = false;
}

void cpu_reset(void) {
    __asm__ volatile("dsb" : : : "memory");
    SCB_AIRCR = AIRCR_KEY | AIRCR_SYSRESETREQ;
    __asm__ volatile("dsb" : : : "memory");
    for (;;) {
    }
}
