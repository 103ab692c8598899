#include "core/hardware/natives.h"

#include "core/inlining.h"

#define NATIVE_ENTRY(name, signature) {#name, signature, native_##name},

const CasitaNative hardware_natives[] = {HARDWARE_NATIVES(NATIVE_ENTRY){0}};

uint64_t hardware_now(Hardware *hardware) {
    return hardware->peripherals->microseconds(hardware);
}

NEVER_INLINE int32_t native_narrow(const CasitaValue *value) {
    return (uint64_t)*value <= INT32_MAX ? (int32_t)*value : -1;
}
