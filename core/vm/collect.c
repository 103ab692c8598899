/* Marks conservatively, since a cast can hide a reference in any cell, then compacts. The objects
 * that wait to be scanned are chained through their own headers, so marking needs no memory. */
#include "core/vm/bytes.h"
#include "core/vm/incremental.h"

enum { NO_OBJECT = MAX_HANDLES };

typedef struct {
    Heap *heap;
    uint32_t waiting; /* the first index of the chain */
    /* A stray's header must keep its index, so it is flagged instead; none below this is. */
    uint32_t first_waiting_stray;
    uint8_t *console_functions;
    size_t console_function_count;
} Marker;

OUT_OF_LINE void mark_unusual(Marker *marker, int32_t tag, uint32_t low) {
    if (tag == CONSOLE_FUNCTION_TAG && low < marker->console_function_count)
        marker->console_functions[low / 8] |= 1 << low % 8;
    const Handle *stray = heap_find(marker->heap, tag);
    if (!stray || *heap_header(marker->heap, stray) & HEADER_MARKED)
        return;
    *heap_header(marker->heap, stray) |= HEADER_MARKED | HEADER_UNSCANNED;
    uint32_t position = heap_entry(marker->heap, 0) - stray;
    if (position < marker->first_waiting_stray)
        marker->first_waiting_stray = position;
}

static void mark(Marker *marker, Cell cell) {
    const Heap *heap = marker->heap;
    int32_t tag = cell_owner(cell);
    if (tag <= heap->floor) {
        mark_unusual(marker, tag, cell_low(cell));
        return;
    }
    uint32_t index = flip_handle(tag);
    const Handle *handle = heap_entry(heap, index);
    if (handle->place & 1)
        return;
    Word *header = heap_header(heap, handle);
    if (*header & HEADER_MARKED)
        return;
    *header = marker->waiting << HEADER_INDEX_SHIFT | HEADER_MARKED | (*header & HEADER_KIND);
    marker->waiting = index;
}

INLINE void scan_fields(Marker *marker, const Field *field, const Field *end) {
    for (; field < end; field++)
        if (cell_high(field->value) >= FUNCTION_TAG)
            mark(marker, field->value);
}

/* Tries a cell at every offset where the top byte of a tag turns up. */
static void scan_bytes(Marker *marker, const uint8_t *bytes, uint32_t size) {
    for (uint32_t at = sizeof(Word); at < size; at += sizeof(Word)) {
        uint32_t zero_at_tags = (*(const Word *)(bytes + at) | 0x03030303) ^ 0x7F7F7F7F;
        if (!((zero_at_tags - 0x01010101) & ~zero_at_tags & 0x80808080))
            continue;
        for (uint32_t top = at; top < at + sizeof(Word) && top < size; top++)
            if (top >= sizeof(Cell) - 1 && (bytes[top] | 3) == 0x7F)
                mark(marker, bytes_read(bytes + top + 1 - sizeof(Cell), sizeof(Cell), false));
    }
}

/* The next object to scan, with its header restored, or NULL. */
INLINE const Handle *take_waiting(Marker *marker) {
    const Heap *heap = marker->heap;
    uint32_t index = marker->waiting;
    if (index != NO_OBJECT) {
        Word *header = heap_header(heap, heap_entry(heap, index));
        marker->waiting = *header >> HEADER_INDEX_SHIFT;
        *header = index << HEADER_INDEX_SHIFT | (uint8_t)*header;
        return heap_entry(heap, index);
    }
    while (marker->first_waiting_stray < heap_direct_count(heap) + heap->stray_count) {
        const Handle *stray = heap_entry(heap, marker->first_waiting_stray++);
        if (*heap_header(heap, stray) & HEADER_UNSCANNED) {
            *heap_header(heap, stray) &= ~HEADER_UNSCANNED;
            return stray;
        }
    }
    return NULL;
}

