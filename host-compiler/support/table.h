/* A hash table from byte strings to pointers, in an arena. Zero is an empty one. There is no way
 * to walk it, so no output can come to depend on the order of hashes. */
#ifndef SUPPORT_TABLE_H
#define SUPPORT_TABLE_H

#include "host-compiler/support/arena.h"

#include <stdint.h>

typedef struct TableEntry TableEntry;

typedef struct {
    TableEntry *entries;
    uint32_t count, capacity;
} Table;

/* The value under the key, or NULL. */
void *table_get(const Table *table, const void *key, size_t length);

/* Where the key's value is kept, holding NULL if the key is new; valid until the next key is
 * added. The key is copied. */
void **table_slot(Arena *arena, Table *table, const void *key, size_t length);

#endif
