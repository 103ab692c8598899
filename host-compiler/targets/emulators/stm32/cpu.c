/* The core. Unicorn has no exceptions, so their entry and return are done here. */
#include "host-compiler/targets/emulators/stm32/chip.h"

#include <string.h>

/* Handlers return to this address, where the chip has nothing that firmware uses. */
#define RETURN_ADDRESS 0x1FF00000U
#define RETURN_PAGE_SIZE 0x1000

#define F1_USB_INTERRUPT 20
#define F4_USB_INTERRUPT 67
#define DBGMCU_CR_DBG_SLEEP BIT(0)

#define XPSR_THUMB BIT(24)
#define XPSR_IT 0x0600FC00U
#define XPSR_REALIGNED BIT(9)

static const int FRAME_REGISTERS[] = {UC_ARM_REG_R0, UC_ARM_REG_R1,  UC_ARM_REG_R2,
                                      UC_ARM_REG_R3, UC_ARM_REG_R12, UC_ARM_REG_LR,
                                      UC_ARM_REG_PC, UC_ARM_REG_XPSR};
enum { FRAME_PC = 6, FRAME_XPSR, FRAME_WORDS };

static uint32_t get(const Chip *chip, int name) {
    uint32_t value = 0;
    uc_reg_read(chip->engine, name, &value);
    return value;
}

static void set(Chip *chip, int name, uint32_t value) {
    uc_reg_write(chip->engine, name, &value);
}

static uint32_t vector(Chip *chip, unsigned number) {
    uint32_t table = chip->system.vector_table, address = 0;
    uc_mem_read(chip->engine, (table ? table : chip->board->flash.start) + 4 * number, &address, 4);
    return address;
}

static bool can_take_request(const Chip *chip) {
    if (!chip->request)
        return false;
    unsigned priority = system_priority(chip, chip->request);
    if (chip->exception && priority >= system_priority(chip, chip->exception))
        return false;
    uint32_t base = get(chip, UC_ARM_REG_BASEPRI);
    return chip->system.is_nmi_pending ||
           (!get(chip, UC_ARM_REG_PRIMASK) && (!base || priority < base));
}

static void follow_mode_change(Chip *chip, uint32_t address) {
    if (address == chip->mode_change.end)
        chip->mode_change.end = 0;
    if (address != chip->mode_change.function)
        return;
    chip->mode_change.end = get(chip, UC_ARM_REG_LR) & ~1U;
    chip->mode_change.pin = get(chip, UC_ARM_REG_R0);
    chip->mode_change.use = get(chip, UC_ARM_REG_R1);
}

/* Time passes a block at a time, at one cycle for every two bytes. */
static void enter_block(uc_engine *engine, uint64_t address, uint32_t size, void *user) {
    Chip *chip = user;
    chip->block_address = address;
    if (address == chip->script_start && !chip->world.has_started) {
        chip->world.has_started = true;
        chip->world.start = chip->now;
        chip_review(chip);
    }
    follow_mode_change(chip, address);
    bool must_stop =
        chip->now >= chip->next_event || address == RETURN_ADDRESS || can_take_request(chip);
    if (must_stop && !(get(chip, UC_ARM_REG_XPSR) & XPSR_IT)) {
        chip->has_stopped = true;
        uc_emu_stop(engine);
        return;
    }
    chip->now += size / 2 * chip->cycle_time;
}

bool cpu_open(Chip *chip) {
    /* UC_MODE_MCLASS would force a Cortex-M33. */
    int model = chip->is_f4 ? UC_CPU_ARM_CORTEX_M4 : UC_CPU_ARM_CORTEX_M3;
    static const uint16_t LOOP = 0xE7FE;
    uc_hook hook;
    return !uc_open(UC_ARCH_ARM, UC_MODE_THUMB, &chip->engine) &&
           !uc_ctl_set_cpu_model(chip->engine, model) && bus_map(chip) &&
           !uc_mem_map(chip->engine, RETURN_ADDRESS, RETURN_PAGE_SIZE, UC_PROT_EXEC) &&
           !uc_mem_write(chip->engine, RETURN_ADDRESS, &LOOP, sizeof LOOP) &&
           !uc_hook_add(chip->engine, &hook, UC_HOOK_BLOCK, enter_block, chip, 1, 0);
}

