/* Jump threading: an edge on which a short block's branch is already decided gets its own copy of
 * that block, which goes straight on. */
#include "host-compiler/optimise/passes.h"

enum { LONGEST_BLOCK = 6, MOST_COPIED = 1, MOST_PHI_COPIES = 1024 };

static const Node *on_edge(const Node *node, const Edge *edge) {
    return node->op == SSA_PHI && node->block == edge->to ? operand(node, edge->slot) : node;
}

/* The value that a node has when its block is entered by that edge, if it is a known number. */
static bool value_on_edge(const Node *node, const Edge *edge, int64_t *value) {
    if (node->block != edge->to || node->op == SSA_PHI) {
        node = on_edge(node, edge);
        *value = node->op == SSA_CONSTANT ? node->constant : 0;
        return node->op == SSA_CONSTANT;
    }
    if (node->op == IR_TAG) {
        const Node *subject = on_edge(operand(node, 0), edge);
        *value = subject->op == SSA_CONSTANT ? subject->constant : subject->index;
        return subject->op == IR_VARIANT ||
               (subject->op == SSA_CONSTANT && (uint64_t)*value <= INT32_MAX);
    }
    int64_t a, b;
    return node->operand_count == 2 && value_on_edge(operand(node, 0), edge, &a) &&
           value_on_edge(operand(node, 1), edge, &b) && fold_numbers(node->op, a, b, value);
}

static bool is_short(const Block *block) {
    uint32_t length = 0;
    uint64_t phi_count = 0;
    EACH_NODE(node, block) {
        phi_count += node->op == SSA_PHI;
        if (node->op != SSA_PHI && (is_call(node) || ++length > LONGEST_BLOCK))
            return false;
    }
    return phi_count && phi_count * block->predecessors.count <= MOST_PHI_COPIES;
}

/* The instructions that would still be there in the edge's own copy. */
static uint32_t copied_count(const Edge *edge) {
    uint32_t count = 0;
    int64_t value;
    EACH_NODE(node, edge->to)
        count += node->op != SSA_PHI && node->next && !value_on_edge(node, edge, &value);
    return count;
}

static Block *copy_for_edge(Graph *graph, Edge *edge) {
    Block *copy = copy_as_variables(graph, edge->to);
    edge_redirect_like(graph, edge, copy);
    return copy;
}

static bool thread_edge(Graph *graph, Edge *edge, uint32_t most_copied) {
    Block *block = edge->to;
    int64_t value;
    if (edge->from == block || !value_on_edge(operand(block->last, 0), edge, &value) ||
        copied_count(edge) > most_copied)
        return false;
    const Edge *taken = edge_taken(block, value);
    if (taken->to == block)
        return false;
    Block *copy = copy_for_edge(graph, edge);
    edge_copy_operands(block_jump(graph, copy, taken->to, block->last->site), taken);
    return true;
}

static bool finish(Graph *graph, bool has_changed) {
    if (has_changed)
        resolve_variables(graph);
    return has_changed;
}

static bool thread_blocks(Graph *graph, bool at_loop_targets) {
    analyse_flow(graph);
    bool has_changed = false;
    for (uint32_t order = 0, count = graph->blocks.count; order < count; order++) {
        Block *block = graph->blocks.items[order];
        if (block->is_loop_target != at_loop_targets || block->successors.count < 2 ||
            !is_short(block))
            continue;
        for (uint32_t slot = block->predecessors.count; slot-- > 0;)
            has_changed |= thread_edge(graph, block->predecessors.items[slot],
                                       at_loop_targets ? 0 : MOST_COPIED);
    }
    return finish(graph, has_changed);
}

bool thread_jumps(Graph *graph) {
    return thread_blocks(graph, false);
}

/* This skips a first test that is sure to pass, and follows a flag or state that a round sets for
 * the next. It comes last, since it can leave loops with several ways in. */
bool thread_loop_entries(Graph *graph) {
    return thread_blocks(graph, true);
}

/* Returning is no longer than a jump to a return. */
bool duplicate_returns(Graph *graph) {
    analyse_flow(graph);
    bool has_changed = false;
    for (uint32_t order = 0, count = graph->blocks.count; order < count; order++) {
        Block *block = graph->blocks.items[order];
        const Node *last = block->last;
        if (last->op != IR_RETURN || last->operand_count > 2 ||
            (last->previous && last->previous->op != SSA_PHI))
            continue;
        for (uint32_t slot = block->predecessors.count; slot-- > 0;) {
            Edge *edge = block->predecessors.items[slot];
            if (edge->from->last->op == IR_JUMP || last->previous) {
                node_append(copy_for_edge(graph, edge), node_copy(graph, last));
                has_changed = true;
            }
        }
    }
    return finish(graph, has_changed);
}
