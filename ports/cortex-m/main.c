/* Joins a board's description, its chip's drivers and the core. */
#include "core/device/output.h"
#include "ports/cortex-m/consoles.h"
#include "ports/cortex-m/fault.h"

#ifndef FIRMWARE_IS_LOCKED
#define FIRMWARE_IS_LOCKED false
#endif

#define WINDOW(start, size) {start, size},
#define SLOT(index)                                                                \
    {                                                                              \
        (const uint8_t *)(MAP_STORE_START + (index)*MAP_SLOT_SIZE), MAP_SLOT_SIZE, \
            MAP_SLOT_ERASE_SIZE                                                    \
    }

Device firmware_device;
Hardware firmware_hardware;
static DeviceRetained retained __attribute__((section(".noinit")));

/* The VM clears what it uses, so start-up need not. */
static uint64_t arena[(BOARD_SCRIPT_RAM + CASITA_STATE_SIZE) / sizeof(uint64_t)]
    __attribute__((section(".noinit.arena")));

/* A C extension defines this. Without one its address is NULL, which ends the list early. */
extern const CasitaNative casita_extension[] __attribute__((weak));

static const CasitaNative PINS_NATIVES[] = {PINS_NATIVE("__pins_" BOARD_NAME), {0}};
static const CasitaNative *const NATIVES[] = {hardware_natives, PINS_NATIVES, casita_extension,
                                              NULL};

/* The spare item lets a board close every window. */
static const CasitaWindow WINDOWS[] = {BOARD_WINDOWS(WINDOW){0, 0}};

#ifdef CASITA_WHOLE_COLLECTIONS
#define COLLECTOR NULL
#else
static CasitaCollector collector;
#define COLLECTOR (&collector)
#endif

#ifdef __ARM_ARCH_7EM__
#define HAS_FPU true
#else
#define HAS_FPU false
#endif

/* What a script prints just before it resets the chip must not be lost. The Cortex-M3 chips have no
 * flash for this. */
#ifdef __ARM_ARCH_7M__
#define ACCESS fault_guarded_access
#else
#define ACCESS flush_and_access
static bool flush_and_access(void *user, uint32_t address, unsigned width, bool is_store,
                             uint32_t *value) {
    if (address == (uintptr_t)&SCB_AIRCR && is_store && *value == (AIRCR_KEY | AIRCR_SYSRESETREQ))
        output_finish_and_reset(&firmware_device);
    return fault_guarded_access(user, address, width, is_store, value);
}
#endif

static const Port PORT = {
    .name = BOARD_NAME,
    .flash = {.erase = chip_flash_erase, .program = chip_flash_program},
    .slots = {SLOT(0), SLOT(1)},
    .config = {DEVICE_CONFIG(&firmware_hardware), .natives = NATIVES, .windows = WINDOWS,
               .window_count = sizeof WINDOWS / sizeof *WINDOWS - 1, .access = ACCESS,
               .collector = COLLECTOR, .has_fpu = HAS_FPU},
    .choose_loader = consoles_choose_loader,
    .is_locked = FIRMWARE_IS_LOCKED,
};

static uint64_t microseconds(Hardware *hardware) {
    (void)hardware;
    return port_microseconds();
}

static const Peripherals PERIPHERALS = {
    .pin_prefix = CHIP_PIN_PREFIX,
    .pins_per_port = CHIP_PINS_PER_PORT,
    .microseconds = microseconds,
    .spin = chip_spin,
#if HAS_REMINDERS
    .remind = chip_remind,
#endif
    .route = route_unit,
    .rates = chip_rates,
    .gpio = &chip_gpio,
    .adc = &chip_adc,
    .pwm = &chip_pwm,
    .i2c = &chip_i2c,
    .spi = &chip_spi,
    .uart = &chip_uart,
    .watchdog = &chip_watchdog,
#ifndef CASITA_LEAN
    .strip = &chip_strip,
    .train = &chip_train,
#endif
    .flash = &PORT.flash,
    .settings = {(const uint8_t *)MAP_SETTINGS_START, 2 * MAP_BANK_SIZE, MAP_BANK_ERASE_SIZE},
};

void fault_recover(uint32_t address) {
    device_note_hard_fault(&retained, address);
    output_finish_and_reset(&firmware_device);
}

#ifdef __ARM_ARCH_7EM__
/* Only scripts use the FPU, so interrupts need not save its registers. */
static void start_fpu(void) {
    enum { FULL_ACCESS = 0xF << 20, DEFAULT_NAN = 1 << 25 };
    FPU_FPCCR = 0;
    SCB_CPACR = FULL_ACCESS;
    __asm__ volatile("dsb; isb; .fpu fpv4-sp-d16; vmsr fpscr, %0; .fpu softvfp"
                     :
                     : "r"(DEFAULT_NAN)
                     : "memory");
}
#endif

int main(void) {
    chip_start();
    hardware_open(&firmware_hardware, &PERIPHERALS);
    device_open(&firmware_device, &PORT, &firmware_hardware, &retained, arena, sizeof arena);
#ifdef __ARM_ARCH_7EM__
    start_fpu();
#endif
    chip_listen();
    consoles_start();
    for (;;) {
        edges_renew_ration();
        consoles_serve();
        device_step(&firmware_device);
    }
}