static void set_status(Chip *chip, uint32_t status) {
    chip->exception = FIELD(status, 0, 9);
    set(chip, UC_ARM_REG_XPSR, status);
    set(chip, UC_ARM_REG_IPSR, chip->exception);
    set(chip, UC_ARM_REG_EPSR, status);
}

void cpu_reset(Chip *chip) {
    chip->is_asleep = false;
    set_status(chip, XPSR_THUMB);
    set(chip, UC_ARM_REG_BASEPRI, 0);
    set(chip, UC_ARM_REG_PRIMASK, chip->defects.starts_from_loader);
    if (chip->defects.starts_from_loader) {
        unsigned usb = chip->is_f4 ? F4_USB_INTERRUPT : F1_USB_INTERRUPT;
        chip->system.enabled[usb / 32] = chip->system.pending[usb / 32] = BIT(usb % 32);
    }
    chip->mode_change.end = 0;
    set(chip, UC_ARM_REG_SP, vector(chip, 0));
    set(chip, UC_ARM_REG_PC, vector(chip, 1));
}

static void enter_exception(Chip *chip, unsigned number) {
    uint32_t frame[FRAME_WORDS];
    for (size_t i = 0; i < FRAME_WORDS; i++)
        frame[i] = get(chip, FRAME_REGISTERS[i]);
    uint32_t stack = get(chip, UC_ARM_REG_SP);
    if (stack % 8)
        frame[FRAME_XPSR] |= XPSR_REALIGNED;
    stack = (stack - sizeof frame) & ~7U;
    /* A frame that misses RAM is lost, and that is itself a fault. */
    if (uc_mem_write(chip->engine, stack, frame, sizeof frame))
        number = EXCEPTION_HARD_FAULT;
    if (number == EXCEPTION_SYSTICK)
        chip->system.is_tick_pending = false;
    if (number == EXCEPTION_NMI)
        chip->system.is_nmi_pending = false;
    set_status(chip, XPSR_THUMB | number);
    set(chip, UC_ARM_REG_SP, stack);
    set(chip, UC_ARM_REG_LR, RETURN_ADDRESS | 1);
    set(chip, UC_ARM_REG_PC, vector(chip, number) | 1);
    chip->last_read.address = 0;
    chip_review(chip);
}

static void leave_exception(Chip *chip) {
    uint32_t frame[FRAME_WORDS] = {0};
    uint32_t stack = get(chip, UC_ARM_REG_SP);
    chip_expect(chip, !uc_mem_read(chip->engine, stack, frame, sizeof frame),
                "a handler returned with its stack at 0x%08X", stack);
    for (size_t i = 0; i < FRAME_PC; i++)
        set(chip, FRAME_REGISTERS[i], frame[i]);
    set_status(chip, frame[FRAME_XPSR] & ~XPSR_REALIGNED);
    set(chip, UC_ARM_REG_SP, stack + sizeof frame + (frame[FRAME_XPSR] & XPSR_REALIGNED ? 4 : 0));
    set(chip, UC_ARM_REG_PC, frame[FRAME_PC] | 1);
}

void cpu_execute(Chip *chip) {
    if (can_take_request(chip))
        enter_exception(chip, chip->request);
    chip->has_stopped = false;
    uc_err error = uc_emu_start(chip->engine, get(chip, UC_ARM_REG_PC) | 1, 0, 0, 0);
    if (error) {
        /* Unicorn knows only the block in which a fault struck. */
        set(chip, UC_ARM_REG_PC, chip->block_address | 1);
        if (chip_expect(
                chip, chip->exception != EXCEPTION_HARD_FAULT && chip->exception != EXCEPTION_NMI,
                "the core locked up near 0x%08X: %s", chip->block_address, uc_strerror(error)))
            enter_exception(chip, EXCEPTION_HARD_FAULT);
    } else if (!chip->has_stopped) {
        chip->is_asleep = true; /* Only WFI ends a run by itself. */
        chip_expect(chip, chip->debug_control & DBGMCU_CR_DBG_SLEEP,
                    "the core sleeps where no debug probe can reach it");
    } else if (chip->block_address == RETURN_ADDRESS) {
        leave_exception(chip);
    } else {
        set(chip, UC_ARM_REG_PC, chip->block_address | 1);
    }
}
