#include "core/vm/access.h"

#include "core/vm/bytes.h"

/* An address below this is taken for null plus a field's offset. */
enum { NULL_PAGE = 4096 };

enum { LENGTH_FIELD = sizeof(Cell) };

/* The stored part of an object. */
typedef struct {
    const uint8_t *bytes;
    uint32_t size;
} Extent;

/* A tag can be forged, so even a literal's own length is checked against the section. */
static bool find_literal_string(const CasitaVm *vm, int32_t tag, Extent *text) {
    uint32_t at = (uint32_t)tag - STRING_TAG;
    if (at >= vm->literal_size)
        return false;
    text->size = vm->literals[at++];
    if (text->size == LONG_LITERAL) {
        /* Code follows the literals, so this stays inside the image. */
        text->size = (uint32_t)bytes_read(vm->literals + at, 3, false);
        at += 3;
    }
    text->bytes = vm->literals + at;
    return at + text->size <= vm->literal_size;
}

/* The size that it gives is a count of items. */
static bool find_table(const CasitaVm *vm, int32_t tag, Extent *items, unsigned *kind) {
    uint32_t at = (uint32_t)tag - TABLE_TAG;
    if (!table_is_whole(vm->literals, vm->literal_size, at))
        return false;
    *kind = vm->literals[at] % TABLE_KINDS;
    items->size = (uint32_t)bytes_read(vm->literals + at + 1, 3, false);
    items->bytes = vm->literals + at + TABLE_HEADER;
    return true;
}

static CasitaStatus refuse(CasitaVm *vm, Cell address, bool is_store) {
    const Handle *handle = heap_find(&vm->heap, cell_owner(address));
    Extent text;
    if (handle)
        return vm_report(vm, CASITA_BAD_ACCESS, (int32_t)cell_low(address), handle->size);
    if (find_literal_string(vm, cell_owner(address), &text))
        return is_store ? CASITA_READ_ONLY
                        : vm_report(vm, CASITA_BAD_ACCESS, (int32_t)cell_low(address),
                                    STRING_HEADER + text.size + 1);
    if ((uint64_t)address < NULL_PAGE)
        return CASITA_NULL_ACCESS;
    return vm_report(vm, CASITA_BAD_ACCESS, address, -1);
}

static bool fits(uint32_t offset, int64_t count, uint32_t size) {
    return offset <= size && (uint64_t)count <= size - offset;
}

/* These two give NULL unless all the bytes are stored in one object. */
static uint8_t *heap_range(const CasitaVm *vm, Cell address, int64_t count) {
    const Handle *handle = heap_find(&vm->heap, cell_high(address));
    if (!handle || !fits(cell_low(address), count, handle->size))
        return NULL;
    return heap_bytes(&vm->heap, handle) + cell_low(address);
}

static const uint8_t *readable_range(const CasitaVm *vm, Cell address, int64_t count) {
    uint32_t offset = cell_low(address) - STRING_HEADER;
    Extent text;
    if (find_literal_string(vm, cell_high(address), &text))
        return fits(offset, count, text.size) ? text.bytes + offset : NULL;
    return heap_range(vm, address, count);
}

CasitaStatus casita_readable(CasitaVm *vm, CasitaValue pointer, int64_t count,
                             const uint8_t **bytes) {
    *bytes = readable_range(vm, pointer, count);
    return *bytes ? CASITA_OK : refuse(vm, pointer, false);
}

CasitaStatus casita_writable(CasitaVm *vm, CasitaValue pointer, int64_t count, uint8_t **bytes) {
    *bytes = heap_range(vm, pointer, count);
    return *bytes ? CASITA_OK : refuse(vm, pointer, true);
}

CasitaStatus casita_string(CasitaVm *vm, CasitaValue string, const uint8_t **bytes,
                           size_t *length) {
    const Handle *handle = heap_find(&vm->heap, cell_high(string));
    uint32_t offset = cell_low(string);
    Extent text;
    if (handle && fits(offset, STRING_HEADER, handle->size)) {
        const uint8_t *header = heap_bytes(&vm->heap, handle) + offset;
        text.size = offset == 0 ? *(const Word *)header : (uint32_t)bytes_read(header, 4, false);
        text.bytes = header + STRING_HEADER;
        if (!fits(offset + STRING_HEADER, text.size, handle->size))
            return vm_report(vm, CASITA_BAD_ACCESS, (int64_t)offset + STRING_HEADER + text.size,
                             handle->size);
    } else if (offset != 0 || !find_literal_string(vm, cell_high(string), &text)) {
        *bytes = NULL;
        *length = 0;
        return refuse(vm, string, false);
    }
    *bytes = text.bytes;
    *length = text.size;
    return CASITA_OK;
}

static bool access_register(const CasitaConfig *config, uint32_t address, unsigned width,
                            bool is_store, uint32_t *value) {
    if (config->access)
        return config->access(config->user, address, width, is_store, value);
    volatile void *place = (volatile void *)(uintptr_t)address;
    if (!is_store)
        *value = width == 1   ? *(volatile uint8_t *)place
                 : width == 2 ? *(volatile uint16_t *)place
                              : *(volatile uint32_t *)place;
    else if (width == 1)
        *(volatile uint8_t *)place = (uint8_t)*value;
    else if (width == 2)
        *(volatile uint16_t *)place = (uint16_t)*value;
    else
        *(volatile uint32_t *)place = *value;
    return true;
}

