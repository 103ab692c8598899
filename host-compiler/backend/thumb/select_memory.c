/* Accesses to memory. Each checks an index against a view's limit, and names the bytecode that a
 * trap runs in its place if the check fails. */
#include "host-compiler/backend/thumb/selector.h"

#include <assert.h>

typedef struct {
    Vreg base, limit;
    Pair index; /* whose high word is 0 if it needs no check */
    Pair value; /* of a store */
    unsigned width, scale;
    uint32_t offset;
    bool is_indexed, is_signed, may_be_unaligned;
} Access;

static Sections *sections_of(const Selector *selector) {
    return &selector->program->assembly->sections;
}

static View literal_view(Selector *selector, const Node *literal, Pair reference) {
    IrString text = program_of(selector)->strings.items[literal->index];
    uint32_t start = sections_string(sections_of(selector), text) + 1 +
                     (text.length >= LONG_LITERAL ? LONG_LENGTH_SIZE : 0);
    Vreg base = context_word(selector, CONTEXT_LITERALS, start);
    return (View){VIEW_OF_STRING, reference, base, constant_word(selector, text.length)};
}

void make_view(Selector *selector, PlannedView *planned) {
    Procedure *procedure = selector->procedure;
    Pair reference = value_of(selector, planned->root);
    Vreg first_new = procedure->vregs.count;
    if (planned->displacement)
        reference = as_reference(
            selector,
            pair_alu(selector, WIDE_ADD, reference, constant_pair(selector, planned->displacement)),
            first_new);
    reference.high = high_word(selector, reference);
    planned->index = procedure->views.count + 1;
    if (planned->routine == VIEW_OF_STRING && planned->root->op == IR_STRING &&
        !planned->root->block) {
        View view = literal_view(selector, planned->root, reference);
        VEC_PUSH(procedure->arena, procedure->views, view);
        return;
    }
    Operation *operation;
    if (planned->routine == VIEW_OF_FIELDS) {
        operation = add_operation(selector, DO_VIEW_FIELDS);
        add_pair_use(selector, operation, reference, NEEDS_REGISTER);
    } else {
        operation = add_routine_call(selector, planned->routine, reference, (Pair){0});
    }
    Pair made = add_pair_result(selector, operation);
    vreg_info(procedure, made.low)->view = vreg_info(procedure, made.high)->view = planned->index;
    VEC_PUSH(procedure->arena, procedure->views,
             (View){planned->routine, reference, made.low, made.high});
}

View view_for(Selector *selector, const Node *node, unsigned which) {
    PlannedView *planned = selector->reaches[node->mark].views[which];
    assert(planned);
    if (!planned->index)
        make_view(selector, planned);
    return selector->procedure->views.items[planned->index - 1];
}

/* A constant index moves into the offset, where that is near enough. */
static void fold_index(const Selector *selector, Access *access) {
    const Procedure *procedure = selector->procedure;
    uint32_t index = vreg_info(procedure, access->index.low)->value;
    if (access->is_indexed && is_constant_word(procedure, access->index.low) &&
        index <= UINT8_MAX &&
        (procedure->has_thumb2 ||
         ((index << access->scale) % access->width == 0 && !access->is_signed))) {
        access->offset = index << access->scale;
        access->is_indexed = false;
    }
}

/* A negative int is a large word, so only a high word of its own needs checking. */
static Operation *add_access(Selector *selector, Access access) {
    bool checks_high = access.limit && access.index.high && access.index.high != SIGN_OF_LOW &&
                       !is_zero_word(selector->procedure, access.index.high);
    fold_index(selector, &access);
    Vreg value_high =
        access.value.low && access.width == sizeof(Cell) ? high_word(selector, access.value) : 0;
    Vreg uses[ACCESS_USES] = {access.base,
                              access.limit,
                              access.limit || access.is_indexed ? access.index.low : 0,
                              checks_high ? access.index.high : 0,
                              access.value.low,
                              value_high};
    Operation *operation = add_operation(selector, DO_ACCESS);
    for (unsigned i = 0; i < ACCESS_USES; i++)
        add_use(selector, operation, uses[i], NEEDS_REGISTER);
    operation->width = access.width;
    operation->scale = access.scale;
    operation->number = access.offset;
    operation->is_indexed = access.is_indexed;
    operation->is_signed = access.is_signed;
    operation->may_be_unaligned = access.may_be_unaligned && access.width > 1;
    return operation;
}

