/* The natives of I2C, SPI and the second UART. */
#include "core/hardware/claims.h"
#include "core/hardware/events.h"

#define I2C_LAST_ADDRESS 0x7F
#define I2C_MAX_COUNT 2048
#define SPI_LAST_MODE 3
#define SPI_FILLER 0xFF
#define UART_MIN_BAUD 600

/* A long transfer stops this often, so that the link is served. */
#define STINT_MICROSECONDS 2000

static CasitaStatus opened(CasitaVm *vm, CasitaValue pin, bool succeeded) {
    return succeeded ? CASITA_OK
                     : claims_refuse(vm, (unsigned)pin, " cannot make that rate", PIN_UNUSED);
}

static CasitaStatus check_buffer(CasitaVm *vm, CasitaStatus status, CasitaValue pointer,
                                 CasitaValue count, const uint8_t **bytes) {
    return status == CASITA_OK && count ? casita_readable(vm, pointer, count, bytes) : status;
}

static CasitaStatus check_room(CasitaVm *vm, CasitaStatus status, CasitaValue pointer,
                               CasitaValue count, uint8_t **bytes) {
    return status == CASITA_OK && count ? casita_writable(vm, pointer, count, bytes) : status;
}

CasitaStatus native_i2c_open(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    CasitaStatus status = claims_check_bus(vm, values, 2, PIN_SCL);
    if (status != CASITA_OK)
        return status;
    return opened(vm, values[0],
                  is_within(values[2], 1, INT32_MAX) &&
                      hardware->peripherals->i2c->open(hardware, (unsigned)values[0],
                                                       (unsigned)values[1], (uint32_t)values[2]));
}

static CasitaStatus i2c_transfer(CasitaVm *vm, CasitaValue *values, const uint8_t *send) {
    Hardware *hardware = hardware_of(vm);
    I2cTransfer transfer = {(uint8_t)values[1], send, (size_t)values[3], NULL, (size_t)values[5]};
    CasitaStatus status = claims_check(vm, values[0], PIN_SCL);
    status = check_room(vm, status, values[4], values[5], &transfer.receive);
    if (status != CASITA_OK)
        return status;
    if (!is_within(values[1], 0, I2C_LAST_ADDRESS))
        return casita_fail(vm, "an I2C address has 7 bits");
    if (transfer.send_count + transfer.receive_count - 1 >= I2C_MAX_COUNT)
        return casita_fail(vm, "an I2C transfer takes 1 to 2048 bytes");
    unsigned unit = claims_unit(hardware, (unsigned)values[0]);
    values[0] = -(int)hardware->peripherals->i2c->transfer(hardware, unit, &transfer);
    return CASITA_OK;
}

CasitaStatus native_i2c_transfer(CasitaVm *vm, CasitaValue *values) {
    const uint8_t *send = NULL;
    CasitaStatus status = check_buffer(vm, CASITA_OK, values[2], values[3], &send);
    return status == CASITA_OK ? i2c_transfer(vm, values, send) : status;
}

CasitaStatus native_i2c_packed(CasitaVm *vm, CasitaValue *values) {
    if (!is_within(values[3], 0, sizeof *values))
        return CASITA_BAD_ACCESS;
    /* Every target is little-endian. */
    return i2c_transfer(vm, values, (const uint8_t *)&values[2]);
}

CasitaStatus native_spi_open(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    CasitaStatus status = claims_check_bus(vm, values, 3, PIN_SCK);
    if (status != CASITA_OK)
        return status;
    if (!is_within(values[4], 0, SPI_LAST_MODE))
        return casita_fail(vm, "an SPI mode is 0 to 3");
    SpiSetup setup = {(uint8_t)values[0], (uint8_t)values[1], (uint8_t)values[2],
                      (uint8_t)values[4], (uint32_t)values[3]};
    return opened(vm, values[0],
                  is_within(values[3], 1, INT32_MAX) &&
                      hardware->peripherals->spi->open(hardware, &setup));
}

CasitaStatus native_spi_byte(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    CasitaStatus status = claims_check(vm, values[0], PIN_SCK);
    if (status != CASITA_OK)
        return status;
    unsigned unit = claims_unit(hardware, (unsigned)values[0]);
    int reply = hardware->peripherals->spi->exchange(hardware, unit, (uint8_t)values[1]);
    values[0] = reply < 0 ? -BUS_TIMEOUT : reply;
    return CASITA_OK;
}

