/* Counts, added up by label, in an arena. Zero is an empty one. */
#ifndef SUPPORT_TALLY_H
#define SUPPORT_TALLY_H

#include "host-compiler/support/table.h"
#include "host-compiler/support/vec.h"

typedef struct {
    const char *label;
    uint64_t count;
} Share;

typedef struct {
    Table by_label;
    VEC(Share *) shares;
} Tally;

/* The label must last as long as the tally. */
void tally_add(Arena *arena, Tally *tally, const char *label, uint64_t count);

/* Puts the largest shares first, and equal ones in the order of their labels. */
void tally_sort(Tally *tally);

#endif
