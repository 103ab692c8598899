/* What a chip's drivers supply so that scripts can use its peripherals.
 *
 * A pin is the chip's own number: 16 * port + n on an STM32 (PB1 is 17), n for GPn or P0.n. A unit
 * is whatever `route` says it is. The core keeps track of who holds which pin, and checks every
 * argument: a driver sees only pins that `route` accepted for that use, and only units that it has
 * opened. No call may wait without a deadline. */
#ifndef CORE_HARDWARE_PERIPHERALS_H
#define CORE_HARDWARE_PERIPHERALS_H

#include "core/flash.h"
#include "core/hardware/pulses.h"
#include "core/pin_actions.h"

typedef struct Hardware Hardware;

#define PIN_LIMIT 64
#define NO_ROUTE (-1)
#define ADC_MAX 4095
#define PWM_MAX 65535

/* The longest that a bus may make no progress. It allows for SMBus clock stretching. */
#define BUS_DEADLINE_MICROSECONDS 25000

/* Images hold the numbers of the next four enums, so they never change. The library knows each use
 * of a pin as `__NAME`. */
#define PIN_USES(X)                                                       \
    X(UNUSED, 0) /* as after a reset */                                   \
    X(INPUT, 1)                                                           \
    X(PULL_UP, 2)                                                         \
    X(PULL_DOWN, 3)                                                       \
    X(OUTPUT, 4)      /* starts low */                                    \
    X(OUTPUT_HIGH, 5) /* starts high, without a glitch */                 \
    X(OPEN_DRAIN, 6)  /* starts released; pulled up where the chip can */ \
    X(ADC, 7)                                                             \
    X(PWM, 8)                                                             \
    X(SCL, 9)                                                             \
    X(SDA, 10)                                                            \
    X(SCK, 11)                                                            \
    X(MOSI, 12)                                                           \
    X(MISO, 13)                                                           \
    X(TX, 14)                                                             \
    X(RX, 15)

#define PIN_USE_ENUM(NAME, number) PIN_##NAME = (number),
typedef enum { PIN_USES(PIN_USE_ENUM) } PinUse;

typedef enum { EDGE_NONE = 0, EDGE_RISING = 1, EDGE_FALLING = 2, EDGE_BOTH = 3 } Edges;
typedef enum { PARITY_NONE = 0, PARITY_EVEN = 1, PARITY_ODD = 2 } Parity;

typedef enum {
    BUS_OK = 0,
    BUS_NO_DEVICE = 1, /* nothing acknowledged the address */
    BUS_NACK = 2,      /* the device refused a byte */
    BUS_TIMEOUT = 3,   /* a line is stuck, or the deadline passed */
    BUS_COLLISION = 4, /* lost arbitration, or a misplaced start or stop */
} BusResult;

#define TRAIN_WAITED_IN_VAIN BUS_NO_DEVICE

/* Both ends are included. A bus that is asked for more than it can do runs at its fastest. */
typedef struct {
    uint32_t lowest, highest;
} RateRange;

#define NO_HIGHEST_RATE INT32_MAX

/* In every driver, `open` may be repeated to change the settings; it also connects the pins. Its
 * rate lies in the range that `rates` gave. `close` resets every unit of its kind, opened or not,
 * and stops its clock; the core has already set the pins to PIN_UNUSED. */

typedef struct {
    /* `use` is PIN_OPEN_DRAIN at most. PIN_UNUSED must undo whatever any driver did to the pin. */
    void (*configure)(Hardware *hardware, unsigned pin, PinUse use);
    void (*write)(Hardware *hardware, unsigned pin, bool level);
    /* Inverts what was last written, whatever the pin reads. */
    void (*toggle)(Hardware *hardware, unsigned pin);
    bool (*read)(Hardware *hardware, unsigned pin);
    /* From now on the interrupt calls hardware_post_edge; EDGE_NONE ends that. Returns false if
     * another pin holds the interrupt line. */
    bool (*watch)(Hardware *hardware, unsigned pin, Edges edges);
    /* Lets machine code do the action itself. Gives the register, and sets the word unless the
     * action must go through this driver. May be NULL. */
    volatile uint32_t *(*find_register)(unsigned pin, PinAction action, uint32_t *word);
} GpioDriver;

typedef struct {
    void (*open)(Hardware *hardware, unsigned pin);
    /* 0 to ADC_MAX, or negative if the conversion never finished. */
    int (*read)(Hardware *hardware, unsigned pin);
    void (*close)(Hardware *hardware);
} AdcDriver;

