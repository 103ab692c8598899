#include "host-compiler/ir/build.h"

uint32_t ir_add_block(Arena *arena, IrFunction *function) {
    VEC_PUSH(arena, function->blocks, (IrBlock){0});
    return function->blocks.count - 1;
}

IrInstruction ir_instruction(Arena *arena, IrOp op, uint32_t operand_count, uint32_t result_count,
                             const IrSite *site) {
    IrOperand *operands =
        arena_alloc(arena, operand_count * sizeof(IrOperand) + result_count * sizeof(IrRegister));
    return (IrInstruction){.op = op,
                           .operand_count = operand_count,
                           .result_count = result_count,
                           .operands = operands,
                           .results = (IrRegister *)(operands + operand_count),
                           .site = site};
}

IrInstruction *ir_append(Arena *arena, IrBlock *block, IrOp op, uint32_t operand_count,
                         uint32_t result_count, const IrSite *site) {
    VEC_PUSH(arena, block->code, ir_instruction(arena, op, operand_count, result_count, site));
    return &VEC_LAST(block->code);
}
