/* The scripts' serial port. */
#include "ports/stm32/clock.h"
#include "ports/stm32/usart.h"

static Usart *volatile port;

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
    uint32_t received = port ? usart_receive(port) : 0;
    if (received & USART_HAS_BYTE)
        hardware_post_byte(&firmware_hardware, (uint8_t)received);
    if (received & USART_HAS_LOST)
        hardware_post_loss(&firmware_hardware);
}

const UartDriver chip_uart = {.open = uart_open, .send = uart_send, .close = uart_close};
