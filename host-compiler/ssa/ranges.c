/* Abstract interpretation over intervals. Phis, parameters, results and globals start empty and
 * grow until nothing changes, by leaps where they lie on a cycle. A few more rounds then narrow
 * them again. */
#include "host-compiler/ssa/flow.h"
#include "host-compiler/ssa/range_arithmetic.h"

enum {
    MOST_PATIENT_ROUNDS = 100,
    STEPS_BEFORE_LEAPS = 2,
    NARROWING_ROUNDS = 4,
    LARGEST_COUNTER_STEP = 256
};

/* No object has more bytes or elements. */
#define LARGEST_INDEX (INT64_C(1) << 30)

/* Counting by small steps from within the first, a script would need centuries to pass the second.
 */
#define COUNTER_START (INT64_C(1) << 60)
#define COUNTER_END (INT64_C(1) << 62)

/* A parameter, a result or a global. */
typedef struct {
    Range known;
    Range seen; /* in this round */
    unsigned changes;
} Port;

typedef struct {
    Port *parameters, *results;
} Ports;

/* What was known of a value before a fact that holds where `block` dominates. */
typedef struct {
    const Block *block;
    uint32_t node;
    Range range;
} Shadowed;

typedef struct {
    Arena *arena;
    const IrProgram *program;
    GraphRanges *functions;
    Ports *ports;
    Port *globals;
    bool *is_set_elsewhere; /* of each global */
    Range *table_items;
    unsigned round;
    bool is_narrowing, has_changed;

    GraphRanges *function;
    Range *current; /* of each node, at the point that the walk has reached */
    VEC(Shadowed) shadowed;
} Analysis;

static Range range_now(const Analysis *analysis, const Node *node) {
    if (node->op == SSA_CONSTANT)
        return (Range){node->constant, node->constant};
    return node->block ? analysis->current[node->mark] : ANY_VALUE;
}

static void learn(Analysis *analysis, const Block *block, const Node *node, Range range) {
    if (!node->block)
        return;
    Range *current = &analysis->current[node->mark];
    VEC_PUSH(analysis->arena, analysis->shadowed, (Shadowed){block, node->mark, *current});
    *current = range_intersection(*current, range);
}

static void learn_from_edge(Analysis *analysis, const Edge *edge) {
    const Node *branch = edge->from->last;
    if (branch->op != IR_BRANCH)
        return;
    const Node *condition = operand(branch, 0);
    bool is_true = edge == edge->from->successors.items[0];
    learn(analysis, edge->to, condition,
          range_where(is_true ? IR_NE : IR_EQ, range_now(analysis, condition), (Range){0, 0}));
    if (!is_comparison(condition))
        return;
    IrOp op = is_true ? condition->op : ir_opposite_comparison(condition->op);
    const Node *left = operand(condition, 0), *right = operand(condition, 1);
    Range a = range_now(analysis, left), b = range_now(analysis, right);
    learn(analysis, edge->to, left, range_where(op, a, b));
    learn(analysis, edge->to, right, range_where(ir_mirrored(op), b, a));
}

static int64_t next_threshold(const Analysis *analysis, int64_t value) {
    static const int64_t THRESHOLDS[] = {0,         UINT8_MAX,  UINT16_MAX, LARGEST_INDEX + 1024,
                                         INT32_MAX, UINT32_MAX, COUNTER_END};
    for (size_t i = 0; i < COUNT_OF(THRESHOLDS) && analysis->round < MOST_PATIENT_ROUNDS; i++)
        if (value <= THRESHOLDS[i])
            return THRESHOLDS[i];
    return INT64_MAX;
}

static bool grow(Analysis *analysis, Range *range, Range more, bool leaps) {
    Range grown = range_union(*range, more);
    if (range_is_within(grown, range->least, range->most))
        return false;
    if (leaps && !range_is_empty(*range) && grown.most > range->most)
        grown.most = next_threshold(analysis, grown.most);
    if (leaps && !range_is_empty(*range) && grown.least < range->least)
        grown.least = grown.least >= 0 ? 0 : ~next_threshold(analysis, ~grown.least);
    *range = grown;
    analysis->has_changed = true;
    return true;
}

static void pass_through(Analysis *analysis, Port *port, Range range) {
    port->seen = range_union(port->seen, range);
    if (!analysis->is_narrowing)
        port->changes += grow(analysis, &port->known, range, port->changes > 3);
}

static bool is_small_step(const Node *value, const Node *phi) {
    return is_counter_step(value) && operand(value, 0) == phi &&
           operand(value, 1)->constant >= -LARGEST_COUNTER_STEP &&
           operand(value, 1)->constant <= LARGEST_COUNTER_STEP;
}

static bool is_counter(const Node *phi, const NodeRanges *ranges) {
    for (uint32_t i = 0; i < phi->operand_count; i++)
        if (operand(phi, i) != phi && !is_small_step(operand(phi, i), phi) &&
            !range_is_within(ranges->operands[i], -COUNTER_START, COUNTER_START))
            return false;
    return true;
}

