#include "ports/stm32/usart.h"

#include "ports/stm32/clock.h"
#include "ports/stm32/time.h"

#define SR_DAMAGED 7U /* PE, FE and NE */
#define SR_ORE BIT(3)
#define SR_TC BIT(6)

#define CR1_RE BIT(2)
#define CR1_TE BIT(3)
#define CR1_RXNEIE BIT(5)
#define CR1_PS BIT(9)
#define CR1_PCE BIT(10)
#define CR1_M BIT(12)
#define CR1_UE BIT(13)

void usart_open(Usart *usart, unsigned tx, unsigned rx, uint32_t baud, Parity parity) {
    /* With 16 samples a bit, BRR's whole part and its sixteenths read as one number. */
    uint32_t divisor = (clock_bus_hz(usart) + baud / 2) / baud;
    /* The parity bit counts as a ninth bit of data. */
    uint32_t framing = parity == PARITY_NONE ? 0 : CR1_M | CR1_PCE;
    if (parity == PARITY_ODD)
        framing |= CR1_PS;
    pin_connect(rx, PIN_RX);
    clock_enable(usart);
    usart->CR1 = 0;
    usart->BRR = divisor;
    usart->CR1 = CR1_UE | CR1_TE | CR1_RE | CR1_RXNEIE | framing;
    /* The pin comes last, when the transmitter already holds the line high. */
    pin_connect(tx, PIN_TX);
}

bool usart_send(Usart *usart, uint8_t byte) {
    if (!time_await_set(&usart->SR, SR_TXE, BUS_DEADLINE_MICROSECONDS))
        return false;
    usart->DR = byte;
    return true;
}

bool usart_drain(Usart *usart) {
    /* One byte may be on the line, and another waiting. */
    return time_await_set(&usart->SR, SR_TC, 2 * BUS_DEADLINE_MICROSECONDS);
}

uint32_t usart_receive(Usart *usart) {
    /* Reading SR and then DR clears every flag. */
    uint32_t status = usart->SR;
    if (!(status & (SR_RXNE | SR_ORE)))
        return 0;
    cpu_has_work = true;
    uint32_t received = (uint8_t)usart->DR;
    if ((status & (SR_RXNE | SR_DAMAGED)) == SR_RXNE)
        received |= USART_HAS_BYTE;
    return status & (SR_DAMAGED | SR_ORE) ? received | USART_HAS_LOST : received;
}
