#include "core/vm/text.h"

#include "core/vm/access.h"
#include "core/vm/bytes.h"

#include <string.h>

/* The sign and digits of the smallest int. */
enum { LONGEST_NUMBER = 20 };

typedef struct {
    const uint8_t *bytes;
    size_t length;
} Text;

INLINE CasitaStatus read_text(CasitaVm *vm, Cell string, Text *text) {
    return casita_string(vm, string, &text->bytes, &text->length);
}

/* Writes backward from `end`. A 64-bit division is a library call on a board, so it is used only
 * for as long as the number needs it. */
static uint8_t *write_decimal(uint8_t *end, Cell value) {
    uint64_t magnitude = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    for (; magnitude > UINT32_MAX; magnitude /= 10)
        *--end = (uint8_t)('0' + magnitude % 10);
    uint32_t rest = (uint32_t)magnitude;
    do {
        *--end = (uint8_t)('0' + rest % 10);
        rest /= 10;
    } while (rest > 0);
    if (value < 0)
        *--end = '-';
    return end;
}

static CasitaStatus read_cstr(CasitaVm *vm, Cell address, Text *text) {
    for (text->length = 0;; text->length++) {
        Cell byte;
        CasitaStatus status = access_load(vm, cell_add(address, (Cell)text->length), 1, &byte);
        if (status != CASITA_OK)
            return status;
        if (byte == 0)
            return casita_readable(vm, address, (Cell)text->length, &text->bytes);
    }
}

static CasitaStatus piece_text(CasitaVm *vm, PieceKind kind, Cell value,
                               uint8_t room[LONGEST_NUMBER], Text *text) {
    if (kind == PIECE_INT) {
        text->bytes = write_decimal(room + LONGEST_NUMBER, value);
        text->length = room + LONGEST_NUMBER - text->bytes;
    } else if (kind == PIECE_STRING) {
        return read_text(vm, value, text);
    } else if (kind == PIECE_CHAR) {
        room[0] = (uint8_t)value;
        *text = (Text){room, 1};
    } else if (kind == PIECE_BOOL) {
        *text = value ? (Text){(const uint8_t *)"true", 4} : (Text){(const uint8_t *)"false", 5};
    } else {
        return read_cstr(vm, value, text);
    }
    return CASITA_OK;
}

void text_write(CasitaVm *vm, CasitaStream stream, const uint8_t *bytes, size_t count) {
    if (vm->config->write && count > 0)
        vm->config->write(vm->config->user, stream, bytes, count);
}

CasitaStatus text_print(CasitaVm *vm, CasitaStream stream, PieceKind kind, Cell value) {
    uint8_t room[LONGEST_NUMBER];
    Text text;
    CasitaStatus status = piece_text(vm, kind, value, room, &text);
    if (status == CASITA_OK)
        text_write(vm, stream, text.bytes, text.length);
    return status;
}

/* Makes a string in the accumulator, and gives the place of its bytes, or NULL. */
static uint8_t *allocate_text(CasitaVm *vm, size_t length) {
    uint32_t size = length < HEAP_MAX_SIZE ? STRING_HEADER + length + 1 : HEAP_MAX_SIZE;
    uint8_t *bytes = heap_allocate(vm, size, HOLDS_TEXT, &vm->registers.a);
    if (!bytes)
        return NULL;
    vm_spend(vm, size);
    ((Field *)bytes)->value = (Cell)length;
    bytes[STRING_HEADER + length] = 0;
    return bytes + STRING_HEADER;
}

CasitaStatus casita_new_string(CasitaVm *vm, size_t length, CasitaValue *string, uint8_t **bytes) {
    *bytes = allocate_text(vm, length);
    if (!*bytes)
        return CASITA_OUT_OF_MEMORY;
    memset(*bytes, 0, length);
    *string = vm->registers.a;
    return CASITA_OK;
}

/* Writes as much as `room` allows, and counts all of it, up to more than any heap holds. */
static CasitaStatus fill_template(CasitaVm *vm, Text template, Cell *window, uint8_t *out,
                                  size_t room, size_t *length) {
    const uint8_t *end = template.bytes + template.length;
    size_t count = 0;
    for (const uint8_t *next = template.bytes; next != end && count < HEAP_MAX_SIZE;) {
        uint8_t byte = *next++;
        if (byte >= PIECE_ESCAPE) {
            if (byte == PIECE_ESCAPE && next != end)
                byte = *next++;
            if (count < room)
                out[count] = byte;
            count++;
            continue;
        }
        uint8_t digits[LONGEST_NUMBER];
        Text text;
        CasitaStatus status = window < vm->registers.stack_end
                                  ? piece_text(vm, byte, *window++, digits, &text)
                                  : CASITA_STACK_OVERFLOW;
        if (status != CASITA_OK)
            return status;
        if (count + text.length <= room)
            bytes_copy(out + count, text.bytes, text.length);
        count += text.length;
    }
    vm->window_end = window;
    *length = count;
    return CASITA_OK;
}

