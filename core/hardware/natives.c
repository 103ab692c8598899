#include "core/hardware/natives.h"

#define NATIVE_ENTRY(name, signature) {#name, signature, native_##name},

const CasitaNative hardware_natives[] = {HARDWARE_NATIVES(NATIVE_ENTRY){0}};
