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
    Usart *usart = usart_at(unit);
    if (port != usart)
        uart_close(hardware);
    port = usart;
    cpu_enable_interrupt(USART_INTERRUPT(unit));
    return usart_open(usart, tx, rx, baud, parity);
}

static bool uart_send(Hardware *hardware, unsigned unit, uint8_t byte, bool is_last) {
    (void)hardware, (void)unit;
    return usart_send(port, byte) && (!is_last || usart_drain(port));
}

void uart_interrupt(void) {
    /* The interrupt may have been on its way when the port closed. */
    Usart *usart = port;
    uint32_t received = usart ? usart_receive(usart) : 0;
    if (received & USART_HAS_BYTE)
        hardware_post_byte(&firmware_hardware, (uint8_t)received);
    if (received & USART_HAS_LOST)
        hardware_post_loss(&firmware_hardware);
}

const UartDriver chip_uart = {.open = uart_open, .send = uart_send, .close = uart_close};
