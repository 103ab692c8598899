/* How much heap a script can need, and how much it is sure to. */
#ifndef BOUNDS_HEAP_H
#define BOUNDS_HEAP_H

#include "host-compiler/bounds/bounds.h"
#include "host-compiler/bounds/calls.h"

/* Fills in heap_use, heap_bound and open_allocations. */
void bound_heap(Arena *scratch, const IrProgram *program, const CallGraph *graph,
                MemoryReport *report);

/* Fills in held_objects and needs.heap_minimum: the most that the top level is sure to hold at
 * once. */
void find_heap_minimum(Arena *scratch, const IrProgram *program, MemoryReport *report);

#endif