static Pair results_of(Selector *selector, Operation *access) {
    if (access->uses.items[USE_VALUE].vreg)
        return (Pair){0};
    if (access->width == sizeof(Cell))
        return add_pair_result(selector, access);
    Vreg low = add_result(selector, access);
    return (Pair){low, access->is_signed ? SIGN_OF_LOW : constant_word(selector, 0)};
}

static void trap_takes(Selector *selector, Operation *operation, Pair first, Pair second,
                       Pair third) {
    Pair cells[] = {first, second, third};
    for (size_t i = 0; i < COUNT_OF(cells); i++)
        if (cells[i].low)
            add_pair_use(selector, operation, cells[i], ONLY_FOR_TRAP);
}

#define NO_CELL ((Pair){0})

static Pair stored_value(Selector *selector, const Node *node) {
    return ir_op_effects(node->op) & IR_WRITES ? operand_of(selector, node, node->operand_count - 1)
                                               : NO_CELL;
}

Vreg load_word(Selector *selector, Vreg address) {
    return results_of(selector,
                      add_access(selector, (Access){.base = address, .width = sizeof(Word)}))
        .low;
}

Operation *store_word(Selector *selector, Vreg address, Vreg limit, Vreg word) {
    return add_access(selector, (Access){.base = address,
                                         .limit = limit,
                                         .index.low = constant_word(selector, 0),
                                         .value.low = word,
                                         .width = sizeof(Word)});
}

static Access global_access(Selector *selector, uint32_t number) {
    enum { CELLS_IN_REACH = 16 };
    uint32_t near =
        number % (selector->procedure->has_thumb2 ? 8 * CELLS_IN_REACH : CELLS_IN_REACH);
    return (Access){.base = context_word(selector, CONTEXT_GLOBALS, (number - near) * sizeof(Cell)),
                    .width = sizeof(Cell),
                    .offset = near * sizeof(Cell)};
}

Pair load_global(Selector *selector, uint32_t number) {
    return results_of(selector, add_access(selector, global_access(selector, number)));
}

void store_global(Selector *selector, uint32_t number, Pair value) {
    Access access = global_access(selector, number);
    access.value = value;
    add_access(selector, access);
}

static Pair select_field(Selector *selector, const Node *node) {
    View view = view_for(selector, node, 0);
    Pair value = stored_value(selector, node);
    uint32_t offset = node->index * sizeof(Cell);
    if (node->index > UINT8_MAX)
        selector->procedure->obstacle = "it uses a struct of more than 256 fields";
    Operation *operation = add_access(
        selector, (Access){.base = view.base,
                           .limit = view.limit,
                           .index.low = constant_word(selector, offset + sizeof(Cell) - 1),
                           .value = value,
                           .width = sizeof(Cell),
                           .offset = offset});
    trap_takes(selector, operation, view.reference, value, NO_CELL);
    if (node->index > OP_FIELD_LAST - OP_FIELD)
        add_bytecode(selector, operation, (uint8_t[]){value.low ? OP_SET_FIELD_8 : OP_FIELD_8, 0},
                     value.low ? 2 : 1);
    if (node->index > OP_FIELD_LAST - OP_FIELD)
        ADD_BYTECODE(selector, operation, (uint8_t)node->index);
    else
        add_bytecode(selector, operation,
                     (uint8_t[]){(value.low ? OP_SET_FIELD : OP_FIELD) + node->index, 0},
                     value.low ? 2 : 1);
    return results_of(selector, operation);
}

static Pair select_tag(Selector *selector, const Node *node) {
    if (is_unsigned(range_at(selector, node, 0)))
        return operand_of(selector, node, 0);
    View view = view_for(selector, node, 0);
    Operation *operation = add_operation(selector, DO_TAG);
    add_pair_use(selector, operation, (Pair){view.base, view.limit}, NEEDS_REGISTER);
    add_pair_use(selector, operation, view.reference, NEEDS_REGISTER);
    trap_takes(selector, operation, view.reference, NO_CELL, NO_CELL);
    ADD_BYTECODE(selector, operation, OP_TAG);
    return (Pair){add_result(selector, operation), 0};
}

