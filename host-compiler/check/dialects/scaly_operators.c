/* Scaly's operators and conversions, in terms of Casa's. */
#include "host-compiler/check/dialects/scaly.h"
#include "host-compiler/ir/arithmetic.h"

#include <string.h>

static bool are_both(const Frame *frame, const Type *type) {
    TypeStore *store = &frame->checker->types;
    return type_merge(store, stack_peek(frame, 0), type) &&
           type_merge(store, stack_peek(frame, 1), type);
}

static bool accepts_operands(Frame *frame, Operator operation, bool is_word) {
    Checker *checker = frame->checker;
    const BuiltIns *types = &checker->built_in;
    const Type *left = stack_peek(frame, 1), *right = stack_peek(frame, 0);
    if (operation >= OPERATOR_EQUAL) {
        const Type *type = type_merge(&checker->types, left, right);
        return type && is_comparable(frame, type, operation);
    }
    bool is_offset = operation <= OPERATOR_SUBTRACT && right == types->integer &&
                     (left == types->character || left == types->pointer);
    return is_offset || are_both(frame, types->integer) ||
           (operation <= OPERATOR_DIVIDE && !is_word &&
            (are_both(frame, types->floating) || are_both(frame, types->single)));
}

static void report_operand_types(Frame *frame, const Op *op) {
    Checker *checker = frame->checker;
    const BuiltIns *types = &checker->built_in;
    const Type *left = stack_peek(frame, 1), *right = stack_peek(frame, 0);
    frame_fail(frame, ERROR_TYPE_MISMATCH, op->span, "`%s` cannot take `%s` and `%s`",
               source_text(frame->checker, op->span), type_text(checker->arena, left),
               type_text(checker->arena, right));
    if (left != right && (left == types->single || right == types->single))
        report_hint(checker->diagnostics,
                    "convert one side, with `f32(x)`, or write a number as in `1.5f32`");
    else if (left != right && (left == types->floating || right == types->floating))
        report_hint(checker->diagnostics, "convert one side, with `float(n)` or `int(x)`");
    else if (left == types->boolean && right == types->integer &&
             strchr("<>", *source_text(checker, op->span)))
        report_hint(checker->diagnostics, "comparisons do not chain; write `0 < n && n < 5`");
    else if (op->operation == OPERATOR_ADD && (left == types->string || right == types->string))
        report_hint(checker->diagnostics, "put the value in an f-string: `f\"t={t}\"`");
    else if (op->operation == OPERATOR_MULTIPLY && left == types->string)
        report_hint(checker->diagnostics, "write `text.repeat(n)`");
    else if (op->operation == OPERATOR_MULTIPLY && is_library_type(left, "array"))
        report_hint(checker->diagnostics, "write `array.filled(length, item)`");
    else if (op->operation == OPERATOR_REMAINDER && left == types->string)
        report_hint(checker->diagnostics, "write an f-string: `f\"t={t:6.1f}\"`");
    else if (left == right && op->operation >= OPERATOR_EQUAL && left->definition &&
             !is_library_entity(&left->definition->entity))
        report_hint(checker->diagnostics, "give `%s` a method `%s(this, other: %s) returns bool`",
                    left->name, op->operation <= OPERATOR_NOT_EQUAL ? "eq" : "lt", left->name);
    else if (left->kind == TYPE_VARIABLE && left == right && op->operation >= OPERATOR_EQUAL)
        report_hint(checker->diagnostics, "give `%s` the bound: `[%s: %s]`", left->name, left->name,
                    op->operation <= OPERATOR_NOT_EQUAL ? "Eq" : "Ord");
    else if (left->parts.count > 0 || left->kind == TYPE_FUNCTION || right == types->character)
        hint_scaly_conversion(frame, right, left);
    else if (right->parts.count > 0 || right->kind == TYPE_FUNCTION || left == types->character)
        hint_scaly_conversion(frame, left, right);
    else if (op->operation >= OPERATOR_BIT_AND && op->operation <= OPERATOR_BIT_XOR)
        report_hint(checker->diagnostics, "comparisons bind tighter; write `(flags & 4) <> 0`");
}

