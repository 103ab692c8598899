#include "ports/rp2040/pl011.h"

#define UART(unit, offset) REGISTER(0x40034000 + 0x4000 * (unit) + (offset))
#define UARTDR 0x00
#define UARTFR 0x18
#define UARTIBRD 0x24
#define UARTFBRD 0x28
#define UARTLCR_H 0x2C
#define UARTCR 0x30
#define UARTIFLS 0x34
#define UARTIMSC 0x38

#define DR_ERRORS 0xF00U
#define FR_BUSY BIT(3)
#define FR_RXFE BIT(4)
#define FR_TXFF BIT(5)
#define LCR_PEN BIT(1)
#define LCR_EPS BIT(2)
#define LCR_FEN BIT(4)
#define LCR_8_BITS (3U << 5)
#define CR_UARTEN BIT(0)
#define CR_TXE BIT(8)
#define CR_RXE BIT(9)
#define IFLS_EIGHTH_FULL 0
#define IMSC_RXIM BIT(4)
#define IMSC_RTIM BIT(6)

#define FIFO_SIZE 32

/* The handler must not run while the block is in reset, where it would never read as empty. */
void pl011_close(unsigned unit) {
    *NVIC_ICER = BIT(IRQ_UART0 + unit);
    resets_hold(BLOCK_UART(unit));
}

bool pl011_open(unsigned unit, unsigned tx, unsigned rx, uint32_t baud, Parity parity) {
    /* The clock over 16 times the rate, rounded to a 64th. */
    uint32_t divisor = (8U * BOARD_CPU_HZ / baud + 1) / 2;
    if (divisor < 64 || divisor > 65535 * 64)
        return false;
    pl011_close(unit);
    resets_release(BLOCK_UART(unit));
    gpio_connect(rx, FUNCTION_UART, PAD_INPUT | PAD_PULL_UP);
    UART(unit, UARTIBRD) = divisor / 64;
    UART(unit, UARTFBRD) = divisor % 64;
    /* This write also latches the divisor. */
    UART(unit, UARTLCR_H) = LCR_8_BITS | LCR_FEN | (parity != PARITY_NONE ? LCR_PEN : 0) |
                            (parity == PARITY_EVEN ? LCR_EPS : 0);
    UART(unit, UARTIFLS) = IFLS_EIGHTH_FULL;
    UART(unit, UARTCR) = CR_UARTEN | CR_TXE | CR_RXE;
    gpio_connect(tx, FUNCTION_UART, PAD_INPUT);
    return true;
}

void pl011_listen(unsigned unit) {
    /* The timeout's interrupt brings in the bytes that stay below the FIFO's level. */
    UART(unit, UARTIMSC) = IMSC_RXIM | IMSC_RTIM;
    cpu_enable_interrupt(IRQ_UART0 + unit);
}

int pl011_receive(unsigned unit) {
    if (UART(unit, UARTFR) & FR_RXFE)
        return PL011_EMPTY;
    uint32_t data = UART(unit, UARTDR);
    return data & DR_ERRORS ? PL011_ERROR : (int)data;
}

bool pl011_send(unsigned unit, uint8_t byte) {
    if (!await_bits(&UART(unit, UARTFR), FR_TXFF, 0, BUS_DEADLINE_MICROSECONDS))
        return false;
    UART(unit, UARTDR) = byte;
    return true;
}

bool pl011_drain(unsigned unit) {
    return await_bits(&UART(unit, UARTFR), FR_BUSY, 0, FIFO_SIZE * BUS_DEADLINE_MICROSECONDS);
}
