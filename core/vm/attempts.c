#include "core/vm/attempts.h"

#include "core/vm/layout.h"
#include "core/vm/reach.h"
#include "core/vm/text.h"

#ifndef HOT_LOOP_IN_THUMB2

/* A Set starts as a List does. */
enum { ITEMS, SIZE, CAPACITY, LINKS };

Cell attempt_append(Cell value, const Cell *list, const CasitaVm *vm) {
    HeapView heap = view_of(&vm->heap);
    Field *fields = reach_fields(heap, *list, CAPACITY + 1);
    if (!fields)
        return DECLINED;
    fields -= CAPACITY;
    Cell size = fields[SIZE].value;
    if (cell_high(size) != 0 || cell_low(size) >= cell_low(fields[CAPACITY].value))
        return DECLINED;
    Field *item = reach_fields(heap, fields[ITEMS].value, (uint64_t)cell_low(size) + 1);
    if (!item)
        return DECLINED;
    fields[SIZE].value = size + 1;
    item->value = value;
    return 0;
}

typedef struct __attribute__((may_alias)) {
    uint32_t first; /* of this bucket's chain: an index + 1, or 0 */
    uint32_t next;  /* after the key in this place */
} Links;

INLINE int32_t find(const CasitaVm *vm, Cell set, Cell key, bool is_string) {
    HeapView heap = view_of(&vm->heap);
    Text text = {0}, other = {0};
    const Field *fields = reach_fields(heap, set, LINKS + 1);
    if (!fields ||
        (is_string && (!reach_string(vm, heap, key, &text) || text.length > LONGEST_HOT_STRING)))
        return DECLINED;
    fields -= LINKS;
    uint32_t capacity = cell_low(fields[CAPACITY].value);
    const Field *keys = reach_fields(heap, fields[ITEMS].value, capacity);
    const Links *links = (const Links *)reach_fields(heap, fields[LINKS].value, capacity);
    if (!keys || !links || capacity == 0)
        return DECLINED;
    keys -= capacity - 1;
    links -= capacity - 1;
    Cell hash = is_string ? text_djb2(text) : key;
    uint32_t bucket = cell_low(cell_mul(hash ^ hash >> 32, HASH_SPREAD) >> 31) & (capacity - 1);
    uint32_t index = links[bucket].first - 1;
    for (unsigned left = LONGEST_CHAIN; index < capacity && left > 0; left--) {
        if (is_string && !reach_string(vm, heap, keys[index].value, &other))
            return DECLINED;
        if (is_string ? text_is_equal(text, other) : keys[index].value == key)
            return (int32_t)index;
        index = links[index].next - 1;
    }
    return index == UINT32_MAX ? -1 : DECLINED;
}

Cell attempt_find_int(Cell key, const Cell *set, const CasitaVm *vm) {
    return find(vm, *set, key, false);
}

Cell attempt_find_string(Cell key, const Cell *set, const CasitaVm *vm) {
    return find(vm, *set, key, true);
}

#endif