static bool joins_text(const Frame *frame) {
    const BuiltIns *types = &frame->checker->built_in;
    const Type *left = stack_peek(frame, 1), *right = stack_peek(frame, 0);
    return (left == types->string && (right == types->string || right == types->character)) ||
           (left == types->character && right == types->string);
}

/* Two literals become one. */
static bool fold_text(Frame *frame) {
    Steps *steps = &frame->checker->bodies->steps;
    Step *right = last_step(frame, STEP_STRING);
    if (!right || steps->count < frame->first_step + 2 || right[-1].kind != STEP_STRING)
        return false;
    Arena *arena = frame->checker->arena;
    Bytes both = {0};
    bytes_append(arena, &both, right[-1].string->bytes, right[-1].string->length);
    bytes_append(arena, &both, right->string->bytes, right->string->length);
    StringLiteral joined = {bytes_text(arena, &both), both.count};
    right[-1].string = arena_copy(arena, &joined, sizeof joined);
    steps->count--;
    return true;
}

/* As the f-string `f"{a}{b}"`. */
static void join_text(Frame *frame, Span span) {
    const BuiltIns *types = &frame->checker->built_in;
    if (!fold_text(frame)) {
        Text *text = ARENA_NEW(frame->checker->arena, Text);
        for (uint32_t i = 2; i-- > 0;) {
            IrPieceKind kind =
                stack_peek(frame, i) == types->string ? IR_PIECE_STRING : IR_PIECE_CHAR;
            VEC_PUSH(frame->checker->arena, *text, (TextPiece){.piece.kind = kind});
        }
        add_step(frame, STEP_FORMAT, span)->text = text;
    }
    stack_pop(frame);
    stack_pop(frame);
    stack_push(frame, types->string, span);
}

void check_infix(Frame *frame, const Op *op) {
    const BuiltIns *types = &frame->checker->built_in;
    Operator operation = op->operation;
    const char *spelling = source_text(frame->checker, op->span);
    stack_need(frame, 2, op->span, spelling);
    /* Beside a number, an open value is taken for one, and the solver warns if it is not. */
    for (uint32_t i = 2; i-- > 0;)
        if (stack_peek(frame, 1 - i) != types->integer &&
            stack_peek(frame, 1 - i) != types->floating)
            infer_value(frame, i, op->span);
    const Type *left = stack_peek(frame, 1), *right = stack_peek(frame, 0);
    if (left->kind == TYPE_ERROR || right->kind == TYPE_ERROR) {
        stack_pop(frame);
        retype(frame, 0, &ERROR_TYPE);
    } else if (operation == OPERATOR_ADD && joins_text(frame)) {
        join_text(frame, op->span);
    } else if (operation >= OPERATOR_BIT_AND && operation <= OPERATOR_BIT_XOR &&
               are_both(frame, types->boolean)) {
        use_as(frame, 0, types->boolean, op->span);
        use_as(frame, 1, types->boolean, op->span);
        retype(frame, 0, types->integer);
        retype(frame, 1, types->integer);
        check_operator(frame, operation, op->span);
        retype(frame, 0, types->boolean);
    } else if (accepts_operands(frame, operation, spelling[0] == 'd')) {
        /* Casa's comparisons take the top as their left operand. */
        if (operation >= OPERATOR_EQUAL)
            stack_roll(frame, 1, op->span);
        check_operator(frame, operation, op->span);
    } else {
        report_operand_types(frame, op);
    }
}

