/* How much heap a script can need, and how much it is sure to. */
#ifndef BOUNDS_HEAP_H
#define BOUNDS_HEAP_H

#include "host-compiler/bounds/bounds.h"
#include "host-compiler/bounds/calls.h"

/* Fills in heap_use, heap_bound and open_allocations. */
void bound_heap(Arena *scratch, const IrProgram *program, const CallGraph *graph,
                MemoryReport *report);

/* The most bytes that the top level is sure to hold at once. */
uint32_t heap_minimum(Arena *scratch, const IrProgram *program);

#endif