static CasitaStatus access_window(CasitaVm *vm, Cell address, unsigned width, bool is_store,
                                  Cell *value) {
    const CasitaConfig *config = vm->config;
    uint32_t at = cell_low(address);
    uint32_t words[2] = {cell_low(*value), cell_high(*value)};
    for (size_t i = 0; i < config->window_count && cell_high(address) == 0; i++) {
        const CasitaWindow *window = &config->windows[i];
        if (!fits(at - window->start, width, window->size) || at & (width - 1))
            continue;
        if (!access_register(config, at, width < 4 ? width : 4, is_store, &words[0]) ||
            (width == 8 && !access_register(config, at + 4, 4, is_store, &words[1])))
            break;
        *value = cell_of(words[1], words[0]);
        return CASITA_OK;
    }
    return refuse(vm, address, is_store);
}

/* Supplies the parts of a literal that are not stored: lengths, and the NUL after a string. */
static bool load_implied(const CasitaVm *vm, Cell address, unsigned width, Cell *value) {
    uint32_t offset = cell_low(address);
    Extent extent;
    unsigned kind;
    if (find_table(vm, cell_high(address), &extent, &kind)) {
        *value = extent.size;
        return offset == LENGTH_FIELD;
    }
    if (!find_literal_string(vm, cell_high(address), &extent) ||
        !fits(offset, width, STRING_HEADER + extent.size + 1))
        return false;
    for (uint32_t at = offset + width; at-- > offset;) {
        uint8_t byte = at < 4                             ? (uint8_t)(extent.size >> at * 8)
                       : at - STRING_HEADER < extent.size ? extent.bytes[at - STRING_HEADER]
                                                          : 0;
        *value = (Cell)((uint64_t)*value << 8 | byte);
    }
    return true;
}

CasitaStatus access_load(CasitaVm *vm, Cell address, unsigned width, Cell *value) {
    const uint8_t *bytes = readable_range(vm, address, width);
    *value = bytes ? bytes_read(bytes, width, false) : 0;
    if (bytes || load_implied(vm, address, width, value))
        return CASITA_OK;
    return access_window(vm, address, width, false, value);
}

static ObjectKind kind_of(const CasitaVm *vm, Cell address) {
    const Handle *handle = heap_find(&vm->heap, cell_high(address));
    return handle ? *heap_header(&vm->heap, handle) & HEADER_KIND : HOLDS_TEXT;
}

/* References may now lie at that offset of an object, so the collector must look there. */
static void expect_references(CasitaVm *vm, Cell address, uint32_t offset) {
    Word *header = heap_header(&vm->heap, heap_find(&vm->heap, cell_high(address)));
    if ((*header & HEADER_KIND) == HOLDS_TEXT || offset % sizeof(Cell) != 0)
        *header = (*header & ~HEADER_KIND) | HOLDS_ANYTHING;
}

CasitaStatus access_store(CasitaVm *vm, Cell address, unsigned width, Cell value) {
    uint8_t *bytes = heap_range(vm, address, width);
    if (!bytes)
        return access_window(vm, address, width, true, &value);
    bytes_copy(bytes, (const uint8_t *)&value, width);
    if (width == sizeof(Cell) && cell_high(value) >= FUNCTION_TAG)
        expect_references(vm, address, cell_low(address));
    return CASITA_OK;
}

/* Only the low word of a length counts, as in the hot loops. */
static CasitaStatus find_element(CasitaVm *vm, Cell sequence, Cell index, Cell *address) {
    Cell length;
    CasitaStatus status = access_load(vm, cell_add(sequence, LENGTH_FIELD), sizeof(Cell), &length);
    if (status != CASITA_OK)
        return status;
    if ((uint64_t)index >= cell_low(length))
        return vm_report(vm, CASITA_BAD_INDEX, index, length);
    status = access_load(vm, sequence, sizeof(Cell), address);
    *address = cell_add(*address, index * (Cell)sizeof(Cell));
    return status;
}

CasitaStatus access_element(CasitaVm *vm, Cell sequence, Cell index, Cell *value) {
    Extent items;
    unsigned kind;
    if (cell_low(sequence) == 0 && find_table(vm, cell_high(sequence), &items, &kind)) {
        if ((uint64_t)index >= items.size)
            return vm_report(vm, CASITA_BAD_INDEX, index, items.size);
        *value = bytes_read(items.bytes + (cell_low(index) << kind / 2), 1 << kind / 2, kind & 1);
        return CASITA_OK;
    }
    Cell address = 0;
    CasitaStatus status = find_element(vm, sequence, index, &address);
    return status == CASITA_OK ? access_load(vm, address, sizeof(Cell), value) : status;
}

CasitaStatus access_set_element(CasitaVm *vm, Cell sequence, Cell index, Cell value) {
    Cell address = 0;
    CasitaStatus status = find_element(vm, sequence, index, &address);
    return status == CASITA_OK ? access_store(vm, address, sizeof(Cell), value) : status;
}

CasitaStatus access_copy(CasitaVm *vm, Cell to, Cell from, Cell count) {
    uint8_t *target = heap_range(vm, to, count);
    const uint8_t *source = readable_range(vm, from, count);
    CasitaStatus status = CASITA_OK;
    if (target && source) {
        bytes_copy(target, source, (size_t)count);
        if (kind_of(vm, from) != HOLDS_TEXT)
            expect_references(vm, to, cell_low(to) - cell_low(from));
        return status;
    }
    for (Cell i = 0, byte; i < count && status == CASITA_OK; i++) {
        status = access_load(vm, cell_add(from, i), 1, &byte);
        if (status == CASITA_OK)
            status = access_store(vm, cell_add(to, i), 1, byte);
    }
    return status;
}
