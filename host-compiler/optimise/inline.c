/* Inlining: which calls are worth it, and the copying. Sizes are those of remove_dead_nodes. */
#include "host-compiler/ir/unused.h"
#include "host-compiler/optimise/passes.h"

enum {
    DEEPEST_INLINING = 24,
    LARGEST_MOVED = 1000,        /* with one caller, so that nothing is duplicated */
    LARGEST_INTO_RECURSION = 12, /* its slots are then paid for at every level */
    LARGEST_UNWRAPPER = 8,
    LARGEST_ITERATOR_MAKER = 10,
    LARGEST_READING_MAKER = 80,
    LARGEST_FOR_CLOSURE = 64,
    LARGEST_FOR_OBJECT = 24,
    LARGEST_IN_LOOP = 14,
    LARGEST_IN_HOT_FUNCTION = 7,
};

typedef struct {
    Graph *graph;
    Arena *arena;
    const Node *call;
    Nodes copies; /* by the mark of the callee's node, from 1 */
    Table sites;
} Inlining;

static bool has_op(const Graph *graph, bool (*matches)(const Node *)) {
    EACH_GRAPH_NODE(node, graph)
        if (matches(node))
            return true;
    return false;
}

static bool may_allocate(const Node *node) {
    return is_call(node) || (node->op < IR_OP_COUNT && (ir_op_effects(node->op) & IR_ALLOCATES));
}

static bool looks_into_parameter(const Node *node) {
    return node->op == IR_TAG && operand(node, 0)->op == SSA_PARAMETER;
}

/* `unwrap` and its like must be seen through, or an Option would need its box. */
static bool is_unwrapper(const Graph *graph) {
    return graph->function->is_library && summary_of(graph)->size <= LARGEST_UNWRAPPER &&
           has_op(graph, looks_into_parameter);
}

static bool makes_closure(const Node *node) {
    return node->op == IR_CLOSURE;
}

static bool calls_parameter(const Node *node) {
    return node->op == IR_CALL_VALUE && operand(node, node->operand_count - 1)->op == SSA_PARAMETER;
}

static bool returns_new_object(const Node *node) {
    for (uint32_t i = 0; node->op == IR_RETURN && i < node->operand_count; i++)
        if (operand(node, i)->op == IR_RECORD || operand(node, i)->op == IR_CLOSURE)
            return true;
    return false;
}

static bool wraps_new_record(const Node *node) {
    return node->op == IR_VARIANT && node->operand_count == 1 && operand(node, 0)->op == IR_RECORD;
}

/* Such as a driver's `read`, which has another function do the work and then gives a struct in a
 * Result. That needs no object once it is in its caller, so it must stay small enough to copy. */
static bool is_reading_maker(const Graph *graph) {
    return graph->function->is_library && optimiser_of(graph)->context.program->has_tasks &&
           summary_of(graph)->size <= LARGEST_READING_MAKER && has_op(graph, wraps_new_record);
}

static bool passes(const Node *call, IrOp op) {
    for (uint32_t i = 0; i < call->operand_count; i++)
        if (operand(call, i)->op == op)
            return true;
    return false;
}

static bool is_last_call(const Graph *callee) {
    return summary_of(callee)->call_count <= 1 && !summary_of(callee)->is_value &&
           !ir_is_entry_point(optimiser_of(callee)->context.program, callee->index);
}

static bool is_own_closure_passed(const Node *call) {
    const Node *last = call->operand_count ? operand(call, call->operand_count - 1) : NULL;
    return last && last->op == IR_CLOSURE && last->index == call->index;
}

/* The largest callee that it pays to copy for this call. */
static uint32_t largest_worth_copying(const Graph *graph, const Graph *callee, const Node *call) {
    bool repeats = call->block->loop || summary_of(graph)->is_hot;
    if (is_reading_maker(callee))
        return LARGEST_READING_MAKER;
    if (is_reading_maker(graph) || is_unwrapper(graph))
        return 0;
    if (is_last_call(callee))
        return summary_of(graph)->is_recursive ? LARGEST_INTO_RECURSION : LARGEST_MOVED;
    if (summary_of(callee)->size > LARGEST_FOR_CLOSURE)
        return 0;
    /* An iterator that is made here can be seen through, and has a stack bound of its own. */
    if (summary_of(callee)->size <= LARGEST_ITERATOR_MAKER && has_op(callee, makes_closure))
        return LARGEST_ITERATOR_MAKER;
    if (summary_of(callee)->is_value && summary_of(callee)->call_count <= 1 &&
        (repeats || is_own_closure_passed(call)))
        return LARGEST_FOR_CLOSURE;
    /* These let an object vanish, or a call through a value become a direct one. */
    if (repeats && (has_op(callee, returns_new_object) || is_own_closure_passed(call) ||
                    (passes(call, IR_CLOSURE) && has_op(callee, calls_parameter))))
        return LARGEST_FOR_OBJECT;
    if (call->block->loop)
        return LARGEST_IN_LOOP;
    return summary_of(graph)->is_hot ? LARGEST_IN_HOT_FUNCTION : 0;
}

