#include "ports/cortex-m/edges.h"

#include "ports/cortex-m/chip.h"

/* Far more than are queued, and a few milliseconds of work on the slowest board. */
#define RATION 250

#define ADD_BIT(number) | 1ULL << (number)
#define INTERRUPTS (0 CHIP_EDGE_INTERRUPTS(ADD_BIT))

static volatile uint8_t used;

static void write_bits(Register *bank) {
    bank[0] = (uint32_t)INTERRUPTS;
    if (INTERRUPTS >> 32)
        bank[1] = INTERRUPTS >> 32;
}

void edges_resume(void) {
    if (used < RATION)
        write_bits(NVIC_ISER);
}

void edges_use_ration(bool gives_way) {
    cpu_has_work = true;
    if (PULSE_TRANSFERS)
        firmware_hardware.events.are_edges_late = false;
    if (++used >= RATION || gives_way)
        write_bits(NVIC_ICER);
}

void edges_renew_ration(void) {
    used = 0;
    edges_resume();
}
