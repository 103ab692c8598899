/* Scaly's array literals. One of constants is a static array at first. Once its body has been
 * checked, edition 2 makes it anew at each evaluation unless it is only read. */
#include "host-compiler/check/bodies/step_notes.h"
#include "host-compiler/check/dialects/scaly.h"

typedef enum { LITERAL_NONE, LITERAL_SHARED, LITERAL_FRESH } LiteralKind;

/* LITERAL_NONE for a constant's array or one of Casa's. */
static LiteralKind *kind_of(Checker *checker, const StaticArray *array) {
    return scaly_record(checker, array, sizeof(LiteralKind));
}

static bool is_literal_step(Checker *checker, const Step *step) {
    return step->kind == STEP_STATIC && *kind_of(checker, step->array) != LITERAL_NONE;
}

static uint32_t nesting_of(Checker *checker, const StaticArray *array) {
    uint32_t inner = 0;
    VEC_EACH(step, array->builder->steps) {
        uint32_t nesting = is_literal_step(checker, step) ? nesting_of(checker, step->array) : 0;
        inner = nesting > inner ? nesting : inner;
    }
    return 1 + inner;
}

/* Adds the steps that build the array. A blank one holds zeros already. */
static void add_builder(Checker *checker, Steps *steps, const StaticArray *array) {
    VEC_EACH(step, array->builder->steps) {
        if (is_literal_step(checker, step))
            add_builder(checker, steps, step->array);
        else if (step->kind == STEP_SET_ITEM && VEC_LAST(*steps).kind == STEP_CONSTANT &&
                 VEC_LAST(*steps).constant == 0)
            steps->count--;
        else if (step->kind != STEP_RETURN)
            VEC_PUSH(checker->arena, *steps, *step);
    }
}

static void renew_changed_literals(Frame *frame) {
    Checker *checker = frame->checker;
    Body *body = frame->body;
    if (frame->has_failed)
        return;
    const uint8_t *changed = find_changed_arrays(checker, body);
    Steps steps = {0};
    for (uint32_t i = 0; i < body->steps.count; i++) {
        const Step *step = &body->steps.items[i];
        bool is_changed = is_literal_step(checker, step) && !step->array->is_evaluated_once &&
                          changed[i] < nesting_of(checker, step->array);
        if (is_changed && *kind_of(checker, step->array) == LITERAL_FRESH) {
            uint32_t first = steps.count;
            add_builder(checker, &steps, step->array);
            for (uint32_t added = first; added < steps.count; added++)
                steps.items[added].note =
                    added == first ? step->note : note_without_stop(checker, step->note);
            continue;
        }
        VEC_PUSH(checker->arena, steps, *step);
        if (!is_changed)
            continue;
        report_warning(checker->diagnostics, WARNING_EDITION, step->span,
                       "in this edition, this is the same array each time, with any changes made");
        report_hint(checker->diagnostics, "begin the file with `; edition: 2` to get a new one; "
                                          "to keep one array, bind it at the top level");
    }
    body->steps.items = steps.items;
    body->steps.count = steps.count;
}

static bool only_calculates(const Step *step) {
    return step->kind == STEP_CONSTANT || step->kind == STEP_INSTRUCTION || step->kind == STEP_ROLL;
}

/* An item such as `MODE | 3` is worked out now, so that its array can be static. */
void check_array_item(Frame *frame, const Op *op) {
    Checker *checker = frame->checker;
    Steps *steps = &checker->bodies->steps;
    uint32_t first = steps->count;
    check_expression(frame, &(Op){OP_EXPRESSION, op->span, .expression = op->expression},
                     frame->scaly.item_type);
    if (steps->count - first < 2 || frame->has_failed)
        return;
    Body item = {.steps = {steps->items + first, steps->count - first}, .result_count = 1};
    bool is_foldable = frame->scaly.is_constant || is_edition_2(frame, op->span);
    VEC_EACH(step, item.steps)
        is_foldable &= only_calculates(step);
    ConstantValue value;
    if (is_foldable && evaluate_steps(checker, &item, NULL, &value)) {
        steps->count = first;
        add_constant_step(frame, value.bits, op->span);
    }
}

static void check_items(Frame *frame, const Op *op, const Type *item_type, LiteralKind kind) {
    const Type *outer = frame->scaly.item_type;
    frame->scaly.item_type = item_type;
    check_array(frame, op);
    frame->scaly.item_type = outer;
    if (op->items->count == 0 && item_type)
        use_as(frame, 0, array_of(frame->checker, item_type), op->span);
    const Step *step = last_step(frame, STEP_STATIC);
    if (!step || frame->scaly.is_constant || op->items->count == 0)
        return;
    *kind_of(frame->checker, step->array) = kind;
    if (!step->array->is_evaluated_once)
        frame->finish = renew_changed_literals;
}

/* Where a List or Bytes is wanted, the literal makes one. */
void check_scaly_array(Frame *frame, const Op *op) {
    const Type *guide = wanted_here(frame).type, *integer = frame->checker->built_in.integer;
    guide = guide ? type_follow(guide) : &OPEN_TYPE;
    bool is_list = is_library_type(guide, "List"), is_bytes = is_library_type(guide, "Bytes");
    bool has_items = (is_list || is_library_type(guide, "array")) && guide->parts.count == 1;
    const Type *item_type = is_bytes ? integer : has_items ? guide->parts.items[0] : NULL;
    if (op->items->count == 0 && !item_type) {
        frame_fail(frame, ERROR_SYNTAX, op->span, "nothing says what this empty array holds");
        report_hint(frame->checker->diagnostics,
                    "give the type: `let items: List[int] []` starts empty, and grows");
        return;
    }
    bool is_fresh = is_list || is_bytes || is_edition_2(frame, op->span);
    check_items(frame, op, item_type, is_fresh ? LITERAL_FRESH : LITERAL_SHARED);
    if (is_list)
        call_library_method(frame, "List", "from_array", op->span);
    else if (is_bytes && use_as(frame, 0, array_of(frame->checker, integer), op->span))
        call_library_method(frame, "array", "to_bytes", op->span);
}
