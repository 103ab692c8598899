#include "host-compiler/support/arena.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* Under ASan each allocation is a block of its own, so that overruns are caught. */
#if defined(__SANITIZE_ADDRESS__) || defined(CASITA_FUZZING)
enum { SHARES_CHUNKS = false, ALIGNMENT = 1 };
#else
enum { SHARES_CHUNKS = true, ALIGNMENT = 8 };
#endif

/* Chunks double in size, since most arenas hold little and a few hold hundreds of megabytes. */
enum { SMALLEST_CHUNK = 4 << 10, LARGEST_CHUNK = 2 << 20 };

struct ArenaChunk {
    ArenaChunk *older;
    size_t size; /* with this header */
    uint64_t bytes[];
};

/* Pages that come straight from the system cost nothing until they are touched, and go back to it
 * when they are freed. Huge ones spare a large compilation most of its page faults. */
static bool is_mapped(size_t size) {
    return SHARES_CHUNKS && size >= LARGEST_CHUNK;
}

static void *map_pages(size_t size) {
    void *pages = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED)
        return NULL;
    (void)madvise(pages, size, MADV_HUGEPAGE);
    return pages;
}

static char *add_chunk(Arena *arena, size_t room) {
    size_t size = sizeof(ArenaChunk) + room;
    ArenaChunk *chunk = is_mapped(size) ? map_pages(size) : calloc(1, size);
    if (!chunk) {
        fputs("casita: this machine is out of memory; close other programs and try again\n",
              stderr);
        exit(1);
    }
    chunk->older = arena->chunks;
    chunk->size = size;
    arena->chunks = chunk;
    return (char *)chunk->bytes;
}

static size_t aligned(size_t size) {
    return (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

void *arena_alloc(Arena *arena, size_t size) {
    size = aligned(size);
    if (size >= arena->left) {
        size_t chunk_size = arena->shared_size < SMALLEST_CHUNK  ? SMALLEST_CHUNK
                            : arena->shared_size > LARGEST_CHUNK ? LARGEST_CHUNK
                                                                 : arena->shared_size;
        if (!SHARES_CHUNKS || size > chunk_size / 4)
            return add_chunk(arena, size);
        arena->shared_size += chunk_size;
        arena->left = chunk_size - sizeof(ArenaChunk);
        arena->next = add_chunk(arena, arena->left);
    }
    void *memory = arena->next;
    arena->next += size;
    arena->left -= size;
    return memory;
}

void arena_shrink(Arena *arena, void *memory, size_t old_size, size_t new_size) {
    if (!memory || (char *)memory + aligned(old_size) != arena->next)
        return;
    size_t spare = aligned(old_size) - aligned(new_size);
    arena->next -= spare;
    arena->left += spare;
}

void *arena_copy(Arena *arena, const void *bytes, size_t size) {
    void *copy = arena_alloc(arena, size);
    return size ? memcpy(copy, bytes, size) : copy;
}

char *arena_text(Arena *arena, const char *text, size_t length) {
    char *copy = arena_alloc(arena, length + 1);
    return length ? memcpy(copy, text, length) : copy;
}

char *arena_vformat(Arena *arena, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    size_t size = (size_t)vsnprintf(NULL, 0, format, again) + 1;
    va_end(again);
    char *text = arena_alloc(arena, size);
    vsnprintf(text, size, format, arguments);
    return text;
}

char *arena_format(Arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = arena_vformat(arena, format, arguments);
    va_end(arguments);
    return text;
}

Arena *arena_child(Arena *parent) {
    Arena *child = ARENA_NEW(parent, Arena);
    child->sibling = parent->children;
    return parent->children = child;
}

void arena_free(Arena *arena) {
    for (Arena *child = arena->children; child; child = child->sibling)
        arena_free(child);
    while (arena->chunks) {
        ArenaChunk *chunk = arena->chunks;
        arena->chunks = chunk->older;
        if (is_mapped(chunk->size))
            munmap(chunk, chunk->size);
        else
            free(chunk);
    }
    *arena = (Arena){.sibling = arena->sibling};
}