static void feed_phis(Analysis *analysis, const Edge *edge) {
    EACH_PHI(phi, edge->to) {
        NodeRanges *ranges = &analysis->function->nodes[phi->mark];
        Range range = range_now(analysis, operand(phi, edge->slot));
        if (is_small_step(operand(phi, edge->slot), phi) && is_counter(phi, ranges))
            range = range_intersection(range, (Range){-COUNTER_END, COUNTER_END});
        analysis->has_changed |= !range_is_within(range, ranges->operands[edge->slot].least,
                                                  ranges->operands[edge->slot].most);
        ranges->operands[edge->slot] = range;
        bool goes_back = edge->from->order >= edge->to->order;
        if (!analysis->is_narrowing)
            ranges->steps += grow(analysis, &ranges->value, range,
                                  goes_back && ranges->steps >= STEPS_BEFORE_LEAPS) &&
                             goes_back;
    }
}

static Range range_of_phi(const Analysis *analysis, const Node *phi, const NodeRanges *ranges) {
    Range all = NO_VALUES;
    for (uint32_t i = 0; i < phi->operand_count; i++)
        all = range_union(all, ranges->operands[i]);
    return analysis->is_narrowing ? range_intersection(ranges->value, all) : ranges->value;
}

/* What a mask or a modulus lets through is taken to be all that it could. A phi then gets there in
 * one step, and does not leap past: those of nested loops would keep each other from narrowing. */
static Range range_of_arithmetic(const Analysis *analysis, const Node *node, Range a, Range b) {
    bool is_capped = (node->op == IR_AND || node->op == IR_MOD) && b.least == b.most &&
                     range_is_within(b, 1, LARGEST_INDEX);
    if (is_capped && !analysis->is_narrowing && !range_is_empty(a))
        a = (Range){a.least < 0 ? INT64_MIN : 0, INT64_MAX};
    return range_calculate(node->op, a, b);
}

static Range range_of_node(const Analysis *analysis, const Node *node, const NodeRanges *ranges) {
    const GraphRanges *function = analysis->function;
    switch (node->op) {
    case IR_ADD ... IR_SHR:
        return range_of_arithmetic(analysis, node, ranges->operands[0], ranges->operands[1]);
    case IR_LOAD8:
    case IR_GET_BYTES8:
    case IR_STRING_AT:
        return (Range){0, UINT8_MAX};
    case IR_LOAD16:
    case IR_GET_BYTES16:
        return (Range){0, UINT16_MAX};
    case IR_LOAD32:
    case IR_GET_BYTES32:
    case IR_STRING_LENGTH:
    case IR_BYTES_LENGTH:
    case IR_TAG:
    case IR_F32_ADD ... IR_F32_DIV:
    case IR_F32_SQRT:
    case IR_INT_TO_F32:
    case IR_FLOAT_TO_F32:
        return (Range){0, UINT32_MAX};
    case IR_TRY_APPEND ... IR_TRY_FIND_STRING:
        return (Range){IR_DECLINED, LARGEST_INDEX};
    case IR_STRING_FIND: /* machine code's may stop short, and say where */
        return (Range){-LARGEST_INDEX, LARGEST_INDEX};
    case IR_GET_GLOBAL:
        return analysis->globals[node->index].known;
    case IR_GET_ELEMENT:
        return operand(node, 0)->op == IR_TABLE ? analysis->table_items[operand(node, 0)->index]
                                                : ANY_VALUE;
    case SSA_PHI:
        return range_of_phi(analysis, node, ranges);
    case SSA_PARAMETER:
        return function->has_all_callers
                   ? analysis->ports[function->graph->index].parameters[node->index].known
                   : ANY_VALUE;
    case SSA_RESULT: {
        const Node *call = operand(node, 0);
        return call->op == IR_CALL && analysis->functions[call->index].graph
                   ? analysis->ports[call->index].results[node->index].known
                   : ANY_VALUE;
    }
    default:
        return ir_gives_truth(node->op) ? (Range){0, 1} : ANY_VALUE;
    }
}

static bool checks_index(const Node *node) {
    return node->op == IR_GET_ELEMENT || node->op == IR_SET_ELEMENT || node->op == IR_STRING_AT ||
           (node->op >= IR_GET_BYTES8 && node->op <= IR_SET_BYTES32);
}

static void visit(Analysis *analysis, const Node *node) {
    NodeRanges *ranges = &analysis->function->nodes[node->mark];
    Port *ports = node->op == IR_RETURN ? analysis->ports[analysis->function->graph->index].results
                  : node->op == IR_CALL ? analysis->ports[node->index].parameters
                  : node->op == IR_SET_GLOBAL ? &analysis->globals[node->index]
                                              : NULL;
    for (uint32_t i = 0; i < node->operand_count && node->op != SSA_PHI; i++) {
        ranges->operands[i] = range_now(analysis, operand(node, i));
        if (ports)
            pass_through(analysis, &ports[i], ranges->operands[i]);
    }
    analysis->current[node->mark] = ranges->value = range_of_node(analysis, node, ranges);
    if (checks_index(node))
        learn(analysis, node->block, operand(node, 1), (Range){0, LARGEST_INDEX});
}

