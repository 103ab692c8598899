/* A branch on `a && b` or `a || b` becomes two branches, so that neither bool is ever built. */
#include "host-compiler/optimise/passes.h"

static bool can_split(const Block *block) {
    if (block->last->op != IR_BRANCH)
        return false;
    const Node *condition = operand(block->last, 0);
    return (condition->op == IR_AND || condition->op == IR_OR) && condition->uses == 1 &&
           condition->block == block && is_boolean(operand(condition, 0)) &&
           is_boolean(operand(condition, 1)) &&
           (is_comparison(operand(condition, 0)) || is_comparison(operand(condition, 1)));
}

static void move_to_end(const Graph *graph, Node *test, Block *from, Block *to) {
    if (test->block == from && test->uses == 1 && is_pure(graph, test)) {
        node_remove(test);
        node_insert_before(to->last, test);
    }
}

static void split(Graph *graph, Block *block) {
    Node *branch = block->last, *condition = operand(branch, 0);
    Block *second = block_split(graph, branch);
    branch->operands[0] = operand(condition, 1);

    /* Both tests leave by one block, which is where any phis get their values. */
    bool is_and = condition->op == IR_AND;
    Block *decided = edge_split(graph, second->successors.items[is_and]);
    block_branch(graph, block, operand(condition, 0), is_and ? second : decided,
                 is_and ? decided : second, branch->site);
    node_remove(condition);
    move_to_end(graph, operand(branch, 0), block, second);
}

bool split_conditions(Graph *graph) {
    bool has_changed = false;
    for (uint32_t i = 0; i < graph->blocks.count; i++) {
        while (can_split(graph->blocks.items[i])) {
            split(graph, graph->blocks.items[i]);
            has_changed = true;
        }
    }
    return has_changed;
}