OUT_OF_LINE void mark_from(Marker *marker, const Cell *root, const Cell *end) {
    scan_fields(marker, (const Field *)root, (const Field *)end);
    for (const Handle *handle; (handle = take_waiting(marker));) {
        const uint8_t *bytes = heap_bytes(marker->heap, handle);
        const Word *header = heap_header(marker->heap, handle);
        ObjectKind kind = *header & HEADER_KIND;
        if (kind == HOLDS_ANYTHING)
            scan_bytes(marker, bytes, handle->size);
        else if (kind != HOLDS_TEXT)
            scan_fields(marker, (const Field *)bytes,
                        (const Field *)(bytes + heap_scanned_size(header, handle->size)));
    }
}

/* A search goes through the headers of all strays, so it cannot run while they move. Each trades
 * places with its index for that time: the header holds its position, and the entry its index. */
static void number_strays_by_position(Heap *heap) {
    uint32_t position = heap_direct_count(heap);
    for (uint32_t end = position + heap->stray_count; position < end; position++) {
        Handle *stray = heap_entry(heap, position);
        Word *header = heap_header(heap, stray);
        stray->place = *header;
        *header = position << HEADER_INDEX_SHIFT | (uint8_t)*header;
    }
}

/* With its test at the bottom, which building for size would not do. */
INLINE void move_words(Word *to, const Word *from, size_t count) {
    const Word *end = from + count;
    do
        *to++ = *from++;
    while (from != end);
}

OUT_OF_LINE void compact(CasitaVm *vm) {
    Heap *heap = &vm->heap;
    Handle *const first = heap_entry(heap, 0);
    const Handle *const last_direct = heap->table - heap_direct_count(heap);
    const Word *const end = (Word *)heap->next;
    Word *to = (Word *)heap->start;
    for (const Word *from = to; from != end;) {
        uint32_t header = *from;
        Handle *handle = first - (header >> HEADER_INDEX_SHIFT);
        size_t words = heap_word_count(from, handle->size);
        if (header & HEADER_MARKED) {
            if (to != from)
                move_words(to, from, words);
            *to = (handle < last_direct ? handle->place : header) & ~HEADER_MARKED;
            handle->place = (uintptr_t)(to + 1) - heap_origin(heap);
            to += words;
        } else {
            if (to == from)
                heap_await_transfers(vm, from, (end - from) * sizeof(Word));
            *handle = (Handle){1, 0};
        }
        from += words;
    }
    heap->next = (uint8_t *)to;
}

void heap_collect(CasitaVm *vm, uint8_t *console_functions, size_t byte_count) {
    Heap *heap = &vm->heap;
    Marker marker = {heap, NO_OBJECT, UINT32_MAX, console_functions, byte_count * 8};
    if (is_in_cycle(vm))
        incremental_finish(vm);
    heap_note_peak(heap);
    heap->collections++;
    vm_spend(vm, heap_used(heap));
    mark_from(&marker, vm_globals(vm), vm_globals(vm) + vm->script.parts.global_count);
    if (vm->console_globals || !IS_HOST) /* C forbids even adding 0 to NULL */
        mark_from(&marker, vm->console_globals, vm->console_globals + vm->console_global_count);
    if (vm->config->roots)
        mark_from(&marker, vm->config->roots, vm->config->roots + vm->config->root_count);
    for (const Fiber *fiber = vm->fibers; fiber < vm->fibers + FIBER_COUNT; fiber++) {
        Cell task = cell_of(fiber->task, 0);
        mark_from(&marker, &task, &task + 1);
        if (fiber->status == CASITA_PAUSED) {
            const Registers *registers = vm_registers(vm, fiber);
            mark_from(&marker, &registers->a, &registers->a + 1);
            mark_from(&marker, fiber->stack, vm_live_top(vm, fiber));
        }
    }
    number_strays_by_position(heap);
    compact(vm);
    heap_tidy_table(heap);
    if (collects_in_steps(vm))
        incremental_restart(vm);
}
