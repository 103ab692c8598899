#include "host-compiler/bounds/allocations.h"

#include "core/vm/heap.h"

enum { CELL = 8, LONGEST_INT = 20, LONGEST_BOOL = 5, LOOK_BACK_DEPTH = 4 };

bool allocates(const IrInstruction *instruction) {
    return (ir_op_effects(instruction->op) & IR_ALLOCATES) &&
           (instruction->op != IR_CLOSURE || instruction->operand_count);
}

const IrInstruction **find_sole_assignments(Arena *arena, const IrFunction *function) {
    const IrInstruction **sole =
        ARENA_ARRAY(arena, const IrInstruction *, function->register_count);
    bool *is_assigned = ARENA_ARRAY(arena, bool, function->register_count);
    for (uint32_t i = 0; i < function->parameter_count; i++)
        is_assigned[i] = true;
    VEC_EACH(block, function->blocks) {
        VEC_EACH(instruction, block->code) {
            for (uint32_t i = 0; i < instruction->result_count; i++) {
                IrRegister reg = instruction->results[i];
                sole[reg] = is_assigned[reg] ? NULL : instruction;
                is_assigned[reg] = true;
            }
        }
    }
    return sole;
}

static uint64_t count_bound(const IrInstruction *const *assignments, IrOperand count) {
    for (unsigned depth = 0; !ir_is_constant(count); depth++) {
        const IrInstruction *maker = assignments[count.reg];
        if (!maker || maker->op != IR_MOVE || depth == LOOK_BACK_DEPTH)
            return UNBOUNDED;
        count = maker->operands[0];
    }
    /* A negative count faults, and takes nothing. */
    return count.constant < 0 ? 0 : (uint64_t)count.constant;
}

static uint64_t length_bound(const IrProgram *program, const IrInstruction *const *assignments,
                             const IrInstruction *maker, unsigned depth) {
    if (!maker || depth > LOOK_BACK_DEPTH)
        return UNBOUNDED;
    if (maker->op == IR_STRING)
        return program->strings.items[maker->index].length;
    if (maker->op == IR_ALLOC_STRING || maker->op == IR_SUBSTRING)
        return count_bound(assignments, maker->operands[maker->operand_count - 1]);
    if (maker->op != IR_FORMAT)
        return UNBOUNDED;
    static const uint64_t LONGEST[] = {[IR_PIECE_INT] = LONGEST_INT,
                                       [IR_PIECE_BOOL] = LONGEST_BOOL,
                                       [IR_PIECE_CHAR] = 1,
                                       [IR_PIECE_STRING] = UNBOUNDED,
                                       [IR_PIECE_CSTR] = UNBOUNDED};
    uint64_t length = 0;
    const IrOperand *hole = maker->operands;
    VEC_EACH(piece, program->formats.items[maker->index]) {
        uint64_t more = piece->kind == IR_PIECE_TEXT ? piece->text.length : LONGEST[piece->kind];
        if (piece->kind == IR_PIECE_STRING && !ir_is_constant(*hole))
            more = length_bound(program, assignments, assignments[hole->reg], depth + 1);
        hole += piece->kind != IR_PIECE_TEXT;
        length = add_bounds(length, more);
    }
    return length;
}

static uint64_t footprint(uint64_t count, uint64_t unit) {
    return count > HEAP_MAX_SIZE / unit ? UNBOUNDED : HEAP_FOOTPRINT((uint32_t)(count * unit));
}

uint64_t allocation_bound(const IrProgram *program, const IrInstruction *const *assignments,
                          const IrInstruction *instruction) {
    if (!allocates(instruction))
        return 0;
    switch (instruction->op) {
    case IR_RECORD:
        return footprint(instruction->operand_count, CELL);
    case IR_VARIANT:
    case IR_CLOSURE:
        return footprint(1 + instruction->operand_count, CELL);
    case IR_ALLOC:
        return footprint(count_bound(assignments, instruction->operands[0]), 1);
    case IR_ALLOC_CELLS:
        return footprint(count_bound(assignments, instruction->operands[0]), CELL);
    default:
        return footprint(add_bounds(length_bound(program, assignments, instruction, 0), CELL + 1),
                         1);
    }
}

uint64_t writable_table_bytes(Arena *arena, const IrProgram *program) {
    bool *is_used = ARENA_ARRAY(arena, bool, program->tables.count);
    VEC_EACH(function, program->functions)
        VEC_EACH(block, (*function)->blocks)
            VEC_EACH(instruction, block->code)
                if (instruction->op == IR_TABLE)
                    is_used[instruction->index] = true;
    uint64_t bytes = 0;
    for (uint32_t i = 0; i < program->tables.count; i++)
        if (is_used[i] && !program->tables.items[i].is_read_only)
            bytes += footprint(program->tables.items[i].count, CELL) + footprint(2, CELL);
    return bytes;
}
