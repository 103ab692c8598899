/* SysTick, the NVIC and the system control block. */
#include "host-compiler/targets/emulators/stm32/chip.h"

enum {
    SYST_CSR = 0x010,
    SYST_RVR = 0x014,
    SYST_CVR = 0x018,
    NVIC_ISER = 0x100,
    NVIC_ICER = 0x180,
    NVIC_ICPR = 0x280,
    NVIC_IPR = 0x400,
    CPUID = 0xD00,
    ICSR = 0xD04,
    VTOR = 0xD08,
    AIRCR = 0xD0C,
};

#define CSR_ENABLE BIT(0)
#define CSR_TICKINT BIT(1)
#define CSR_CLKSOURCE BIT(2)
#define ICSR_PENDSTCLR BIT(25)
#define ICSR_PENDSTSET BIT(26)
#define ICSR_NMIPENDSET BIT(31)
#define AIRCR_RESET_REQUEST 0x05FA0004U

#define FIRST_INTERRUPT 16
#define PRIORITY_BITS 0xF0

static uint32_t tick_hz(const Chip *chip) {
    return chip->system.control & CSR_CLKSOURCE ? chip->core_hz : chip->core_hz / 8;
}

static uint64_t cycles_counted(const Chip *chip) {
    return time_to_cycles(chip->now - chip->system.started, tick_hz(chip));
}

static void schedule_tick(Chip *chip) {
    uint64_t period = chip->system.reload + 1;
    uint64_t next = (cycles_counted(chip) / period + 1) * period;
    bool is_running = chip->system.control & CSR_ENABLE && chip->system.reload;
    chip->system.due =
        is_running ? chip->system.started + cycles_to_time(next, tick_hz(chip)) : NEVER;
}

void system_tick(Chip *chip) {
    if (chip->system.control & CSR_TICKINT)
        chip->system.is_tick_pending = true;
    schedule_tick(chip);
}

uint32_t system_read(Chip *chip, uint32_t offset) {
    if (chip->system.due <= chip->now) {
        system_tick(chip);
        chip_review(chip);
    }
    uint32_t period = chip->system.reload + 1;
    switch (offset) {
    case SYST_CSR:
        return chip->system.control;
    case SYST_RVR:
        return chip->system.reload;
    case SYST_CVR:
        return chip->system.due == NEVER ? 0 : (period - cycles_counted(chip) % period) % period;
    case CPUID:
        return chip->is_f4 ? 0x410FC241 : 0x411FC231;
    case ICSR:
        return chip->system.is_tick_pending ? ICSR_PENDSTSET : 0;
    case VTOR:
        return chip->system.vector_table;
    default:
        return 0;
    }
}

void system_write(Chip *chip, uint32_t offset, uint32_t value) {
    if (offset - NVIC_ISER < sizeof chip->system.enabled)
        chip->system.enabled[(offset - NVIC_ISER) / 4] |= value;
    if (offset - NVIC_ICER < sizeof chip->system.enabled)
        chip->system.enabled[(offset - NVIC_ICER) / 4] &= ~value;
    if (offset - NVIC_ICPR < sizeof chip->system.pending)
        chip->system.pending[(offset - NVIC_ICPR) / 4] &= ~value;
    if (offset - NVIC_IPR < sizeof chip->system.priorities)
        chip->system.priorities[offset - NVIC_IPR] = value & PRIORITY_BITS;
    if (offset == SYST_CSR)
        chip->system.control = value;
    if (offset == SYST_RVR && chip_expect(chip, value < BIT(24), "SysTick has only 24 bits"))
        chip->system.reload = value;
    if (offset == SYST_CSR || offset == SYST_CVR) {
        chip->system.started = chip->now;
        schedule_tick(chip);
    }
    if (offset == ICSR && value & (ICSR_PENDSTSET | ICSR_PENDSTCLR))
        chip->system.is_tick_pending = value & ICSR_PENDSTSET;
    if (offset == ICSR && value & ICSR_NMIPENDSET)
        chip->system.is_nmi_pending = true;
    if (offset == VTOR)
        chip->system.vector_table = value;
    if (offset == AIRCR && value == AIRCR_RESET_REQUEST)
        chip->pending_reset = CAUSE_SOFTWARE;
}

static bool is_enabled(const Chip *chip, int interrupt) {
    return interrupt != NO_INTERRUPT && chip->system.enabled[interrupt / 32] & BIT(interrupt % 32);
}

unsigned system_priority(const Chip *chip, unsigned exception) {
    return exception < FIRST_INTERRUPT ? 0 : chip->system.priorities[exception - FIRST_INTERRUPT];
}

/* By priority, and then by number. 0 is none. */
static unsigned more_urgent(const Chip *chip, unsigned best, unsigned other) {
    unsigned first = system_priority(chip, best), second = system_priority(chip, other);
    return !best || second < first || (second == first && other < best) ? other : best;
}

unsigned system_request(const Chip *chip) {
    if (chip->system.is_nmi_pending)
        return EXCEPTION_NMI;
    if (chip->system.is_tick_pending)
        return EXCEPTION_SYSTICK;
    unsigned best = 0;
    for (unsigned word = 0; word < COUNT_OF(chip->system.pending); word++) {
        uint32_t waiting = chip->system.pending[word] & chip->system.enabled[word];
        for (; waiting; waiting &= waiting - 1)
            best = more_urgent(chip, best, FIRST_INTERRUPT + 32 * word + __builtin_ctz(waiting));
    }
    for (const Peripheral *block = chip->blocks; block < chip->blocks + chip->block_count;
         block++) {
        const PeripheralKind *kind = block->place->kind;
        int interrupt = kind->request ? kind->request(block) : NO_INTERRUPT;
        if (is_enabled(chip, interrupt))
            best = more_urgent(chip, best, FIRST_INTERRUPT + interrupt);
    }
    return best;
}
