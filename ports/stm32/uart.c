/* The scripts' serial port. */
#include "ports/stm32/clock.h"
#include "ports/stm32/usart.h"

#define SR_TC BIT(6)
#define CR1_TCIE BIT(6)

/* 0 while it is closed. */
static volatile uint8_t open_unit;

static void uart_close(Hardware *hardware) {
    (void)hardware;
    if (open_unit)
        clock_reset_and_disable(usart_at(open_unit));
    open_unit = 0;
}

static void uart_open(Hardware *hardware, unsigned tx, unsigned rx, uint32_t baud, Parity parity) {
    unsigned unit = route_function(tx, PIN_TX)->unit;
    if (open_unit != unit)
        uart_close(hardware);
    open_unit = unit;
    cpu_enable_interrupt(USART_INTERRUPT(unit));
    usart_open(usart_at(unit), tx, rx, baud, parity);
}

static void await_transmitter(Usart *usart, uint32_t interrupt) {
    usart->CR1 = (usart->CR1 & ~(CR1_TXEIE | CR1_TCIE)) | interrupt;
}

/* Reading SR and then writing DR clears TC. On an F4 it clears PE too, so sending waits until a
 * damaged byte has been taken. */
static void feed(Usart *usart, Transfer *transfer) {
    for (; transfer->count && (usart->SR & (SR_TXE | USART_SR_FRAGILE)) == SR_TXE;
         transfer->count--) {
        usart->DR = *transfer->send++;
        transfer_note_progress(transfer);
    }
    uint32_t status = usart->SR;
    if (transfer->count || !(status & SR_TXE)) {
        await_transmitter(usart, CR1_TXEIE);
    } else if (status & SR_TC) {
        await_transmitter(usart, 0);
        firmware_end_transfer(transfer, BUS_OK);
    } else if (!(usart->CR1 & CR1_TCIE)) {
        /* The last byte has only now begun to leave. */
        transfer_note_progress(transfer);
        await_transmitter(usart, CR1_TCIE);
    }
}

static void uart_start(Hardware *hardware, Transfer *transfer) {
    (void)hardware;
    uint32_t earlier = cpu_mask_ordinary();
    feed(usart_at(transfer->unit), transfer);
    cpu_unmask_ordinary(earlier);
}

static BusResult uart_finish(Hardware *hardware, Transfer *transfer, BusResult result) {
    (void)hardware;
    uint32_t earlier = cpu_mask_ordinary();
    /* A byte that comes in must not set the sending going again. */
    transfer->state = TRANSFER_ENDED;
    await_transmitter(usart_at(transfer->unit), 0);
    cpu_unmask_ordinary(earlier);
    return result;
}

void uart_interrupt(void) {
    /* The interrupt may have been on its way when the port closed. */
    unsigned unit = open_unit;
    if (!unit)
        return;
    uint32_t received = usart_receive(usart_at(unit));
    if (received & USART_HAS_BYTE)
        hardware_post_byte(&firmware_hardware, (uint8_t)received);
    if (received & USART_HAS_LOST)
        hardware_post_loss(&firmware_hardware);
    Transfer *transfer = hardware_transfer(&firmware_hardware, BUS_UART, unit);
    if (transfer)
        feed(usart_at(unit), transfer);
}

const UartDriver chip_uart = {
    .bus = {.start = uart_start, .finish = uart_finish, .close = uart_close},
    .open = uart_open,
};
