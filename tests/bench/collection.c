/* One collection of the heap that collection.casa leaves. Its result is the bytes that are live. */
#include "core/casita.h"

enum { HEAP_SIZE = 64 * 1024 };

__asm__(".section .rodata\n"
        "image: .incbin \"collection.cbc\"\n"
        "image_end:\n"
        ".text");
extern const uint8_t image[], image_end[];

static CasitaVm *vm;

void prepare(void) {
    static uint64_t memory[HEAP_SIZE / sizeof(uint64_t) + 256];
    static const CasitaConfig config = {.heap_limit = HEAP_SIZE};
    vm = casita_open(memory, sizeof memory, &config);
    casita_load(vm, image, (uintptr_t)image_end - (uintptr_t)image);
    casita_run(vm, CASITA_SCRIPT, UINT32_MAX);
}

int bench(void) {
    CasitaStats stats;
    casita_collect(vm);
    casita_stats(vm, &stats);
    return (int)stats.heap_used;
}
