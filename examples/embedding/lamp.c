#include "lamp.h"

/* A script that computes for longer than this many loop rounds and calls is given up. */
#define BUDGET 10000
#define BRIGHTNESS 30

static CasitaStatus set_lamp(CasitaVm *vm, CasitaValue *values) {
    (void)vm;
    platform_set_lamp(values[0]);
    return CASITA_OK;
}

static const CasitaNative NATIVES[] = {{"set_lamp", "b:", set_lamp}, {0}};
static const CasitaNative *const TABLES[] = {NATIVES, NULL};
static const CasitaConfig CONFIG = {.natives = TABLES};

CasitaStatus lamp_run(const uint8_t *image, size_t size, unsigned ticks) {
    static uint64_t memory[(CASITA_STATE_SIZE + 1024) / sizeof(uint64_t)];
    CasitaVm *vm = casita_open(memory, sizeof memory, &CONFIG);
    CasitaStatus status = casita_load(vm, image, size);
    if (status == CASITA_OK)
        status = casita_run(vm, CASITA_SCRIPT, BUDGET);

    for (; ticks > 0 && status == CASITA_FINISHED; ticks--) {
        const CasitaValue brightness = BRIGHTNESS;
        status = casita_call(vm, "tick", &brightness, 1);
        if (status == CASITA_OK)
            status = casita_run(vm, CASITA_GUEST, BUDGET);
        if (status == CASITA_FINISHED)
            platform_wait((uint32_t)casita_result(vm, 0));
    }
    return status;
}
