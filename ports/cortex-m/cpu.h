/* What every Cortex-M core offers to a chip's drivers. Interrupts that time something are urgent:
 * edges, the alarm of trains and SysTick. Where CHIP_NESTS_INTERRUPTS, they break in on the rest,
 * which are ordinary. */
#ifndef PORTS_CORTEX_M_CPU_H
#define PORTS_CORTEX_M_CPU_H

#include "boards/board.h"

#include <stdbool.h>
#include <stdint.h>

typedef volatile uint32_t Register;

#define REGISTER(address) (*(Register *)(address))
#define BIT(number) (1U << (number))

#define NVIC_ISER ((Register *)0xE000E100)
#define NVIC_ICER ((Register *)0xE000E180)
#define NVIC_ISPR ((Register *)0xE000E200)
#define NVIC_ICPR ((Register *)0xE000E280)
#define NVIC_IPR 0xE000E400
#define SCB_ICSR REGISTER(0xE000ED04)
#define ICSR_PENDSTCLR BIT(25)
#define ICSR_PENDSTSET BIT(26)
#define SCB_VTOR REGISTER(0xE000ED08)
#define SCB_AIRCR REGISTER(0xE000ED0C)
#define AIRCR_KEY 0x05FA0000U
#define AIRCR_SYSRESETREQ BIT(2)
#define SCB_CPACR REGISTER(0xE000ED88)
#define FPU_FPCCR REGISTER(0xE000EF34)

typedef struct {
    Register CTRL, LOAD, VAL;
} SysTick;

#define SYSTICK ((SysTick *)0xE000E010)

/* For code that runs while flash is busy. It must call nothing that is in flash. */
#define IN_RAM __attribute__((section(".ram_code"), noinline))

/* It lies beside the interpreter, since a miss in a Pico's flash cache takes microseconds. */
#define URGENT_CODE __attribute__((section(".text.hot_loop.urgent")))

#ifdef CHIP_NESTS_INTERRUPTS
#define ORDINARY_PRIORITY 0x80
#else
#define ORDINARY_PRIORITY 0
#endif

/* Masks interrupts, and returns what cpu_unmask needs to undo that. */
static inline __attribute__((always_inline)) uint32_t cpu_mask(void) {
    uint32_t earlier;
    __asm__ volatile("mrs %0, primask\n\tcpsid i" : "=r"(earlier) : : "memory");
    return earlier;
}

static inline __attribute__((always_inline)) void cpu_unmask(uint32_t earlier) {
    __asm__ volatile("msr primask, %0" : : "r"(earlier) : "memory");
}

/* The same pair for ordinary interrupts alone, for what takes more than a moment. None may be
 * enabled or disabled in between. */
#if !ORDINARY_PRIORITY
#define cpu_mask_ordinary cpu_mask
#define cpu_unmask_ordinary cpu_unmask
#elif __ARM_ARCH >= 7
static inline __attribute__((always_inline)) uint32_t cpu_mask_ordinary(void) {
    uint32_t earlier;
    __asm__ volatile("mrs %0, basepri\n\tmsr basepri, %1"
                     : "=&r"(earlier)
                     : "r"(ORDINARY_PRIORITY)
                     : "memory");
    return earlier;
}

static inline __attribute__((always_inline)) void cpu_unmask_ordinary(uint32_t earlier) {
    __asm__ volatile("msr basepri, %0" : : "r"(earlier) : "memory");
}
#else
uint32_t cpu_mask_ordinary(void);
void cpu_unmask_ordinary(uint32_t earlier);
#endif

/* Makes it ordinary. One that is enabled through NVIC_ISER is urgent. */
void cpu_enable_interrupt(unsigned number);

/* Every handler that leaves work for the main loop sets this. */
extern volatile bool cpu_has_work;

/* Sleeps until cpu_has_work has been set since this last returned. */
void cpu_sleep(void);

_Noreturn void cpu_reset(void);

#endif