static void walk(Analysis *analysis, GraphRanges *function) {
    analysis->function = function;
    analysis->shadowed.count = 0;
    VEC_EACH(block, function->graph->blocks) {
        while (analysis->shadowed.count && !dominates(VEC_LAST(analysis->shadowed).block, *block)) {
            Shadowed old = VEC_POP(analysis->shadowed);
            analysis->current[old.node] = old.range;
        }
        if ((*block)->predecessors.count == 1)
            learn_from_edge(analysis, (*block)->predecessors.items[0]);
        EACH_NODE(node, *block)
            visit(analysis, node);
        VEC_EACH(edge, (*block)->successors)
            feed_phis(analysis, *edge);
    }
}

static void end_round_of(const Analysis *analysis, Port *ports, uint32_t count) {
    for (Port *port = ports; port && port < ports + count; port++) {
        if (analysis->is_narrowing)
            port->known = range_intersection(port->known, port->seen);
        port->seen = NO_VALUES;
    }
}

static void run_round(Analysis *analysis) {
    const IrProgram *program = analysis->program;
    analysis->has_changed = false;
    for (uint32_t i = 0; i < program->globals.count; i++)
        pass_through(analysis, &analysis->globals[i],
                     analysis->is_set_elsewhere[i] ? ANY_VALUE : (Range){0, 0});
    for (uint32_t i = 0; i < program->functions.count; i++)
        if (analysis->functions[i].graph)
            walk(analysis, &analysis->functions[i]);
    for (uint32_t i = 0; i < program->functions.count; i++) {
        const IrFunction *function = program->functions.items[i];
        end_round_of(analysis, analysis->ports[i].parameters, function->parameter_count);
        end_round_of(analysis, analysis->ports[i].results, function->result_count);
    }
    end_round_of(analysis, analysis->globals, program->globals.count);
    analysis->round++;
}

static Port *new_ports(Arena *arena, uint32_t count) {
    Port *ports = ARENA_ARRAY(arena, Port, count);
    for (uint32_t i = 0; i < count; i++)
        ports[i].known = ports[i].seen = NO_VALUES;
    return ports;
}

static void number_nodes(Arena *arena, GraphRanges *function) {
    analyse_flow(function->graph);
    EACH_GRAPH_NODE(node, function->graph)
        node->mark = function->node_count++;
    function->nodes = ARENA_ARRAY(arena, NodeRanges, function->node_count);
    EACH_GRAPH_NODE(node, function->graph) {
        NodeRanges *ranges = &function->nodes[node->mark];
        *ranges = (NodeRanges){.value = NO_VALUES,
                               .operands = ARENA_ARRAY(arena, Range, node->operand_count)};
        for (uint32_t i = 0; i < node->operand_count; i++)
            ranges->operands[i] = NO_VALUES;
    }
}

static Range range_of_items(const IrTable *table) {
    Range all = NO_VALUES;
    for (uint32_t i = 0; i < table->count; i++)
        all = range_union(all, (Range){table->items[i], table->items[i]});
    return table->is_read_only && !table->holds_strings ? all : ANY_VALUE;
}

/* By the console, or by a function that is not analysed. */
static bool *find_globals_set_elsewhere(Arena *arena, const IrProgram *program,
                                        const GraphRanges *functions) {
    bool *is_set = ARENA_ARRAY(arena, bool, program->globals.count);
    for (uint32_t i = 0; i < program->globals.count; i++)
        is_set[i] = program->is_console_entry || program->globals.items[i].is_shared;
    for (uint32_t i = 0; i < program->functions.count; i++)
        VEC_EACH(block, program->functions.items[i]->blocks)
            VEC_EACH(instruction, block->code)
                if (instruction->op == IR_SET_GLOBAL && !functions[i].graph)
                    is_set[instruction->index] = true;
    return is_set;
}

void find_ranges(Arena *arena, const IrProgram *program, GraphRanges *functions) {
    Analysis analysis = {.arena = arena,
                         .program = program,
                         .functions = functions,
                         .ports = ARENA_ARRAY(arena, Ports, program->functions.count),
                         .globals = new_ports(arena, program->globals.count),
                         .is_set_elsewhere = find_globals_set_elsewhere(arena, program, functions),
                         .table_items = ARENA_ARRAY(arena, Range, program->tables.count)};
    for (uint32_t i = 0; i < program->tables.count; i++)
        analysis.table_items[i] = range_of_items(&program->tables.items[i]);
    uint32_t most_nodes = 0;
    for (uint32_t i = 0; i < program->functions.count; i++) {
        const IrFunction *function = program->functions.items[i];
        if (!functions[i].graph)
            continue;
        number_nodes(arena, &functions[i]);
        analysis.ports[i] = (Ports){new_ports(arena, function->parameter_count),
                                    new_ports(arena, function->result_count)};
        most_nodes = functions[i].node_count > most_nodes ? functions[i].node_count : most_nodes;
    }
    analysis.current = ARENA_ARRAY(arena, Range, most_nodes);
    do
        run_round(&analysis);
    while (analysis.has_changed);
    analysis.is_narrowing = true;
    for (unsigned i = 0; i < NARROWING_ROUNDS; i++)
        run_round(&analysis);
}
