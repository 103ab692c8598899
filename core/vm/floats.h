#ifndef CORE_VM_FLOATS_H
#define CORE_VM_FLOATS_H

#include "core/vm/opcodes.h"
#include "core/vm/value.h"

/* Runs one of the opcodes from FLOAT_ADD to FLOAT_TO_INT on `*a` and `*operand`. */
CasitaStatus floats_apply(Opcode opcode, Cell *a, const Cell *operand);

#endif
