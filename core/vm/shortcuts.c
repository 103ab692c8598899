#include "core/vm/shortcuts.h"

#include "core/vm/bytes.h"
#include "core/vm/reach.h"

#ifndef HOT_LOOP_IS_SMALL

#define OR_FULLY(condition)     \
    if (UNLIKELY(!(condition))) \
    return vm_step_fully(vm, ip)

/* Whether the first operand is one byte, and the stack has that many slots from there on. */
INLINE bool has_window(const Registers *registers, const uint8_t *ip, uint32_t count) {
    return ip[1] < 0x80 && registers->fp + ip[1] + count <= registers->stack_end;
}

INLINE bool is_allowed(const Heap *heap, uint32_t size) {
    return HEAP_FOOTPRINT(size) <= heap->allowance && (heap->first_free || !heap->stray_count);
}

INLINE CasitaStatus go_on(CasitaVm *vm, const uint8_t *next) {
    vm->registers.ip = next;
    return CASITA_OK;
}

INLINE uint8_t *copy_bytes(uint8_t *to, const uint8_t *from, uint32_t count) {
    for (const uint8_t *end = from + count; from != end;)
        *to++ = *from++;
    return to;
}

static CasitaStatus record(CasitaVm *vm, const uint8_t *ip) {
    Registers *registers = &vm->registers;
    uint32_t windowed = ip[2] - 1U;
    OR_FULLY(windowed < 0x7F && has_window(registers, ip, windowed) &&
             is_allowed(&vm->heap, (windowed + 1) * sizeof(Cell)));
    const Cell *window = registers->fp + ip[1];
    Field *field = (Field *)(vm->heap.next + sizeof(Word));
    for (uint32_t left = windowed; left > 0; left--)
        field++->value = *window++;
    field->value = registers->a;
    registers->ip = ip + 3;
    heap_place(&vm->heap, (windowed + 1) * sizeof(Cell), HOLDS_FIELDS, &registers->a);
    return CASITA_OK;
}

static CasitaStatus function_value(CasitaVm *vm, const uint8_t *ip) {
    OR_FULLY(ip[1] < 0x80 && vm_unit_holds(&vm->script, ip));
    vm->registers.a = cell_of(FUNCTION_TAG, ip[1]);
    return go_on(vm, ip + 2);
}

/* NEW_BYTES, NEW_CELLS or NEW_STRING. */
static CasitaStatus new_block(CasitaVm *vm, const uint8_t *ip) {
    Registers *registers = &vm->registers;
    uint32_t count = cell_count(registers->a);
    uint32_t size = *ip == OP_NEW_CELLS   ? count * sizeof(Cell)
                    : *ip == OP_NEW_BYTES ? count
                                          : STRING_HEADER + count + 1;
    ObjectKind kind = *ip == OP_NEW_CELLS   ? HOLDS_FIELDS
                      : *ip == OP_NEW_BYTES ? HOLDS_ANYTHING
                                            : HOLDS_TEXT;
    OR_FULLY(count <= LONGEST_SHORTCUT && size <= LONGEST_SHORTCUT &&
             has_window(registers, ip, 0) && is_allowed(&vm->heap, size));
    registers->ip = ip + 2;
    Word *words = (Word *)heap_place(&vm->heap, size, kind, &registers->a);
    words_clear(words, (Word *)vm->heap.next - words);
    if (kind == HOLDS_TEXT)
        *words = count;
    return CASITA_OK;
}

/* Makes a string of the bytes that have been written where its own will lie. */
INLINE void place_string(CasitaVm *vm, uint32_t length) {
    uint8_t *bytes = vm->heap.next + sizeof(Word);
    ((Field *)bytes)->value = length;
    bytes[STRING_HEADER + length] = 0;
    heap_place(&vm->heap, STRING_HEADER + length + 1, HOLDS_TEXT, &vm->registers.a);
}

INLINE uint8_t *draft_of(const CasitaVm *vm) {
    return vm->heap.next + sizeof(Word) + STRING_HEADER;
}

/* The Thumb-2 loop does the same itself, for machine code too. */
#ifdef HOT_LOOP_IN_THUMB2
#define substring vm_step_fully
#else
static CasitaStatus substring(CasitaVm *vm, const uint8_t *ip) {
    const Registers *registers = &vm->registers;
    uint32_t count = cell_count(registers->a);
    Text text = {0};
    OR_FULLY(count <= LONGEST_SHORTCUT && has_window(registers, ip, 2) &&
             is_allowed(&vm->heap, STRING_HEADER + count + 1));
    const Cell *window = registers->fp + ip[1];
    uint32_t start = cell_count(window[1]);
    OR_FULLY(reach_string(vm, view_of(&vm->heap), window[0], &text) &&
             range_fits(start, count, text.length));
    copy_bytes(draft_of(vm), text.bytes + start, count);
    place_string(vm, count);
    return go_on(vm, ip + 2);
}
#endif

/* A Cortex-M0 has neither a division nor a long multiplication. */
INLINE uint32_t tenth_of(uint32_t number) {
#ifdef __ARM_ARCH_6M__
    if (number <= UINT16_MAX)
        return number * 0xCCCD >> 19;
#endif
    return number / 10;
}

