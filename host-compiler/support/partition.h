/* Disjoint sets of the numbers from 0, for passes that treat connected values alike. */
#ifndef SUPPORT_PARTITION_H
#define SUPPORT_PARTITION_H

#include "host-compiler/support/vec.h"

/* Each item is the number of another member of its set, or its own if it leads the set. */
typedef Indices Partition;

static inline uint32_t partition_add(Arena *arena, Partition *partition) {
    VEC_PUSH(arena, *partition, partition->count);
    return partition->count - 1;
}

static inline uint32_t partition_leader(Partition *partition, uint32_t member) {
    uint32_t *items = partition->items;
    while (items[member] != member)
        member = items[member] = items[items[member]];
    return member;
}

/* The least member leads, so a pass can keep set 0 for what it must leave alone. */
static inline void partition_join(Partition *partition, uint32_t a, uint32_t b) {
    a = partition_leader(partition, a);
    b = partition_leader(partition, b);
    partition->items[a > b ? a : b] = a > b ? b : a;
}

#endif