void check_prefix(Frame *frame, const Op *op) {
    Checker *checker = frame->checker;
    const BuiltIns *types = &checker->built_in;
    stack_need(frame, 1, op->span, source_text(frame->checker, op->span));
    const Type *type = operand_type(frame, 0, op->span);
    if (type->kind == TYPE_ERROR)
        return;
    bool is_not = op->operation == OPERATOR_BIT_NOT;
    if (!(is_not ? type == types->boolean : is_real(types, type)) &&
        !use_as(frame, 0, types->integer, op->span)) {
        frame_fail(frame, ERROR_TYPE_MISMATCH, op->span, "`%s` cannot take `%s`",
                   source_text(frame->checker, op->span), type_text(checker->arena, type));
    } else if (is_not) {
        check_operator(frame, type == types->boolean ? OPERATOR_NOT : OPERATOR_BIT_NOT, op->span);
    } else if (op->operation == OPERATOR_SUBTRACT && is_real(types, type)) {
        add_constant_step(frame, type == types->single ? F32_SIGN_BIT : INT64_MIN, op->span);
        add_instruction_step(frame, IR_XOR, 2, 1, DEEPEST_FIRST, op->span);
    } else if (op->operation == OPERATOR_SUBTRACT) {
        add_constant_step(frame, 0, op->span);
        add_instruction_step(frame, IR_SUB, 2, 1, TOP_FIRST, op->span);
    }
}

void check_short_circuit(Frame *frame, const Op *op) {
    bool is_or = op->kind == OP_OR;
    Join settled = {0}, end = {0};
    VEC_EACH(operand, *op->items) {
        check_expression(frame, operand, NULL);
        if (operand == &VEC_LAST(*op->items))
            break;
        stack_pop(frame);
        Join next = {0};
        join_jump(frame, STEP_UNLESS, is_or ? &next : &settled, op->span);
        join_jump(frame, STEP_JUMP, is_or ? &settled : &next, op->span);
        join_place(frame, &next, op->span);
    }
    join_jump(frame, STEP_JUMP, &end, op->span);
    join_place(frame, &settled, op->span);
    push_constant(frame, (ConstantValue){frame->checker->built_in.boolean, .bits = is_or},
                  op->span);
    join_jump(frame, STEP_JUMP, &end, op->span);
    join_place(frame, &end, op->span);
}

void convert_value(Frame *frame, const Type *wanted, bool is_cast, Span span) {
    const BuiltIns *types = &frame->checker->built_in;
    stack_need(frame, 1, span, "as");
    const Type *given = operand_type(frame, 0, span);
    bool is_plain = given->definition && !given->definition->is_reference;
    if (is_real(types, given) && wanted == types->integer) {
        check_implied_call(frame, "to_int", span);
    } else if (given != wanted && is_real(types, wanted) &&
               (given == types->integer || is_real(types, given))) {
        check_implied_call(frame, wanted == types->single ? "to_f32" : "to_float", span);
    } else if (is_cast || (is_plain && wanted == types->integer) ||
               (given == types->integer &&
                (wanted == types->character || wanted == types->pointer))) {
        retype(frame, 0, wanted);
    } else if (!use_as(frame, 0, wanted, span)) {
        frame_fail(frame, ERROR_TYPE_MISMATCH, span, "`%s` cannot be converted to `%s`",
                   text_of(frame, given), text_of(frame, wanted));
        if (given == types->string && (wanted == types->integer || wanted == types->floating))
            report_hint(frame->checker->diagnostics,
                        "`text.to_%s()` reads a number, and gives `null` if there is none",
                        wanted->name);
        else
            hint_scaly_conversion(frame, wanted, given);
    }
}

bool check_range_ends(Frame *frame, Span span) {
    const Type *integer = frame->checker->built_in.integer;
    stack_need(frame, 2, span, "..");
    if (use_as(frame, 0, integer, span) && use_as(frame, 1, integer, span))
        return true;
    frame_fail(frame, ERROR_TYPE_MISMATCH, span, "a range needs two `int`s, not `%s` and `%s`",
               text_of(frame, stack_peek(frame, 1)), text_of(frame, stack_peek(frame, 0)));
    return false;
}

void push_range_ends(Frame *frame, Ops range) {
    for (const Op *op = range.items; op < &VEC_LAST(range); op++) {
        frame->next = op + 1;
        check_op(frame, op);
    }
    frame->next = NULL;
    check_range_ends(frame, VEC_LAST(range).span);
    stack_need(frame, 2, VEC_LAST(range).span, "..");
}
