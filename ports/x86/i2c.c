#include "ports/x86/chip.h"

#define SLOWEST_HERTZ 1000
#define FASTEST_HERTZ 1000000

typedef struct {
    Chip *chip;
    unsigned scl, sda;
} Bus;

static bool open_i2c(Hardware *hardware, unsigned scl, unsigned sda, uint32_t hertz) {
    Chip *chip = chip_of(hardware);
    if (hertz < SLOWEST_HERTZ)
        return false;
    chip->pins[scl].hertz = hertz < FASTEST_HERTZ ? hertz : FASTEST_HERTZ;
    chip->pins[scl].partners[0] = (uint8_t)sda;
    gpio_connect(chip, scl, PIN_SCL, true);
    gpio_connect(chip, sda, PIN_SDA, true);
    return true;
}

static void hold(const Bus *bus, bool scl, bool sda) {
    gpio_set_bus_line(bus->chip, bus->scl, PIN_SCL, scl);
    gpio_set_bus_line(bus->chip, bus->sda, PIN_SDA, sda);
    chip_wait_half_period(bus->chip, bus->scl);
}

static void draw_bit(const Bus *bus, bool bit) {
    hold(bus, false, bit);
    hold(bus, true, bit);
}

static void draw_byte(const Bus *bus, unsigned byte, bool is_acknowledged) {
    for (unsigned mask = 0x80; mask; mask >>= 1)
        draw_bit(bus, byte & mask);
    draw_bit(bus, !is_acknowledged);
}

static void draw_start(const Bus *bus, unsigned address, bool is_read, bool is_acknowledged) {
    hold(bus, true, true);
    hold(bus, true, false);
    draw_byte(bus, address << 1 | is_read, is_acknowledged);
}

static void draw_stop(const Bus *bus) {
    draw_bit(bus, false);
    hold(bus, true, true);
}

static void log_part(Chip *chip, unsigned address, const char *direction, const uint8_t *bytes,
                     size_t count) {
    Trace *trace = &chip->setup.trace;
    trace_text(trace, chip->now, "i2c %02x %s", address, direction);
    for (size_t i = 0; i < count; i++)
        trace_text(trace, TRACE_SAME_LINE, " %02x", bytes[i]);
    trace_text(trace, TRACE_SAME_LINE, "\n");
}

static void send_part(const Bus *bus, const I2cTransfer *transfer) {
    log_part(bus->chip, transfer->address, "write", transfer->send, transfer->send_count);
    draw_start(bus, transfer->address, false, true);
    for (size_t i = 0; i < transfer->send_count; i++)
        draw_byte(bus, transfer->send[i], true);
    if (transfer->receive_count)
        draw_bit(bus, true);
}

static void receive_part(const Bus *bus, const I2cTransfer *transfer, const StimulusBytes *reply) {
    size_t count = transfer->receive_count;
    for (size_t i = 0; i < count; i++)
        transfer->receive[i] = i < reply->count ? reply->items[i] : 0xFF;
    log_part(bus->chip, transfer->address, "read", transfer->receive, count);
    draw_start(bus, transfer->address, true, true);
    for (size_t i = 0; i < count; i++)
        draw_byte(bus, transfer->receive[i], i + 1 < count);
}

static BusResult transfer_i2c(Hardware *hardware, unsigned unit, const I2cTransfer *transfer) {
    Chip *chip = chip_of(hardware);
    unsigned scl = chip_clock_pin(chip, PIN_SCL, unit);
    Bus bus = {chip, scl, chip->pins[scl].partners[0]};
    if (chip->is_sda_stuck) {
        chip_advance(chip, chip->now + BUS_DEADLINE_MICROSECONDS);
        return BUS_TIMEOUT;
    }
    uint8_t *selected = &chip->i2c_registers[transfer->address];
    if (transfer->send_count)
        *selected = transfer->send[0];
    const StimulusBytes *reply =
        stimuli_i2c_reply(&chip->setup.stimuli, chip->applied, transfer->address, *selected);
    if (!reply) {
        log_part(chip, transfer->address, "nack", NULL, 0);
        draw_start(&bus, transfer->address, !transfer->send_count, false);
    }
    if (reply && transfer->send_count)
        send_part(&bus, transfer);
    if (reply && transfer->receive_count)
        receive_part(&bus, transfer, reply);
    draw_stop(&bus);
    return reply ? BUS_OK : BUS_NO_DEVICE;
}

const I2cDriver X86_I2C = {open_i2c, transfer_i2c, chip_close_nothing};
