#include "tests/device/flash_model.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

uint32_t random_next(uint32_t *seed) {
    *seed ^= *seed << 13;
    *seed ^= *seed >> 17;
    *seed ^= *seed << 5;
    return *seed;
}

/* A torn step reaches a prefix of its bytes, a few stray bits, half of them, or nearly all. */
static void tear(FlashModel *model, uint8_t *at, const uint8_t *wanted, size_t count) {
    unsigned manner = random_next(&model->seed) % 4;
    size_t prefix = random_next(&model->seed) % (count + 1);
    for (size_t i = 0; i < count; i++) {
        uint32_t bits = random_next(&model->seed);
        uint8_t rare = bits % 64 == 0 ? 1 << (bits >> 8 & 7) : 0;
        uint8_t reached[] = {i < prefix ? 0xFF : 0, rare, bits, ~rare};
        at[i] ^= (at[i] ^ (wanted ? wanted[i] : 0xFF)) & reached[manner];
    }
}

/* `wanted` is NULL for an erase. */
static bool step(FlashModel *model, const uint8_t *place, const uint8_t *wanted, size_t count) {
    assert(place >= model->bytes &&
           place + count <= model->bytes + STORE_SLOT_COUNT * model->geometry.slot_size);
    uint8_t *at = model->bytes + (place - model->bytes);
    if (flash_model_is_off(model))
        return false;
    for (size_t i = 0; wanted && i < count; i++)
        assert(at[i] == 0xFF);
    model->steps++;
    if (flash_model_is_off(model)) {
        if (model->tears)
            tear(model, at, wanted, count);
        return false;
    }
    if (wanted)
        memcpy(at, wanted, count);
    else
        memset(at, 0xFF, count);
    return true;
}

static bool erase(void *user, const uint8_t *unit) {
    FlashModel *model = user;
    assert((unit - model->bytes) % model->geometry.erase_size == 0);
    model->erases++;
    return step(model, unit, NULL, model->geometry.erase_size);
}

static bool program(void *user, const uint8_t *at, const void *bytes, size_t count) {
    FlashModel *model = user;
    size_t unit = model->geometry.program_size;
    assert((at - model->bytes) % FLASH_WORD == 0 && count % FLASH_WORD == 0);
    for (size_t done = 0; done < count;) {
        size_t part = unit - (at + done - model->bytes) % unit;
        part = part < count - done ? part : count - done;
        if (!step(model, at + done, (const uint8_t *)bytes + done, part))
            return false;
        done += part;
    }
    return true;
}

void flash_model_open(FlashModel *model, FlashGeometry geometry) {
    size_t size = STORE_SLOT_COUNT * geometry.slot_size;
    *model = (FlashModel){
        .geometry = geometry, .bytes = malloc(size), .flash = {model, erase, program}, .seed = 1};
    assert(model->bytes);
    memset(model->bytes, 0xFF, size);
    for (unsigned i = 0; i < STORE_SLOT_COUNT; i++)
        model->slots[i] = (FlashArea){model->bytes + i * geometry.slot_size, geometry.slot_size,
                                      geometry.erase_size};
}

void flash_model_close(FlashModel *model) {
    free(model->bytes);
}
