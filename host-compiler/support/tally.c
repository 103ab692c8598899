#include "host-compiler/support/tally.h"

#include <stdlib.h>
#include <string.h>

void tally_add(Arena *arena, Tally *tally, const char *label, uint64_t count) {
    void **slot = table_slot(arena, &tally->by_label, label, strlen(label));
    if (!*slot) {
        *slot = arena_copy(arena, &(Share){label, 0}, sizeof(Share));
        VEC_PUSH(arena, tally->shares, *slot);
    }
    ((Share *)*slot)->count += count;
}

static int largest_first(const void *left, const void *right) {
    const Share *one = *(Share *const *)left;
    const Share *other = *(Share *const *)right;
    if (one->count != other->count)
        return one->count > other->count ? -1 : 1;
    return strcmp(one->label, other->label);
}

void tally_sort(Tally *tally) {
    if (tally->shares.count > 0)
        qsort(tally->shares.items, tally->shares.count, sizeof(Share *), largest_first);
}
