#include "core/vm/bytes.h"

#include "core/vm/value.h"

int64_t bytes_read(const uint8_t *bytes, unsigned width, bool is_signed) {
    uint64_t value = is_signed && bytes[width - 1] >= 0x80 ? UINT64_MAX : 0;
    while (width > 0)
        value = value << 8 | bytes[--width];
    return (int64_t)value;
}

bool bytes_read_number(const uint8_t **next, const uint8_t *end, uint32_t *number) {
    *number = 0;
    for (unsigned shift = 0; shift < 28 && *next < end; shift += 7) {
        uint8_t byte = *(*next)++;
        *number |= (uint32_t)(byte & 0x7F) << shift;
        if (byte < 0x80)
            return true;
    }
    return false;
}

void bytes_copy(uint8_t *to, const uint8_t *from, size_t count) {
    const uint8_t *end = from + count;
    if (((uintptr_t)to | (uintptr_t)from) % sizeof(Word) == 0) {
        const uint8_t *words_end = end - count % sizeof(Word);
        for (; from != words_end; from += sizeof(Word), to += sizeof(Word))
            *(Word *)to = *(const Word *)from;
    }
    while (from != end)
        *to++ = *from++;
}
