/* Casa's lexer. */
#ifndef SYNTAX_LEXER_H
#define SYNTAX_LEXER_H

#include "host-compiler/syntax/token.h"

/* Must be given the names while they are still empty: a reserved word is known by its id. */
void reserve_casa_words(Names *names);

/* Of an f-string, it gives only the opening `f"`. */
Lexer lex_casa;

#endif
