#include "ports/rp2040/rp2040.h"

typedef struct {
    Register cr0, cr1, dr, sr, cpsr;
} Spi;

#define SPI(unit) ((Spi *)(0x4003C000 + 0x4000 * (unit)))
#define CR0_8_BITS 7U
#define CR0_SPO BIT(6)
#define CR0_SPH BIT(7)
#define CR0_SCR_SHIFT 8
#define CR1_SSE BIT(1)
#define SR_RNE BIT(2)
#define SR_BSY BIT(4)

/* The clock is divided by an even prescale, and then by a second number. */
#define PRESCALE_MAX 254
#define DIVISOR_MAX 256

static uint32_t divide_up(uint32_t dividend, uint32_t divisor) {
    return (dividend - 1) / divisor + 1;
}

static bool open(Hardware *hardware, const SpiSetup *setup) {
    (void)hardware;
    uint32_t ratio = divide_up(BOARD_CPU_HZ, setup->hertz);
    uint32_t prescale = 2 * divide_up(ratio, 2 * DIVISOR_MAX);
    if (prescale > PRESCALE_MAX)
        return false;
    unsigned unit = route_function(setup->sck, PIN_SCK)->unit;
    resets_release(BLOCK_SPI(unit));
    Spi *spi = SPI(unit);
    spi->cr1 = 0;
    spi->cpsr = prescale;
    spi->cr0 = (divide_up(ratio, prescale) - 1) << CR0_SCR_SHIFT | CR0_8_BITS |
               (setup->mode & 2 ? CR0_SPO : 0) | (setup->mode & 1 ? CR0_SPH : 0);
    spi->cr1 = CR1_SSE;
    gpio_connect(setup->sck, FUNCTION_SPI, PAD_INPUT);
    gpio_connect(setup->mosi, FUNCTION_SPI, PAD_INPUT);
    gpio_connect(setup->miso, FUNCTION_SPI, PAD_INPUT | PAD_PULL_UP);
    return true;
}

/* It waits for the clock to stop as well, since the script may raise its chip select next. */
static int exchange(Hardware *hardware, unsigned unit, uint8_t byte) {
    (void)hardware;
    Spi *spi = SPI(unit);
    spi->dr = byte;
    if (!await_bits(&spi->sr, SR_RNE | SR_BSY, SR_RNE, BUS_DEADLINE_MICROSECONDS))
        return -1;
    return (uint8_t)spi->dr;
}

static void close(Hardware *hardware) {
    (void)hardware;
    resets_hold(BLOCK_SPI(0) | BLOCK_SPI(1));
}

const SpiDriver chip_spi = {open, exchange, close};
