#include "host-compiler/support/vec.h"

#include <stdbool.h>
#include <string.h>

enum { LARGE_SIZE = 128 << 10, HUGE_SIZE = 16 << 20 };

void *vec_grow(Arena *arena, const void *items, uint32_t *capacity, size_t item_size) {
    size_t old_size = *capacity * item_size;
    /* The old copy stays in the arena, while room that is never touched costs nothing. So a large
     * vector takes fewer and longer strides. */
    bool is_large = old_size >= LARGE_SIZE && old_size < HUGE_SIZE;
    /* Most vectors are lists of a block's edges, or the like, and never pass two items. */
    uint32_t first_capacity = item_size == 1 ? 16 : 2;
    *capacity = *capacity ? *capacity * (is_large ? 16 : 2) : first_capacity;
    void *grown = arena_alloc(arena, *capacity * item_size);
    return old_size ? memcpy(grown, items, old_size) : grown;
}

void bytes_append(Arena *arena, Bytes *bytes, const void *more, size_t count) {
    if (count == 0)
        return;
    while (bytes->capacity - bytes->count < count)
        bytes->items = vec_grow(arena, bytes->items, &bytes->capacity, 1);
    memcpy(bytes->items + bytes->count, more, count);
    bytes->count += count;
}

void bytes_format(Arena *arena, Bytes *bytes, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *text = arena_vformat(arena, format, arguments);
    va_end(arguments);
    bytes_append(arena, bytes, text, strlen(text));
}

const char *bytes_text(Arena *arena, Bytes *bytes) {
    VEC_PUSH(arena, *bytes, 0);
    bytes->count--;
    return (const char *)bytes->items;
}
