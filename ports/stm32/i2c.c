/* An I2C controller. The unit acknowledges and clocks in bytes ahead of the software, so the end of
 * a read follows the sequences of AN2824, with interrupts masked where the errata ask for that. */
#include "ports/stm32/clock.h"
#include "ports/stm32/time.h"

typedef struct {
    Register CR1, CR2, OAR1, OAR2, DR, SR1, SR2, CCR, TRISE;
} I2c;

#define CR1_PE BIT(0)
#define CR1_START BIT(8)
#define CR1_STOP BIT(9)
#define CR1_ACK BIT(10)
#define CR1_POS BIT(11)
#define CR1_SWRST BIT(15)
#define SR1_SB BIT(0)
#define SR1_ADDR BIT(1)
#define SR1_BTF BIT(2)
#define SR1_RXNE BIT(6)
#define SR1_ARLO BIT(9)
#define SR1_AF BIT(10)
#define SR2_BUSY BIT(1)
#define CCR_MAX 0xFFFU
#define CCR_FS BIT(15)

#define UNIT_COUNT 2
#define STANDARD_HZ 100000
#define FAST_HZ 400000

/* An erratum: in standard mode above this rate, a repeated start can come too early. */
#define SAFE_STANDARD_HZ 88000

#define RECOVERY_CLOCKS 9
#define HALF_CLOCK_MICROSECONDS 5

typedef struct {
    uint8_t scl, sda;
    uint16_t timing; /* for CCR */
} Bus;

static Bus buses[UNIT_COUNT];

static I2c *i2c_at(unsigned unit) {
    return (I2c *)(0x40005400U + (unit - 1) * 0x400);
}

static void drive(unsigned pin, bool level) {
    pin_write(pin, level);
    time_delay(HALF_CLOCK_MICROSECONDS);
}

/* Clocks a device that was cut off in mid-byte until it lets go of SDA. Then both lines go low and
 * high again, which makes a start and a stop, and also frees an F1's stuck analogue filter. */
static void clear_lines(const Bus *bus) {
    pin_connect(bus->scl, PIN_OPEN_DRAIN);
    pin_connect(bus->sda, PIN_OPEN_DRAIN);
    time_delay(HALF_CLOCK_MICROSECONDS);
    for (unsigned i = 0; i < RECOVERY_CLOCKS && !pin_read(bus->sda); i++) {
        drive(bus->scl, false);
        drive(bus->scl, true);
    }
    drive(bus->sda, false);
    drive(bus->scl, false);
    drive(bus->scl, true);
    drive(bus->sda, true);
}

static void start_unit(I2c *i2c, const Bus *bus) {
    pin_connect(bus->scl, PIN_SCL);
    pin_connect(bus->sda, PIN_SDA);
    i2c->CR1 = CR1_SWRST;
    i2c->CR1 = 0;
    uint32_t megahertz = clock_bus_hz(i2c) / MHZ;
    i2c->CR2 = megahertz;
    i2c->CCR = bus->timing;
    /* Lines may take 1000 ns to rise in standard mode, and 300 ns in fast mode. */
    i2c->TRISE = (bus->timing & CCR_FS ? megahertz * 3 / 10 : megahertz) + 1;
    i2c->CR1 = CR1_PE;
}

static void recover(I2c *i2c, const Bus *bus) {
    i2c->CR1 = CR1_SWRST;
    clear_lines(bus);
    start_unit(i2c, bus);
}

static bool i2c_open(Hardware *hardware, unsigned scl, unsigned sda, uint32_t hertz) {
    (void)hardware;
    unsigned unit = route_function(scl, PIN_SCL)->unit;
    I2c *i2c = i2c_at(unit);
    bool is_fast = hertz > STANDARD_HZ;
    uint32_t limit = is_fast ? FAST_HZ : SAFE_STANDARD_HZ;
    /* A clock period is CCR bus cycles, times three in fast mode and times two otherwise. */
    uint32_t rate = (hertz < limit ? hertz : limit) * (is_fast ? 3 : 2);
    uint32_t cycles = (clock_bus_hz(i2c) + rate - 1) / rate;
    if (cycles > CCR_MAX)
        return false;
    buses[unit - 1] = (Bus){scl, sda, cycles | (is_fast ? CCR_FS : 0)};
    clock_enable(i2c);
    start_unit(i2c, &buses[unit - 1]);
    return true;
}

/* BERR is left out: by another erratum a controller can raise it for no reason, and it does not
 * stop the transfer. */
