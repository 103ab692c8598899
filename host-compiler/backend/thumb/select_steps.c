/* Calls, and all that machine code leaves to a bytecode instruction: allocating, printing, natives
 * and faults. */
#include "core/vm/calculate.h"
#include "host-compiler/backend/templates.h"
#include "host-compiler/backend/thumb/selector.h"

typedef VEC(Pair) Pairs;

/* How a step takes its values: all but perhaps the last are in the window. */
enum {
    LAST_IN_ACCUMULATOR = 1,
    HAS_WINDOW_OPERAND = 2,
    MAY_COLLECT = 4,
    ALLOCATES = LAST_IN_ACCUMULATOR | HAS_WINDOW_OPERAND | MAY_COLLECT
};

bool is_step(const Selector *selector, const Node *node) {
    if (node->op >= IR_OP_COUNT || is_pin_access(selector, node))
        return false;
    /* Only the VM can turn a bus error into a fault. */
    if (node->op >= IR_LOAD8 && node->op <= IR_STORE64)
        return is_unsigned(range_at(selector, node, 0));
    if (node->op == IR_STRING_FIND)
        return is_rare_step(selector, node);
    if (node->op == IR_GET_GLOBAL || node->op == IR_SET_GLOBAL)
        return program_of(selector)->is_console_entry;
    if (node->op >= IR_F32_ADD && node->op <= IR_FLOAT_TO_F32)
        return !has_f32_code(selector, node);
    return node->op == IR_STRING || node->op == IR_COPY || node->op == IR_FLOAT_TO_INT ||
           (node->op >= IR_PRINT && node->op <= IR_CALL_NATIVE) ||
           (node->op >= IR_EXIT && node->op <= IR_FAIL) || (ir_op_effects(node->op) & IR_ALLOCATES);
}

bool is_rare_step(const Selector *selector, const Node *node) {
    if (node->op == IR_STRING_FIND)
        return node->index == SEARCH_BY_STEP;
    return node->op == IR_CALL && program_of(selector)->functions.items[node->index]->is_fallback;
}

static Pairs operands_of(Selector *selector, const Node *node, uint32_t first, Pair lead) {
    Pairs values = {0};
    if (lead.low)
        VEC_PUSH(selector->procedure->arena, values, lead);
    for (uint32_t i = first; i < node->operand_count; i++) {
        Pair value = operand_of(selector, node, i);
        VEC_PUSH(selector->procedure->arena, values, value);
    }
    return values;
}

static Operation *add_step(Selector *selector, Opcode opcode, const Pair *values, uint32_t count,
                           unsigned traits) {
    Operation *step = add_operation(selector, DO_STEP);
    for (uint32_t i = 0; i < count; i++)
        add_pair_use(selector, step, values[i], TAKES_ANYWHERE);
    step->takes_accumulator = count > 0 && traits & LAST_IN_ACCUMULATOR;
    step->may_collect = traits & MAY_COLLECT;
    step->is_run_once = selector->ranges->graph->index == 0 && !selector->block->source->loop;
    step->window_cells = count - step->takes_accumulator;
    step->window_operands = traits & HAS_WINDOW_OPERAND ? 1 << 1 : 0;
    add_bytecode(selector, step, (uint8_t[]){opcode, 0}, step->window_operands ? 2 : 1);
    return step;
}

static Operation *apply(Selector *selector, Opcode opcode, const Node *node, unsigned traits) {
    Pairs values = operands_of(selector, node, 0, (Pair){0});
    return add_step(selector, opcode, values.items, values.count, traits);
}

static void add_number(Selector *selector, Operation *step, uint32_t number) {
    append_number(selector->procedure->arena, &step->bytecode, number);
}

static void add_text(Selector *selector, Operation *step, IrString text) {
    add_number(selector, step, text.length);
    add_bytecode(selector, step, (const uint8_t *)text.bytes, text.length);
}

static Operation *make_record(Selector *selector, const Node *node, Pair lead) {
    Pairs fields = operands_of(selector, node, 0, lead);
    if (fields.count == 0) {
        Pair none = constant_pair(selector, 0);
        return add_step(selector, OP_NEW_CELLS, &none, 1, ALLOCATES);
    }
    Operation *step = add_step(selector, OP_RECORD, fields.items, fields.count, ALLOCATES);
    add_number(selector, step, fields.count);
    return step;
}

