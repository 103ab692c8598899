/* The natives of I2C, SPI, the second UART, trains of pulses and LED strips. */
#include "core/hardware/claims.h"
#include "core/hardware/events.h"
#include "core/hardware/transfers.h"

#define I2C_LAST_ADDRESS 0x7F
#define I2C_MAX_COUNT 2048
#define LONGEST_HEAD 3
#define SPI_LAST_MODE 3
#define SPI_FILLER 0xFF
#define NO_PULSES "no pulses here"

/* Where the natives that move bytes have their arguments. */
enum { AT_PIN, AT_ADDRESS, AT_SEND, AT_SEND_COUNT, AT_RECEIVE, AT_RECEIVE_COUNT, AT_HEAD };

/* Fills in a transfer from a native's arguments. One that is left with no bytes is not started. */
typedef CasitaStatus (*Preparation)(CasitaVm *vm, const CasitaValue *values, Transfer *transfer);

static const uint8_t FIRST_USES[] = {
    [BUS_I2C] = PIN_SCL, [BUS_SPI] = PIN_SCK, [BUS_UART] = PIN_TX, [BUS_PULSES] = PIN_OUTPUT};

/* `values` holds the bus's pins and then its rate. A bus is set up only between transfers. */
static CasitaStatus check_opening(CasitaVm *vm, CasitaValue *values, BusKind kind) {
    uint32_t ticket = transfers_take_ticket(values);
    PinUse first = FIRST_USES[kind];
    unsigned pin_count = kind == BUS_SPI ? 3 : 2;
    Hardware *hardware = claims_check_bus(vm, values, first, first + pin_count - 1);
    if (!hardware || !claims_check_rate(vm, (unsigned)*values, &values[pin_count]))
        return CASITA_FAILED;
    return transfers_take_turn(hardware, kind, values, ticket) ? CASITA_OK : CASITA_WAITING;
}

/* The first call starts the transfer, and a later one gives its result. So every transfer waits. */
static CasitaStatus run(CasitaVm *vm, CasitaValue *values, BusKind kind, Preparation prepare) {
    Hardware *hardware = hardware_of(vm);
    Transfer *transfer = transfers_of_caller(hardware);
    if (transfer) {
        if (!transfers_collect(hardware, transfer))
            return CASITA_WAITING;
        /* A single SPI byte comes back in the head. */
        values[AT_ADDRESS] = (uint8_t)(transfer->head >> 8);
        values[0] = -(int)transfer->result;
        return CASITA_OK;
    }
    uint32_t ticket = transfers_take_ticket(values);
    if (!claims_check(vm, values, FIRST_USES[kind]))
        return CASITA_FAILED;
    transfer = transfers_take_turn(hardware, kind, values, ticket);
    if (!transfer)
        return CASITA_WAITING;
    CasitaStatus status = prepare(vm, values, transfer);
    if (status != CASITA_OK)
        return status;
    if (kind != BUS_I2C && !transfer->count) {
        values[0] = BUS_OK;
        return CASITA_OK;
    }
    transfers_start(hardware, transfer);
    return CASITA_WAITING;
}

static CasitaStatus prepare_sending(CasitaVm *vm, const CasitaValue *values, Transfer *transfer) {
    transfer->count = (uint32_t)values[AT_SEND_COUNT];
    return values[AT_SEND_COUNT]
               ? casita_readable(vm, values[AT_SEND], values[AT_SEND_COUNT], &transfer->send)
               : CASITA_OK;
}

/* Leaves the count of bytes to receive in `count`, or if there are none, of those to send. */
static CasitaStatus prepare_both_ways(CasitaVm *vm, const CasitaValue *values, Transfer *transfer) {
    CasitaStatus status = prepare_sending(vm, values, transfer);
    if (status != CASITA_OK || !values[AT_RECEIVE_COUNT])
        return status;
    transfer->count = (uint32_t)values[AT_RECEIVE_COUNT];
    return casita_writable(vm, values[AT_RECEIVE], values[AT_RECEIVE_COUNT], &transfer->receive);
}

