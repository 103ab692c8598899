/* NOR flash whose power can be cut in the middle of any step. It aborts on misuse. */
#ifndef TESTS_DEVICE_FLASH_MODEL_H
#define TESTS_DEVICE_FLASH_MODEL_H

#include "core/device/store.h"

typedef struct {
    const char *name;
    uint32_t slot_size, erase_size;
    uint32_t program_size; /* the bytes that one step of the controller programs */
} FlashGeometry;

typedef struct {
    FlashGeometry geometry;
    uint8_t *bytes;
    Flash flash;
    FlashArea slots[STORE_SLOT_COUNT];
    uint32_t steps, erases;
    uint32_t cut_step; /* counted from 1; 0 for none. Once the power is off, nothing changes. */
    bool tears;        /* whether that step is done in part, or not at all */
    uint32_t seed;
} FlashModel;

/* Starts erased. The model must stay where it is. */
void flash_model_open(FlashModel *model, FlashGeometry geometry);
void flash_model_close(FlashModel *model);

static inline bool flash_model_is_off(const FlashModel *model) {
    return model->cut_step != 0 && model->steps >= model->cut_step;
}

/* The next of a seeded series. `*seed` is never 0. */
uint32_t random_next(uint32_t *seed);

#endif
