/* The routines that do what the interpreter has an instruction for, on Lists, Sets and strs. */
#ifndef THUMB_SEARCHES_H
#define THUMB_SEARCHES_H

#include "host-compiler/backend/thumb/routines.h"

/* A search of a str that would be longer is left to the VM, which can pause. The routine then gives
 * IR_DECLINED, less the places that it has ruled out. */
enum { LONGEST_SOUGHT = 16, MOST_PLACES = 240 };

void add_try_append(Assembler *code);
void add_try_find(Assembler *code, Routines *routines, bool is_string);
void add_string_find(Assembler *code);

#endif
