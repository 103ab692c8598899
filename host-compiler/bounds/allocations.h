/* What single instructions take from the heap. */
#ifndef BOUNDS_ALLOCATIONS_H
#define BOUNDS_ALLOCATIONS_H

#include "host-compiler/ir/ir.h"

#define UNBOUNDED UINT64_MAX

static inline uint64_t add_bounds(uint64_t a, uint64_t b) {
    return a > UNBOUNDED - b ? UNBOUNDED : a + b;
}

bool allocates(const IrInstruction *instruction);

/* The one instruction that assigns each register, or NULL where there is none or several. */
const IrInstruction **find_sole_assignments(Arena *arena, const IrFunction *function);

/* The most bytes that it takes, bookkeeping included, or UNBOUNDED. */
uint64_t allocation_bound(const IrProgram *program, const IrInstruction *const *assignments,
                          const IrInstruction *instruction);

/* What the tables that are copied to the heap take, for as long as the script runs. */
uint64_t writable_table_bytes(Arena *arena, const IrProgram *program);

#endif
