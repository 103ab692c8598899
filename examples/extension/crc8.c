/* Adds a C function to the firmware, and to the x86 port so that scripts can be tried there:
 *
 *     make all firmware EXTENSION=examples/extension/crc8.c
 *     build/casita-extended run examples/extension/beacon.casa
 *     build/casita run examples/extension/beacon.casa --emulate pico */
#include "casita.h"

/* extern fn crc8 bytes:ptr count:int -> int
 * The polynomial is 0x31 and the start 0xFF, as in Sensirion's sensors. */
static CasitaStatus crc8(CasitaVm *vm, CasitaValue *values) {
    const uint8_t *bytes;
    CasitaStatus status = casita_readable(vm, values[0], values[1], &bytes);
    if (status != CASITA_OK)
        return status;
    uint8_t crc = 0xFF;
    for (CasitaValue i = 0; i < values[1]; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = (uint8_t)(crc << 1 ^ (crc & 0x80 ? 0x31 : 0));
    }
    values[0] = crc;
    return CASITA_OK;
}

const CasitaNative casita_extension[] = {
    {"crc8", "pi:i", crc8},
    {0},
};
