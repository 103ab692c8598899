#include "ports/stm32/usart.h"

#define CONSOLE usart_at(BOARD_CONSOLE_UNIT)

void chip_listen(void) {
    cpu_enable_interrupt(USART_INTERRUPT(BOARD_CONSOLE_UNIT));
}

void port_send(uint8_t byte) {
    usart_send(CONSOLE, byte);
}

void console_interrupt(void) {
    uint32_t received = usart_receive(CONSOLE);
    if (received & USART_HAS_BYTE)
        device_receive(&firmware_device, (uint8_t)received);
    if (received & USART_HAS_LOST)
        device_receive_error(&firmware_device);
}
