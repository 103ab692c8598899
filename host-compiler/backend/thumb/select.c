/* From a graph's nodes to operations on words. */
#include "host-compiler/backend/thumb/selector.h"
#include "host-compiler/ssa/flow.h"

/* A console entry's image is replaced by the next, so its strings are copies in the heap. */
static void copy_strings(Graph *graph, Node *user) {
    for (uint32_t i = 0; i < user->operand_count; i++) {
        if (operand(user, i)->op != IR_STRING || operand(user, i)->block)
            continue;
        Node *place = user->op == SSA_PHI ? user->block->predecessors.items[i]->from->last : user;
        Node *copy = node_new(graph, IR_STRING, 0, place->site);
        copy->index = operand(user, i)->index;
        user->operands[i] = node_insert_before(place, copy);
    }
}

/* A long search may pause, which a trap cannot. So a step follows if the routine declines. */
static void split_search(Graph *graph, Node *search) {
    Block *before = search->block;
    block_split(graph, search);
    Block *slow = block_new(graph), *quick = block_new(graph);
    Node *attempt = node_append(before, node_copy(graph, search));
    Node *declined = ssa_constant(graph, IR_DECLINED);
    Node *passed = node_append(slow, node_binary(graph, IR_SUB, declined, attempt, search->site));
    Node *start =
        node_append(slow, node_binary(graph, IR_ADD, operand(search, 2), passed, search->site));
    Node *step = node_append(slow, node_copy(graph, search));
    step->operands[2] = start;
    attempt->index = SEARCH_BY_ROUTINE;
    step->index = SEARCH_BY_STEP;
    Node *test = node_binary(graph, IR_GT, attempt, declined, search->site);
    block_branch(graph, before, node_append(before, test), quick, slow, search->site);
    node_replace_by_arms(graph, search, quick, attempt, slow, step);
}

void prepare_graph(Graph *graph) {
    Nodes searches = {0};
    EACH_GRAPH_NODE(node, graph)
        if (node->op == IR_STRING_FIND)
            VEC_PUSH(&graph->context->arena, searches, node);
    VEC_EACH(search, searches)
        split_search(graph, *search);
    for (uint32_t i = graph->blocks.count; i-- > 0;) {
        Block *block = graph->blocks.items[i];
        VEC_EACH(edge, block->successors)
            if (block->last->op != IR_JUMP && (*edge)->to->predecessors.count > 1)
                edge_split(graph, *edge);
    }
    analyse_flow(graph);
    if (graph->context->program->is_console_entry)
        EACH_GRAPH_NODE(node, graph)
            copy_strings(graph, node);
}

Pair narrowed(Selector *selector, Pair pair, Range range) {
    if (range.least == range.most)
        return constant_pair(selector, range.least);
    if (is_unsigned(range))
        pair.high = constant_word(selector, 0);
    else if (is_int(range) && !(pair.high && pair.high != SIGN_OF_LOW &&
                                is_constant_word(selector->procedure, pair.high)))
        pair.high = SIGN_OF_LOW;
    return pair;
}

Pair as_reference(Selector *selector, Pair pair, Vreg first_new) {
    Procedure *procedure = selector->procedure;
    if (pair.high == SIGN_OF_LOW || !is_variable(procedure, pair.high) ||
        vreg_info(procedure, pair.high)->low)
        return pair;
    if (is_variable(procedure, pair.low) && (pair.low < first_new || pair.low == pair.high))
        pair.low = word_copy(selector, pair.low);
    if (pair.high < first_new)
        pair.high = word_copy(selector, pair.high);
    vreg_info(procedure, pair.high)->low = pair.low;
    vreg_info(procedure, pair.low)->is_low = true;
    return pair;
}

static bool may_be_reference(const Selector *selector, const Node *node) {
    bool is_number = (node->op >= IR_MUL && node->op <= IR_MOD) ||
                     (node->op >= IR_FLOAT_ADD && node->op <= IR_FLOAT_TO_INT) ||
                     node->op == IR_STRING_HASH;
    return !is_number && cell_high(range_of(selector, node).most) >= FUNCTION_TAG;
}

