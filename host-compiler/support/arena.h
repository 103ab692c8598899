/* Memory that is freed all at once: one compilation lives in one arena. */
#ifndef SUPPORT_ARENA_H
#define SUPPORT_ARENA_H

#include <stdarg.h>
#include <stddef.h>

typedef struct ArenaChunk ArenaChunk;

/* Zero is an empty arena. */
typedef struct Arena {
    ArenaChunk *chunks;
    char *next;
    size_t left;
    size_t shared_size; /* of all the chunks that small allocations share */
    struct Arena *children, *sibling;
} Arena;

/* Zeroed memory, never NULL: the process ends with a message if the machine has none left. */
__attribute__((returns_nonnull)) void *arena_alloc(Arena *arena, size_t size);
__attribute__((returns_nonnull)) void *arena_copy(Arena *arena, const void *bytes, size_t size);

/* A NUL-terminated copy of `length` bytes. */
char *arena_text(Arena *arena, const char *text, size_t length);
__attribute__((format(printf, 2, 3))) char *arena_format(Arena *arena, const char *format, ...);
char *arena_vformat(Arena *arena, const char *format, va_list arguments);

/* Gives back the end of an allocation, if it was the latest. That end must still be zero. */
void arena_shrink(Arena *arena, void *memory, size_t old_size, size_t new_size);

/* An arena that is freed with its parent, and may also be freed sooner. */
Arena *arena_child(Arena *parent);

/* Frees everything, and leaves the arena empty and usable. */
void arena_free(Arena *arena);

#define ARENA_ARRAY(arena, Type, count) ((Type *)arena_alloc(arena, sizeof(Type) * (count)))
#define ARENA_NEW(arena, Type) ARENA_ARRAY(arena, Type, 1)

#endif
