#include "host-compiler/source/decode.h"

#include <string.h>

enum {
    BYTE_ORDER_MARK = 0xFEFF,
    HIGH_SURROGATES = 0xD800,
    LOW_SURROGATES = 0xDC00,
    SURROGATES_END = 0xE000,
    LAST_CODE_POINT = 0x10FFFF,
    DOS_END_OF_FILE = 0x1A,
    NEVER_IN_UTF8 = 0xFF,
};

typedef struct {
    unsigned unit_size;
    bool is_big_endian;
} WideEncoding;

static bool is_scalar_value(uint32_t code) {
    return code < HIGH_SURROGATES || (code >= SURROGATES_END && code <= LAST_CODE_POINT);
}

static uint32_t utf8_length(uint32_t code) {
    return code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
}

Character read_character(const char *text) {
    const uint8_t *bytes = (const uint8_t *)text;
    Character byte = {bytes[0], 1, bytes[0] < 0x80};
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8)
        return byte;
    uint32_t length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (uint32_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return byte;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    if (!is_scalar_value(code) || utf8_length(code) != length)
        return byte;
    return (Character){code, length, true};
}

static char *write_character(char *out, uint32_t code) {
    if (!is_scalar_value(code)) {
        *out = (char)NEVER_IN_UTF8;
        return out + 1;
    }
    uint32_t length = utf8_length(code);
    for (uint32_t i = length - 1; i > 0; i--, code >>= 6)
        out[i] = (char)(0x80 | (code & 0x3F));
    out[0] = (char)(length == 1 ? code : (0xFF00U >> length) | code);
    return out + length;
}

static uint32_t read_unit(const uint8_t *bytes, WideEncoding encoding) {
    uint32_t unit = 0;
    for (unsigned i = 0; i < encoding.unit_size; i++)
        unit = unit << 8 | bytes[encoding.is_big_endian ? i : encoding.unit_size - 1 - i];
    return unit;
}

/* Without a mark, the first character tells: a program starts with ASCII, and holds no NUL. */
static const WideEncoding *find_wide_encoding(const uint8_t *bytes, size_t size) {
    static const WideEncoding ENCODINGS[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (const WideEncoding *encoding = ENCODINGS; encoding < ENCODINGS + COUNT_OF(ENCODINGS);
         encoding++) {
        uint32_t first = size >= encoding->unit_size ? read_unit(bytes, *encoding) : 0;
        if (first == BYTE_ORDER_MARK || (first > 0 && first < 0x80))
            return encoding;
    }
    return NULL;
}

static size_t convert_wide(const uint8_t *bytes, size_t size, WideEncoding encoding, char *text) {
    char *out = text;
    size_t at = 0;
    for (; at + encoding.unit_size <= size; at += encoding.unit_size) {
        uint32_t code = read_unit(bytes + at, encoding);
        bool may_pair = encoding.unit_size == 2 && at + 4 <= size;
        if (may_pair && code >= HIGH_SURROGATES && code < LOW_SURROGATES) {
            uint32_t low = read_unit(bytes + at + 2, encoding);
            if (low >= LOW_SURROGATES && low < SURROGATES_END) {
                code = 0x10000 + ((code - HIGH_SURROGATES) << 10) + (low - LOW_SURROGATES);
                at += 2;
            }
        }
        out = write_character(out, code);
    }
    if (at < size)
        *out++ = (char)NEVER_IN_UTF8;
    return (size_t)(out - text);
}

/* A lone CR ends a line only in a file that has no LF, as on old Macs. */
static size_t unify_line_ends(char *text, size_t length) {
    bool has_line_feeds = memchr(text, '\n', length) != NULL;
    size_t kept = 0;
    for (size_t i = 0; i < length; i++) {
        while (text[i] == '\n' && kept > 0 && text[kept - 1] == '\r')
            kept--;
        text[kept++] = text[i] == '\r' && !has_line_feeds ? '\n' : text[i];
    }
    return kept;
}

void source_decode(Arena *arena, SourceFile *file) {
    const uint8_t *bytes = file->stored.bytes;
    size_t length = file->stored.size;
    const WideEncoding *encoding = find_wide_encoding(bytes, length);
    char *text;
    if (encoding) {
        text = arena_alloc(arena, length / 2 * 3 + 2);
        length = convert_wide(bytes, length, *encoding, text);
    } else {
        text = arena_text(arena, (const char *)bytes, length);
    }
    for (Character first; (first = read_character(text)).code == BYTE_ORDER_MARK;) {
        text += first.length;
        length -= first.length;
    }
    if (length > 0 && text[length - 1] == DOS_END_OF_FILE)
        length--;
    if (memchr(text, '\r', length))
        length = unify_line_ends(text, length);
    text[length] = '\0';
    file->text = text;
    file->length = (uint32_t)length;
}