static void define(Selector *selector, const Node *node, Pair pair, Vreg first_new) {
    pair = narrowed(selector, pair, range_of(selector, node));
    selector->values[node->mark] =
        may_be_reference(selector, node) ? as_reference(selector, pair, first_new) : pair;
}

Pair value_of(Selector *selector, const Node *node) {
    Sections *sections = &selector->program->assembly->sections;
    const IrProgram *program = sections->program;
    Vreg first_new = selector->procedure->vregs.count;
    if (node->block)
        return selector->values[node->mark];
    switch (node->op) {
    case IR_STRING:
        return constant_pair(
            selector,
            cell_of(STRING_TAG + sections_string(sections, program->strings.items[node->index]),
                    0));
    case IR_CLOSURE:
        return constant_pair(
            selector, cell_of(program->is_console_entry ? CONSOLE_FUNCTION_TAG : FUNCTION_TAG,
                              sections_function_value(sections, node->index)));
    case IR_TABLE:
        if (is_static_table(program, node))
            return constant_pair(selector,
                                 cell_of(STRING_TAG + sections_table(sections, node->index), 0));
        return as_reference(selector,
                            load_global(selector, sections_table_global(sections, node->index)),
                            first_new);
    default:
        return constant_pair(selector, node->constant);
    }
}

Pair operand_of(Selector *selector, const Node *user, uint32_t index) {
    return narrowed(selector, value_of(selector, operand(user, index)),
                    range_at(selector, user, index));
}

static void add_phi(Selector *selector, const Block *source, Vreg result) {
    Arena *arena = selector->procedure->arena;
    VEC_PUSH(arena, block_for(selector->procedure, source)->phis,
             (Phi){result, ARENA_ARRAY(arena, Vreg, source->predecessors.count)});
}

/* Each has a phi for either word, whether that is used or not. */
static void define_phis(Selector *selector, const Block *source) {
    EACH_PHI(phi, source) {
        Vreg low = new_variable(selector), high = new_variable(selector);
        add_phi(selector, source, low);
        add_phi(selector, source, high);
        define(selector, phi, (Pair){low, high}, low);
    }
}

static void feed_phis(Selector *selector, const Edge *edge) {
    Phi *words = block_for(selector->procedure, edge->to)->phis.items;
    EACH_PHI(phi, edge->to) {
        Pair value = operand_of(selector, phi, edge->slot);
        words++->operands[edge->slot] = value.low;
        words++->operands[edge->slot] = high_word(selector, value);
    }
}

/* Of a parameter or a call's result: its words in the operation that gave them all. */
static void take_result(Selector *selector, const Node *node, const Operation *giver) {
    const Word32 *words = &giver->results.items[2 * node->index];
    define(selector, node, (Pair){words[0].vreg, words[1].vreg}, words[0].vreg);
}

static void select_ending(Selector *selector, const Node *node) {
    BlockEnding *ending = &selector->endings[node->block->order];
    VEC_EACH(view, ending->views)
        make_view(selector, *view);
    VEC_EACH(loop, ending->loops)
        clamp_bounds(selector, *loop);
    if (ending->spending)
        add_operation(selector, DO_SPEND)->number = ending->spending;
    if (node->op == IR_JUMP) {
        feed_phis(selector, node->block->successors.items[0]);
        if (ending->polls)
            add_operation(selector, DO_POLL);
        add_operation(selector, DO_JUMP);
    } else if (node->op == IR_BRANCH) {
        select_test(selector, node);
    } else if (node->op == IR_SWITCH) {
        Pair subject = operand_of(selector, node, 0);
        bool is_narrow =
            subject.high == SIGN_OF_LOW || is_zero_word(selector->procedure, subject.high);
        add_pair_use(selector, add_operation(selector, DO_SWITCH),
                     (Pair){subject.low, is_narrow ? 0 : subject.high}, NEEDS_REGISTER);
        if (node->block->successors.count > UINT8_MAX)
            selector->procedure->obstacle = "it chooses among more than 255 cases";
    } else if (node->op == IR_RETURN) {
        Pair *results = ARENA_ARRAY(selector->procedure->arena, Pair, node->operand_count);
        for (uint32_t i = 0; i < node->operand_count; i++)
            results[i] = operand_of(selector, node, i);
        Operation *operation = add_operation(selector, DO_RETURN);
        for (uint32_t i = 0; i < node->operand_count; i++)
            add_pair_use(selector, operation, results[i], TAKES_ANYWHERE);
    } else {
        select_step(selector, node);
        add_operation(selector, DO_NOTHING);
    }
}