INLINE uint8_t *write_word(uint8_t *out, int32_t value) {
    uint32_t rest = value < 0 ? 0 - (uint32_t)value : (uint32_t)value;
    *out = '-';
    out += value < 0;
    for (uint32_t bound = 1; out++, bound <= rest / 10; bound *= 10)
        continue;
    uint8_t *digit = out;
    do {
        uint32_t tenth = tenth_of(rest);
        *--digit = (uint8_t)('0' + rest - tenth * 10);
        rest = tenth;
    } while (rest > 0);
    return out;
}

static CasitaStatus format(CasitaVm *vm, const uint8_t *ip) {
    /* Past LONGEST_SHORTCUT, there may be one more number and then all the rest of a template. */
    enum { ROOM = LONGEST_SHORTCUT + sizeof "-2147483648" + 0x80 };
    OR_FULLY((ip[1] | ip[2]) < 0x80 && is_allowed(&vm->heap, STRING_HEADER + ROOM));
    const Cell *piece = vm->registers.fp + ip[1];
    const uint8_t *const end = ip + 3 + ip[2];
    uint8_t *out = draft_of(vm);
    const uint8_t *const limit = out + LONGEST_SHORTCUT;
    for (const uint8_t *next = ip + 3; next != end;) {
        uint8_t byte = *next++;
        if (byte > PIECE_ESCAPE) {
            *out++ = byte;
            continue;
        }
        OR_FULLY(piece < vm->registers.stack_end && out <= limit);
        Cell value = *piece++;
        Text text = {0};
        if (byte == PIECE_INT && value == (int32_t)value) {
            out = write_word(out, (int32_t)value);
        } else if (byte == PIECE_CHAR) {
            *out++ = (uint8_t)value;
        } else {
            OR_FULLY(byte == PIECE_STRING && reach_string(vm, view_of(&vm->heap), value, &text) &&
                     text.length <= (size_t)(limit - out));
            out = copy_bytes(out, text.bytes, text.length);
        }
    }
    OR_FULLY(has_window(&vm->registers, ip, 0));
    place_string(vm, out - draft_of(vm));
    return go_on(vm, end);
}

/* Whether the collector need not hear of a copy from one object to the other. */
INLINE bool is_plain_copy(const CasitaVm *vm, HeapView heap, Cell to, Cell from) {
    ObjectKind kind = *heap_header(&vm->heap, handle_of(heap, from)) & HEADER_KIND;
    return kind == HOLDS_TEXT ||
           ((*heap_header(&vm->heap, handle_of(heap, to)) & HEADER_KIND) != HOLDS_TEXT &&
            cell_low(to ^ from) % sizeof(Cell) == 0);
}

static CasitaStatus copy(CasitaVm *vm, const uint8_t *ip) {
    const Cell *slots = vm->registers.fp;
    uint32_t count = cell_count(vm->registers.a);
    HeapView heap = view_of(&vm->heap);
    Cell from = slots[ip[2]];
    const uint8_t *source;
    uint8_t *target = count <= LONGEST_SHORTCUT ? reach(heap, slots[ip[1]], 0, count) : NULL;
    OR_FULLY(target);
    if (is_in_heap(heap, from)) {
        source = reach(heap, from, 0, count);
        OR_FULLY(source && is_plain_copy(vm, heap, slots[ip[1]], from));
    } else {
        source = reach_literal(vm, cell_of(cell_high(from), 0));
        OR_FULLY(source && range_fits(cell_low(from) - STRING_HEADER, count, *source));
        source += 1 + cell_low(from) - STRING_HEADER;
    }
    bytes_copy(target, source, count);
    return go_on(vm, ip + 3);
}

/* Of a short string in a short text, or in the first part of a long one. */
static CasitaStatus find(CasitaVm *vm, const uint8_t *ip) {
    enum { LONGEST_SOUGHT = 16 };
    const Cell *slots = vm->registers.fp;
    HeapView heap = view_of(&vm->heap);
    uint32_t from = cell_count(vm->registers.a);
    Text text = {0}, sought = {0};
    OR_FULLY(reach_string(vm, heap, slots[ip[2]], &sought) && sought.length - 1 < LONGEST_SOUGHT &&
             reach_string(vm, heap, slots[ip[1]], &text) &&
             range_fits(from, sought.length, text.length));
    uint32_t places = text.length - from - sought.length + 1;
    const uint8_t *next = text.bytes + from;
    const uint8_t *end = next + (places < LONGEST_SHORTCUT ? places : LONGEST_SHORTCUT);
    for (uint8_t first = *sought.bytes; next != end; next++) {
        if (*next != first)
            continue;
        uint32_t same = 1;
        while (same < sought.length && next[same] == sought.bytes[same])
            same++;
        if (same == sought.length) {
            vm->registers.a = (uint32_t)(next - text.bytes);
            return go_on(vm, ip + 3);
        }
    }
    OR_FULLY(places <= LONGEST_SHORTCUT);
    vm->registers.a = -1;
    return go_on(vm, ip + 3);
}

#define ROW(NAME) [OP_##NAME - FIRST_SHORTCUT]
const Shortcut shortcuts[SHORTCUT_COUNT] = {
    ROW(FUNCTION_VALUE) = function_value,
    ROW(RECORD) = record,
    ROW(NEW_BYTES) = new_block,
    ROW(NEW_CELLS) = new_block,
    ROW(NEW_STRING) = new_block,
    ROW(UNPACK) = vm_step_fully,
    ROW(SUBSTRING) = substring,
    ROW(FORMAT) = format,
    ROW(COPY) = copy,
    ROW(STRING_FIND) = find,
};

#endif
