/* Moves what every round of a loop would compute alike to just before the loop. */
#include "host-compiler/optimise/passes.h"

/* Each value that is moved holds a slot for the whole loop. */
enum { MOST_PER_LOOP = 8, LONGEST_COPIED_TEST = 3 };

typedef struct {
    Graph *graph;
    const Regions *loop_writes;
    Table proofs;      /* by object */
    Block **last_sure; /* of each header: the last block that every round passes */
    uint32_t *moved;   /* of each header */
} Hoisting;

/* Puts a block on the way into each loop, and on a way back that leaves an inner loop. */
static void separate_loops(Graph *graph) {
    analyse_flow(graph);
    Arena *scratch = &graph->context->scratch;
    VEC(Edge *) entries = {0};
    VEC_EACH(block, graph->blocks)
        if ((*block)->loop == *block)
            VEC_EACH(edge, (*block)->predecessors)
                if (((*edge)->from == (*block)->dominator ||
                     (dominates(*block, (*edge)->from) && (*edge)->from->loop != *block)) &&
                    (*edge)->from->successors.count > 1)
                    VEC_PUSH(scratch, entries, *edge);
    VEC_EACH(edge, entries)
        edge_split(graph, *edge);
    analyse_flow(graph);
}

static void survey_loop(Hoisting *hoisting, const Block *header) {
    Block **sure = &hoisting->last_sure[header->order];
    uint32_t entry_count = 0;
    VEC_EACH(edge, header->predecessors) {
        if (dominates(header, (*edge)->from))
            *sure = *sure ? common_dominator(*sure, (*edge)->from) : (*edge)->from;
        else
            entry_count++;
    }
    if (entry_count != 1)
        hoisting->moved[header->order] = MOST_PER_LOOP;
}

/* An object's size never changes, so an access that has worked once cannot fault later. */
typedef struct {
    const Block *block;
    uint32_t last_field;
} Proof;

static bool last_field_touched(const Node *node, uint32_t *field) {
    bool is_element = node->op == IR_GET_ELEMENT || node->op == IR_SET_ELEMENT;
    *field = is_element ? 1 : node->index;
    return is_element || node->op == IR_GET_FIELD || node->op == IR_SET_FIELD;
}

static bool is_proved(const Hoisting *hoisting, const Node *access, uint32_t field,
                      const Block *at) {
    const Node *object = operand(access, 0);
    const Proof *proof = table_get(&hoisting->proofs, &object, sizeof object);
    return proof && dominates(proof->block, at) && field <= proof->last_field;
}

static void note_proof(Hoisting *hoisting, const Node *node) {
    Arena *scratch = &hoisting->graph->context->scratch;
    Proof proof = {.block = node->block};
    if (last_field_touched(node, &proof.last_field) &&
        !is_proved(hoisting, node, proof.last_field, node->block))
        *table_slot(scratch, &hoisting->proofs, node->operands, sizeof(Node *)) =
            arena_copy(scratch, &proof, sizeof proof);
}

/* Whether nothing that can be seen comes before the node in the first round. */
static bool runs_first(const Graph *graph, const Node *node, const Block *header) {
    if (node->block != header)
        return false;
    unsigned distance = 0;
    for (node = node->previous; node && node->op != SSA_PHI; node = node->previous)
        if (++distance > MOST_PER_LOOP || !(is_pure(graph, node) || node->op == IR_GET_GLOBAL))
            return false;
    return true;
}

static bool is_invariant(const Hoisting *hoisting, const Node *node, const Block *header) {
    if (node->op >= IR_OP_COUNT || is_comparison(node) ||
        (node->op >= IR_LOAD8 && node->op <= IR_LOAD64) ||
        (ir_op_effects(node->op) & (IR_WRITES | IR_ALLOCATES | IR_ENDS_BLOCK)) ||
        hoisting->moved[header->order] >= MOST_PER_LOOP ||
        !dominates(node->block, hoisting->last_sure[header->order]) ||
        (regions_read(node) & hoisting->loop_writes[header->order]))
        return false;
    for (uint32_t i = 0; i < node->operand_count; i++)
        if (operand(node, i)->block && dominates(header, operand(node, i)->block))
            return false;
    return true;
}

static bool can_hoist(const Hoisting *hoisting, const Node *node, const Block *header) {
    return is_invariant(hoisting, node, header) &&
           (!can_fault(hoisting->graph, node) || runs_first(hoisting->graph, node, header) ||
            (node->op == IR_GET_FIELD &&
             is_proved(hoisting, node, node->index, header->dominator)));
}

static Hoisting survey_loops(Graph *graph) {
    Arena *scratch = &graph->context->scratch;
    separate_loops(graph);
    Hoisting hoisting = {.graph = graph,
                         .loop_writes = find_loop_writes(graph),
                         .last_sure = ARENA_ARRAY(scratch, Block *, graph->blocks.count),
                         .moved = ARENA_ARRAY(scratch, uint32_t, graph->blocks.count)};
    VEC_EACH(block, graph->blocks)
        if ((*block)->loop == *block)
            survey_loop(&hoisting, *block);
    return hoisting;
}

bool hoist_invariants(Graph *graph) {
    Hoisting hoisting = survey_loops(graph);
    bool has_changed = false;
    EACH_GRAPH_NODE(node, graph) {
        for (Block *loop; (loop = node->block->loop) && can_hoist(&hoisting, node, loop);) {
            node_remove(node);
            node_insert_before(loop->dominator->last, node);
            hoisting.moved[loop->order]++;
            has_changed = true;
        }
        note_proof(&hoisting, node);
    }
    arena_free(&graph->context->scratch);
    return has_changed;
}

/* Whether the loop's short test is all that keeps a load from running first, and so from moving. */
static bool gains_by_inverting(const Hoisting *hoisting, const Block *header) {
    unsigned length = 0;
    EACH_NODE(node, header)
        if (node->op != SSA_PHI && (is_call(node) || length++ > LONGEST_COPIED_TEST))
            return false;
    if (header->last->op != IR_BRANCH ||
        is_in_loop(successor(header, 0), header) == is_in_loop(successor(header, 1), header))
        return false;
    const Block *body = successor(header, is_in_loop(successor(header, 1), header));
    if (body->predecessors.count > 1 || body == header)
        return false;
    EACH_NODE(node, body)
        if (is_invariant(hoisting, node, header) && runs_first(hoisting->graph, node, body))
            return true;
    return false;
}

/* The way in gets a copy of the test, so that the loop starts with its body. */
static void invert(Graph *graph, Edge *entry) {
    Block *header = entry->to, *copy = copy_as_variables(graph, header);
    edge_redirect_like(graph, entry, copy);
    node_append(copy, node_copy(graph, header->last));
    VEC_EACH(edge, header->successors)
        edge_copy_operands(edge_new(graph, copy, (*edge)->to), *edge);
}

bool invert_loops(Graph *graph) {
    Hoisting hoisting = survey_loops(graph);
    VEC(Edge *) entries = {0};
    VEC_EACH(block, graph->blocks)
        if ((*block)->loop == *block && gains_by_inverting(&hoisting, *block))
            VEC_EACH(edge, (*block)->predecessors)
                if (!dominates(*block, (*edge)->from))
                    VEC_PUSH(&graph->context->arena, entries, *edge);
    arena_free(&graph->context->scratch);
    VEC_EACH(entry, entries)
        invert(graph, *entry);
    if (entries.count)
        resolve_variables(graph);
    return entries.count > 0;
}