static BusResult await(I2c *i2c, uint32_t event) {
    if (!time_await_set(&i2c->SR1, event | SR1_AF | SR1_ARLO, BUS_DEADLINE_MICROSECONDS))
        return BUS_TIMEOUT;
    uint32_t status = i2c->SR1;
    if (status & SR1_ARLO)
        return BUS_COLLISION;
    if (status & SR1_AF)
        return event == SR1_ADDR ? BUS_NO_DEVICE : BUS_NACK;
    return BUS_OK;
}

/* On success the clock is held low until the caller reads SR2. */
static BusResult call_device(I2c *i2c, uint8_t address_and_direction) {
    i2c->CR1 = CR1_PE | CR1_ACK | CR1_START;
    BusResult result = await(i2c, SR1_SB);
    if (result != BUS_OK)
        return result;
    i2c->DR = address_and_direction;
    return await(i2c, SR1_ADDR);
}

static BusResult send(I2c *i2c, const I2cTransfer *transfer) {
    BusResult result = call_device(i2c, transfer->address << 1);
    (void)i2c->SR2;
    for (size_t i = 0; i < transfer->send_count && result == BUS_OK; i++) {
        i2c->DR = transfer->send[i];
        result = await(i2c, SR1_BTF);
    }
    return result;
}

/* A read of one or two bytes must settle its NACK while the first byte is on its way. */
static void begin_receiving(I2c *i2c, size_t count) {
    if (count == 1)
        i2c->CR1 = CR1_PE;
    if (count == 2)
        i2c->CR1 = CR1_PE | CR1_ACK | CR1_POS;
    uint32_t earlier = cpu_mask();
    (void)i2c->SR2;
    if (count == 1)
        i2c->CR1 = CR1_PE | CR1_STOP;
    if (count == 2)
        i2c->CR1 = CR1_PE | CR1_POS;
    cpu_unmask(earlier);
}

/* Takes each byte only once the next has arrived too, when the clock is held and nothing races. */
static BusResult receive(I2c *i2c, const I2cTransfer *transfer) {
    BusResult result = call_device(i2c, transfer->address << 1 | 1);
    if (result != BUS_OK)
        return result;
    begin_receiving(i2c, transfer->receive_count);
    uint8_t *next = transfer->receive;
    for (size_t left = transfer->receive_count; left; left--) {
        result = await(i2c, left == 1 ? SR1_RXNE : SR1_BTF);
        if (result != BUS_OK)
            return result;
        uint32_t earlier = cpu_mask();
        if (left == 3)
            i2c->CR1 = CR1_PE;
        if (left == 2)
            i2c->CR1 |= CR1_STOP;
        *next++ = i2c->DR;
        cpu_unmask(earlier);
    }
    return BUS_OK;
}

static BusResult run_transfer(I2c *i2c, const I2cTransfer *transfer) {
    BusResult result = transfer->send_count ? send(i2c, transfer) : BUS_OK;
    if (result == BUS_OK && transfer->receive_count)
        result = receive(i2c, transfer);
    if (result == BUS_TIMEOUT || result == BUS_COLLISION)
        return result;
    /* A read that went well has asked for its own stop. */
    if (result != BUS_OK || !transfer->receive_count)
        i2c->CR1 = CR1_PE | CR1_STOP;
    i2c->SR1 = 0;
    /* Writing CR1 before the stop is out would ask for a second one. */
    return time_await_clear(&i2c->CR1, CR1_STOP, BUS_DEADLINE_MICROSECONDS) ? result : BUS_TIMEOUT;
}

static BusResult i2c_transfer(Hardware *hardware, unsigned unit, const I2cTransfer *transfer) {
    (void)hardware;
    I2c *i2c = i2c_at(unit);
    const Bus *bus = &buses[unit - 1];
    if (i2c->SR2 & SR2_BUSY || !pin_read(bus->sda))
        recover(i2c, bus);
    BusResult result = run_transfer(i2c, transfer);
    if (result == BUS_TIMEOUT || result == BUS_COLLISION)
        recover(i2c, bus);
    return result;
}

static void i2c_close(Hardware *hardware) {
    (void)hardware;
    for (unsigned unit = 1; unit <= UNIT_COUNT; unit++)
        clock_reset_and_disable(i2c_at(unit));
}

const I2cDriver chip_i2c = {.open = i2c_open, .transfer = i2c_transfer, .close = i2c_close};
