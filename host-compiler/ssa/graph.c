#include "host-compiler/ssa/graph.h"

#include <string.h>

static Arena *arena_of(Graph *graph) {
    return &graph->context->arena;
}

static Node *intern(Graph *graph, unsigned op, int64_t value) {
    int64_t key[] = {op, value};
    void **slot = table_slot(arena_of(graph), &graph->context->literals, key, sizeof key);
    if (!*slot) {
        Node *node = node_new(graph, op, 0, NULL);
        if (op == SSA_CONSTANT)
            node->constant = value;
        else
            node->index = (uint32_t)value;
        *slot = node;
    }
    return *slot;
}

Node *ssa_constant(Graph *graph, int64_t value) {
    return intern(graph, SSA_CONSTANT, value);
}

Node *ssa_literal(Graph *graph, IrOp op, uint32_t index) {
    return intern(graph, op, index);
}

Node *node_new(Graph *graph, unsigned op, uint32_t operand_count, const IrSite *site) {
    Node *node = ARENA_NEW(arena_of(graph), Node);
    node->op = op;
    node->result_count = 1;
    node->operand_count = operand_count;
    node->operands = ARENA_ARRAY(arena_of(graph), Node *, operand_count);
    node->site = site;
    return node;
}

Node *node_unary(Graph *graph, unsigned op, Node *a, const IrSite *site) {
    Node *node = node_new(graph, op, 1, site);
    node->operands[0] = a;
    return node;
}

Node *node_binary(Graph *graph, unsigned op, Node *a, Node *b, const IrSite *site) {
    Node *node = node_new(graph, op, 2, site);
    node->operands[0] = a;
    node->operands[1] = b;
    return node;
}

Node *node_copy(Graph *graph, const Node *node) {
    Node *copy = node_new(graph, node->op, node->operand_count, node->site);
    copy->index = node->index;
    copy->result_count = node->result_count;
    copy->is_vouched_for = node->is_vouched_for;
    copy->uses = node->uses;
    for (uint32_t i = 0; i < node->operand_count; i++)
        copy->operands[i] = operand(node, i);
    return copy;
}

static Node *link_node(Block *block, Node *previous, Node *node, Node *next) {
    node->block = block;
    node->previous = previous;
    node->next = next;
    *(previous ? &previous->next : &block->first) = node;
    *(next ? &next->previous : &block->last) = node;
    return node;
}

Node *node_append(Block *block, Node *node) {
    return link_node(block, block->last, node, NULL);
}

Node *node_insert_before(Node *place, Node *node) {
    return link_node(place->block, place->previous, node, place);
}

void node_remove(Node *node) {
    *(node->previous ? &node->previous->next : &node->block->first) = node->next;
    *(node->next ? &node->next->previous : &node->block->last) = node->previous;
}

void node_replace(Node *node, Node *value) {
    node_remove(node);
    value->uses += node->uses;
    node->op = SSA_REPLACED;
    node->replacement = value;
}

static void resize_operands(Graph *graph, Node *node, uint32_t capacity) {
    Node **operands = ARENA_ARRAY(arena_of(graph), Node *, capacity);
    memcpy(operands, node->operands, node->operand_count * sizeof *operands);
    node->operands = operands;
}

void node_add_operand(Graph *graph, Node *node, Node *value) {
    resize_operands(graph, node, node->operand_count + 1);
    node->operands[node->operand_count++] = value;
}

Node *node_add_result(Graph *graph, Node *call, uint32_t index) {
    Node *result = node_unary(graph, SSA_RESULT, call, call->site);
    result->index = index;
    return link_node(call->block, call, result, call->next);
}

Node *node_next_instruction(Node *node) {
    do
        node = node->next;
    while (node->op >= IR_OP_COUNT);
    return node;
}

Block *block_new(Graph *graph) {
    Block *block = ARENA_NEW(arena_of(graph), Block);
    VEC_PUSH(arena_of(graph), graph->blocks, block);
    graph->has_current_flow = false;
    return block;
}

/* A phi always has room for as many operands as its block has for predecessors. */
Node *block_add_phi(Graph *graph, Block *block) {
    Node *phi = node_new(graph, SSA_PHI, block->predecessors.capacity, NULL);
    phi->operand_count = block->predecessors.count;
    for (uint32_t i = 0; i < phi->operand_count; i++)
        phi->operands[i] = phi;
    return link_node(block, NULL, phi, block->first);
}