/* One that is among the literals anyway is read there, unless its items must be aligned. */
static Vreg table_address(Selector *selector, uint32_t table, unsigned kind) {
    ThumbProgram *program = selector->program;
    unsigned width = 1U << kind / 2;
    if (sections_of(selector)->table_offsets[table] &&
        width <= (selector->procedure->has_thumb2 ? sizeof(Word) : 1))
        return context_word(selector, CONTEXT_LITERALS,
                            sections_table(sections_of(selector), table) -
                                (TABLE_TAG - STRING_TAG) + TABLE_HEADER);
    if (!program->table_labels[table])
        program->table_labels[table] = new_label(&program->code);
    return address_word(selector, program->table_labels[table]);
}

static Pair select_table_item(Selector *selector, const Node *node) {
    uint32_t table = operand(node, 0)->index,
             count = program_of(selector)->tables.items[table].count;
    unsigned kind = sections_table_kind(sections_of(selector), table);
    Pair index = operand_of(selector, node, 1), length = constant_pair(selector, count);
    bool is_checked = !range_is_within(range_at(selector, node, 1), 0, (int64_t)count - 1);
    Operation *operation =
        add_access(selector, (Access){.base = table_address(selector, table, kind),
                                      .limit = is_checked ? length.low : 0,
                                      .index = index,
                                      .width = 1U << kind / 2,
                                      .scale = kind / 2,
                                      .is_indexed = true,
                                      .is_signed = kind & 1});
    if (is_checked) {
        trap_takes(selector, operation, index, length, NO_CELL);
        ADD_BYTECODE(selector, operation, OP_FAULT_WITH, CASITA_BAD_INDEX, 0);
    }
    return results_of(selector, operation);
}

/* Of a List, an array, a str or a Bytes. */
static Pair select_indexed(Selector *selector, const Node *node) {
    View view = view_for(selector, node, 0);
    Pair index = operand_of(selector, node, 1), value = stored_value(selector, node);
    bool is_element = node->op == IR_GET_ELEMENT || node->op == IR_SET_ELEMENT;
    unsigned width = is_element ? sizeof(Cell) : node->op == IR_STRING_AT ? 1 : access_width(node);
    Operation *operation = add_access(selector, (Access){.base = view.base,
                                                         .limit = view.limit,
                                                         .index = index,
                                                         .value = value,
                                                         .width = width,
                                                         .scale = is_element ? 3 : 0,
                                                         .is_indexed = true,
                                                         .may_be_unaligned = !is_element});
    operation->is_often_unaligned = operation->may_be_unaligned;
    if (node->op == IR_SET_ELEMENT) {
        trap_takes(selector, operation, view.reference, index, value);
        ADD_BYTECODE(selector, operation, OP_SET_ELEMENT, 0, 1);
    } else if (value.low) {
        trap_takes(selector, operation, view.reference, (Pair){value.low, SIGN_OF_LOW}, index);
        ADD_BYTECODE(selector, operation, OP_SET_BYTE + (node->op - IR_SET_BYTES8), 0, 1);
    } else {
        trap_takes(selector, operation, view.reference, index, NO_CELL);
        if (is_element || width == 1)
            ADD_BYTECODE(selector, operation,
                         is_element                 ? OP_ELEMENT
                         : node->op == IR_STRING_AT ? OP_STRING_AT
                                                    : OP_GET_BYTE,
                         0);
        else
            ADD_BYTECODE(selector, operation, OP_GET_BYTES, 0, width == 4);
    }
    return results_of(selector, operation);
}

static Pair sum_of_terms(Selector *selector, const Reach *reach) {
    uint32_t displacement = reach->views[0]->displacement;
    Range range = reach->offset;
    bool is_narrow = is_int(range) || is_unsigned(range);
    Pair sum = constant_pair(selector, -(int64_t)displacement);
    for (uint32_t i = 0; i < reach->term_count; i++) {
        Pair term = operand_of(selector, reach->terms[i].user, reach->terms[i].index);
        sum = is_narrow ? (Pair){word_alu(selector, WIDE_ADD, sum.low, term.low), 0}
                        : pair_alu(selector, WIDE_ADD, term, sum);
    }
    if (is_narrow)
        sum.high = is_unsigned(range) ? constant_word(selector, 0) : SIGN_OF_LOW;
    return sum;
}

