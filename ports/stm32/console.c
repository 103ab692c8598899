#include "ports/cortex-m/consoles.h"
#include "ports/stm32/usart.h"

#define CONSOLE usart_at(BOARD_CONSOLE_UNIT)

void chip_listen(void) {
    cpu_enable_interrupt(USART_INTERRUPT(BOARD_CONSOLE_UNIT));
}

void port_send(uint8_t byte) {
    usart_send(CONSOLE, byte);
}

static void transmit(void) {
    while (CONSOLE->SR & SR_TXE) {
        int byte = consoles_take_byte();
        if (byte < 0) {
            CONSOLE->CR1 &= ~CR1_TXEIE;
            cpu_has_work = true;
            return;
        }
        CONSOLE->DR = byte;
    }
}

/* Under QEMU, which never raises the interrupt, the transmitter is always empty. */
void port_flush(void) {
    uint32_t earlier = cpu_mask_ordinary();
    CONSOLE->CR1 |= CR1_TXEIE;
    transmit();
    cpu_unmask_ordinary(earlier);
}

void console_interrupt(void) {
    if (CONSOLE->CR1 & CR1_TXEIE)
        transmit();
    uint32_t received = usart_receive(CONSOLE);
    if (received & USART_HAS_BYTE)
        consoles_receive((uint8_t)received);
    if (received & USART_HAS_LOST)
        device_receive_error(&firmware_device);
    edges_resume();
}
