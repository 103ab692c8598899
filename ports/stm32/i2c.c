/* An I2C controller, run by its interrupts. The unit acknowledges and clocks in bytes ahead of the
 * software, so the end of a read follows the sequences of AN2824. The errata want no other
 * interrupt inside those, and handlers do not nest. */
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
#define CR2_ITERREN BIT(8)
#define CR2_ITEVTEN BIT(9)
#define CR2_ITBUFEN BIT(10)
#define CR2_INTERRUPTS (CR2_ITERREN | CR2_ITEVTEN | CR2_ITBUFEN)
#define SR1_SB BIT(0)
#define SR1_ADDR BIT(1)
#define SR1_BTF BIT(2)
#define SR1_RXNE BIT(6)
#define SR1_BERR BIT(8)
#define SR1_ARLO BIT(9)
#define SR1_AF BIT(10)
#define SR2_BUSY BIT(1)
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

static void i2c_open(Hardware *hardware, unsigned scl, unsigned sda, uint32_t hertz) {
    (void)hardware;
    unsigned unit = route_function(scl, PIN_SCL)->unit;
    I2c *i2c = i2c_at(unit);
    bool is_fast = hertz > STANDARD_HZ;
    uint32_t limit = is_fast ? FAST_HZ : SAFE_STANDARD_HZ;
    /* A clock period is CCR bus cycles, times three in fast mode and times two otherwise. */
    uint32_t rate = (hertz < limit ? hertz : limit) * (is_fast ? 3 : 2);
    uint32_t cycles = (clock_bus_hz(i2c) + rate - 1) / rate;
    buses[unit - 1] = (Bus){scl, sda, cycles | (is_fast ? CCR_FS : 0)};
    clock_enable(i2c);
    start_unit(i2c, &buses[unit - 1]);
    cpu_enable_interrupt(I2C_EVENT_INTERRUPT(unit));
    cpu_enable_interrupt(I2C_EVENT_INTERRUPT(unit) + 1);
}

static void i2c_start(Hardware *hardware, Transfer *transfer) {
    (void)hardware;
    I2c *i2c = i2c_at(transfer->unit);
    const Bus *bus = &buses[transfer->unit - 1];
    if (i2c->SR2 & SR2_BUSY || !pin_read(bus->sda))
        recover(i2c, bus);
    i2c->CR2 |= CR2_ITEVTEN | CR2_ITERREN;
    i2c->CR1 = CR1_PE | CR1_ACK | CR1_START;
}

/* The clock is held low until SR2 is read. A read of one or two bytes must settle its NACK while
 * the first byte is on its way, so no urgent interrupt may break in. */
static void begin_receiving(I2c *i2c, uint32_t count) {
    if (count == 1)
        i2c->CR1 = CR1_PE;
    if (count == 2)
        i2c->CR1 = CR1_PE | CR1_ACK | CR1_POS;
    uint32_t earlier = ORDINARY_PRIORITY ? cpu_mask() : 0;
    (void)i2c->SR2;
    if (count == 1) {
        i2c->CR1 = CR1_PE | CR1_STOP;
        i2c->CR2 |= CR2_ITBUFEN;
    }
    if (count == 2)
        i2c->CR1 = CR1_PE | CR1_POS;
    if (ORDINARY_PRIORITY)
        cpu_unmask(earlier);
}

/* Takes each byte only once the next has arrived too, when the clock is held and nothing races. The
 * last two come together. */
static void receive(I2c *i2c, Transfer *transfer) {
    if (transfer->count == 3)
        i2c->CR1 = CR1_PE;
    if (transfer->count == 2)
        i2c->CR1 |= CR1_STOP;
    do
        *transfer->receive++ = i2c->DR;
    while (--transfer->count == 1);
}

/* Takes the transfer one step on, and returns whether that was the last. Until then `result` is
 * what a missing acknowledgement would mean. */
static bool step(I2c *i2c, Transfer *transfer, uint32_t status) {
    bool is_sending = transfer_has_bytes_to_send(transfer);
    if (status & SR1_SB) {
        transfer->result = BUS_NO_DEVICE;
        i2c->DR = transfer->address << 1 | !is_sending;
    } else if (status & SR1_ADDR && !is_sending) {
        begin_receiving(i2c, transfer->count);
    } else if (is_sending) {
        transfer->result = BUS_NACK;
        (void)i2c->SR2;
        i2c->DR = transfer_take_byte(transfer);
    } else if (status & SR1_RXNE) {
        receive(i2c, transfer);
        return !transfer->count;
    } else if (transfer->count) {
        i2c->CR1 = CR1_PE | CR1_ACK | CR1_START;
        /* This clears BTF, which would go on interrupting until the start is out. */
        (void)i2c->DR;
    } else {
        i2c->CR1 = CR1_PE | CR1_STOP;
        return true;
    }
    return false;
}

/* BERR is only cleared: by another erratum a controller can raise it for no reason, and it does not
 * stop the transfer. */
static void serve(unsigned unit) {
    Transfer *transfer = firmware_transfer(BUS_I2C, unit);
    if (!transfer)
        return;
    I2c *i2c = i2c_at(unit);
    uint32_t status = i2c->SR1;
    if (status & SR1_BERR)
        i2c->SR1 = (uint16_t)~SR1_BERR;
    BusResult result = BUS_OK;
    if (status & SR1_ARLO) {
        result = BUS_COLLISION;
    } else if (status & SR1_AF) {
        i2c->CR1 = CR1_PE | CR1_STOP;
        result = transfer->result;
    } else {
        uint32_t events = SR1_SB | SR1_ADDR | SR1_BTF | (i2c->CR2 & CR2_ITBUFEN ? SR1_RXNE : 0);
        if (!(status & events))
            return;
        transfer_note_progress(transfer);
        if (!step(i2c, transfer, status))
            return;
    }
    i2c->CR2 &= ~CR2_INTERRUPTS;
    firmware_end_transfer(transfer, result);
}

void i2c1_interrupt(void) {
    serve(1);
}

void i2c2_interrupt(void) {
    serve(2);
}

static BusResult i2c_finish(Hardware *hardware, Transfer *transfer, BusResult result) {
    (void)hardware;
    I2c *i2c = i2c_at(transfer->unit);
    /* The stop takes a clock period. Writing CR1 before it is out would ask for a second one. */
    if (result < BUS_TIMEOUT && !time_await_clear(&i2c->CR1, CR1_STOP, BUS_DEADLINE_MICROSECONDS))
        result = BUS_TIMEOUT;
    if (result >= BUS_TIMEOUT)
        recover(i2c, &buses[transfer->unit - 1]);
    i2c->SR1 = 0;
    return result;
}

static void i2c_close(Hardware *hardware) {
    (void)hardware;
    for (unsigned unit = 1; unit <= UNIT_COUNT; unit++)
        clock_reset_and_disable(i2c_at(unit));
}

const I2cDriver chip_i2c = {
    .bus = {.start = i2c_start, .finish = i2c_finish, .close = i2c_close},
    .open = i2c_open,
};
