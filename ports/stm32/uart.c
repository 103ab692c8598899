/* The scripts' serial port. */
#include "ports/stm32/clock.h"
#include "ports/stm32/usart.h"

static Usart *port;

static void uart_close(Hardware *hardware) {
    (void)hardware;
    if (port)
        clock_reset_and_disable(port);
    port = NULL;
}

static bool uart_open(Hardware *hardware, unsigned tx, unsigned rx, uint32_t baud, Parity parity) {
    unsigned unit = route_function(tx, PIN_TX)->unit;
    if (port != usart_at(unit))
        uart_close(hardware);
    port = usart_at(unit);
    cpu_enable_interrupt(USART_INTERRUPT(unit));
    return usart_open(port, tx, rx, baud, parity);
}

static bool uart_send(Hardware *hardware, unsigned unit, uint8_t byte, bool is_last) {
    (void)hardware, (void)unit;
    return usart_send(port, byte) && (!is_last || usart_drain(port));
}

void uart_interrupt(void) {
    /* The interrupt may have been on its way when the port closed. */
    uint32_t status = port ? port->SR : 0;
    if (!(status & (USART_SR_RXNE | USART_SR_ORE)))
        return;
    uint8_t byte = port->DR;
    if ((status & (USART_SR_RXNE | USART_SR_DAMAGED)) == USART_SR_RXNE)
        hardware_post_byte(&firmware_hardware, byte);
    if (status & (USART_SR_DAMAGED | USART_SR_ORE))
        hardware_post_loss(&firmware_hardware);
    cpu_has_work = true;
}

const UartDriver chip_uart = {.open = uart_open, .send = uart_send, .close = uart_close};
