#include "ports/stm32/usart.h"

#define CONSOLE usart_at(BOARD_CONSOLE_UNIT)

void chip_listen(void) {
    cpu_enable_interrupt(USART_INTERRUPT(BOARD_CONSOLE_UNIT));
}

void port_send(uint8_t byte) {
    usart_send(CONSOLE, byte);
}

void console_interrupt(void) {
    /* Reading SR and then DR clears every flag. In an overrun the byte in DR is sound, and the
     * loss came after it. */
    uint32_t status = CONSOLE->SR;
    if (!(status & (USART_SR_RXNE | USART_SR_ORE)))
        return;
    uint8_t byte = CONSOLE->DR;
    if ((status & (USART_SR_RXNE | USART_SR_DAMAGED)) == USART_SR_RXNE)
        device_receive(&firmware_device, byte);
    if (status & (USART_SR_DAMAGED | USART_SR_ORE))
        device_receive_error(&firmware_device);
    cpu_has_work = true;
}