static Operation *format(Selector *selector, const Node *node, const IrPiece *pieces,
                         uint32_t count) {
    Operation *step = apply(selector, OP_FORMAT, node, HAS_WINDOW_OPERAND | MAY_COLLECT);
    add_text(selector, step, format_template(selector->procedure->arena, pieces, count));
    return step;
}

static void print(Selector *selector, const Node *node) {
    Sections *sections = &selector->program->assembly->sections;
    uint32_t next = 0;
    VEC_EACH(piece, program_of(selector)->formats.items[node->index]) {
        if (piece->kind != IR_PIECE_TEXT) {
            Pair value = operand_of(selector, node, next++);
            add_step(selector, OP_PRINT_INT + piece_kind(piece->kind), &value, 1,
                     LAST_IN_ACCUMULATOR);
        } else if (sections_share_text(sections, piece->text)) {
            Pair text = constant_pair(
                selector, cell_of(STRING_TAG + sections_string(sections, piece->text), 0));
            add_step(selector, OP_PRINT_STRING, &text, 1, LAST_IN_ACCUMULATOR);
        } else if (piece->text.length > 0) {
            add_text(selector, add_step(selector, OP_PRINT_TEXT, NULL, 0, 0), piece->text);
        }
    }
}

static void fault(Selector *selector, const Node *node) {
    Pairs details = operands_of(selector, node, 1, (Pair){0});
    bool has_details = false;
    for (uint32_t i = 1; i < node->operand_count; i++)
        has_details |= !is_constant(operand(node, i), 0);
    Pair zero = constant_pair(selector, 0);
    if (details.count == 1)
        VEC_PUSH(selector->procedure->arena, details, zero);
    Operation *step = add_step(selector, has_details ? OP_FAULT_WITH : OP_FAULT, details.items,
                               has_details ? 2 : 0, LAST_IN_ACCUMULATOR);
    add_bytecode(selector, step, (uint8_t[]){(uint8_t)operand(node, 0)->constant, 0},
                 has_details ? 2 : 1);
    step->window_operands = has_details ? 1 << 2 : 0;
}

/* The results become the values of the nodes that follow the call. */
static void call(Selector *selector, const Node *node) {
    Opcode opcode = node->op == IR_CALL         ? OP_CALL_FAR
                    : node->op == IR_CALL_VALUE ? OP_CALL_VALUE
                                                : OP_CALL_NATIVE;
    Operation *step = apply(selector, opcode, node, LAST_IN_ACCUMULATOR | HAS_WINDOW_OPERAND);
    uint32_t most =
        node->operand_count > node->result_count ? node->operand_count : node->result_count;
    if (node->op == IR_CALL_NATIVE) {
        uint32_t index = node->index;
        step->bytecode.items[0] = select_native(&selector->program->assembly->sections, &index);
        add_number(selector, step, index);
        step->may_collect = step->bytecode.items[0] == OP_TASK;
        step->window_cells = most;
    } else {
        step->link_cells = LINK_CELLS;
        step->window_cells = LINK_CELLS + (most ? most - 1 : 0);
        step->may_collect =
            node->op == IR_CALL_VALUE || selector->program->may_allocate[node->index];
        selector->procedure->makes_calls = true;
    }
    if (node->op == IR_CALL) {
        step->action = DO_CALL;
        step->is_rare = is_rare_step(selector, node);
        step->number = node->index;
    }
    for (uint32_t i = 0; i < node->result_count; i++)
        add_pair_result(selector, step);
}

static Operation *use_far_global(Selector *selector, const Node *node) {
    Operation *step = apply(selector, node->op == IR_GET_GLOBAL ? OP_GLOBAL_FAR : OP_SET_GLOBAL_FAR,
                            node, LAST_IN_ACCUMULATOR);
    add_number(selector, step,
               sections_global(&selector->program->assembly->sections, node->index));
    return step;
}

static Operation *calculate_f32(Selector *selector, const Node *node) {
    static const Opcode SIMPLE[] = {OP_F32_ADD, OP_F32_SUB, OP_F32_MUL};
    Pair a = operand_of(selector, node, 0);
    if (node->op >= IR_F32_SQRT) {
        Operation *step = add_step(selector, OP_UNARY, &a, 1, LAST_IN_ACCUMULATOR);
        ADD_BYTECODE(selector, step, UNARY_F32_SQRT + (node->op - IR_F32_SQRT));
        return step;
    }
    Pair values[] = {operand_of(selector, node, 1), a};
    Operation *step =
        add_step(selector, node->op < IR_F32_DIV ? SIMPLE[node->op - IR_F32_ADD] : OP_BINARY,
                 values, 2, LAST_IN_ACCUMULATOR | HAS_WINDOW_OPERAND);
    if (node->op >= IR_F32_DIV)
        ADD_BYTECODE(selector, step, BINARY_F32_DIV + (node->op - IR_F32_DIV));
    return step;
}