static Pair select_raw(Selector *selector, const Node *node) {
    const Reach *reach = &selector->reaches[node->mark];
    View view = view_for(selector, node, 0);
    Pair offset = sum_of_terms(selector, reach);
    Pair value = stored_value(selector, node);
    unsigned width = access_width(node);
    Operation *operation = add_access(selector, (Access){.base = view.base,
                                                         .limit = view.limit,
                                                         .index = offset,
                                                         .value = value,
                                                         .width = width,
                                                         .is_indexed = true,
                                                         .may_be_unaligned = true});
    if (value.low && width < sizeof(Cell))
        value.high = SIGN_OF_LOW;
    operation->adds_last_cells =
        !is_zero_word(selector->procedure, offset.low) || offset.high != offset.low;
    trap_takes(selector, operation, value, view.reference,
               operation->adds_last_cells ? offset : NO_CELL);
    add_bytecode(selector, operation, (uint8_t[]){OP_READ8 + (node->op - IR_LOAD8), 0},
                 value.low ? 2 : 1);
    return results_of(selector, operation);
}

/* Gives `length`, or what the instruction does if `is_known` is 0. */
static Pair guard_length(Selector *selector, Vreg is_known, Vreg length, Pair of, Opcode opcode) {
    Operation *guard = add_guard(selector, is_known, IF_EQ, length, of);
    ADD_BYTECODE(selector, guard, opcode);
    return (Pair){add_result(selector, guard), 0};
}

static Pair select_on_strings(Selector *selector, const Node *node) {
    View first = view_for(selector, node, 0);
    if (node->op == IR_STRING_LENGTH)
        return guard_length(selector, first.base, first.limit, first.reference, OP_STRING_LENGTH);
    bool is_hash = node->op == IR_STRING_HASH;
    View second = is_hash ? (View){0} : view_for(selector, node, 1);
    Operation *call =
        add_routine_call(selector, is_hash ? ROUTINE_STRING_HASH : ROUTINE_STRING_EQ,
                         (Pair){first.base, first.limit}, (Pair){second.base, second.limit});
    trap_takes(selector, call, first.reference, second.reference, NO_CELL);
    add_bytecode(selector, call, (uint8_t[]){is_hash ? OP_STRING_HASH : OP_STRING_EQ, 0},
                 is_hash ? 1 : 2);
    return add_pair_result(selector, call);
}

/* A loop's poll spends too little for work that takes this long. */
static void pay_for_search(Selector *selector) {
    add_operation(selector, DO_SPEND)->number = 1 << BUDGET_SHIFT;
}

static Pair select_string_find(Selector *selector, const Node *node) {
    View text = view_for(selector, node, 0), sought = view_for(selector, node, 1);
    Pair start = operand_of(selector, node, 2);
    pay_for_search(selector);
    Operation *call = add_routine_call(selector, ROUTINE_STRING_FIND, (Pair){text.base, text.limit},
                                       (Pair){sought.base, sought.limit});
    add_pair_use(selector, call, start, TAKES_ANYWHERE);
    return (Pair){add_result(selector, call), SIGN_OF_LOW};
}

static Pair select_attempt(Selector *selector, const Node *node) {
    Pair container = operand_of(selector, node, 0), item = operand_of(selector, node, 1);
    if (node->op == IR_TRY_FIND_STRING) {
        View key = view_for(selector, node, 0);
        item = (Pair){key.base, key.limit};
        pay_for_search(selector);
    }
    Routine routine = ROUTINE_TRY_APPEND + (node->op - IR_TRY_APPEND);
    return (Pair){add_result(selector, add_routine_call(selector, routine, item, container)),
                  SIGN_OF_LOW};
}

Pair select_access(Selector *selector, const Node *node) {
    switch (node->op) {
    case IR_GET_FIELD ... IR_GET_FIXED:
        return select_field(selector, node);
    case IR_TAG:
        return select_tag(selector, node);
    case IR_LOAD8 ... IR_STORE64:
        return select_raw(selector, node);
    case IR_BYTES_LENGTH: {
        Pair bytes = operand_of(selector, node, 0);
        Vreg length = word_shift_by(selector, SHIFT_LSR, bytes.low, BYTES_LENGTH_SHIFT);
        return guard_length(selector, length, length, bytes, OP_BYTES_LENGTH);
    }
    case IR_TRY_APPEND ... IR_TRY_FIND_STRING:
        return select_attempt(selector, node);
    case IR_STRING_FIND:
        return select_string_find(selector, node);
    case IR_STRING_LENGTH:
    case IR_STRING_EQ:
    case IR_STRING_HASH:
        return select_on_strings(selector, node);
    default:
        return selector->reaches[node->mark].views[0] || node->op != IR_GET_ELEMENT
                   ? select_indexed(selector, node)
                   : select_table_item(selector, node);
    }
}