CasitaStatus native_i2c_open(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    CasitaStatus status = check_opening(vm, values, BUS_I2C);
    if (status == CASITA_OK)
        hardware->peripherals->i2c->open(hardware, (unsigned)values[0], (unsigned)values[1],
                                         (uint32_t)values[2]);
    return status;
}

static CasitaStatus prepare_i2c(CasitaVm *vm, const CasitaValue *values, Transfer *transfer) {
    CasitaStatus status = prepare_both_ways(vm, values, transfer);
    if (status != CASITA_OK)
        return status;
    if ((uint64_t)values[AT_ADDRESS] > I2C_LAST_ADDRESS)
        return casita_fail(vm, "an I2C address has 7 bits");
    transfer->address = (uint8_t)values[AT_ADDRESS];
    transfer->head = (uint32_t)values[AT_HEAD];
    transfer->send_count = (uint16_t)values[AT_SEND_COUNT];
    transfer->count = (uint32_t)values[AT_RECEIVE_COUNT];
    uint32_t total = (uint32_t)values[AT_SEND_COUNT] + transfer->count;
    for (uint32_t head = transfer->head; head > EMPTY_HEAD; head >>= 8)
        total++;
    return total - 1 < I2C_MAX_COUNT ? CASITA_OK : casita_fail(vm, "I2C moves 1 to 2048 bytes");
}

CasitaStatus native_i2c_message(CasitaVm *vm, CasitaValue *values) {
    return run(vm, values, BUS_I2C, prepare_i2c);
}

/* If the last argument is not 0, AT_SEND is no pointer but holds that many bytes itself. */
CasitaStatus native_i2c_transfer(CasitaVm *vm, CasitaValue *values) {
    uint32_t packed_count = (uint32_t)values[AT_HEAD];
    if (packed_count - 1 < LONGEST_HEAD) {
        uint32_t end = EMPTY_HEAD << 8 * packed_count;
        values[AT_HEAD] = end | ((uint32_t)values[AT_SEND] & (end - 1));
        values[AT_SEND_COUNT] = 0;
    }
    return native_i2c_message(vm, values);
}

CasitaStatus native_spi_open(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    CasitaStatus status = check_opening(vm, values, BUS_SPI);
    SpiSetup setup = {(uint8_t)values[0], (uint8_t)values[1], (uint8_t)values[2],
                      values[4] & SPI_LAST_MODE, (uint32_t)values[3]};
    if (status == CASITA_OK)
        hardware->peripherals->spi->open(hardware, &setup);
    return status;
}

static CasitaStatus prepare_spi(CasitaVm *vm, const CasitaValue *values, Transfer *transfer) {
    CasitaStatus status = prepare_both_ways(vm, values, transfer);
    transfer->head = SPI_FILLER;
    /* The library gives two buffers one length. No other caller may get past the end of either. */
    if (transfer->send && transfer->count > (uint32_t)values[AT_SEND_COUNT])
        transfer->count = (uint32_t)values[AT_SEND_COUNT];
    return status;
}

CasitaStatus native_spi_transfer(CasitaVm *vm, CasitaValue *values) {
    return run(vm, values, BUS_SPI, prepare_spi);
}

static CasitaStatus prepare_spi_byte(CasitaVm *vm, const CasitaValue *values, Transfer *transfer) {
    (void)vm;
    transfer->head = (uint8_t)values[1];
    transfer->count = 1;
    return CASITA_OK;
}

CasitaStatus native_spi_byte(CasitaVm *vm, CasitaValue *values) {
    CasitaStatus status = run(vm, values, BUS_SPI, prepare_spi_byte);
    if (status == CASITA_OK && values[0] == BUS_OK)
        values[0] = values[AT_ADDRESS];
    return status;
}

