/* The core's vectors, and the way from reset to main. */
#include "ports/cortex-m/chip.h"
#include "ports/cortex-m/fault.h"

#include <string.h>

/* The linker script defines these. */
extern uint8_t stack_top[], data_in_flash[], data_start[], data_end[], bss_start[], bss_end[];

int main(void);

void reset_handler(void) {
    memcpy(data_start, data_in_flash, (uintptr_t)data_end - (uintptr_t)data_start);
    memset(bss_start, 0, (uintptr_t)bss_end - (uintptr_t)bss_start);
#if __ARM_ARCH >= 7
    /* A boot loader that jumps here leaves the core using its own vectors. */
    SCB_VTOR = (uint32_t)vector_table;
#endif
    main();
}

__attribute__((weak)) void systick_interrupt(void) {
    __builtin_trap();
}

/* The configurable faults stay disabled, so they escalate to a hard fault. So does a jump through
 * an empty vector. */
static const struct {
    void *stack;
    Handler reset, nmi, hard_fault, unused[11], systick;
} CORE_VECTORS __attribute__((section(".vectors.core"), used)) = {
    .stack = stack_top,
    .reset = reset_handler,
    .nmi = fault_interrupt,
    .hard_fault = fault_interrupt,
    .systick = systick_interrupt,
};
