#include "host-compiler/support/vec.h"

#include <string.h>

void *vec_grow(Arena *arena, const void *items, uint32_t *capacity, size_t item_size) {
    size_t old_size = *capacity * item_size;
    *capacity = *capacity ? *capacity * 2 : 4;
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
