#include "ports/x86/chip.h"

#define SLOWEST_HERTZ 2000
#define MODE_CPHA 1
#define MODE_CPOL 2

static bool open_spi(Hardware *hardware, const SpiSetup *setup) {
    Chip *chip = chip_of(hardware);
    if (setup->hertz < SLOWEST_HERTZ)
        return false;
    ChipPin *sck = &chip->pins[setup->sck];
    sck->hertz = setup->hertz;
    sck->spi_mode = setup->mode;
    sck->partners[0] = setup->mosi;
    sck->partners[1] = setup->miso;
    gpio_connect(chip, setup->sck, PIN_SCK, setup->mode & MODE_CPOL);
    gpio_connect(chip, setup->mosi, PIN_MOSI, false);
    gpio_connect(chip, setup->miso, PIN_MISO, true);
    return true;
}

static int exchange(Hardware *hardware, unsigned unit, uint8_t byte) {
    Chip *chip = chip_of(hardware);
    unsigned sck = chip_clock_pin(chip, PIN_SCK, unit);
    const ChipPin *clock = &chip->pins[sck];
    bool idle = clock->spi_mode & MODE_CPOL;
    bool while_shifting = clock->spi_mode & MODE_CPHA ? !idle : idle;
    int reply = chip_take_byte(chip, STIMULUS_SPI, &chip->spi_cursor) & 0xFF;
    trace_text(&chip->setup.trace, chip->now, "spi %02x %02x\n", byte, reply);

    /* The pauses at the ends keep the clock's edges apart from a chip select's. */
    chip_advance(chip, chip->now + 1);
    for (unsigned mask = 0x80; mask; mask >>= 1) {
        gpio_set_bus_line(chip, sck, PIN_SCK, while_shifting);
        gpio_set_bus_line(chip, clock->partners[0], PIN_MOSI, byte & mask);
        gpio_set_bus_line(chip, clock->partners[1], PIN_MISO, reply & mask);
        chip_wait_half_period(chip, sck);
        gpio_set_bus_line(chip, sck, PIN_SCK, !while_shifting);
        chip_wait_half_period(chip, sck);
    }
    gpio_set_bus_line(chip, sck, PIN_SCK, idle);
    chip_advance(chip, chip->now + 1);
    return reply;
}

const SpiDriver X86_SPI = {open_spi, exchange, chip_close_nothing};
