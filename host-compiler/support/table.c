#include "host-compiler/support/table.h"

#include <stdbool.h>
#include <string.h>

struct TableEntry {
    const void *key;
    uint32_t length;
    uint32_t hash;
    void *value;
};

/* FNV-1a, with the high bits folded in because the low ones pick the bucket. */
static uint32_t hash_bytes(const uint8_t *bytes, size_t length) {
    uint32_t hash = 2166136261U;
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ bytes[i]) * 16777619U;
    return hash ^ (hash >> 15);
}

static bool holds(const TableEntry *entry, const void *key, size_t length, uint32_t hash) {
    return entry->hash == hash && entry->length == length &&
           (length == 0 || memcmp(entry->key, key, length) == 0);
}

static TableEntry *probe(const Table *table, const void *key, size_t length, uint32_t hash) {
    for (uint32_t i = hash;; i++) {
        TableEntry *entry = &table->entries[i & (table->capacity - 1)];
        if (!entry->key || holds(entry, key, length, hash))
            return entry;
    }
}

static void grow(Arena *arena, Table *table) {
    Table old = *table;
    table->capacity = old.capacity ? old.capacity * 2 : 8;
    table->entries = ARENA_ARRAY(arena, TableEntry, table->capacity);
    for (uint32_t i = 0; i < old.capacity; i++) {
        const TableEntry *entry = &old.entries[i];
        if (entry->key)
            *probe(table, entry->key, entry->length, entry->hash) = *entry;
    }
}

void *table_get(const Table *table, const void *key, size_t length) {
    return table->count ? probe(table, key, length, hash_bytes(key, length))->value : NULL;
}

void **table_slot(Arena *arena, Table *table, const void *key, size_t length) {
    if (table->count * 4 >= table->capacity * 3)
        grow(arena, table);
    uint32_t hash = hash_bytes(key, length);
    TableEntry *entry = probe(table, key, length, hash);
    if (!entry->key) {
        *entry = (TableEntry){arena_copy(arena, key, length), length, hash, NULL};
        table->count++;
    }
    return &entry->value;
}
