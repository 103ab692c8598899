/* A model of an STM32F1 or STM32F4: Unicorn executes the instructions, and the files here play the
 * registers. They are stricter than silicon. Where a chip would silently misbehave, they stop the
 * run and name the mistake. Nothing here is shared with the drivers that it checks. */
#ifndef EMULATORS_STM32_CHIP_H
#define EMULATORS_STM32_CHIP_H

#include "host-compiler/targets/catalogue/catalogue.h"
#include "host-compiler/targets/emulators/stm32/world.h"

#include <unicorn/unicorn.h>

#define BIT(number) (1U << (number))
#define FIELD(value, shift, width) ((value) >> (shift) & (BIT(width) - 1))
#define MHZ 1000000U

#define NO_PIN (-1)
#define NO_INTERRUPT (-1)
#define PERIPHERAL_LIMIT 32
#define PERIPHERAL_WORDS 64

/* The flags of RCC_CSR. */
#define CAUSE_PIN BIT(26)
#define CAUSE_POWER BIT(27)
#define CAUSE_SOFTWARE BIT(28)
#define CAUSE_WATCHDOG BIT(29)

enum { EXCEPTION_NMI = 2, EXCEPTION_HARD_FAULT = 3, EXCEPTION_SYSTICK = 15 };

typedef struct Chip Chip;
typedef struct Peripheral Peripheral;
typedef struct Otg Otg;

/* Registers are known by their index in words. Without `read` or `write` they are plain memory. */
typedef struct {
    void (*reset)(Chip *chip, Peripheral *block);
    uint32_t (*read)(Chip *chip, Peripheral *block, unsigned index);
    void (*write)(Chip *chip, Peripheral *block, unsigned index, uint32_t value);
    void (*expire)(Chip *chip, Peripheral *block); /* its `due` has come */
    int (*request)(const Peripheral *block); /* the interrupt that it asks for, or NO_INTERRUPT */
} PeripheralKind;

typedef enum { UNGATED, AHB1, APB1, APB2, AHB2, BUS_COUNT } Bus;

typedef struct {
    const char *name;
    const PeripheralKind *kind;
    uint32_t address;
    unsigned unit;
    Bus bus;
    unsigned clock_bit;
    int interrupt;
} PeripheralPlace;

/* One peripheral. A reset zeroes all but its place. */
struct Peripheral {
    const PeripheralPlace *place;
    uint32_t registers[PERIPHERAL_WORDS];
    Time due;
    Time since;       /* when its counter started */
    uint64_t periods; /* that it has counted since */
    unsigned phase;
    uint32_t shifter; /* a value on its way in or out */
    bool has_read_status;
    struct {
        uint8_t byte; /* which waits for the one before to leave */
        Time due;     /* when that has left */
    } sender;
    uint32_t dma_offsets[8];
    Time arrival; /* of the next byte at a USART */
    struct {
        bool is_making_condition; /* a start or a stop */
        uint8_t address;
        uint32_t count;
        bool is_acknowledged;
        bool is_for_part;
    } i2c;
};

/* What the data sheet allows with a supply of 3.3 V. */
typedef struct {
    const char *name;
    uint32_t core_mhz, apb1_mhz, apb2_mhz, adc_mhz;
    uint32_t wait_state_mhz[6]; /* the fastest core clock for each number of wait states */
    uint32_t voltage_mhz[4];    /* the same for each value of VOS */
    uint32_t power_reset;       /* PWR_CR */
} ChipLimits;

/* What the chip does to a pin. Zero is nothing. */
typedef struct {
    unsigned level; /* one more than a steady level */
    uint32_t hertz, duty;
} PinDrive;

/* Ways to break the board or its firmware on purpose. */
typedef struct {
    bool has_no_crystal, has_no_pll, has_low_supply;
    bool starts_from_loader; /* which leaves interrupts masked, and one of its own pending */
    uint32_t drop_address, drop_mask; /* those bits never reach that register */
} Defects;

struct Chip {
    const Board *board;
    const ChipLimits *limits;
    bool is_f4;
    Defects defects;
    World world;
    uint8_t *flash, *ram;
    FILE *flash_log; /* gets each FlashStep, or is NULL */

    Peripheral blocks[PERIPHERAL_LIMIT];
    size_t block_count;
    Peripheral *rcc, *pacer, *console, *otg_block;
    Otg *otg;
    struct UsbHost *usb_host; /* NULL on a charger */
    uint32_t crystal_hz, core_hz, reset_causes;
    uint32_t debug_control;     /* DBGMCU_CR */
    bool levels[PIN_LIMIT];     /* as last seen, to find edges */
    PinDrive traced[PIN_LIMIT]; /* what the trace last said of each pin */
    uint8_t probed[PIN_LIMIT];  /* and the waves */
    Bytes i2c_log;              /* the message on the bus so far, for the trace */
    uint32_t pending_reset;
    struct {
        uint32_t address, reader; /* the register, and the instructions that read it */
        Time time;
    } last_read;
    bool is_polling; /* a tight loop is reading that register again */

    Time now, next_event, run_end, cycle_time;
    struct {
        uint32_t control, reload, enabled[3], pending[3], vector_table;
        uint8_t priorities[96];
        Time started, due;
        bool is_tick_pending, is_nmi_pending;
    } system;

    uc_engine *engine;
    uint32_t block_address;    /* of the instructions that are executing */
    BoardRegion script_access; /* the function through which scripts reach registers */
    struct {
        uint32_t function; /* the driver's, which takes a pin and a PinUse */
        uint32_t end;      /* where a call of it returns to, or 0 outside one */
        unsigned pin;
        PinUse use;
    } mode_change;
    uint32_t script_start; /* the world's time begins when this is reached */
    unsigned exception;    /* the one being handled, or 0 */
    bool is_asleep, has_stopped;
    unsigned request; /* the most urgent exception that is pending, or 0 */
    char complaint[256];
};

