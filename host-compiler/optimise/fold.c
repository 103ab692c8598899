/* Constants and algebra: what one node comes to, given its operands. */
#include "host-compiler/optimise/passes.h"

#include <math.h>
#include <string.h>

bool fold_numbers(unsigned op, int64_t a, int64_t b, int64_t *result) {
    if (op < IR_ADD || op > IR_F32_LE || ((op == IR_DIV || op == IR_MOD) && b == 0))
        return false;
    *result = ir_calculate(op, a, b);
    /* The bits of a NaN differ from one machine to the next, so it is left to run time. */
    return op < IR_FLOAT_ADD || !isnan(float_of(*result));
}

Edge *edge_taken(const Block *block, int64_t value) {
    if (block->last->op == IR_BRANCH)
        return block->successors.items[value == 0];
    return (uint64_t)value < block->successors.count ? block->successors.items[value]
                                                     : VEC_LAST(block->successors);
}

static Node *rewrite(Node *node, unsigned op, Node *a, Node *b) {
    node->op = op;
    node->operands[0] = a;
    node->operands[1] = b;
    return node;
}

static Node *fold_test_of_boolean(Graph *graph, Node *node, Node *a, int64_t b) {

    if ((node->op == IR_EQ) == (b == 1))
        return a;
    if (is_comparison(a))
        return rewrite(node, ir_opposite_comparison(a->op), operand(a, 0), operand(a, 1));
    return b ? rewrite(node, IR_EQ, a, ssa_constant(graph, 0)) : NULL;
}

static Node *fold_division(Graph *graph, Node *node, Node *a, int64_t b) {
    if (b == 1)
        return node->op == IR_DIV ? a : ssa_constant(graph, 0);
    if (b <= 0 || (b & (b - 1)) || possible_bits(a) > INT64_MAX)
        return NULL;
    return node->op == IR_DIV ? rewrite(node, IR_SHR, a, ssa_constant(graph, __builtin_ctzll(b)))
                              : rewrite(node, IR_AND, a, ssa_constant(graph, b - 1));
}

/* Whether a value is `x op constant` and serves nothing but its user. */
static bool is_step(const Node *node, unsigned op) {
    return node->op == op && node->uses <= 1 && operand(node, 1)->op == SSA_CONSTANT;
}

static Node *fold_comparison(Graph *graph, Node *node, Node *a, int64_t b) {
    uint64_t bits = possible_bits(a);
    if (node->op != IR_EQ && node->op != IR_NE) {
        int64_t at_least = ir_calculate(node->op, 0, b);
        return bits <= INT64_MAX && ir_calculate(node->op, (int64_t)bits, b) == at_least
                   ? ssa_constant(graph, at_least)
                   : NULL;
    }
    if ((uint64_t)b & ~bits)
        return ssa_constant(graph, node->op == IR_NE);
    if (bits <= 1)
        return fold_test_of_boolean(graph, node, a, b);
    /* Whether a power of two divides a number does not depend on its sign. */
    if (b == 0 && is_step(a, IR_MOD)) {
        int64_t divisor = operand(a, 1)->constant;
        if (divisor > 0 && !(divisor & (divisor - 1))) {
            Node *bits = node_binary(graph, IR_AND, operand(a, 0), ssa_constant(graph, divisor - 1),
                                     a->site);
            return rewrite(node, node->op, node_insert_before(node, bits), operand(node, 1));
        }
    }
    return NULL;
}

