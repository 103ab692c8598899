/* Numbers as every stored format has them: lowest byte first. */
#ifndef SUPPORT_LITTLE_ENDIAN_H
#define SUPPORT_LITTLE_ENDIAN_H

#include "host-compiler/support/vec.h"

static inline void append_fixed(Arena *arena, Bytes *bytes, int64_t value, unsigned width) {
    for (unsigned i = 0; i < width; i++)
        VEC_PUSH(arena, *bytes, (uint8_t)(value >> 8 * i));
}

static inline void append_word(Arena *arena, Bytes *bytes, uint32_t word) {
    append_fixed(arena, bytes, word, sizeof word);
}

#endif
