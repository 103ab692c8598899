/* The instructions that lean firmware goes without. It refuses an image that has one before any of
 * it runs, as if a native of one of these names were missing. */
#ifndef CORE_VM_LEAN_H
#define CORE_VM_LEAN_H

#include "core/vm/layout.h"
#include "core/vm/opcodes.h"

#include <stdbool.h>

#define LEAN_TASKS "lean: tasks"
#define LEAN_F32 "lean: f32"

static inline bool is_left_out(unsigned opcode) {
    return IS_LEAN && (opcode == OP_TASK || (opcode >= OP_F32_ADD && opcode <= OP_UNARY));
}

#endif
