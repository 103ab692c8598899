/* Puts nodes where an accumulator machine wants them: a value that only one arm of a branch uses
 * goes directly before its user, so that it needs no slot, and the other arm does not pay for it.
 */
#include "host-compiler/optimise/passes.h"

enum { DEEPEST_TREE = 8 };

/* An object of known parts can be made later, and then perhaps not at all. */
static bool can_move(const Graph *graph, const Node *node, const Block *to) {
    bool is_object = node->op == IR_VARIANT || node->op == IR_CLOSURE;
    if (!node->block || node->uses != 1 || !(is_pure(graph, node) || is_object))
        return false;
    return to->predecessors.count == 1 && to->dominator == node->block;
}

static void sink_operands(Graph *graph, Node *user, unsigned depth) {
    for (uint32_t i = 0; i < user->operand_count; i++) {
        Node *value = operand(user, i);
        if (!can_move(graph, value, user->block))
            continue;
        node_remove(value);
        node_insert_before(user, value);
        if (depth < DEEPEST_TREE)
            sink_operands(graph, value, depth + 1);
    }
}

/* A comparison next to its branch is one instruction with it. */
static void join_comparison(Node *branch) {
    Node *condition = operand(branch, 0);
    if (is_comparison(condition) && condition->uses == 1) {
        node_remove(condition);
        node_insert_before(branch, condition);
    }
}

void schedule_nodes(Graph *graph) {
    analyse_flow(graph);
    for (uint32_t order = graph->blocks.count; order-- > 0;) {
        Block *block = graph->blocks.items[order];
        if (block->last->op == IR_BRANCH)
            join_comparison(block->last);
        EACH_NODE(node, block)
            if (node->op < IR_OP_COUNT)
                sink_operands(graph, node, 0);
    }
}