static Node *fold_with_constant(Graph *graph, Node *node, Node *a, int64_t b) {
    unsigned op = node->op;
    if (is_comparison(node))
        return fold_comparison(graph, node, a, b);
    if (op == IR_DIV || op == IR_MOD)
        return fold_division(graph, node, a, b);
    if (op == IR_SUB)
        return rewrite(node, IR_ADD, a, ssa_constant(graph, (int64_t) - (uint64_t)b));
    if (op == IR_SHR && possible_bits(a) >> (b & 63) == 0)
        return ssa_constant(graph, 0);
    if (op == IR_SHL || op == IR_SHR)
        return (b & 63) == 0 ? a : NULL;
    if (is_step(a, op))
        return rewrite(node, op, operand(a, 0),
                       ssa_constant(graph, ir_calculate(op, b, operand(a, 1)->constant)));
    if (b == 0)
        return op == IR_MUL || op == IR_AND ? operand(node, 1) : a;
    if (op == IR_AND && !(possible_bits(a) & ~(uint64_t)b))
        return a;
    if (op == IR_OR && !(possible_bits(a) & ~(uint64_t)b))
        return operand(node, 1);
    if (op == IR_XOR && b == 1 && is_boolean(a))
        return rewrite(node, IR_EQ, a, ssa_constant(graph, 0));
    if (op == IR_MUL && b > 0 && !(b & (b - 1)))
        return rewrite(node, IR_SHL, a, ssa_constant(graph, __builtin_ctzll(b)));
    return NULL;
}

/* A mask on just one half of a rotation would hide it, so it goes round the whole if that is the
 * same.
 */
static Node *fold_masked_rotation(Graph *graph, Node *node, Node *masked, Node *other) {
    if (!is_step(masked, IR_AND) || !is_step(operand(masked, 0), IR_SHL) || other->op != IR_SHR ||
        operand(other, 0) != operand(operand(masked, 0), 0) ||
        possible_bits(other) & ~(uint64_t)operand(masked, 1)->constant)
        return NULL;
    Node *both = node_binary(graph, IR_OR, operand(masked, 0), other, node->site);
    return rewrite(node, IR_AND, node_insert_before(node, both), operand(masked, 1));
}

static Node *fold_binary(Graph *graph, Node *node) {
    Node *a = operand(node, 0), *b = operand(node, 1);
    int64_t result;
    if (a->op == SSA_CONSTANT && b->op == SSA_CONSTANT)
        return fold_numbers(node->op, a->constant, b->constant, &result)
                   ? ssa_constant(graph, result)
                   : NULL;
    if (node->op > IR_LE)
        return NULL;
    if (b->op == SSA_CONSTANT)
        return fold_with_constant(graph, node, a, b->constant);
    if (a->op == SSA_CONSTANT && ir_mirrored(node->op) != IR_MOVE)
        return rewrite(node, ir_mirrored(node->op), b, a);
    if (node->op == IR_OR &&
        (fold_masked_rotation(graph, node, a, b) || fold_masked_rotation(graph, node, b, a)))
        return node;
    if (a != b)
        return NULL;
    if (is_comparison(node))
        return ssa_constant(graph, ir_calculate(node->op, 0, 0));
    if (node->op == IR_SUB || node->op == IR_XOR)
        return ssa_constant(graph, 0);
    return node->op == IR_AND || node->op == IR_OR ? a : NULL;
}

static Node *fold_conversion(Graph *graph, const Node *node) {
    const Node *a = operand(node, 0);
    int64_t result;
    return a->op == SSA_CONSTANT && ir_convert(node->op, a->constant, &result)
               ? ssa_constant(graph, result)
               : NULL;
}

static Node *fold_string(Graph *graph, const Node *node) {
    const IrString *strings = graph->context->program->strings.items;
    if (operand(node, 0)->op != IR_STRING)
        return NULL;
    IrString text = strings[operand(node, 0)->index];
    if (node->op == IR_STRING_LENGTH || node->op == IR_BYTES_LENGTH)
        return ssa_constant(graph, text.length);
    const Node *b = operand(node, 1);
    if (node->op != IR_STRING_EQ && b->op == SSA_CONSTANT && (uint64_t)b->constant < text.length)
        return ssa_constant(graph, (uint8_t)text.bytes[b->constant]);
    if (node->op == IR_STRING_EQ && b->op == IR_STRING)
        return ssa_constant(
            graph, strings[b->index].length == text.length &&
                       (!text.length || !memcmp(strings[b->index].bytes, text.bytes, text.length)));
    return NULL;
}

