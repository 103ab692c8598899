/* What a node may do, and which memory it may do it to.
 *
 * Memory is divided into regions: fields by their number, elements, bytes, and globals by their
 * number. A raw store may hit any object, and so may a field of an address that was computed. */
#include "host-compiler/optimise/passes.h"

enum {
    FIELD_REGION_COUNT = 12,
    ELEMENTS = 1 << FIELD_REGION_COUNT,
    BYTES = ELEMENTS << 1,
    FIRST_GLOBAL_REGION = FIELD_REGION_COUNT + 2,
    HEAP = (1 << FIRST_GLOBAL_REGION) - 1,
};

#define EVERYTHING UINT32_MAX

static Regions field_region(uint32_t index) {
    return 1U << index % FIELD_REGION_COUNT;
}

static Regions global_region(uint32_t index) {
    return 1U << (FIRST_GLOBAL_REGION + index % (REGION_COUNT - FIRST_GLOBAL_REGION));
}

static Regions regions_of_field(const Node *access) {
    unsigned base = operand(access, 0)->op;
    return base == IR_ADD || base == IR_SUB ? HEAP : field_region(access->index);
}

Regions regions_read(const Node *node) {
    switch (node->op) {
    case IR_GET_GLOBAL:
        return global_region(node->index);
    case IR_GET_FIELD:
        return regions_of_field(node);
    case IR_GET_ELEMENT:
        return ELEMENTS | field_region(0) | field_region(1);
    case IR_STRING_LENGTH:
        return operand(node, 0)->op == IR_STRING ? 0 : field_region(0);
    case IR_STRING_AT:
        return operand(node, 0)->op == IR_STRING ? 0 : BYTES | field_region(0);
    default:
        return node->op < IR_OP_COUNT && (ir_op_effects(node->op) & IR_READS) ? HEAP : 0;
    }
}

Regions regions_written(const Graph *graph, const Node *node) {
    bool has_guests = graph->optimiser->has_guests;
    switch (node->op) {
    case IR_SET_GLOBAL:
        return global_region(node->index);
    case IR_SET_FIELD:
        return regions_of_field(node);
    case IR_SET_ELEMENT:
        return ELEMENTS | BYTES;
    case IR_PRINT:
    case IR_PRINT_ERROR:
    case IR_EXIT:
        return 0;
    case IR_CALL:
        return has_guests ? EVERYTHING : callee_of(graph, node)->writes;
    case IR_CALL_VALUE:
        return EVERYTHING;
    case IR_CALL_NATIVE:
        return has_guests ? EVERYTHING : HEAP;
    default:
        return node->op < IR_OP_COUNT && (ir_op_effects(node->op) & IR_WRITES) ? HEAP : 0;
    }
}

Regions *find_loop_writes(Graph *graph) {
    Regions *writes = ARENA_ARRAY(&graph->optimiser->scratch, Regions, graph->blocks.count);
    for (uint32_t order = graph->blocks.count; order-- > 0;) {
        const Block *block = graph->blocks.items[order];
        VEC_EACH(edge, block->predecessors)
            if ((*edge)->from->order >= order &&
                (graph->optimiser->has_guests || !dominates(block, (*edge)->from)))
                writes[order] = EVERYTHING;
        if (!block->loop)
            continue;
        EACH_NODE(node, block)
            writes[block->loop->order] |= regions_written(graph, node);
        if (block->outer_loop)
            writes[block->outer_loop->order] |= writes[order];
    }
    return writes;
}

static bool is_sure_string(const Node *node) {
    return node->op == IR_STRING || node->op == IR_FORMAT || node->op == IR_SUBSTRING;
}

static bool text_can_fault(const Graph *graph, const Node *node) {
    uint32_t next = 0;
    VEC_EACH(piece, graph->optimiser->program->formats.items[node->index]) {
        if (piece->kind == IR_PIECE_CSTR ||
            (piece->kind == IR_PIECE_STRING && !is_sure_string(operand(node, next))))
            return true;
        next += piece->kind != IR_PIECE_TEXT;
    }
    return false;
}

/* Running out of memory does not count: that is the fault which fewer allocations may avoid. */
bool can_fault(const Graph *graph, const Node *node) {
    switch (node->op) {
    case IR_DIV:
    case IR_MOD:
        return operand(node, 1)->op != SSA_CONSTANT || operand(node, 1)->constant == 0;
    case IR_GET_FIELD:
    case IR_SET_FIELD:
        return operand(node, 0)->op != IR_RECORD || node->index >= operand(node, 0)->operand_count;
    case IR_STRING_LENGTH:
        return !is_sure_string(operand(node, 0));
    case IR_FORMAT:
    case IR_PRINT:
        return text_can_fault(graph, node);
    default:
        return node->op < IR_OP_COUNT && (ir_op_effects(node->op) & IR_FAULTS);
    }
}

bool is_pure(const Graph *graph, const Node *node) {
    return node->op < IR_OP_COUNT && !(ir_op_effects(node->op) & ~IR_FAULTS) &&
           !can_fault(graph, node);
}

bool is_removable(const Graph *graph, const Node *node) {
    /* The type checker vouches for the operands of the last two. */
    if (node->op >= IR_OP_COUNT || node->is_vouched_for || node->op == IR_TAG ||
        node->op == IR_GET_FIXED)
        return true;
    return !(ir_op_effects(node->op) & (IR_WRITES | IR_ENDS_BLOCK)) && !can_fault(graph, node);
}
