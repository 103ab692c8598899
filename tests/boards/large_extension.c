/* An extension with TABLE_SIZE bytes in flash and COUNT_SIZE in RAM, which a test may define. */
#include "casita.h"

#ifndef TABLE_SIZE
#define TABLE_SIZE 2
#define COUNT_SIZE 1
#endif

static const uint8_t table[TABLE_SIZE] = {[0] = 7, [TABLE_SIZE - 1] = 9};
static uint8_t counts[COUNT_SIZE];

/* An item, times how often it has been asked for. It needs the routines for doubles too. */
static CasitaStatus weigh(CasitaVm *vm, CasitaValue *values) {
    uint32_t index = (uint32_t)values[0];
    if (index >= TABLE_SIZE)
        return casita_fail(vm, "no such item");
    union {
        double number;
        CasitaValue bits;
    } result = {(double)table[index] * ++counts[index % COUNT_SIZE]};
    values[0] = result.bits;
    return CASITA_OK;
}

const CasitaNative casita_extension[] = {{"weigh", "i:f", weigh}, {0}};