/* A store takes only the low bits, so a mask that keeps them all does nothing for it. */
static Node *fold_stored_bits(Node *store) {
    const Node *value = operand(store, 2);
    int64_t field = ((int64_t)1 << (8 << (store->op - IR_SET_BYTES8))) - 1;
    if (!is_step(value, IR_AND) || (operand(value, 1)->constant & field) != field)
        return NULL;
    store->operands[2] = operand(value, 0);
    return store;
}

static Node *fold_table(Graph *graph, const Node *node) {
    if (operand(node, 0)->op != IR_TABLE)
        return NULL;
    const IrTable *table = &graph->context->program->tables.items[operand(node, 0)->index];
    if (!table->is_read_only)
        return NULL;
    if (node->op == IR_GET_FIELD)
        return ssa_constant(graph, table->count);
    const Node *at = operand(node, 1);
    if (at->op != SSA_CONSTANT || (uint64_t)at->constant >= table->count)
        return NULL;
    int64_t item = table->items[at->constant];
    return table->holds_strings ? ssa_literal(graph, IR_STRING, (uint32_t)item)
                                : ssa_constant(graph, item);
}

static Node *fold_fixed_part(Graph *graph, const Node *node) {
    Node *object = operand(node, 0);
    if (node->op == IR_TAG && object->op == SSA_CONSTANT)
        return (uint64_t)object->constant <= INT32_MAX ? object : NULL;
    if (node->op == IR_TAG)
        return object->op == IR_VARIANT ? ssa_constant(graph, object->index) : NULL;
    bool is_known = (object->op == IR_VARIANT || object->op == IR_CLOSURE) && node->index >= 1 &&
                    node->index <= object->operand_count;
    return is_known ? operand(object, node->index - 1) : NULL;
}

static Node *fold_call_value(Graph *graph, Node *call) {
    Node *closure = operand(call, call->operand_count - 1);
    if (closure->op != IR_CLOSURE)
        return NULL;
    Graph *callee = callee_of(graph, closure);
    if (callee->function->parameter_count != call->operand_count ||
        callee->function->result_count != call->result_count)
        return NULL;
    call->op = IR_CALL;
    call->index = closure->index;
    summary_of(callee)->call_count++;
    /* A function without captures never looks at its closure. */
    if (!closure->operand_count)
        call->operands[call->operand_count - 1] = ssa_constant(graph, 0);
    return call;
}

static Node *fold_phi(const Node *phi) {
    Node *only = NULL;
    for (uint32_t i = 0; i < phi->operand_count; i++) {
        Node *value = operand(phi, i);
        if (value == phi)
            continue;
        if (only && value != only)
            return NULL;
        only = value;
    }
    return only;
}

static Node *fold_branch(Node *branch) {
    const Node *condition = operand(branch, 0);
    if ((condition->op != IR_EQ && condition->op != IR_NE) ||
        !is_constant(operand(condition, 1), 0))
        return NULL;
    if (condition->op == IR_EQ) {
        Edge **edges = branch->block->successors.items, *first = edges[0];
        edges[0] = edges[1];
        edges[1] = first;
    }
    branch->operands[0] = operand(condition, 0);
    return branch;
}

Node *fold_node(Graph *graph, Node *node) {
    switch (node->op) {
    case SSA_PHI:
        return fold_phi(node);
    case IR_BRANCH:
        return fold_branch(node);
    case IR_CALL_VALUE:
        return fold_call_value(graph, node);
    case IR_TAG:
    case IR_GET_FIXED:
        return fold_fixed_part(graph, node);
    case IR_GET_FIELD:
    case IR_GET_ELEMENT:
        return fold_table(graph, node);
    case IR_STRING_LENGTH:
    case IR_STRING_AT:
    case IR_STRING_EQ:
    case IR_BYTES_LENGTH:
    case IR_GET_BYTES8:
        return fold_string(graph, node);
    case IR_SET_BYTES8 ... IR_SET_BYTES32:
        return fold_stored_bits(node);
    case IR_F32_SQRT ... IR_FLOAT_TO_INT:
        return fold_conversion(graph, node);
    default:
        return node->op >= IR_ADD && node->op <= IR_F32_LE ? fold_binary(graph, node) : NULL;
    }
}
