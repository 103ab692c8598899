/* Which functions each call of a function value can reach. */
#ifndef BOUNDS_TARGETS_H
#define BOUNDS_TARGETS_H

#include "host-compiler/bounds/calls.h"

/* Takes a routine without calls for each function. Gives those that the roots reach their calls,
 * and adds routines for closures, and for calls by name up to `depth` in a row. Returns false if
 * the program is too large for that. */
bool trace_targets(Arena *arena, const IrProgram *program, Indices roots, uint32_t depth,
                   Routines *routines);

#endif
