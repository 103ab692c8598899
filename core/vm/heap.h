/* The heap: objects grow up from its start, and the table of their handles down from its end.
 *
 * A collection slides the objects together and rewrites the table alone. A live handle cannot be
 * renumbered, so the table may be left with holes; when their room is needed, the entries above
 * them become `strays`, packed in order and found by search. So an allocation fails only if the
 * footprints of the live objects and the new one add up to more than the heap. */
#ifndef CORE_VM_HEAP_H
#define CORE_VM_HEAP_H

#include "core/vm/layout.h"
#include "core/vm/value.h"

/* What an object of that many bytes takes, with its header and its handle. */
#define HEAP_FOOTPRINT(size) ((((size) + 3) & ~3U) + 12)

/* The same on every machine, so that all refuse a huge allocation alike. */
#define HEAP_MAX_SIZE (1U << 30)

/* Where references may lie in an object. */
typedef enum { HOLDS_TEXT, HOLDS_FIELDS, HOLDS_ANYTHING, HOLDS_STACK } ObjectKind;

/* An object that HOLDS_STACK starts so. It holds links, which no script may reach, so its handle
 * gives a size of 0. */
typedef struct __attribute__((may_alias)) {
    uint32_t size;      /* of the whole object */
    uint32_t live_size; /* of the cells that follow, as far as they are to be scanned */
} StackHead;

#ifdef CASITA_STRESS
enum { IS_STRESSED = 1 };
#else
enum { IS_STRESSED = 0 };
#endif

/* The word before an object: its handle's index, or during marking the next object to scan. */
enum {
    HEADER_INDEX_SHIFT = 8,
    HEADER_KIND = 3,
    HEADER_MARKED = 4,
    HEADER_UNSCANNED = 8,
    HEADER_HIDDEN = 16, /* see incremental.h */
};

typedef struct {
    uint32_t place; /* in a free entry, odd: the next free index + 1, doubled, plus 1 */
    uint32_t size;  /* 0 in a free entry, so that every access through it fails */
} Handle;

typedef struct {
    int32_t floor; /* high words above this index the table directly */
    Handle *table; /* its end: handle i is table[-1 - i], and the strays follow the last */
    uint8_t *start;
    uint8_t *next;
    uint32_t allowance; /* footprints that may be allocated with no thought of collecting */
    uint32_t stray_count;
    uint32_t first_free; /* an index + 1, or 0 */
    uint32_t free_count;
    uint32_t peak;
    uint32_t allocations;
    uint32_t collections;
} Heap;

/* On a 32-bit machine a place is an address, which saves the hot loop an add and a register. */
INLINE uintptr_t heap_origin(const Heap *heap) {
    return IS_HOST ? (uintptr_t)heap->table - UINT32_MAX - 1 : 0;
}

INLINE uint8_t *heap_bytes(const Heap *heap, const Handle *handle) {
    return (uint8_t *)(heap_origin(heap) + handle->place);
}

INLINE Word *heap_header(const Heap *heap, const Handle *handle) {
    return (Word *)heap_bytes(heap, handle) - 1;
}

INLINE uint32_t heap_direct_count(const Heap *heap) {
    return flip_handle(heap->floor);
}

INLINE Handle *heap_entry(const Heap *heap, uint32_t position) {
    return heap->table - 1 - position;
}

/* The bytes between the objects and the table. */
INLINE size_t heap_gap(const Heap *heap) {
    return (uint8_t *)(heap->table - heap_direct_count(heap) - heap->stray_count) - heap->next;
}

INLINE bool range_fits(uint32_t offset, uint32_t count, uint32_t size) {
    return offset <= size && count <= size - offset;
}

INLINE bool holds_stack(const Word *header) {
    return !IS_LEAN && (*header & HEADER_KIND) == HOLDS_STACK;
}

/* From an object's header and the size that scripts see: the words that it takes, header included,
 * and the bytes in which references may lie. */
INLINE size_t heap_word_count(const Word *header, uint32_t size) {
    if (holds_stack(header))
        size = ((const StackHead *)(header + 1))->size;
    return (size + 2 * sizeof(Word) - 1) / sizeof(Word);
}

INLINE uint32_t heap_scanned_size(const Word *header, uint32_t size) {
    return holds_stack(header) ? sizeof(StackHead) + ((const StackHead *)(header + 1))->live_size
                               : size;
}

/* Makes an object at `next`, which the allowance covers. The table must have a free entry, or room
 * for one before any strays. */
INLINE uint8_t *heap_place(Heap *heap, uint32_t size, ObjectKind kind, Cell *reference) {
    uint32_t index = heap->first_free - 1;
    if (heap->first_free) {
        heap->first_free = heap_entry(heap, index)->place >> 1;
        heap->free_count--;
    } else {
        index = flip_handle(heap->floor--);
    }
    uint8_t *bytes = heap->next + sizeof(Word);
    Handle *entry = heap_entry(heap, index);
    heap->allowance -= HEAP_FOOTPRINT(size);
    heap->next += HEAP_FOOTPRINT(size) - sizeof(Handle);
    heap->allocations++;
    *entry = (Handle){(uintptr_t)bytes - heap_origin(heap), size};
    ((Word *)bytes)[-1] = index << HEADER_INDEX_SHIFT | kind;
    *reference = cell_of(flip_handle(index), 0);
    return bytes;
}

void heap_init(Heap *heap, uint8_t *start, size_t size);
uint32_t heap_size(const Heap *heap);
uint32_t heap_used(const Heap *heap);
uint32_t heap_free(const Heap *heap);
void heap_note_peak(Heap *heap);

/* The entry of the object with that tag, or NULL. */
Handle *heap_find(const Heap *heap, int32_t tag);

/* Makes an object of up to HEAP_MAX_SIZE and a bit, collecting if need be, and only then sets
 * `*reference`. It is always placed at `next`, after one word. Returns its bytes, which are left as
 * they were, or NULL after reporting CASITA_OUT_OF_MEMORY. */
uint8_t *heap_allocate(CasitaVm *vm, uint32_t size, ObjectKind kind, Cell *reference);

/* The same with zeros, which it charges to the budget. */
uint8_t *heap_allocate_zeroed(CasitaVm *vm, uint32_t size, ObjectKind kind, Cell *reference);

/* Makes an object that HOLDS_STACK, with none of its cells live. */
StackHead *heap_allocate_stack(CasitaVm *vm, uint32_t size, Cell *reference);

/* Waits until no transfer uses those bytes. */
void heap_await_transfers(const CasitaVm *vm, const void *start, size_t size);

/* Makes the heap end there, which moves the table alone. False, after reporting
 * CASITA_OUT_OF_MEMORY, if the objects would not fit. */
bool heap_move_end(CasitaVm *vm, void *end);

/* Drops free entries from among the strays and from the top of the table, and threads the rest
 * lowest first. */
void heap_tidy_table(Heap *heap);

/* If `console_functions` is given, sets its bit for each of those that is reachable. */
void heap_collect(CasitaVm *vm, uint8_t *console_functions, size_t byte_count);

#endif
