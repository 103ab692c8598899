/* Growable arrays in an arena. Zero is an empty one. Growing moves the items. */
#ifndef SUPPORT_VEC_H
#define SUPPORT_VEC_H

#include "host-compiler/support/arena.h"

#include <stdint.h>

#define VEC(Type)                 \
    struct {                      \
        __typeof__(Type) *items;  \
        uint32_t count, capacity; \
    }

/* The value may be a compound literal with commas. It must not push to the same vector. */
#define VEC_PUSH(arena, vec, ...)                                                             \
    do {                                                                                      \
        if ((vec).count == (vec).capacity)                                                    \
            (vec).items = vec_grow(arena, (vec).items, &(vec).capacity, sizeof *(vec).items); \
        (vec).items[(vec).count] = (__VA_ARGS__);                                             \
        (vec).count++;                                                                        \
    } while (0)

/* Gives an empty vector room for that many, since growing leaves the old copies in the arena. */
#define VEC_RESERVE(arena, vec, wanted) \
    ((vec).capacity = (wanted),         \
     (vec).items = arena_alloc(arena, (vec).capacity * sizeof *(vec).items))

/* Gives back the room that a vector has never used. */
#define VEC_SHRINK(arena, vec)                                              \
    (arena_shrink(arena, (vec).items, (vec).capacity * sizeof *(vec).items, \
                  (vec).count * sizeof *(vec).items),                       \
     (vec).capacity = (vec).count)

#define VEC_LAST(vec) ((vec).items[(vec).count - 1])
#define VEC_POP(vec) ((vec).items[--(vec).count])

/* Declares `item`, a pointer to each item in turn. The body must not grow the vector. */
#define VEC_EACH(item, vec)                              \
    for (__typeof__(*(vec).items) *(item) = (vec).items; \
         (item) && (item) < (vec).items + (vec).count; (item)++)

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

typedef VEC(uint8_t) Bytes;
typedef VEC(uint32_t) Indices;

__attribute__((returns_nonnull)) void *vec_grow(Arena *arena, const void *items, uint32_t *capacity,
                                                size_t item_size);

void bytes_append(Arena *arena, Bytes *bytes, const void *more, size_t count);
__attribute__((format(printf, 3, 4))) void bytes_format(Arena *arena, Bytes *bytes,
                                                        const char *format, ...);

/* The bytes as a NUL-terminated text, valid until they next change. */
const char *bytes_text(Arena *arena, Bytes *bytes);

#endif