/* Pins with the same unit share a counter, and so a frequency. */
typedef struct {
    /* Starts with a duty of 0. `is_shared` says that another pin is using the unit: then return
     * false unless it already runs at that frequency and this pin's channel is its own. */
    bool (*open)(Hardware *hardware, unsigned pin, uint32_t hertz, bool is_shared);
    /* 0 is always low, and PWM_MAX always high. */
    void (*set_duty)(Hardware *hardware, unsigned pin, uint32_t duty);
    /* Keeps the duty, and lets the period under way end. No other pin is using the unit. */
    void (*set_hertz)(Hardware *hardware, unsigned pin, uint32_t hertz);
    /* What the counter really makes, to the nearest. */
    uint32_t (*hertz)(Hardware *hardware, unsigned pin);
    void (*close)(Hardware *hardware);
} PwmDriver;

typedef enum { BUS_I2C, BUS_SPI, BUS_UART, BUS_PULSES } BusKind;
typedef enum { TRANSFER_FREE, TRANSFER_RUNNING, TRANSFER_ENDED, TRANSFER_FINISHED } TransferState;

/* An I2C `head` holds up to three bytes, the first lowest, beneath a bit that is set. */
#define EMPTY_HEAD 1U

/* Bytes on their way through a bus. The pointers lead into the script's own buffers. A driver moves
 * them on and counts down as it goes, and whatever they still cover stays where it is.
 *
 * I2C   A start, `head`, `send_count` bytes, a repeated start, `count` bytes received, a stop. A
 *       part with no bytes is left out; at least one has some.
 * SPI   `count` bytes each way, with no gaps. If `send` is NULL they are the first byte of `head`,
 *       and if `receive` is NULL they may be dropped into its second.
 * UART  `count` bytes sent. It ends when the line is idle.
 * Strip `send_count` bytes sent on a plain output. The driver may use `count` at `receive`.
 * Train The steps of pulses.h, which are `count` bytes at `receive`, run on an output. BUS_TIMEOUT
 *       also means that an edge was late, and leaves the pin at the level in `address`. */
typedef struct {
    const uint8_t *send;
    uint8_t *receive;
    uint32_t count;
    uint32_t head;
    uint16_t send_count;
    uint8_t address; /* 7 bits */
    uint8_t unit;

    /* The rest is the core's, though a driver may keep the result so far in `result`. */
    uint8_t pin_after;       /* 1 more than the bus's first pin */
    volatile uint8_t state;  /* a TransferState */
    volatile uint8_t result; /* a BusResult */
    volatile uint8_t moved_at;
    uint32_t owner; /* the caller that started it */
} Transfer;

/* A driver says so whenever a transfer makes progress, which renews its deadline. */
static inline void transfer_note_progress(Transfer *transfer) {
    transfer->moved_at = 0;
}

static inline bool transfer_has_bytes_to_send(const Transfer *transfer) {
    return transfer->head > EMPTY_HEAD || transfer->send_count > 0;
}

/* The next byte that an I2C transfer sends. */
static inline uint8_t transfer_take_byte(Transfer *transfer) {
    uint32_t head = transfer->head;
    if (head > EMPTY_HEAD) {
        transfer->head = head >> 8;
        return (uint8_t)head;
    }
    transfer->send_count--;
    return *transfer->send++;
}

/* What the kinds of bus have in common. A unit has one transfer at a time. */
typedef struct {
    /* Returns at once. Interrupts or DMA go on, until hardware_end_transfer. */
    void (*start)(Hardware *hardware, Transfer *transfer);
    /* For what raises no interrupt; it may be NULL. It is called now and then while the transfer
     * runs, and gives the microseconds after which it should be called again at the latest. */
    uint32_t (*poll)(Hardware *hardware, Transfer *transfer);
    /* Called once after each start, from no interrupt, with BUS_TIMEOUT if the transfer is to be
     * cut short. Leaves the buffers alone and the unit ready, and gives the final result. */
    BusResult (*finish)(Hardware *hardware, Transfer *transfer, BusResult result);
    void (*close)(Hardware *hardware);
} BusDriver;

typedef struct {
    BusDriver bus;
    /* Runs at `hertz` or the nearest rate below, with the internal pull-ups where there are any. */
    void (*open)(Hardware *hardware, unsigned scl, unsigned sda, uint32_t hertz);
} I2cDriver;