static bool should_inline(const Graph *graph, const Node *call) {
    const Graph *callee = callee_of(graph, call);
    const IrFunction *function = callee->function;
    if (callee == graph || summary_of(callee)->is_recursive || function->is_dispatcher ||
        function->role || !summary_of(callee)->is_simplified)
        return false;
    if (function->is_fallback ||
        (function->is_fast && !graph->function->is_fast && !graph->function->is_fallback))
        return false;
    /* The proof is made of the function's own body, so no copy may go its own way. */
    if (function->is_noalloc && has_op(callee, may_allocate))
        return false;
    if (is_unwrapper(callee))
        return true;
    if (summary_of(callee)->inline_depth >= DEEPEST_INLINING)
        return false;
    if (summary_of(callee)->size <= 1 + call->operand_count &&
        summary_of(callee)->size <= LARGEST_IN_HOT_FUNCTION)
        return true;
    return summary_of(callee)->size < optimiser_of(graph)->growth_left &&
           summary_of(callee)->size <= largest_worth_copying(graph, callee, call);
}

/* The same chain of sites, with the call at its far end. */
static const IrSite *chain_site(Inlining *inlining, const IrSite *site) {
    if (!site)
        return inlining->call->site;
    IrSite *chained = table_get(&inlining->sites, &site, sizeof site);
    if (!chained) {
        chained = arena_copy(inlining->graph->context->program->arena, site, sizeof *site);
        chained->caller = chain_site(inlining, site->caller);
        *table_slot(inlining->arena, &inlining->sites, &site, sizeof site) = chained;
    }
    return chained;
}

static Node *copy_of(const Inlining *inlining, Node *node) {
    return node->block ? inlining->copies.items[node->mark] : node;
}

static void copy_node(Inlining *inlining, Node *node, Block *block) {
    Graph *graph = inlining->graph;
    Node *copy;
    if (node->op == SSA_PARAMETER) {
        copy = operand(inlining->call, node->index);
    } else if (node->op == SSA_PHI) {
        copy = block_add_phi(graph, block);
    } else {
        copy = node_append(block, node_copy(graph, node));
        copy->site = chain_site(inlining, node->site);
        for (uint32_t i = 0; i < node->operand_count; i++)
            copy->operands[i] = copy_of(inlining, operand(node, i));
    }
    node->mark = inlining->copies.count;
    VEC_PUSH(inlining->arena, inlining->copies, copy);
}

static void copy_edges(Inlining *inlining, const Block *original, Block **copies) {
    VEC_EACH(edge, original->successors) {
        const Edge *copy =
            edge_new(inlining->graph, copies[original->order], copies[(*edge)->to->order]);
        EACH_PHI(phi, (*edge)->to)
            copy_of(inlining, phi)->operands[copy->slot] =
                copy_of(inlining, operand(phi, (*edge)->slot));
    }
}

/* Turns the returns into jumps to `after`, and the call's results into phis there. */
static void connect_returns(Graph *graph, Node *call, Blocks returning, Block *after) {
    VEC_EACH(block, returning)
        edge_new(graph, *block, after);
    while (call->next) {
        Node *phi = block_add_phi(graph, after);
        for (uint32_t i = 0; i < returning.count; i++)
            phi->operands[i] = operand(returning.items[i]->last, call->next->index);
        node_replace(call->next, phi);
    }
    VEC_EACH(block, returning) {
        (*block)->last->op = IR_JUMP;
        (*block)->last->operand_count = 0;
    }
}

static void inline_call(Graph *graph, Node *call) {
    Graph *callee = callee_of(graph, call);
    Arena arena = {0};
    Inlining inlining = {.graph = graph, .arena = &arena, .call = call};
    analyse_flow(callee);
    Block *before = call->block, *after = block_split(graph, node_next_instruction(call));
    Block **copies = ARENA_ARRAY(&arena, Block *, callee->blocks.count);
    Blocks returning = {0};
    VEC_PUSH(&arena, inlining.copies, NULL);
    VEC_EACH(block, callee->blocks) {
        Block *copy = copies[(*block)->order] = block_new(graph);
        EACH_NODE(node, *block) {
            copy_node(&inlining, node, copy);
            if (node->op == IR_CALL && !is_last_call(callee))
                summary_of(callee_of(graph, node))->call_count++;
        }
        if ((*block)->last->op == IR_RETURN)
            VEC_PUSH(&arena, returning, copy);
    }
    VEC_EACH(block, callee->blocks)
        copy_edges(&inlining, *block, copies);
    connect_returns(graph, call, returning, after);
    node_remove(call);
    block_jump(graph, before, copies[0], call->site);

    summary_of(callee)->call_count -= summary_of(callee)->call_count > 0;
    optimiser_of(graph)->growth_left -= inlining.copies.count;
    if (summary_of(graph)->inline_depth <= summary_of(callee)->inline_depth)
        summary_of(graph)->inline_depth = summary_of(callee)->inline_depth + 1;
    arena_free(&arena);
}

bool inline_calls(Graph *graph) {
    analyse_flow(graph);
    Nodes calls = {0};
    EACH_GRAPH_NODE(node, graph)
        if (node->op == IR_CALL)
            VEC_PUSH(&graph->context->scratch, calls, node);
    /* Going backwards, each split of a long block moves only the nodes up to the next call. */
    bool has_changed = false;
    while (calls.count) {
        Node *call = VEC_POP(calls);
        if (should_inline(graph, call)) {
            inline_call(graph, call);
            has_changed = true;
        }
    }
    arena_free(&graph->context->scratch);
    return has_changed;
}