static Pair select_instruction(Selector *selector, const Node *node) {
    Sections *sections = &selector->program->assembly->sections;
    if (is_step(selector, node))
        return select_step(selector, node);
    switch (node->op) {
    case IR_ADD ... IR_SHR:
    case IR_FLOAT_ADD ... IR_FLOAT_LE:
    case IR_INT_TO_FLOAT:
        return select_arithmetic(selector, node);
    case IR_F32_ADD ... IR_FLOAT_TO_F32:
        return select_f32(selector, node);
    case IR_EQ ... IR_LE:
        return select_comparison(selector, node);
    case IR_CALL_NATIVE:
        return select_pin_access(selector, node);
    case IR_GET_GLOBAL:
        return load_global(selector, sections_global(sections, node->index));
    case IR_SET_GLOBAL:
        store_global(selector, sections_global(sections, node->index),
                     operand_of(selector, node, 0));
        return (Pair){0};
    case IR_GET_FIELD ... IR_STORE64:
    case IR_BYTES_LENGTH ... IR_STRING_FIND:
        return select_access(selector, node);
    default:
        return select_step(selector, node);
    }
}

static void select_node(Selector *selector, const Node *node) {
    selector->site = node->site ? node->site : selector->site;
    Vreg first_new = selector->procedure->vregs.count;
    if (node->op == SSA_PARAMETER) {
        take_result(selector, node, &selector->block->operations.items[0]);
    } else if (node->op == SSA_RESULT && is_pin_access(selector, operand(node, 0))) {
        selector->values[node->mark] = value_of(selector, operand(node, 0));
    } else if (node->op == SSA_RESULT) {
        take_result(selector, node, &VEC_LAST(selector->block->operations));
    } else if (!node->next) {
        select_ending(selector, node);
    } else if (node->op != SSA_PHI) {
        Pair result = select_instruction(selector, node);
        if (result.low)
            define(selector, node, result, first_new);
    }
}

static void select_entry(Selector *selector) {
    const IrFunction *function = selector->procedure->function;
    selector->block = &selector->procedure->blocks.items[0];
    selector->site = function->blocks.items[0].code.items[0].site;
    Operation *enter = add_operation(selector, DO_ENTER);
    for (uint32_t i = 0; i < function->parameter_count; i++)
        add_pair_result(selector, enter);
    if (function == program_of(selector)->functions.items[0])
        copy_tables_to_heap_by_steps(selector);
}

void select_operations(ThumbProgram *program, Procedure *procedure, const GraphRanges *ranges) {
    Arena *arena = procedure->arena;
    const Graph *graph = ranges->graph;
    Selector selector = {.program = program,
                         .procedure = procedure,
                         .ranges = ranges,
                         .values = ARENA_ARRAY(arena, Pair, ranges->node_count),
                         .clamped = ARENA_ARRAY(arena, Vreg, ranges->node_count),
                         .reaches = ARENA_ARRAY(arena, Reach, ranges->node_count),
                         .loops = ARENA_ARRAY(arena, LoopFacts, graph->blocks.count),
                         .endings = ARENA_ARRAY(arena, BlockEnding, graph->blocks.count)};
    new_variable(&selector); /* so that no vreg is 0 */
    plan_polls(&selector);
    plan_views(&selector);
    VEC_EACH(source, graph->blocks)
        VEC_PUSH(arena, procedure->blocks, (ProcedureBlock){.source = *source});
    VEC_EACH(source, graph->blocks) {
        define_phis(&selector, *source);
        if ((*source)->loop == *source)
            VEC_PUSH(arena, selector.endings[(*source)->dominator->order].loops, *source);
    }
    select_entry(&selector);
    VEC_EACH(block, procedure->blocks) {
        selector.block = block;
        for (const Node *node = block->source->first; node && !procedure->obstacle;
             node = node->next)
            select_node(&selector, node);
    }
}