typedef struct {
    uint8_t sck, mosi, miso;
    uint8_t mode; /* bit 1 is CPOL and bit 0 is CPHA */
    uint32_t hertz;
} SpiSetup;

/* A controller of 8-bit frames, highest bit first. Scripts drive chip selects as plain outputs. */
typedef struct {
    BusDriver bus;
    /* Runs at `hertz` or the nearest rate below. */
    void (*open)(Hardware *hardware, const SpiSetup *setup);
} SpiDriver;

/* One port beside the console, with 8 data bits and 1 stop bit. Its interrupt calls
 * hardware_post_byte, or hardware_post_loss for an overrun or a damaged byte. */
typedef struct {
    BusDriver bus;
    void (*open)(Hardware *hardware, unsigned tx, unsigned rx, uint32_t baud, Parity parity);
} UartDriver;

/* Sends bytes to a strip of LEDs, highest bit first, and leaves the pin low. It has no `close`. */
typedef struct {
    BusDriver bus;
    uint8_t room_per_byte; /* of the script's memory */
} StripDriver;

#define WATCHDOG_MAX_MILLISECONDS 8000

typedef struct {
    /* From 1 to WATCHDOG_MAX_MILLISECONDS. It may be repeated. */
    void (*start)(Hardware *hardware, uint32_t milliseconds);
    void (*feed)(Hardware *hardware);
    /* A watchdog that cannot be stopped gets its longest period; the core goes on feeding it. */
    void (*stop)(Hardware *hardware);
} WatchdogDriver;

/* All of a board's drivers. It may be in flash. Those that the board lacks are NULL. */
typedef struct {
    /* With "P" and 16, pin 17 is called PB1 in messages; with "GP" and 0 it is GP17. */
    const char *pin_prefix;
    uint8_t pins_per_port;
    bool is_simulated; /* so its time stands still unless it is moved on */

    /* The time since boot. It never wraps. */
    uint64_t (*microseconds)(Hardware *hardware);
    /* Waits up to 1,000 us, less what a script's call of a native takes. */
    void (*spin)(Hardware *hardware, uint32_t microseconds);
    /* Has an interrupt call hardware_request_poll at that time, in place of any earlier wish, so
     * that tasks which only yield do not overlook a timer. False if it is too near for that. It may
     * be NULL, and the call may be left out, since such tasks also look now and then. */
    bool (*remind)(Hardware *hardware, uint64_t time);
    /* The unit, 0 or more, through which the pin serves that use, or NO_ROUTE: also if the board
     * lacks the pin or keeps it for the console. Pins of one bus must give the same unit. */
    int (*route)(Hardware *hardware, unsigned pin, PinUse use);
    /* What that unit accepts. `use` is PIN_PWM, PIN_SCL, PIN_SCK or PIN_TX. */
    RateRange (*rates)(Hardware *hardware, PinUse use, unsigned unit);

    const GpioDriver *gpio;
    const AdcDriver *adc;
    const PwmDriver *pwm;
    const I2cDriver *i2c;
    const SpiDriver *spi;
    const UartDriver *uart;
    const WatchdogDriver *watchdog;
    const StripDriver *strip;
    const BusDriver *train;

    const Flash *flash;
    /* An even number of erase units, which must not move from one firmware release to the next.
     * Each half must be 1 KB or more; 2 KB or more is better. */
    FlashArea settings;
} Peripherals;

/* For interrupts. They only queue, and none may interrupt a call of itself. */
void hardware_post_edge(Hardware *hardware, unsigned pin, bool level);
void hardware_post_byte(Hardware *hardware, uint8_t byte);
void hardware_post_loss(Hardware *hardware);

/* The transfer that is running on that unit, or NULL. */
Transfer *hardware_transfer(Hardware *hardware, BusKind kind, unsigned unit);

/* From now on the driver leaves the transfer's buffers alone. */
void hardware_end_transfer(Hardware *hardware, Transfer *transfer, BusResult result);
/* The same for an edge whose time is known. */
void hardware_post_edge_at(Hardware *hardware, unsigned pin, bool level, uint32_t microseconds);

/* Something has happened that a waiting native may be waiting for. Interrupts may call it too. */
void hardware_signal(Hardware *hardware);

/* Has the next yield look at timers and events. It is part of a signal. */
void hardware_request_poll(Hardware *hardware);

#endif