CasitaStatus native_uart_open(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    if ((uint32_t)values[3] > PARITY_ODD)
        return casita_fail(vm, "no such parity");
    queues_lengthen(vm);
    CasitaStatus status = check_opening(vm, values, BUS_UART);
    if (status == CASITA_OK)
        hardware->peripherals->uart->open(hardware, (unsigned)values[0], (unsigned)values[1],
                                          (uint32_t)values[2], (Parity)values[3]);
    return status;
}

CasitaStatus native_uart_write(CasitaVm *vm, CasitaValue *values) {
    return run(vm, values, BUS_UART, prepare_sending);
}

/* The count of bytes done is one of the values, so that it lasts from one call to the next. */
CasitaStatus native_uart_read(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = claims_check(vm, values, PIN_TX);
    if (!hardware)
        return CASITA_FAILED;
    uint8_t *bytes = NULL;
    CasitaStatus status = values[3] ? casita_writable(vm, values[2], values[3], &bytes) : CASITA_OK;
    if (status != CASITA_OK)
        return status;
    size_t done = (size_t)values[1], count = bytes ? (size_t)values[3] : 0;
    for (int byte; done < count && (byte = events_take_byte(&hardware->events)) >= 0;)
        bytes[done++] = (uint8_t)byte;
    values[1] = (CasitaValue)done;
    if (done < count && (CasitaValue)hardware_now(hardware) < values[4])
        return hardware_wait(hardware, (uint64_t)values[4]);
    values[0] = values[1];
    return CASITA_OK;
}

CasitaStatus native_uart_watch(CasitaVm *vm, CasitaValue *values) {
    return claims_check(vm, values, PIN_TX) && events_listen(vm, SOURCE_UART, &values[1]) != NO_SLOT
               ? CASITA_OK
               : CASITA_FAILED;
}

#if PULSE_TRANSFERS
/* Objects start at a word, so rounding down stays inside the steps' own. */
static CasitaStatus prepare_train(CasitaVm *vm, const CasitaValue *values, Transfer *transfer) {
    if (HAS_STRIPS && !hardware_of(vm)->peripherals->train)
        return casita_fail(vm, NO_PULSES);
    transfer->address = (uint8_t)values[AT_ADDRESS];
    transfer->count = (uint32_t)values[AT_SEND_COUNT] & ~3U;
    return casita_writable(vm, values[AT_SEND] & ~(CasitaValue)3, transfer->count,
                           &transfer->receive);
}

CasitaStatus native_train(CasitaVm *vm, CasitaValue *values) {
    return run(vm, values, BUS_PULSES, prepare_train);
}
#endif

#if HAS_STRIPS
CasitaStatus native_strip_room(CasitaVm *vm, CasitaValue *values) {
    const StripDriver *strip = hardware_of(vm)->peripherals->strip;
    if (!strip)
        return casita_fail(vm, NO_PULSES);
    values[0] = strip->room_per_byte;
    return CASITA_OK;
}

/* The bytes must be in RAM, since DMA cannot read flash while that is written. */
static CasitaStatus prepare_strip(CasitaVm *vm, const CasitaValue *values, Transfer *transfer) {
    CasitaValue room = 0;
    uint32_t count = (uint32_t)values[AT_SEND_COUNT];
    CasitaStatus status = native_strip_room(vm, &room);
    if (status != CASITA_OK)
        return status;
    if (count - 1 >= STRIP_MAX_BYTES)
        return casita_fail(vm, "no such strip");
    uint8_t *bytes = NULL;
    status = casita_writable(vm, values[AT_SEND], count, &bytes);
    transfer->send = bytes;
    transfer->count = transfer->send_count = (uint16_t)count;
    if (status != CASITA_OK || !(uint32_t)room)
        return status;
    transfer->count *= (uint32_t)room;
    return casita_writable(vm, values[AT_RECEIVE], transfer->count, &transfer->receive);
}

CasitaStatus native_strip_send(CasitaVm *vm, CasitaValue *values) {
    return run(vm, values, BUS_PULSES, prepare_strip);
}
#endif
