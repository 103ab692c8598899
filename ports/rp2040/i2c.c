/* The controller is reset for each transfer. Its address can be set only while it is off, and
 * nothing else gets it out of a transfer that a stuck line has stalled. */
#include "ports/rp2040/rp2040.h"

#define I2C(unit, offset) REGISTER(0x40044000 + 0x4000 * (unit) + (offset))
#define IC_CON 0x00
#define IC_TAR 0x04
#define IC_DATA_CMD 0x10
#define IC_FS_SCL_HCNT 0x1C
#define IC_FS_SCL_LCNT 0x20
#define IC_RAW_INTR_STAT 0x34
#define IC_ENABLE 0x6C
#define IC_SDA_HOLD 0x7C
#define IC_TX_ABRT_SOURCE 0x80
#define IC_FS_SPKLEN 0xA0

#define CON_MASTER_MODE BIT(0)
#define CON_SPEED_FAST (2U << 1)
#define CON_RESTART_EN BIT(5)
#define CON_SLAVE_DISABLE BIT(6)
#define CON_TX_EMPTY_CTRL BIT(8)
#define CMD_READ BIT(8)
#define CMD_STOP BIT(9)
#define CMD_RESTART BIT(10)
#define INTR_RX_FULL BIT(2)
#define INTR_TX_EMPTY BIT(4)
#define INTR_TX_ABRT BIT(6)
#define INTR_STOP_DET BIT(9)
#define ABRT_ADDRESS_NOACK (BIT(0) | BIT(4))
#define ABRT_TXDATA_NOACK BIT(3)

#define CYCLES_IN(nanoseconds) (BOARD_CPU_HZ / 1000000 * (nanoseconds) / 1000 + 1)
#define FASTEST_HZ 1000000
#define COUNT_MAX 0xFFFF

/* A device that holds SDA in the middle of a byte lets go within this many clock pulses. */
#define RECOVERY_PULSES 9
#define RECOVERY_HALF_PERIOD_MICROSECONDS 5

typedef struct {
    uint32_t period; /* in cycles */
    uint8_t scl, sda;
} Bus;

static Bus buses[2];

static void connect_pins(const Bus *bus) {
    gpio_connect(bus->scl, FUNCTION_I2C, PAD_INPUT | PAD_PULL_UP);
    gpio_connect(bus->sda, FUNCTION_I2C, PAD_INPUT | PAD_PULL_UP);
}

static uint32_t low_cycles(uint32_t period) {
    return period * 3 / 5;
}

static void set_up(unsigned unit, uint8_t address) {
    uint32_t period = buses[unit].period;
    resets_hold(BLOCK_I2C(unit));
    resets_release(BLOCK_I2C(unit));
    I2C(unit, IC_CON) =
        CON_MASTER_MODE | CON_SPEED_FAST | CON_RESTART_EN | CON_SLAVE_DISABLE | CON_TX_EMPTY_CTRL;
    I2C(unit, IC_FS_SCL_LCNT) = low_cycles(period);
    I2C(unit, IC_FS_SCL_HCNT) = period - low_cycles(period);
    I2C(unit, IC_FS_SPKLEN) = CYCLES_IN(50);
    I2C(unit, IC_SDA_HOLD) = CYCLES_IN(300);
    I2C(unit, IC_TAR) = address;
    I2C(unit, IC_ENABLE) = 1;
}

static bool open(Hardware *hardware, unsigned scl, unsigned sda, uint32_t hertz) {
    (void)hardware;
    uint32_t period = (BOARD_CPU_HZ - 1) / (hertz < FASTEST_HZ ? hertz : FASTEST_HZ) + 1;
    if (low_cycles(period) > COUNT_MAX)
        return false;
    unsigned unit = route_function(sda, PIN_SDA)->unit;
    buses[unit] = (Bus){period, scl, sda};
    set_up(unit, 0);
    connect_pins(&buses[unit]);
    return true;
}

static void set_line(Hardware *hardware, unsigned pin, bool level) {
    chip_gpio.write(hardware, pin, level);
    uint64_t end = port_microseconds() + RECOVERY_HALF_PERIOD_MICROSECONDS;
    while (port_microseconds() <= end) {
    }
}

/* Clocks a confused device until it lets go of SDA, then sends a stop. */
static bool recover(Hardware *hardware, const Bus *bus) {
    chip_gpio.configure(hardware, bus->scl, PIN_OPEN_DRAIN);
    chip_gpio.configure(hardware, bus->sda, PIN_OPEN_DRAIN);
    for (int i = 0; i < RECOVERY_PULSES && !chip_gpio.read(hardware, bus->sda); i++) {
        set_line(hardware, bus->scl, false);
        set_line(hardware, bus->scl, true);
    }
    set_line(hardware, bus->sda, false);
    set_line(hardware, bus->sda, true);
    connect_pins(bus);
    return chip_gpio.read(hardware, bus->sda);
}

/* Returns those of the events that have happened, or none at the deadline. */
static uint32_t await_any(unsigned unit, uint32_t events) {
    uint64_t deadline = port_microseconds() + BUS_DEADLINE_MICROSECONDS;
    while (!(I2C(unit, IC_RAW_INTR_STAT) & events) && port_microseconds() < deadline) {
    }
    return I2C(unit, IC_RAW_INTR_STAT) & events;
}

static BusResult await(unsigned unit, uint32_t event) {
    uint32_t seen = await_any(unit, event | INTR_TX_ABRT);
    if (!(seen & INTR_TX_ABRT))
        return seen ? BUS_OK : BUS_TIMEOUT;
    uint32_t cause = I2C(unit, IC_TX_ABRT_SOURCE);
    if (!(cause & (ABRT_ADDRESS_NOACK | ABRT_TXDATA_NOACK)))
        return BUS_COLLISION;
    /* The controller sends a stop by itself, which the next reset must not cut short. */
    await_any(unit, INTR_STOP_DET);
    return cause & ABRT_ADDRESS_NOACK ? BUS_NO_DEVICE : BUS_NACK;
}

static BusResult move_bytes(unsigned unit, const I2cTransfer *transfer) {
    size_t total = transfer->send_count + transfer->receive_count;
    for (size_t i = 0; i < total; i++) {
        bool is_read = i >= transfer->send_count;
        I2C(unit, IC_DATA_CMD) = (is_read ? CMD_READ : transfer->send[i]) |
                                 (i > 0 && i == transfer->send_count ? CMD_RESTART : 0) |
                                 (i == total - 1 ? CMD_STOP : 0);
        BusResult result = await(unit, is_read ? INTR_RX_FULL : INTR_TX_EMPTY);
        if (result != BUS_OK)
            return result;
        if (is_read)
            transfer->receive[i - transfer->send_count] = (uint8_t)I2C(unit, IC_DATA_CMD);
    }
    return await(unit, INTR_STOP_DET);
}

static BusResult transfer(Hardware *hardware, unsigned unit, const I2cTransfer *transfer) {
    const Bus *bus = &buses[unit];
    set_up(unit, transfer->address);
    if (!chip_gpio.read(hardware, bus->sda) && !recover(hardware, bus))
        return BUS_TIMEOUT;
    BusResult result = move_bytes(unit, transfer);
    if (result == BUS_TIMEOUT)
        set_up(unit, 0); /* This lets go of the lines. */
    return result;
}

static void close(Hardware *hardware) {
    (void)hardware;
    resets_hold(BLOCK_I2C(0) | BLOCK_I2C(1));
}

const I2cDriver chip_i2c = {open, transfer, close};
