#include "ports/stm32/clock.h"
#include "ports/stm32/time.h"

typedef struct {
    Register CR1, CR2, SR, DR;
} Spi;

#define SPI1 ((Spi *)0x40013000)
#define SPI2 ((Spi *)0x40003800)

#define CR1_MSTR BIT(2)
#define CR1_BR_SHIFT 3
#define CR1_SPE BIT(6)
#define CR1_SSI BIT(8)
#define CR1_SSM BIT(9)
#define SR_RXNE BIT(0)
#define SR_BSY BIT(7)

/* The clock is the bus's divided by 2 << BR. */
#define MAX_BR 7

static Spi *spi_at(unsigned unit) {
    return unit == 1 ? SPI1 : SPI2;
}

static bool spi_open(Hardware *hardware, const SpiSetup *setup) {
    (void)hardware;
    Spi *spi = spi_at(route_function(setup->sck, PIN_SCK)->unit);
    uint32_t hertz = setup->hertz < SPI_MAX_HZ ? setup->hertz : SPI_MAX_HZ;
    unsigned rate = 0;
    while (clock_bus_hz(spi) >> (rate + 1) > hertz)
        if (++rate > MAX_BR)
            return false;

    /* CPOL and CPHA are the low bits of CR1, and may change only while the unit is disabled. */
    uint32_t control = CR1_SSM | CR1_SSI | CR1_MSTR | rate << CR1_BR_SHIFT | setup->mode;
    clock_enable(spi);
    spi->CR1 &= ~CR1_SPE;
    spi->CR1 = control;
    spi->CR1 = control | CR1_SPE;
    pin_connect(setup->sck, PIN_SCK);
    pin_connect(setup->mosi, PIN_MOSI);
    pin_connect(setup->miso, PIN_MISO);
    return true;
}

static int spi_exchange(Hardware *hardware, unsigned unit, uint8_t byte) {
    (void)hardware;
    Spi *spi = spi_at(unit);
    spi->DR = byte;
    /* RXNE comes before the last clock edge, and the script may raise its chip select next. */
    if (!time_await_set(&spi->SR, SR_RXNE, BUS_DEADLINE_MICROSECONDS) ||
        !time_await_clear(&spi->SR, SR_BSY, BUS_DEADLINE_MICROSECONDS))
        return -1;
    return (uint8_t)spi->DR;
}

static void spi_close(Hardware *hardware) {
    (void)hardware;
    clock_reset_and_disable(SPI1);
    clock_reset_and_disable(SPI2);
}

const SpiDriver chip_spi = {.open = spi_open, .exchange = spi_exchange, .close = spi_close};
