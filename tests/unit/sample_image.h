/* Small images, written byte by byte. */
#ifndef TESTS_UNIT_SAMPLE_IMAGE_H
#define TESTS_UNIT_SAMPLE_IMAGE_H

#include "core/vm/image.h"
#include "core/vm/opcodes.h"

#include <string.h>

enum { SIZE_LIMIT = 128, STACK_ONLY = 1 << IMAGE_STACK, EIGHT_CELLS = 8 * 4 };

typedef struct {
    uint8_t bytes[SIZE_LIMIT];
    uint32_t size;
} Sample;

static inline void seal(Sample *sample) {
    uint32_t checksum = image_checksum(sample->bytes, sample->size);
    memcpy(sample->bytes + IMAGE_CHECKSUM_AT, &checksum, sizeof checksum);
}

static inline Sample wrap(const uint8_t *body, size_t size) {
    Sample sample = {IMAGE_MAGIC, IMAGE_SIZE_AT + 1 + size};
    sample.bytes[IMAGE_FORMAT_AT] = IMAGE_FORMAT;
    sample.bytes[IMAGE_SIZE_AT] = sample.size;
    memcpy(sample.bytes + IMAGE_SIZE_AT + 1, body, size);
    seal(&sample);
    return sample;
}

#define IMAGE(...) wrap((const uint8_t[]){__VA_ARGS__}, sizeof(uint8_t[]){__VA_ARGS__})
#define CODE(...) IMAGE(STACK_ONLY, EIGHT_CELLS, __VA_ARGS__)

#endif
