#include "ports/rp2040/pl011.h"

void console_start(void) {
    pl011_open(BOARD_CONSOLE_UNIT, BOARD_CONSOLE_TX, BOARD_CONSOLE_RX, PORT_BAUD_RATE, PARITY_NONE);
}

void chip_listen(void) {
    pl011_listen(BOARD_CONSOLE_UNIT);
}

void console_interrupt(void) {
    for (int byte; (byte = pl011_receive(BOARD_CONSOLE_UNIT)) != PL011_EMPTY;) {
        if (byte == PL011_ERROR)
            device_receive_error(&firmware_device);
        else
            device_receive(&firmware_device, (uint8_t)byte);
    }
    cpu_has_work = true;
}

void port_send(uint8_t byte) {
    pl011_send(BOARD_CONSOLE_UNIT, byte);
}

void port_reset(void) {
    pl011_drain(BOARD_CONSOLE_UNIT);
    watchdog_reboot();
}
