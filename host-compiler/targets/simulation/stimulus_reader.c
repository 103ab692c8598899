#include "host-compiler/targets/simulation/stimulus_reader.h"

#include "host-compiler/support/suggest.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

void reader_fail(Reader *reader, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (!reader->error)
        reader->error = arena_vformat(reader->arena, format, arguments);
    va_end(arguments);
}

void reader_expected(Reader *reader, const char *what, const char *word) {
    if (*word)
        reader_fail(reader, "expected %s, not `%s`", what, word);
    else
        reader_fail(reader, "expected %s at the end of the line", what);
}

bool reader_at_end(Reader *reader) {
    reader->at += strspn(reader->at, BLANKS);
    return reader->error || !*reader->at || *reader->at == '#';
}

const char *reader_word(Reader *reader) {
    size_t length = reader_at_end(reader) ? 0 : strcspn(reader->at, BLANKS "#");
    reader->at += length;
    return arena_text(reader->arena, reader->at - length, length);
}

bool reader_accept(Reader *reader, const char *word) {
    const char *before = reader->at;
    if (strcmp(reader_word(reader), word) == 0)
        return true;
    reader->at = before;
    return false;
}

uint32_t reader_number(Reader *reader, int base, uint32_t most, const char *what) {
    const char *word = reader_word(reader);
    char *end;
    unsigned long number = strtoul(word, &end, base);
    if (!isxdigit((unsigned char)*word) || *end || number > most)
        reader_expected(reader, what, word);
    return (uint32_t)number;
}

uint32_t reader_byte(Reader *reader) {
    return reader_number(reader, 16, UINT8_MAX, "a byte in hex, such as 7f");
}

void reader_quoted(Reader *reader, Bytes *bytes) {
    static const char LETTERS[] = "nrt0\\\"", MEANINGS[] = "\n\r\t\0\\\"";
    for (reader->at++; *reader->at != '"'; reader->at++) {
        char byte = *reader->at;
        if (byte == '\\' && reader->at[1]) {
            const char *letter = strchr(LETTERS, *++reader->at);
            if (!letter) {
                reader_fail(reader, "unknown escape; use \\n, \\r, \\t, \\0, \\\\ or \\\"");
                return;
            }
            byte = MEANINGS[letter - LETTERS];
        } else if (!byte) {
            reader_fail(reader, "the text has no closing quote");
            return;
        }
        VEC_PUSH(reader->arena, *bytes, (uint8_t)byte);
    }
    reader->at++;
}

uint32_t reader_pin(Reader *reader) {
    const char *word = reader_word(reader);
    Suggestion suggestion = {.wanted = word};
    VEC_EACH(pin, reader->names) {
        if (strcmp(pin->name, word) == 0)
            return pin->number;
        suggestion_offer(&suggestion, pin->name);
    }
    if (!*word)
        reader_expected(reader, "a pin, such as LED,", word);
    else if (strcmp(reader->board_name, "x86") == 0 && strpbrk(word, "0123456789"))
        reader_fail(reader,
                    "x86 has no pin `%s`; for a chip's own pins, name the board with --board",
                    word);
    else if (suggestion.best)
        reader_fail(reader, "%s has no pin `%s`; did you mean `%s`?", reader->board_name, word,
                    suggestion.best);
    else
        reader_fail(reader, "%s has no pin `%s`", reader->board_name, word);
    return 0;
}
