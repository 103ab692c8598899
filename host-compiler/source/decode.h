/* From a file as an editor saved it to the text that the lexers read. */
#ifndef SOURCE_DECODE_H
#define SOURCE_DECODE_H

#include "host-compiler/source/source.h"

typedef struct {
    uint32_t code;   /* the code point, or else the byte */
    uint32_t length; /* in bytes */
    bool is_utf8;
} Character;

/* The character that a NUL-terminated text starts with. */
Character read_character(const char *text);

/* Sets the file's text from its stored bytes: UTF-16 and UTF-32 become UTF-8, line ends become LF,
 * and a byte-order mark goes. Bytes that are not UTF-8 stay, for a lexer to judge where they
 * stand: in a comment they do no harm. */
void source_decode(Arena *arena, SourceFile *file);

#endif