extern const PeripheralKind RCC_KIND, POWER_KIND, FLASH_KIND, GPIO_KIND, EXTI_KIND, ROUTING_KIND,
    USART_KIND, TIMER_KIND, CRYSTAL_TIMER_KIND, ADC_KIND, SPI_KIND, I2C_KIND, F1_DMA_KIND,
    F4_DMA_KIND, WATCHDOG_KIND, OTG_KIND;

/* chip.c */

/* Sets up a zeroed chip whose `flash`, and any defects, are given. False if it has no model. */
bool chip_open(Chip *chip, Arena *arena, const Board *board);
void chip_power_on(Chip *chip);
void chip_reset(Chip *chip, uint32_t cause);
void chip_reset_block(Chip *chip, Peripheral *block);

/* Runs until the time has come or the core sleeps; then the caller moves `now` on, to
 * chip_wake_time at most. False once the model has a complaint. */
bool chip_run(Chip *chip, Time until);
Time chip_wake_time(const Chip *chip);

/* Stops the run unless `condition` holds, and returns it. A script's own accesses to registers are
 * forgiven, as on silicon. */
__attribute__((format(printf, 3, 4))) bool chip_expect(Chip *chip, bool condition,
                                                       const char *format, ...);

/* The firmware is waiting for something that comes at `ready`: spare it most of the spinning. */
void chip_skip_wait(Chip *chip, Time ready);

/* Works out `next_event` and `request`, after anything has changed. */
void chip_review(Chip *chip);

Peripheral *chip_block(Chip *chip, const PeripheralKind *kind, unsigned unit);

/* bus.c */
bool bus_map(Chip *chip);
/* What is left of a word after any defect. */
uint32_t bus_passed_bits(const Chip *chip, uint32_t address, uint32_t word);

/* otg.c and system_memory.c, for an F4. */
bool otg_open(Chip *chip);
bool system_memory_map(Chip *chip);
/* Lets the USB host see that something has changed. */
void otg_listen(Chip *chip);

/* layout.c: gives the chip its blocks and limits. False if it has no model. */
bool layout_choose(Chip *chip);

/* cpu.c */
bool cpu_open(Chip *chip);
void cpu_reset(Chip *chip);
/* Takes a waiting interrupt, and executes until the next event. */
void cpu_execute(Chip *chip);

/* system.c: SysTick, the NVIC and the control block. */
uint32_t system_read(Chip *chip, uint32_t offset);
void system_write(Chip *chip, uint32_t offset, uint32_t value);
void system_tick(Chip *chip);
/* The number of the most urgent exception that waits, or 0. */
unsigned system_request(const Chip *chip);
unsigned system_priority(const Chip *chip, unsigned exception);

/* rcc.c */
bool rcc_is_clocked(const Chip *chip, const Peripheral *block);
uint32_t rcc_bus_hz(const Chip *chip, Bus bus);
uint32_t rcc_timer_hz(const Chip *chip, Bus bus);
/* 0 unless it comes from the crystal, since nothing else is exact enough. */
uint32_t rcc_usb_hz(const Chip *chip);
/* Holds the clocks against the chip's limits. */
void rcc_check(Chip *chip);

/* Whether the voltage detector is set to tell when flash can no longer be written by the word. */
bool power_watches_supply(Chip *chip);

/* flash.c */
void flash_store(Chip *chip, uint32_t offset, unsigned width, uint32_t value);
unsigned flash_wait_states(Chip *chip);

/* gpio.c */
/* The pin that is set up for that job, or NO_PIN. */
int gpio_find(Chip *chip, PinUse use, unsigned unit, unsigned channel);
/* The same for channel 0, but a missing pin is a complaint. */
bool gpio_expect(Chip *chip, const Peripheral *block, PinUse use, const char *signal);
/* Traces what has changed, and notes edges. */
void gpio_review(Chip *chip);
/* The same for a pin that something outside has changed at that time. */
void gpio_sense(Chip *chip, unsigned pin, Time time);

/* parts.c */
void parts_connect(Chip *chip);

/* exti.c */
void exti_note_edge(Chip *chip, unsigned pin, bool level);

/* timer.c: fills in `drive` if that channel gives PWM. */
void timer_pwm(Chip *chip, unsigned unit, unsigned channel, PinDrive *drive);

/* dma.c: moves one byte between memory and an SPI unit's data register, if a channel is set up and
 * waiting for that. */
bool dma_serve_spi(Chip *chip, const Peripheral *spi, bool is_sending, uint8_t *byte);

/* Moves one byte to a port, if a stream of an F4 waits for that channel of TIM1, counted from 0. */
void dma_serve_timer(Chip *chip, unsigned channel);

/* pacing.c: plays TIM1's requests up to now. It comes before all that looks at pins or parts. */
void pacing_catch_up(Chip *chip);

/* spi.c: lets the units see that a DMA channel has started. */
void spi_review(Chip *chip);

/* usart.c: lets the ports see that the world has bytes for them. */
void usart_listen(Chip *chip);
/* The rate of the port that listens on that pin, or 0. */
uint32_t usart_baud_on(Chip *chip, unsigned pin);

static inline Time cycles_to_time(uint64_t cycles, uint32_t hertz) {
    return cycles / hertz * SECOND + (cycles % hertz * SECOND + hertz - 1) / hertz;
}

static inline uint64_t time_to_cycles(Time time, uint32_t hertz) {
    return time / SECOND * hertz + time % SECOND * hertz / SECOND;
}

static inline Time earlier(Time a, Time b) {
    return a < b ? a : b;
}

#endif
