/* The natives of I2C, SPI and the second UART. */
#include "core/hardware/claims.h"
#include "core/hardware/events.h"

#define I2C_LAST_ADDRESS 0x7F
#define I2C_MAX_COUNT 2048
/* The slowest clock of SMBus. It keeps the longest transfer, which deafens the link, under 2 s. */
#define I2C_MIN_HERTZ 10000
#define SPI_LAST_MODE 3
#define SPI_FILLER 0xFF
#define UART_MIN_BAUD 600

/* A long transfer stops this often, so that the link is served. */
#define STINT_MICROSECONDS 2000

/* Bytes on their way through a bus. Either side may be NULL. */
typedef struct {
    Hardware *hardware;
    unsigned unit;
    const uint8_t *send;
    uint8_t *receive;
} Stream;

/* Each buffer is given as a pointer and then a count, or is NULL if there is none. */
static CasitaStatus open_stream(CasitaVm *vm, const CasitaValue *pin, PinUse use,
                                const CasitaValue *send, const CasitaValue *receive,
                                Stream *stream) {
    *stream = (Stream){.hardware = claims_check(vm, pin, use)};
    if (!stream->hardware)
        return CASITA_FAILED;
    /* A bus is slow, so the link gets a turn before the script goes on. */
    casita_pause(vm);
    stream->unit = claims_unit(stream->hardware, (unsigned)*pin);
    CasitaStatus status = CASITA_OK;
    if (send && send[1])
        status = casita_readable(vm, send[0], send[1], &stream->send);
    if (receive && receive[1] && status == CASITA_OK)
        status = casita_writable(vm, receive[0], receive[1], &stream->receive);
    return status;
}

CasitaStatus native_i2c_open(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = claims_check_bus(vm, values, PIN_SCL, PIN_SDA);
    if (!hardware)
        return CASITA_FAILED;
    int32_t hertz = native_narrow(&values[2]);
    if (hertz >= I2C_MIN_HERTZ &&
        hardware->peripherals->i2c->open(hardware, (unsigned)values[0], (unsigned)values[1],
                                         (uint32_t)hertz))
        return CASITA_OK;
    return claims_refuse_rate(vm, (unsigned)values[0]);
}

CasitaStatus native_i2c_transfer(CasitaVm *vm, CasitaValue *values) {
    Stream stream;
    size_t packed_count = (size_t)values[6] % sizeof *values;
    CasitaStatus status =
        open_stream(vm, values, PIN_SCL, packed_count ? NULL : &values[2], &values[4], &stream);
    if (status != CASITA_OK)
        return status;
    /* Every target is little-endian, so an int's bytes lie lowest first. */
    I2cTransfer transfer = {
        (uint8_t)values[1],
        packed_count ? (const uint8_t *)&values[2] : stream.send,
        packed_count ? packed_count : (size_t)values[3],
        stream.receive,
        (size_t)values[5],
    };
    if ((uint64_t)values[1] > I2C_LAST_ADDRESS)
        return casita_fail(vm, "an I2C address has 7 bits");
    if (transfer.send_count + transfer.receive_count - 1 >= I2C_MAX_COUNT)
        return casita_fail(vm, "I2C moves 1 to 2048 bytes");
    Hardware *hardware = stream.hardware;
    values[0] = -(int)hardware->peripherals->i2c->transfer(hardware, stream.unit, &transfer);
    return CASITA_OK;
}

CasitaStatus native_spi_open(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = claims_check_bus(vm, values, PIN_SCK, PIN_MISO);
    if (!hardware)
        return CASITA_FAILED;
    int32_t hertz = native_narrow(&values[3]);
    SpiSetup setup = {(uint8_t)values[0], (uint8_t)values[1], (uint8_t)values[2],
                      values[4] & SPI_LAST_MODE, (uint32_t)hertz};
    if (hertz > 0 && hardware->peripherals->spi->open(hardware, &setup))
        return CASITA_OK;
    return claims_refuse_rate(vm, setup.sck);
}

/* The count of bytes done is one of the values, so that it lasts from one stint to the next. */
static CasitaStatus pump(CasitaVm *vm, CasitaValue *values, PinUse use) {
    Stream stream;
    bool is_spi = use == PIN_SCK;
    CasitaStatus status =
        open_stream(vm, values, use, &values[2], is_spi ? &values[4] : NULL, &stream);
    if (status != CASITA_OK)
        return status;
    Hardware *hardware = stream.hardware;
    const Peripherals *peripherals = hardware->peripherals;
    size_t send_count = (size_t)values[3], receive_count = stream.receive ? (size_t)values[5] : 0;
    size_t count = send_count > receive_count ? send_count : receive_count;
    uint32_t start = (uint32_t)hardware_now(hardware);
    int reply = 0;
    for (size_t i = (size_t)values[1]; i < count && reply >= 0;) {
        uint8_t byte = i < send_count ? stream.send[i] : SPI_FILLER;
        if (is_spi)
            reply = peripherals->spi->exchange(hardware, stream.unit, byte);
        else
            reply = peripherals->uart->send(hardware, stream.unit, byte, i + 1 == count) - 1;
        if (i < receive_count)
            stream.receive[i] = (uint8_t)reply;
        values[1] = (CasitaValue)++i;
        if (i < count && reply >= 0 &&
            (uint32_t)hardware_now(hardware) - start > STINT_MICROSECONDS)
            return hardware_wait(hardware, 0);
    }
    values[0] = reply < 0 ? -BUS_TIMEOUT : BUS_OK;
    return CASITA_OK;
}

CasitaStatus native_spi_transfer(CasitaVm *vm, CasitaValue *values) {
    return pump(vm, values, PIN_SCK);
}

CasitaStatus native_spi_byte(CasitaVm *vm, CasitaValue *values) {
    Stream stream;
    if (open_stream(vm, values, PIN_SCK, NULL, NULL, &stream) != CASITA_OK)
        return CASITA_FAILED;
    Hardware *hardware = stream.hardware;
    int reply = hardware->peripherals->spi->exchange(hardware, stream.unit, (uint8_t)values[1]);
    values[0] = reply < 0 ? -BUS_TIMEOUT : reply;
    return CASITA_OK;
}

CasitaStatus native_uart_open(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = claims_check_bus(vm, values, PIN_TX, PIN_RX);
    if (!hardware)
        return CASITA_FAILED;
    int32_t baud = native_narrow(&values[2]);
    unsigned parity = (unsigned)values[3];
    if (baud >= UART_MIN_BAUD && parity <= PARITY_ODD &&
        hardware->peripherals->uart->open(hardware, (unsigned)values[0], (unsigned)values[1],
                                          (uint32_t)baud, parity))
        return CASITA_OK;
    return claims_refuse_rate(vm, (unsigned)values[0]);
}

CasitaStatus native_uart_write(CasitaVm *vm, CasitaValue *values) {
    return pump(vm, values, PIN_TX);
}

CasitaStatus native_uart_read(CasitaVm *vm, CasitaValue *values) {
    Stream stream;
    CasitaStatus status = open_stream(vm, values, PIN_TX, NULL, &values[2], &stream);
    if (status != CASITA_OK)
        return status;
    Hardware *hardware = stream.hardware;
    size_t done = (size_t)values[1], count = (size_t)values[3];
    for (int byte; done < count && (byte = events_take_byte(&hardware->events)) >= 0;)
        stream.receive[done++] = (uint8_t)byte;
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
