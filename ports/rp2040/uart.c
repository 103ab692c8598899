/* The scripts' serial port: the UART that the console leaves free. */
#include "ports/rp2040/pl011.h"

#define UNIT (1 - BOARD_CONSOLE_UNIT)

/* The receiver interrupts only for every fourth byte, or after a silence. Up to this rate such a
 * delay would pass for the gap between messages, as in Modbus, so an alarm fetches each byte. */
#define FASTEST_POLLED_BAUD 19200

static uint32_t bit_microseconds, frame_microseconds, frame_nanoseconds;

/* The FIFO shows no level, so this reckons when the line will be idle. */
static volatile uint32_t idle_at;

/* The interrupt comes when the level falls through its mark, so only a full FIFO brings one. */
static void feed(Transfer *transfer) {
    uint32_t added = 0;
    for (; transfer->count && !(UART(UNIT, UARTFR) & FR_TXFF); transfer->count--, added++)
        UART(UNIT, UARTDR) = *transfer->send++;
    if (added) {
        /* Full, it holds the line for 32 bytes and part of another. The cap keeps errors from
         * adding up. */
        uint32_t now = (uint32_t)port_microseconds();
        uint32_t longest = (FIFO_SIZE + 1) * frame_microseconds;
        uint32_t queued = idle_at - now <= longest ? idle_at - now : 0;
        queued += (added <= FIFO_SIZE ? added : FIFO_SIZE + 1) * frame_nanoseconds / 1000;
        idle_at = now + (queued < longest ? queued : longest);
        transfer_note_progress(transfer);
    }
    if (transfer->count)
        SET_BITS(UART(UNIT, UARTIMSC), IMSC_TXIM);
    else
        CLEAR_BITS(UART(UNIT, UARTIMSC), IMSC_TXIM);
}

void uart_alarm_interrupt(void) {
    timer_set_uart_alarm(frame_microseconds);
    if (!(UART(UNIT, UARTFR) & FR_RXFE))
        uart_interrupt();
}

void uart_interrupt(void) {
    Transfer *transfer = firmware_transfer(BUS_UART, UNIT);
    if (transfer)
        feed(transfer);
    for (int byte; (byte = pl011_receive(UNIT)) != PL011_EMPTY;) {
        if (byte == PL011_ERROR)
            hardware_post_loss(&firmware_hardware);
        else
            hardware_post_byte(&firmware_hardware, (uint8_t)byte);
    }
    cpu_has_work = true;
}

static void open(Hardware *hardware, unsigned tx, unsigned rx, uint32_t baud, Parity parity) {
    (void)hardware;
    bit_microseconds = divide_up(1000000, baud);
    frame_nanoseconds = 1000000000 / baud * (parity == PARITY_NONE ? 10 : 11);
    frame_microseconds = divide_up(frame_nanoseconds, 1000);
    timer_cancel_uart_alarm();
    pl011_open(UNIT, tx, rx, baud, parity);
    pl011_listen(UNIT);
    if (baud <= FASTEST_POLLED_BAUD)
        timer_set_uart_alarm(frame_microseconds);
}

static void start(Hardware *hardware, Transfer *transfer) {
    (void)hardware;
    uint32_t earlier = cpu_mask_ordinary();
    feed(transfer);
    cpu_unmask_ordinary(earlier);
}

/* No interrupt says that the line is idle, so it is looked at closely once that is due. */
static uint32_t poll(Hardware *hardware, Transfer *transfer) {
    (void)hardware;
    int32_t left = (int32_t)(idle_at - (uint32_t)port_microseconds());
    if (left > 0) {
        transfer_note_progress(transfer);
        return left;
    }
    bool is_all_queued = !*(volatile uint32_t *)&transfer->count;
    uint32_t flags = UART(UNIT, UARTFR);
    if (is_all_queued && !(flags & FR_BUSY))
        firmware_end_transfer(transfer, BUS_OK);
    return flags & FR_TXFE ? bit_microseconds : frame_microseconds - bit_microseconds;
}

static BusResult finish(Hardware *hardware, Transfer *transfer, BusResult result) {
    (void)hardware;
    uint32_t earlier = cpu_mask_ordinary();
    transfer->count = 0;
    feed(transfer);
    cpu_unmask_ordinary(earlier);
    return result;
}

static void close(Hardware *hardware) {
    (void)hardware;
    timer_cancel_uart_alarm();
    pl011_close(UNIT);
}

const UartDriver chip_uart = {{start, poll, finish, close}, open};
