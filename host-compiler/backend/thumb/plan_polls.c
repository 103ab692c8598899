/* Every loop must give the firmware its turn, so it polls the budget on the way back. One that is
 * sure to be short pays for all its rounds beforehand instead. */
#include "host-compiler/backend/thumb/selector.h"
#include "host-compiler/ssa/flow.h"

/* In nodes. */
enum { LONGEST_WITHOUT_POLL = 65536, WORK_PER_ROUND = 64 };

/* A loop that does not count plainly mostly ends long before its bound. It pays for only a part,
 * and so must be shorter. */
enum { USUAL_SHORTFALL = 4, LONGEST_UNSURE = LONGEST_WITHOUT_POLL / 8 };

#define ENDLESS UINT32_MAX

/* The least by which the phi moves on that edge, with its direction; 0 if that is not known. */
static int64_t least_step(const Selector *selector, const Node *phi, const Edge *edge) {
    const Node *next = operand(phi, edge->slot);
    if (next->op != IR_ADD || (operand(next, 0) != phi && operand(next, 1) != phi))
        return 0;
    Range step = range_at(selector, next, operand(next, 0) == phi);
    if (!is_int(step) || step.least > step.most)
        return 0;
    return step.least > 0 ? step.least : step.most < 0 ? step.most : 0;
}

static uint64_t most_rounds_by(const Selector *selector, const Node *phi) {
    Range range = range_of(selector, phi);
    int64_t least = 0;
    VEC_EACH(edge, phi->block->predecessors) {
        if ((*edge)->from->order < phi->block->order)
            continue;
        int64_t step = least_step(selector, phi, *edge);
        if (step == 0 || step * least < 0)
            return ENDLESS;
        least = least == 0 || step * step < least * least ? step : least;
    }
    if (least == 0 || !is_int(range) || range.least > range.most)
        return ENDLESS;
    return (uint64_t)(range.most - range.least) / (uint64_t)(least < 0 ? -least : least) + 1;
}

static uint64_t most_rounds(const Selector *selector, const Block *loop) {
    uint64_t rounds = ENDLESS;
    EACH_PHI(phi, loop)
        if (most_rounds_by(selector, phi) < rounds)
            rounds = most_rounds_by(selector, phi);
    return rounds;
}

/* From a constant by a constant, with one way out. */
static bool counts_plainly(const Selector *selector, const Block *loop) {
    uint32_t exit_count = 0;
    for (uint32_t order = loop->order; order <= loop->last_dominated; order++) {
        const Block *block = selector->ranges->graph->blocks.items[order];
        VEC_EACH(edge, block->successors)
            exit_count += is_in_loop(block, loop) && !is_in_loop((*edge)->to, loop) &&
                          (*edge)->to->last->op != IR_FAULT;
    }
    EACH_PHI(phi, loop) {
        bool is_plain = exit_count == 1 && most_rounds_by(selector, phi) != ENDLESS;
        for (uint32_t i = 0; i < phi->operand_count; i++)
            is_plain &= operand(phi, i)->op == SSA_CONSTANT || is_counter_step(operand(phi, i));
        if (is_plain)
            return true;
    }
    return false;
}

/* Roughly, and so that a loop with a step or a search in it counts as long. */
static uint64_t work_of(const Selector *selector, const Node *node) {
    enum { ROUTINE_WORK = 100 };
    if (is_step(selector, node) || node->op == IR_STRING_FIND || ir_is_attempt(node->op))
        return LONGEST_WITHOUT_POLL + 1;
    IrOp last_in_software = selector->procedure->has_fpu ? IR_FLOAT_LE : IR_F32_MUL;
    bool is_slow = node->op == IR_STRING_EQ || node->op == IR_STRING_HASH ||
                   node->op == IR_INT_TO_FLOAT ||
                   (node->op >= IR_FLOAT_ADD && node->op <= last_in_software);
    return is_slow ? ROUTINE_WORK : node->op != SSA_PHI;
}

/* From the work of one round to that of all, or to 0 if the loop must poll. */
static uint64_t size_up_loop(Selector *selector, const Block *loop, uint64_t round) {
    bool is_plain = counts_plainly(selector, loop);
    uint64_t all = (round <= LONGEST_WITHOUT_POLL ? round : LONGEST_WITHOUT_POLL + 1) *
                   most_rounds(selector, loop);
    selector->loops[loop->order].likely_work = !is_plain ? 0 : all < UINT32_MAX ? all : UINT32_MAX;
    if (loop->outer_loop)
        selector->loops[loop->outer_loop->order].has_inner_loop = true;
    return all <= (is_plain ? LONGEST_WITHOUT_POLL : LONGEST_UNSURE) ? all : 0;
}

void plan_polls(Selector *selector) {
    const Graph *graph = selector->ranges->graph;
    uint64_t *work = ARENA_ARRAY(selector->procedure->arena, uint64_t, graph->blocks.count);
    EACH_GRAPH_NODE(node, graph)
        if (node->block->loop)
            work[node->block->loop->order] += work_of(selector, node);
    for (uint32_t order = graph->blocks.count; order-- > 0;) {
        const Block *block = graph->blocks.items[order];
        if (block->loop == block)
            work[order] = size_up_loop(selector, block, work[order]);
        if (block->outer_loop)
            work[block->outer_loop->order] += work[order];
        VEC_EACH(edge, block->predecessors)
            if ((*edge)->from->order >= order && !(work[order] && dominates(block, (*edge)->from)))
                selector->endings[(*edge)->from->order].polls = true;
    }
    for (uint32_t order = 0; order < graph->blocks.count; order++) {
        const Block *loop = graph->blocks.items[order];
        if (work[order] && !(loop->outer_loop && work[loop->outer_loop->order]))
            selector->endings[loop->dominator->order].spending +=
                work[order] / WORK_PER_ROUND /
                (selector->loops[order].likely_work ? 1 : USUAL_SHORTFALL);
    }
}
