#include "host-compiler/backend/thumb/table_flow.h"

enum { MOST_TABLES = 64, MOST_TESTS = 6, DEEPEST_PHIS = 4 };

static bool pour(TableSet *into, TableSet more) {
    bool has_grown = more & ~*into;
    *into |= more;
    return has_grown;
}

static bool follow_instruction(TableFlow *flow, uint32_t function,
                               const IrInstruction *instruction) {
    TableSet *registers = flow->of_register[function];
    IrOp op = instruction->op;
    uint32_t index = instruction->index;
    bool has_grown = false;
    for (uint32_t i = 0; i < instruction->operand_count; i++) {
        TableSet *into = op == IR_MOVE         ? &registers[instruction->results[0]]
                         : op == IR_SET_GLOBAL ? &flow->of_global[index]
                         : op == IR_CALL       ? &flow->of_register[index][i]
                         : op == IR_RETURN     ? &flow->of_result[function][i]
                                               : NULL;
        if (into && !ir_is_constant(instruction->operands[i]))
            has_grown |= pour(into, registers[instruction->operands[i].reg]);
    }
    for (uint32_t i = 0; i < instruction->result_count; i++)
        has_grown |=
            pour(&registers[instruction->results[i]], op == IR_TABLE        ? flow->of_table[index]
                                                      : op == IR_GET_GLOBAL ? flow->of_global[index]
                                                      : op == IR_CALL ? flow->of_result[index][i]
                                                                      : 0);
    return has_grown;
}

TableFlow follow_tables(Arena *arena, const IrProgram *program) {
    TableFlow flow = {.of_table = ARENA_ARRAY(arena, TableSet, program->tables.count),
                      .of_global = ARENA_ARRAY(arena, TableSet, program->globals.count),
                      .of_register = ARENA_ARRAY(arena, TableSet *, program->functions.count),
                      .of_result = ARENA_ARRAY(arena, TableSet *, program->functions.count)};
    for (uint32_t i = 0; i < program->functions.count; i++) {
        const IrFunction *function = program->functions.items[i];
        flow.of_register[i] =
            ARENA_ARRAY(arena, TableSet, function->register_count + function->parameter_count);
        flow.of_result[i] = ARENA_ARRAY(arena, TableSet, function->result_count);
        VEC_EACH(block, function->blocks) {
            VEC_EACH(instruction, block->code) {
                if (instruction->op == IR_TABLE &&
                    program->tables.items[instruction->index].is_read_only &&
                    !flow.of_table[instruction->index] && flow.tables.count < MOST_TABLES) {
                    flow.of_table[instruction->index] = (TableSet)1 << flow.tables.count;
                    VEC_PUSH(arena, flow.tables, instruction->index);
                }
            }
        }
    }
    for (bool has_grown = flow.tables.count > 0; has_grown;) {
        has_grown = false;
        for (uint32_t i = 0; i < program->functions.count; i++)
            VEC_EACH(block, program->functions.items[i]->blocks)
                VEC_EACH(instruction, block->code)
                    has_grown |= follow_instruction(&flow, i, instruction);
    }
    return flow;
}

static TableSet tables_of(const TableFlow *flow, const Graph *graph, const Node *node,
                          unsigned depth) {
    TableSet set = 0;
    for (uint32_t i = 0;
         node->op == SSA_PHI && depth > 0 && i < node->operand_count && i < MOST_TESTS; i++)
        set |= tables_of(flow, graph, operand(node, i), depth - 1);
    if (node->op == SSA_RESULT && operand(node, 0)->op == IR_CALL)
        return flow->of_result[operand(node, 0)->index][node->index];
    return node->op == IR_TABLE        ? flow->of_table[node->index]
           : node->op == IR_GET_GLOBAL ? flow->of_global[node->index]
           : node->op == SSA_PARAMETER ? flow->of_register[graph->index][node->index]
                                       : set;
}

/* The access becomes the phi of a test's two arms, and the arm for other sequences is returned. */
static Node *specialise(Graph *graph, Node *access, uint32_t table) {
    Node *literal = ssa_literal(graph, IR_TABLE, table);
    Block *before = access->block;
    block_split(graph, access);
    Block *if_table = block_new(graph), *otherwise = block_new(graph);
    Node *test =
        node_append(before, node_binary(graph, IR_EQ, operand(access, 0), literal, access->site));
    block_branch(graph, before, test, if_table, otherwise, access->site);

    Node *direct = ssa_constant(graph, graph->context->program->tables.items[table].count);
    if (access->op == IR_GET_ELEMENT)
        direct = node_append(if_table, node_binary(graph, IR_GET_ELEMENT, literal,
                                                   operand(access, 1), access->site));
    Node *general = node_append(otherwise, node_copy(graph, access));
    node_replace_by_arms(graph, access, if_table, direct, otherwise, general);
    return general;
}

void specialise_table_accesses(const TableFlow *flow, Graph *graph) {
    Nodes accesses = {0};
    EACH_GRAPH_NODE(node, graph)
        if ((node->op == IR_GET_ELEMENT && operand(node, 0)->block) ||
            (node->op == IR_GET_FIELD && node->index == IR_LENGTH_FIELD))
            VEC_PUSH(&graph->context->arena, accesses, node);
    VEC_EACH(access, accesses) {
        TableSet set = tables_of(flow, graph, operand(*access, 0), DEEPEST_PHIS);
        for (unsigned i = 0; set && i < MOST_TESTS; i++, set &= set - 1)
            *access = specialise(graph, *access, flow->tables.items[__builtin_ctzll(set)]);
    }
}
