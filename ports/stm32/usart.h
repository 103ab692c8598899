/* A USART, as the console and the scripts' port both use it. */
#ifndef PORTS_STM32_USART_H
#define PORTS_STM32_USART_H

#include "ports/stm32/stm32.h"

typedef struct {
    Register SR, DR, BRR, CR1;
} Usart;

#define SR_RXNE BIT(5)
#define SR_TXE BIT(7)
#define CR1_TXEIE BIT(7)

/* What usart_receive gives beside a byte. In an overrun both are set: the loss came after it. */
#define USART_HAS_BYTE BIT(8)
#define USART_HAS_LOST BIT(9)

static inline Usart *usart_at(unsigned unit) {
#ifdef USART6_ADDRESS
    if (unit == 6)
        return (Usart *)USART6_ADDRESS;
#endif
    return (Usart *)(unit == 1 ? USART1_ADDRESS : 0x40004400U + (unit - 2) * 0x400);
}

#ifdef USART6_ADDRESS
#define USART_INTERRUPT(unit) ((unit) == 6 ? 71 : 36 + (unit))
#else
#define USART_INTERRUPT(unit) (36 + (unit))
#endif

/* Leaves the interrupt for the caller to enable. */
void usart_open(Usart *usart, unsigned tx, unsigned rx, uint32_t baud, Parity parity);

/* These wait for room, or until the line is idle, and return false at the deadline. */
bool usart_send(Usart *usart, uint8_t byte);
bool usart_drain(Usart *usart);

/* For the interrupt. */
uint32_t usart_receive(Usart *usart);

void console_interrupt(void);
void uart_interrupt(void);

#endif
