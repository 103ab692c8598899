/* The scripts' serial port: the UART that the console leaves free. */
#include "ports/rp2040/pl011.h"

#define UNIT (1 - BOARD_CONSOLE_UNIT)

void uart_interrupt(void) {
    for (int byte; (byte = pl011_receive(UNIT)) != PL011_EMPTY;) {
        if (byte == PL011_ERROR)
            hardware_post_loss(&firmware_hardware);
        else
            hardware_post_byte(&firmware_hardware, (uint8_t)byte);
    }
    cpu_has_work = true;
}

static bool open(Hardware *hardware, unsigned tx, unsigned rx, uint32_t baud, Parity parity) {
    (void)hardware;
    if (!pl011_open(UNIT, tx, rx, baud, parity))
        return false;
    pl011_listen(UNIT);
    return true;
}

static bool send(Hardware *hardware, unsigned unit, uint8_t byte, bool is_last) {
    (void)hardware;
    return pl011_send(unit, byte) && (!is_last || pl011_drain(unit));
}

static void close(Hardware *hardware) {
    (void)hardware;
    pl011_close(UNIT);
}

const UartDriver chip_uart = {open, send, close};
