#include "ports/cortex-m/consoles.h"
#include "ports/rp2040/pl011.h"

void console_start(void) {
    pl011_open(BOARD_CONSOLE_UNIT, BOARD_CONSOLE_TX, BOARD_CONSOLE_RX, PORT_BAUD_RATE, PARITY_NONE);
}

void chip_listen(void) {
    pl011_listen(BOARD_CONSOLE_UNIT);
    port_flush();
}

/* The interrupt comes when the FIFO sinks to its level, so it is asked for only once that is full.
 */
static void transmit(void) {
    while (!(UART(BOARD_CONSOLE_UNIT, UARTFR) & FR_TXFF)) {
        int byte = consoles_take_byte();
        if (byte < 0) {
            UART(BOARD_CONSOLE_UNIT, UARTIMSC) &= ~IMSC_TXIM;
            cpu_has_work = true;
            return;
        }
        UART(BOARD_CONSOLE_UNIT, UARTDR) = byte;
    }
    UART(BOARD_CONSOLE_UNIT, UARTIMSC) |= IMSC_TXIM;
}

void port_flush(void) {
    uint32_t earlier = cpu_mask_ordinary();
    transmit();
    cpu_unmask_ordinary(earlier);
}

void console_interrupt(void) {
    if (UART(BOARD_CONSOLE_UNIT, UARTIMSC) & IMSC_TXIM)
        transmit();
    for (int byte; (byte = pl011_receive(BOARD_CONSOLE_UNIT)) != PL011_EMPTY;) {
        if (byte == PL011_ERROR)
            device_receive_error(&firmware_device);
        else
            consoles_receive((uint8_t)byte);
        cpu_has_work = true;
    }
}

void port_send(uint8_t byte) {
    pl011_send(BOARD_CONSOLE_UNIT, byte);
}

void port_reset(void) {
    pl011_drain(BOARD_CONSOLE_UNIT);
    watchdog_reboot();
}
