/* What the top level is sure to hold at once: the objects of known size that every run makes, from
 * then until their last use, or for good if a global that is set only once keeps them.
 *
 * Times are positions in the code, with the blocks in an order that follows the flow. */
#include "host-compiler/bounds/allocations.h"
#include "host-compiler/bounds/heap.h"

/* No board comes near this, so such a request is a bug, and better reported with its line. */
enum { LARGEST_COUNTED = 16 << 20 };

#define FOR_GOOD UINT32_MAX

typedef struct {
    const IrInstruction *instruction;
    uint32_t time;
} Event;

typedef struct {
    Arena *arena;
    const IrProgram *program;
    const IrFunction *top;
    const IrInstruction **assignments;
    uint32_t *last_uses;    /* of each register */
    uint32_t *store_counts; /* of each global */
    VEC(Event) sure;        /* the instructions that every run passes exactly once */
    uint32_t end;
} Timeline;

static bool only_faults(const IrBlock *block) {
    return VEC_LAST(block->code).op == IR_FAULT || VEC_LAST(block->code).op == IR_FAIL;
}

static void add_block(Timeline *line, const IrBlock *block, bool is_sure) {
    VEC_EACH(instruction, block->code) {
        line->end++;
        for (uint32_t i = 0; i < instruction->operand_count; i++)
            if (!ir_is_constant(instruction->operands[i]))
                line->last_uses[instruction->operands[i].reg] = line->end;
        if (is_sure)
            VEC_PUSH(line->arena, line->sure, (Event){instruction, line->end});
    }
}

/* A block is sure to run if no earlier one can end the script or jump past it. */
static void lay_out(Timeline *line) {
    Components blocks = find_block_components(line->arena, line->top);
    uint32_t furthest = blocks.component[0];
    bool may_have_ended = false;
    for (uint32_t i = blocks.order.count; i-- > 0;) {
        uint32_t index = blocks.order.items[i];
        const IrBlock *block = &line->top->blocks.items[index];
        if (only_faults(block))
            continue;
        add_block(line, block,
                  !may_have_ended && !blocks.is_in_cycle[index] &&
                      furthest >= blocks.component[index]);
        may_have_ended |= !block->successors.count;
        VEC_EACH(next, block->successors)
            if (!only_faults(&line->top->blocks.items[*next]) && blocks.component[*next] < furthest)
                furthest = blocks.component[*next];
    }
}

static void count_stores(Timeline *line) {
    VEC_EACH(function, line->program->functions)
        VEC_EACH(block, (*function)->blocks)
            VEC_EACH(instruction, block->code)
                if (instruction->op == IR_SET_GLOBAL)
                    line->store_counts[instruction->index]++;
}

/* The elements of an array or a list are taken to last as long as it does. */
static void extend_lives(Timeline *line, const IrInstruction *instruction) {
    bool is_kept = instruction->op == IR_SET_GLOBAL && line->store_counts[instruction->index] == 1;
    bool is_held = instruction->op == IR_RECORD && instruction->operand_count;
    if ((!is_kept && !is_held) || ir_is_constant(instruction->operands[0]))
        return;
    IrRegister reg = instruction->operands[0].reg;
    if (is_held && !(line->assignments[reg] && line->assignments[reg]->op == IR_ALLOC_CELLS))
        return;
    uint32_t until = is_kept ? FOR_GOOD : line->last_uses[instruction->results[0]];
    if (until > line->last_uses[reg])
        line->last_uses[reg] = until;
}

/* The size of the object that an event makes, if that is sure and it is used afterwards, or 0. */
static uint64_t bytes_made(const Timeline *line, const Event *event) {
    const IrInstruction *maker = event->instruction;
    uint64_t bytes = allocation_bound(line->program, line->assignments, maker);
    bool counts = bytes && bytes <= LARGEST_COUNTED && maker->op != IR_FORMAT &&
                  line->assignments[maker->results[0]] &&
                  line->last_uses[maker->results[0]] > event->time;
    return counts ? bytes : 0;
}

static uint32_t end_of_life(const Timeline *line, const Event *event) {
    return line->last_uses[event->instruction->results[0]];
}

static uint32_t fullest_time(const Timeline *line) {
    uint64_t *freed = ARENA_ARRAY(line->arena, uint64_t, line->end + 1);
    uint64_t held = 0, most = 0;
    uint32_t time = 0, fullest = 0;
    VEC_EACH(event, line->sure) {
        while (time < event->time)
            held -= freed[time++];
        uint64_t bytes = bytes_made(line, event);
        held += bytes;
        if (held > most) {
            most = held;
            fullest = time;
        }
        if (bytes && end_of_life(line, event) != FOR_GOOD)
            freed[end_of_life(line, event)] += bytes;
    }
    return fullest;
}

void find_heap_minimum(Arena *scratch, const IrProgram *program, MemoryReport *report) {
    const IrFunction *top = program->functions.items[0];
    Timeline line = {.arena = scratch,
                     .program = program,
                     .top = top,
                     .assignments = find_sole_assignments(scratch, top),
                     .last_uses = ARENA_ARRAY(scratch, uint32_t, top->register_count),
                     .store_counts = ARENA_ARRAY(scratch, uint32_t, program->globals.count)};
    lay_out(&line);
    count_stores(&line);
    for (uint32_t i = line.sure.count; i-- > 0;)
        extend_lives(&line, line.sure.items[i].instruction);

    uint64_t total = writable_table_bytes(scratch, program);
    if (total)
        VEC_PUSH(program->arena, report->held_objects, (HeldObject){NULL, total});
    uint32_t fullest = fullest_time(&line);
    VEC_EACH(event, line.sure) {
        uint64_t bytes = event->time <= fullest ? bytes_made(&line, event) : 0;
        if (!bytes || end_of_life(&line, event) < fullest)
            continue;
        total += bytes;
        VEC_PUSH(program->arena, report->held_objects,
                 (HeldObject){event->instruction->site, bytes});
    }
    report->needs.heap_minimum = total > UINT32_MAX ? UINT32_MAX : (uint32_t)total;
}