static Operation *add_step_for(Selector *selector, const Node *node) {
    const IrProgram *program = program_of(selector);
    switch (node->op) {
    case IR_GET_GLOBAL:
    case IR_SET_GLOBAL:
        return use_far_global(selector, node);
    case IR_STRING:
        return format(selector, node,
                      &(IrPiece){IR_PIECE_TEXT, program->strings.items[node->index]}, 1);
    case IR_RECORD:
        return make_record(selector, node, (Pair){0});
    case IR_VARIANT:
        return make_record(selector, node, constant_pair(selector, node->index));
    case IR_CLOSURE:
        return make_record(selector, node,
                           value_of(selector, &(Node){.op = IR_CLOSURE, .index = node->index}));
    case IR_ALLOC ... IR_ALLOC_STRING:
        return apply(selector, OP_NEW_BYTES + (node->op - IR_ALLOC), node, ALLOCATES);
    case IR_SUBSTRING:
        return apply(selector, OP_SUBSTRING, node, ALLOCATES);
    case IR_FORMAT:
        return format(selector, node, program->formats.items[node->index].items,
                      program->formats.items[node->index].count);
    case IR_COPY:
    case IR_STRING_FIND: {
        Operation *step = apply(selector, node->op == IR_COPY ? OP_COPY : OP_STRING_FIND, node,
                                LAST_IN_ACCUMULATOR | HAS_WINDOW_OPERAND);
        step->is_rare = is_rare_step(selector, node);
        ADD_BYTECODE(selector, step, 1);
        step->window_operands |= 1 << 2;
        return step;
    }
    case IR_F32_ADD ... IR_FLOAT_TO_F32:
        return calculate_f32(selector, node);
    case IR_LOAD8 ... IR_LOAD64:
        return apply(selector, OP_READ8 + (node->op - IR_LOAD8), node, LAST_IN_ACCUMULATOR);
    case IR_STORE8 ... IR_STORE64: {
        Pair value = operand_of(selector, node, 1),
             values[] = {value, operand_of(selector, node, 0)};
        return add_step(selector, OP_WRITE8 + (node->op - IR_STORE8), values, 2,
                        LAST_IN_ACCUMULATOR | HAS_WINDOW_OPERAND);
    }
    case IR_FLOAT_TO_INT:
        return apply(selector, OP_FLOAT_TO_INT, node, LAST_IN_ACCUMULATOR);
    case IR_PRINT_ERROR:
        return apply(selector, OP_PRINT_ERROR, node, LAST_IN_ACCUMULATOR);
    case IR_EXIT:
    case IR_FAIL:
        return apply(selector, node->op == IR_EXIT ? OP_EXIT : OP_FAIL, node, LAST_IN_ACCUMULATOR);
    default:
        selector->procedure->obstacle = "it uses an instruction that has no machine code";
        return add_operation(selector, DO_STEP);
    }
}

Pair select_step(Selector *selector, const Node *node) {
    if (is_call(node)) {
        call(selector, node);
    } else if (node->op == IR_PRINT) {
        print(selector, node);
    } else if (node->op == IR_FAULT) {
        fault(selector, node);
    } else {
        Operation *step = add_step_for(selector, node);
        Pair result = node->result_count ? add_pair_result(selector, step) : (Pair){0};
        if (result.low && ir_op_effects(node->op) & IR_ALLOCATES)
            result.low = constant_word(selector, 0);
        return result;
    }
    return (Pair){0};
}

void copy_tables_to_heap_by_steps(Selector *selector) {
    Sections *sections = &selector->program->assembly->sections;
    VEC_EACH(table, sections->writable_tables) {
        Pair fields[] = {
            constant_pair(selector, cell_of(STRING_TAG + sections_table(sections, *table), 0)),
            constant_pair(selector, sections->program->tables.items[*table].count)};
        fields[0] = add_pair_result(selector, add_step(selector, OP_UNPACK, fields, 1, ALLOCATES));
        Operation *step = add_step(selector, OP_RECORD, fields, COUNT_OF(fields), ALLOCATES);
        add_number(selector, step, COUNT_OF(fields));
        store_global(selector, sections_table_global(sections, *table),
                     add_pair_result(selector, step));
    }
}
