/* The routines that do what the interpreter has an instruction for, on Lists, Sets and strs. */
#ifndef THUMB_SEARCHES_H
#define THUMB_SEARCHES_H

#include "host-compiler/backend/thumb/routines.h"

void add_try_append(Assembler *code);
void add_try_find(Assembler *code, Routines *routines, bool is_string);
void add_string_find(Assembler *code);

#endif
