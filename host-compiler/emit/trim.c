/* Two data-flow passes over the instructions: forward for what the accumulator holds, backward for
 * which slots are still read. Both know only the first 64 slots. */
#include "core/vm/decode.h"
#include "host-compiler/emit/accumulator.h"

typedef struct {
    Routine *routine;
    Indices pending;
    bool *is_pending;
} Worklist;

static void enlist(Worklist *work, uint32_t block) {
    if (!work->is_pending[block])
        VEC_PUSH(work->routine->scratch, work->pending, block);
    work->is_pending[block] = true;
}

static uint32_t take(Worklist *work) {
    uint32_t block = VEC_POP(work->pending);
    work->is_pending[block] = false;
    return block;
}

static Accumulator *find_accumulators(Worklist *work) {
    Routine *routine = work->routine;
    Accumulator *at_start = ARENA_ARRAY(routine->scratch, Accumulator, routine->blocks.count);
    bool *is_reached = ARENA_ARRAY(routine->scratch, bool, routine->blocks.count);
    for (enlist(work, 0); work->pending.count > 0;) {
        uint32_t index = take(work);
        Accumulator known = at_start[index];
        VEC_EACH(instruction, routine->blocks.items[index].code)
            accumulator_run(&known, instruction);
        VEC_EACH(successor, routine->blocks.items[index].successors) {
            Accumulator old = at_start[*successor];
            Accumulator met = is_reached[*successor] ? accumulator_meet(old, known) : known;
            if (!is_reached[*successor] || met.slots != old.slots ||
                met.is_constant != old.is_constant)
                enlist(work, *successor);
            at_start[*successor] = met;
            is_reached[*successor] = true;
        }
    }
    return at_start;
}

static bool is_needless(Accumulator known, const Instruction *instruction) {
    if (instruction->opcode == OP_CONST_64)
        return known.is_constant && known.constant == instruction->operands[0];
    return (instruction->opcode == OP_LOAD_S || instruction->opcode == OP_STORE_S) &&
           known.slots & slot_bit(instruction->operands[0]);
}

/* Leaves `known` as it is at the block's end. */
static void drop_needless(Block *block, Accumulator *known) {
    uint32_t kept = 0;
    VEC_EACH(instruction, block->code) {
        if (is_needless(*known, instruction))
            continue;
        accumulator_run(known, instruction);
        block->code.items[kept++] = *instruction;
    }
    block->code.count = kept;
}

/* A counted loop's first test is often known, and then the way in need not pass it. */
static void skip_known_test(const Routine *routine, Block *block, Accumulator known) {
    if (VEC_LAST(block->code).opcode != OP_JUMP || !known.is_constant)
        return;
    const Block *next = &routine->blocks.items[block->successors.items[0]];
    const Instruction *test = next->code.items;
    if (test->opcode < OP_JUMP_EQ_8 || test->opcode > OP_JUMP_NONZERO)
        return;
    /* These jumps repeat the conditions ==, !=, < and >=; the last two have the operand 0. */
    unsigned condition = (test->opcode - OP_JUMP_EQ_8) % 4;
    bool holds =
        condition < 2 ? known.constant == test->operands[0] : known.constant < test->operands[0];
    uint32_t target = next->successors.items[holds == condition % 2];
    block->successors.items[0] = target;
    VEC_PUSH(routine->arena, routine->blocks.items[target].predecessors,
             (uint32_t)(block - routine->blocks.items));
}

static uint64_t slots_read(const Routine *routine, const Instruction *instruction) {
    const int64_t *operands = instruction->operands;
    OpcodeShape shape = opcode_shapes[instruction->opcode];
    uint32_t result_count = routine->function->result_count;
    if (instruction->opcode == OP_RETURN)
        return result_count > 1 ? slot_bit(result_count - 1) - 1 : 0;
    if (opcode_has_window(instruction->opcode))
        return ~(slot_bit(operands[0]) - 1);
    return (shape.first == OPERAND_SLOT || shape.slot_reach > 0 ? slot_bit(operands[0]) : 0) |
           (shape.second == OPERAND_SLOT ? slot_bit(operands[1]) : 0);
}

static uint64_t live_before(const Routine *routine, const Instruction *instruction, uint64_t live) {
    if (instruction->opcode == OP_STORE_S)
        return live & ~slot_bit(instruction->operands[0]);
    return live | slots_read(routine, instruction);
}

static uint64_t *find_live_slots(Worklist *work) {
    Routine *routine = work->routine;
    uint64_t *at_end = ARENA_ARRAY(routine->scratch, uint64_t, routine->blocks.count);
    VEC_EACH(index, routine->order)
        enlist(work, *index);
    while (work->pending.count > 0) {
        uint32_t index = take(work);
        const Block *block = &routine->blocks.items[index];
        uint64_t live = at_end[index];
        for (uint32_t i = block->code.count; i-- > 0;)
            live = live_before(routine, &block->code.items[i], live);
        VEC_EACH(predecessor, block->predecessors) {
            if (live & ~at_end[*predecessor])
                enlist(work, *predecessor);
            at_end[*predecessor] |= live;
        }
    }
    return at_end;
}

static bool only_loads(Opcode opcode) {
    return opcode == OP_LOAD_S || opcode == OP_CONST_64;
}

static void drop_unread(const Routine *routine, Block *block, uint64_t live) {
    Instruction *code = block->code.items;
    uint32_t first_kept = block->code.count - 1;
    live = live_before(routine, &code[first_kept], live);
    for (uint32_t i = first_kept; i-- > 0;) {
        uint64_t stored = code[i].opcode == OP_STORE_S ? slot_bit(code[i].operands[0]) : 0;
        if (stored & ~live || (only_loads(code[i].opcode) && only_loads(code[first_kept].opcode)))
            continue;
        live = live_before(routine, &code[i], live);
        code[--first_kept] = code[i];
    }
    block->code.items += first_kept;
    block->code.count -= first_kept;
    block->code.capacity -= first_kept;
}

void trim_code(Routine *routine) {
    Worklist work = {.routine = routine,
                     .is_pending = ARENA_ARRAY(routine->scratch, bool, routine->blocks.count)};
    Accumulator *known = find_accumulators(&work);
    VEC_EACH(index, routine->order)
        drop_needless(&routine->blocks.items[*index], &known[*index]);
    VEC_EACH(index, routine->order)
        skip_known_test(routine, &routine->blocks.items[*index], known[*index]);
    const uint64_t *live = find_live_slots(&work);
    VEC_EACH(index, routine->order)
        drop_unread(routine, &routine->blocks.items[*index], live[*index]);
}
