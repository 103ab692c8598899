/* An LED strip on any pin. In each bit, three compares of TIM1 have three streams of DMA2 write to
 * the port's BSRR: one raises the pin, one lowers it early for a zero, and one lowers it late. Only
 * DMA2 reaches the ports, and on the smaller chips only TIM1 paces it. */
#include "ports/stm32/clock.h"
#include "ports/stm32/time.h"
#include "ports/stm32/timer.h"

#define PACER ((Timer *)TIM1_ADDRESS)
#define STREAM(number) ((DmaChannel *)0x40026410 + (number))
#define DMA2_HIFCR REGISTER(0x4002640C)

#define DMA_CR_EN BIT(0)
#define DMA_CR_HIGHEST_PRIORITY (3U << 16)
#define DMA_CR_FROM_TIM1 (6U << 25) /* CHSEL */

/* The streams that TIM1's channels 4, 1 and 3 ask for. SPI1 has the one of channel 2. */
#define RISE STREAM(4)
#define EARLY_FALL STREAM(1)
#define LATE_FALL STRIP_LAST_STREAM
#define DIER_CC1DE_CC3DE_CC4DE (BIT(9) | BIT(11) | BIT(12))

#define BSRR_RESET_OFFSET 2
#define FIRST_TICK 1

static void start_stream(DmaChannel *stream, const void *from, uintptr_t to, uint32_t count,
                         uint32_t increment) {
    uint32_t control =
        DMA_CR_FROM_TIM1 | DMA_CR_HIGHEST_PRIORITY | DMA_CR_TO_PERIPHERAL | increment;
    stream->PAR = to;
    stream->MAR = (uintptr_t)from;
    stream->NDTR = count;
    stream->CR = control;
    stream->CR = control | DMA_CR_EN;
}

static uint32_t ticks(uint32_t nanoseconds) {
    return (time_cycles_per_microsecond * nanoseconds + 500) / 1000;
}

/* Gives each bit a byte: `mask` for a zero, or else nothing. All else waits, so it goes by words.
 */
static void expand(const uint8_t *bytes, uint32_t count, uint8_t *early, uint32_t mask) {
    do {
        /* Four copies, nine bits apart, put four bits in a row at the same place in their bytes. */
        uint32_t copies = (*bytes++ ^ 0xFFU) * 0x08040201;
        uint32_t first = (copies >> 7 & 0x01010101) * mask;
        uint32_t second = (copies >> 3 & 0x01010101) * mask;
        __builtin_memcpy(early, &first, sizeof first);
        __builtin_memcpy(early + sizeof first, &second, sizeof second);
        early += 8;
    } while (--count);
}

static void start(Hardware *hardware, Transfer *transfer) {
    (void)hardware;
    unsigned pin = transfer->pin_after - 1;
    uint32_t mask = BIT(pin % 8), bits = transfer->count;
    expand(transfer->send, transfer->send_count, transfer->receive, mask);
    transfer->head = mask;
    /* The buffers must be written before the DMA reads them. */
    __asm__ volatile("" : : : "memory");

    spi_dma_enable_clock();
    clock_reset_and_disable(PACER);
    clock_enable(PACER);
    DMA2_LIFCR = DMA_STREAM_FLAGS << 6;
    DMA2_HIFCR = DMA_STREAM_FLAGS | DMA_STREAM_FLAGS << 16;
    uintptr_t set = (uintptr_t)&pin_port(pin)->BSRR + pin % 16 / 8;
    start_stream(RISE, &transfer->head, set, bits, 0);
    start_stream(EARLY_FALL, transfer->receive, set + BSRR_RESET_OFFSET, bits, DMA_CR_MINC);
    start_stream(LATE_FALL, &transfer->head, set + BSRR_RESET_OFFSET, bits, 0);
    spi_heed_strip();
    PACER->ARR = ticks(STRIP_BIT_NANOSECONDS) - 1;
    PACER->CCR[3] = FIRST_TICK;
    PACER->CCR[0] = FIRST_TICK + ticks(STRIP_ZERO_NANOSECONDS);
    PACER->CCR[2] = FIRST_TICK + ticks(STRIP_ONE_NANOSECONDS);
    PACER->DIER = DIER_CC1DE_CC3DE_CC4DE;
    PACER->CR1 = TIM_CR1_CEN;
}

/* Above its mask, `head` has the bits that were left at the last poll. */
static uint32_t poll(Hardware *hardware, Transfer *transfer) {
    uint32_t left = LATE_FALL->NDTR;
    if (left != transfer->head >> 8)
        transfer_note_progress(transfer);
    transfer->head = left << 8 | (uint8_t)transfer->head;
    /* Under QEMU, which has no DMA, this ends it at once. */
    if (!left)
        hardware_end_transfer(hardware, transfer, BUS_OK);
    return left * (4 * STRIP_BIT_NANOSECONDS / 1000) / 4;
}

static bool stop_stream(DmaChannel *stream) {
    stream->CR = 0;
    return time_await_clear(&stream->CR, DMA_CR_EN, BUS_DEADLINE_MICROSECONDS);
}

static BusResult finish(Hardware *hardware, Transfer *transfer, BusResult result) {
    (void)hardware, (void)transfer;
    /* A bit that has begun gets its end. */
    bool has_stopped = stop_stream(RISE);
    time_delay(2);
    has_stopped &= stop_stream(EARLY_FALL);
    has_stopped &= stop_stream(LATE_FALL);
    clock_reset_and_disable(PACER);
    spi_heed_strip();
    return has_stopped ? result : BUS_TIMEOUT;
}

const StripDriver chip_strip = {.bus = {.start = start, .poll = poll, .finish = finish},
                                .room_per_byte = 8};
