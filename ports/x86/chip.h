/* The simulated chip, as its drivers share it. Time moves only when something moves it: a sleep, a
 * slice of computing, a wait for a bus, or a script that polls. So every run is the same. */
#ifndef PORTS_X86_CHIP_H
#define PORTS_X86_CHIP_H

#include "core/hardware/hardware.h"
#include "ports/x86/chip_setup.h"
#include "ports/x86/parts/breadboard.h"

typedef struct {
    PinUse use;
    bool latch;    /* what the script or a bus last wrote */
    Level outside; /* what the stimuli drive */
    Level parts;   /* what the parts drive */
    Level driven;  /* what the script drives, as last traced */
    bool was_high;
    Edges edges;
    uint32_t analog;
    uint32_t hertz; /* of its PWM, or of the bus that it clocks */
    uint32_t duty;
    uint8_t partners[2]; /* the other pins of the bus that it clocks */
    uint8_t spi_mode;
} ChipPin;

/* The next byte of a kind of stimulus. */
typedef struct {
    uint32_t line, offset;
} ByteCursor;

typedef struct {
    uint32_t baud; /* 0 while it is closed */
    Parity parity;
    uint8_t tx, rx;
    ByteCursor cursor;
    int incoming; /* the byte on the line, or -1 */
    uint64_t frame_start;
    unsigned next_bit;
    uint8_t offered[16]; /* by parts, and waiting for the line */
    unsigned offered_count;
} ChipUart;

typedef struct Chip Chip;
typedef struct Wave Wave;

/* Puts the next levels on a bus's lines, and sets `due` or ends the wave. */
typedef void (*DrawStep)(Chip *chip, Wave *wave);

/* A transfer on its way along the wires, while the script goes on. */
struct Wave {
    DrawStep draw; /* NULL if there is none */
    uint64_t due;
    Transfer *transfer;
    unsigned clock_pin;
    uint64_t half_period; /* at least a microsecond, so that a trace can show it */
    uint64_t symbol_start;
    unsigned symbol; /* what is being drawn, in its bus's own terms */
    unsigned step;   /* within that */
    unsigned sent, received;
    const StimulusBytes *reply; /* of an I2C device, and how much of it has been read */
    uint32_t replied;
    bool is_for_part; /* which answers in place of `reply` */
    BusResult result;
};

struct Chip {
    Hardware hardware; /* first, so that drivers find the rest */
    ChipSetup setup;
    Peripherals peripherals;
    Flash flash;

    uint64_t now;           /* since the machine was made */
    uint32_t applied;       /* how many stimuli have happened */
    unsigned polls;         /* of the clock or a pin, since the script last slept */
    uint32_t unpaid_budget; /* of the slice under way: what no poll has yet turned into time */
    uint32_t owed_nanoseconds;
    uint64_t last_drive;
    bool is_observed; /* a script has asked for the time or for a pin */
    CasitaVm *vm;

    ChipPin pins[PIN_LIMIT];
    Breadboard *parts;
    bool is_sda_stuck;
    uint8_t i2c_registers[I2C_ADDRESS_LIMIT]; /* the one selected in each device */
    ByteCursor spi_cursor;
    ChipUart uart;
    Wave waves[TRANSFER_LIMIT];
    uint64_t watchdog_period;
    uint64_t watchdog_due;
    bool has_watchdog_bitten;
};

static inline Chip *chip_of(Hardware *hardware) {
    return (Chip *)hardware;
}

static inline Nanoseconds chip_nanoseconds(const Chip *chip) {
    return nanoseconds_of(chip->now);
}

void chip_open(Chip *chip, const ChipSetup *setup);

/* When the world or the watchdog will next do something, or HARDWARE_NEVER. */
uint64_t chip_next_event(const Chip *chip);

/* Moves the clock up to `time`, through all that happens on the way. */
void chip_advance(Chip *chip, uint64_t time);

/* A script looked at the clock or a pin. If it keeps on, it is waiting, and time moves. */
void chip_poll(Chip *chip);

/* The next byte that stimuli of that kind have supplied, or -1. */
int chip_take_byte(Chip *chip, StimulusKind kind, ByteCursor *cursor);

/* Starts a transfer on the bus whose first pin has that use. Its first step is due now. */
Wave *chip_start_wave(Chip *chip, Transfer *transfer, PinUse use, DrawStep draw);
void chip_end_wave(Chip *chip, Wave *wave, BusResult result);

/* Draws no more of it, whether or not it has ended. */
const Wave *chip_drop_wave(Chip *chip, const Transfer *transfer);

/* A `close` for drivers whose whole state lies in their pins. */
void chip_close_nothing(Hardware *hardware);

/* Brings a pin's trace, its parts and its edge interrupt up to date. */
void gpio_refresh(Chip *chip, unsigned number);

/* The same for a change from outside, which may have come within the last microsecond. */
void gpio_sense(Chip *chip, unsigned number, Nanoseconds time);

void parts_open(Chip *chip);
uint64_t parts_next_event(const Chip *chip);

/* Sets what a bus puts on its pin, unless the script has taken the pin from that use. */
void gpio_set_bus_line(Chip *chip, unsigned pin, PinUse use, bool level);
void gpio_connect(Chip *chip, unsigned pin, PinUse use, bool level);

/* When the UART's receiver next sees a bit, and what it does then or when bytes are supplied. */
uint64_t uart_next_event(const Chip *chip);
void uart_receive(Chip *chip);

extern const GpioDriver X86_GPIO;
extern const AdcDriver X86_ADC;
extern const PwmDriver X86_PWM;
extern const I2cDriver X86_I2C;
extern const SpiDriver X86_SPI;
extern const UartDriver X86_UART;
extern const WatchdogDriver X86_WATCHDOG;
extern const StripDriver X86_STRIP;
extern const BusDriver X86_TRAIN;

Flash flash_of_chip(Chip *chip);

#endif