/* Bytes on their way through SPI or the UART. */
typedef struct {
    PinUse use;
    const uint8_t *send;
    uint8_t *receive;
    size_t count;
} Stream;

/* `done` is one of the native's values, so that it lasts from one stint to the next. */
static CasitaStatus pump(CasitaVm *vm, CasitaValue *values, const Stream *stream,
                         CasitaValue *done) {
    Hardware *hardware = hardware_of(vm);
    const Peripherals *peripherals = hardware->peripherals;
    unsigned unit = claims_unit(hardware, (unsigned)values[0]);
    uint32_t start = (uint32_t)hardware_now(hardware);
    int reply = 0;
    for (size_t i = (size_t)*done; i < stream->count && reply >= 0; i++) {
        if ((uint32_t)hardware_now(hardware) - start > STINT_MICROSECONDS && i != (size_t)*done) {
            *done = (CasitaValue)i;
            return hardware_wait(hardware, 0);
        }
        uint8_t byte = stream->send ? stream->send[i] : SPI_FILLER;
        if (stream->use == PIN_SCK)
            reply = peripherals->spi->exchange(hardware, unit, byte);
        else
            reply = peripherals->uart->send(hardware, unit, byte, i + 1 == stream->count) ? 0 : -1;
        if (stream->receive)
            stream->receive[i] = (uint8_t)reply;
    }
    values[0] = reply < 0 ? -BUS_TIMEOUT : BUS_OK;
    return CASITA_OK;
}

CasitaStatus native_spi_transfer(CasitaVm *vm, CasitaValue *values) {
    Stream stream = {PIN_SCK, NULL, NULL, (size_t)values[3]};
    CasitaStatus status = claims_check(vm, values[0], PIN_SCK);
    if (values[1] || !values[2])
        status = check_buffer(vm, status, values[1], values[3], &stream.send);
    if (values[2])
        status = check_room(vm, status, values[2], values[3], &stream.receive);
    return status == CASITA_OK ? pump(vm, values, &stream, &values[4]) : status;
}

CasitaStatus native_uart_open(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    CasitaStatus status = claims_check_bus(vm, values, 2, PIN_TX);
    if (status != CASITA_OK)
        return status;
    return opened(vm, values[0],
                  is_within(values[2], UART_MIN_BAUD, INT32_MAX) &&
                      is_within(values[3], PARITY_NONE, PARITY_ODD) &&
                      hardware->peripherals->uart->open(hardware, (unsigned)values[0],
                                                        (unsigned)values[1], (uint32_t)values[2],
                                                        (Parity)values[3]));
}

CasitaStatus native_uart_write(CasitaVm *vm, CasitaValue *values) {
    Stream stream = {PIN_TX, NULL, NULL, (size_t)values[2]};
    CasitaStatus status = claims_check(vm, values[0], PIN_TX);
    status = check_buffer(vm, status, values[1], values[2], &stream.send);
    return status == CASITA_OK ? pump(vm, values, &stream, &values[3]) : status;
}

CasitaStatus native_uart_read(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    uint8_t *bytes = NULL;
    CasitaStatus status = claims_check(vm, values[0], PIN_TX);
    status = check_room(vm, status, values[1], values[2], &bytes);
    if (status != CASITA_OK)
        return status;
    size_t done = (size_t)values[4];
    while (done < (size_t)values[2]) {
        int byte = events_take_byte(&hardware->events);
        if (byte >= 0) {
            bytes[done++] = (uint8_t)byte;
        } else if ((CasitaValue)hardware_now(hardware) < values[3]) {
            values[4] = (CasitaValue)done;
            return hardware_wait(hardware, (uint64_t)values[3]);
        } else {
            break;
        }
    }
    values[0] = (CasitaValue)done;
    return CASITA_OK;
}

CasitaStatus native_uart_watch(CasitaVm *vm, CasitaValue *values) {
    CasitaStatus status = claims_check(vm, values[0], PIN_TX);
    return status == CASITA_OK ? events_listen(vm, SOURCE_UART, values[1]) : status;
}