/* The text is written once, straight to where the next object will lie, and again only if making
 * that object took a collection. */
CasitaStatus text_format(CasitaVm *vm, const uint8_t *template, uint32_t size, Cell *window) {
    enum { OVERHEAD = HEAP_FOOTPRINT(STRING_HEADER) };
    size_t gap = heap_gap(&vm->heap);
    size_t room = gap > OVERHEAD ? gap - OVERHEAD : 0;
    uint8_t *draft = vm->heap.next + (room ? sizeof(Word) + STRING_HEADER : 0);
    uint32_t collections = vm->heap.collections;
    size_t length;
    CasitaStatus status = fill_template(vm, (Text){template, size}, window, draft, room, &length);
    if (status != CASITA_OK)
        return status;
    vm->registers.a = 0;
    uint8_t *bytes = allocate_text(vm, length);
    if (!bytes)
        return CASITA_OUT_OF_MEMORY;
    if (vm->heap.collections == collections)
        return CASITA_OK;
    return fill_template(vm, (Text){template, size}, window, bytes, length, &length);
}

CasitaStatus text_at(CasitaVm *vm, Cell string, Cell index) {
    Text text;
    CasitaStatus status = read_text(vm, string, &text);
    if (status != CASITA_OK)
        return status;
    if ((uint64_t)index > text.length)
        return vm_report(vm, CASITA_BAD_INDEX, index, (Cell)text.length);
    vm->registers.a = (size_t)index < text.length ? text.bytes[index] : 0;
    return CASITA_OK;
}

static bool same_bytes(const uint8_t *left, const uint8_t *right, size_t count) {
    const uint8_t *end = left + count;
    while (left != end)
        if (*left++ != *right++)
            return false;
    return true;
}

CasitaStatus text_equal(CasitaVm *vm, Cell left, Cell right) {
    Text one;
    Text other;
    CasitaStatus status = read_text(vm, left, &one);
    if (status == CASITA_OK)
        status = read_text(vm, right, &other);
    if (status == CASITA_OK) {
        vm->registers.a =
            one.length == other.length && same_bytes(one.bytes, other.bytes, one.length);
        vm_spend(vm, one.length);
    }
    return status;
}

CasitaStatus text_hash(CasitaVm *vm, Cell string) {
    Text text;
    CasitaStatus status = read_text(vm, string, &text);
    if (status != CASITA_OK)
        return status;
    uint64_t hash = 5381;
    for (size_t i = 0; i < text.length; i++)
        hash = hash * 33 + text.bytes[i];
    vm->registers.a = (Cell)((Cell)hash < 0 ? 0 - hash : hash);
    vm_spend(vm, text.length);
    return CASITA_OK;
}

CasitaStatus text_find(CasitaVm *vm, Cell string, Cell needle, Cell from) {
    Text text;
    Text sought;
    CasitaStatus status = read_text(vm, string, &text);
    if (status == CASITA_OK)
        status = read_text(vm, needle, &sought);
    vm->registers.a = -1;
    if (status != CASITA_OK || (uint64_t)from > text.length)
        return status;
    size_t at = (size_t)from;
    for (; at + sought.length <= text.length; at++) {
        if (same_bytes(text.bytes + at, sought.bytes, sought.length)) {
            vm->registers.a = (Cell)at;
            break;
        }
    }
    vm_spend(vm, at - (size_t)from);
    return CASITA_OK;
}

CasitaStatus text_substring(CasitaVm *vm, Cell string, Cell start, Cell count) {
    Text text;
    CasitaStatus status = read_text(vm, string, &text);
    if (status != CASITA_OK)
        return status;
    if ((uint64_t)start > text.length)
        return vm_report(vm, CASITA_BAD_INDEX, start, (Cell)text.length);
    if ((uint64_t)count > text.length - (size_t)start)
        return vm_report(vm, CASITA_BAD_INDEX, count < 0 ? count : cell_add(start, count),
                         (Cell)text.length);
    uint8_t *bytes = allocate_text(vm, (size_t)count);
    if (!bytes)
        return CASITA_OUT_OF_MEMORY;
    /* The allocation may have moved it. */
    status = read_text(vm, string, &text);
    if (status == CASITA_OK)
        bytes_copy(bytes, text.bytes + start, (size_t)count);
    return status;
}
