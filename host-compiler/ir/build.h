/* Making functions in the intermediate form. */
#ifndef IR_BUILD_H
#define IR_BUILD_H

#include "host-compiler/ir/ir.h"

/* Adds an empty block and returns its index. This moves the function's other blocks. */
uint32_t ir_add_block(Arena *arena, IrFunction *function);

/* An instruction with room for its operands and results, for the caller to fill in. */
IrInstruction ir_instruction(Arena *arena, IrOp op, uint32_t operand_count, uint32_t result_count,
                             const IrSite *site);

/* Appends such an instruction. The pointer is valid until the block next grows. */
IrInstruction *ir_append(Arena *arena, IrBlock *block, IrOp op, uint32_t operand_count,
                         uint32_t result_count, const IrSite *site);

#endif