static void move_tail(Node *node, Block *to) {
    Block *from = node->block;
    while (node) {
        Node *next = node->next;
        node_remove(node);
        node_append(to, node);
        node = next;
    }
    to->successors = from->successors;
    memset(&from->successors, 0, sizeof from->successors);
    VEC_EACH(edge, to->successors)
        (*edge)->from = to;
}

Block *block_split(Graph *graph, Node *node) {
    Block *tail = block_new(graph);
    move_tail(node, tail);
    return tail;
}

void block_absorb(Graph *graph, Block *block, Block *next) {
    move_tail(next->first, block);
    graph->has_current_flow = false;
}

static void attach(Graph *graph, Edge *edge, Block *to) {
    uint32_t old_capacity = to->predecessors.capacity;
    edge->to = to;
    edge->slot = to->predecessors.count;
    VEC_PUSH(arena_of(graph), to->predecessors, edge);
    EACH_PHI(phi, to) {
        if (to->predecessors.capacity != old_capacity)
            resize_operands(graph, phi, to->predecessors.capacity);
        phi->operands[phi->operand_count++] = phi;
    }
    graph->has_current_flow = false;
}

static void detach(Graph *graph, const Edge *edge) {
    Block *to = edge->to;
    Edge *moved = VEC_POP(to->predecessors);
    to->predecessors.items[edge->slot] = moved;
    moved->slot = edge->slot;
    EACH_PHI(phi, to)
        phi->operands[edge->slot] = phi->operands[--phi->operand_count];
    graph->has_current_flow = false;
}

void block_unend(Graph *graph, Block *block) {
    VEC_EACH(edge, block->successors)
        detach(graph, *edge);
    block->successors.count = 0;
    node_remove(block->last);
}

Edge *block_jump(Graph *graph, Block *block, Block *target, const IrSite *site) {
    node_append(block, node_new(graph, IR_JUMP, 0, site))->result_count = 0;
    return edge_new(graph, block, target);
}

void block_branch(Graph *graph, Block *block, Node *condition, Block *if_true, Block *if_false,
                  const IrSite *site) {
    node_append(block, node_unary(graph, IR_BRANCH, condition, site))->result_count = 0;
    edge_new(graph, block, if_true);
    edge_new(graph, block, if_false);
}

void node_replace_by_arms(Graph *graph, Node *node, Block *first, Node *first_value, Block *second,
                          Node *second_value) {
    block_jump(graph, first, node->block, node->site);
    block_jump(graph, second, node->block, node->site);
    Node *phi = block_add_phi(graph, node->block);
    phi->operands[0] = first_value;
    phi->operands[1] = second_value;
    node_replace(node, phi);
}

void block_keep_edge(Graph *graph, Block *block, Edge *kept) {
    VEC_EACH(edge, block->successors)
        if (*edge != kept)
            detach(graph, *edge);
    block->successors.items[0] = kept;
    block->successors.count = 1;
    block->last->op = IR_JUMP;
    block->last->operand_count = 0;
}

Edge *edge_new(Graph *graph, Block *from, Block *to) {
    Edge *edge = ARENA_NEW(arena_of(graph), Edge);
    edge->from = from;
    VEC_PUSH(arena_of(graph), from->successors, edge);
    attach(graph, edge, to);
    return edge;
}

void edge_redirect(Graph *graph, Edge *edge, Block *to) {
    detach(graph, edge);
    attach(graph, edge, to);
}

void edge_copy_operands(const Edge *edge, const Edge *model) {
    Node *twin = edge->to->first;
    EACH_PHI(phi, model->to) {
        twin->operands[edge->slot] = operand(phi, model->slot);
        twin->operands[edge->slot]->uses++;
        twin = twin->next;
    }
}

void edge_redirect_like(Graph *graph, Edge *edge, Block *copy) {
    Edge moved = {.from = edge->from};
    attach(graph, &moved, copy);
    edge_copy_operands(&moved, edge);
    detach(graph, edge);
    *edge = moved;
    copy->predecessors.items[edge->slot] = edge;
}

/* The new edge is the last, so it falls into the slot that the old one leaves. */
Block *edge_split(Graph *graph, Edge *edge) {
    Block *middle = block_new(graph);
    edge_copy_operands(block_jump(graph, middle, edge->to, edge->from->last->site), edge);
    edge_redirect(graph, edge, middle);
    return middle;
}
