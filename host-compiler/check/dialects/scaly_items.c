/* Scaly's `items[i]`, and setting an item or a field. Any type with `get` and `set` has items. */
#include "host-compiler/check/dialects/scaly.h"

/* The method that indexing calls, if it takes that many arguments after its receiver. */
static Function *find_item_method(Frame *frame, const Type *type, const char *name,
                                  uint32_t count) {
    Checker *checker = frame->checker;
    bool is_built_in = is_library_type(type, "Map") || type == checker->built_in.string ||
                       is_library_type(type, "array");
    const Scope *scope = is_built_in ? &checker->library_scope : frame->context.scope;
    Function *method = find_method(checker, scope, type, name_for(frame, name));
    return method && signature_of(checker, method)->parameters.count == 1 + count ? method : NULL;
}

static void report_no_items(Frame *frame, const Type *type, Span span, const char *what) {
    if (type->kind == TYPE_ERROR) {
        lose_stack(frame);
        return;
    }
    Diagnostics *diagnostics = frame->checker->diagnostics;
    frame_fail(frame, ERROR_TYPE_MISMATCH, span, "`%s` has no %s", text_of(frame, type), what);
    if (type == frame->checker->built_in.string)
        report_hint(diagnostics, "build a new text, or change the `Bytes` of `text.to_bytes()`");
    else if (is_library_type(type, "Option") || is_library_type(type, "Result"))
        report_hint(diagnostics, "take the value out first, with `?`, `.unwrap()` or `choose`");
    else if (type->definition && !is_library_entity(&type->definition->entity))
        report_hint(diagnostics,
                    "`[i]` calls the methods `get(this, i)` and `set(this, i, value)`");
}

static void check_slice(Frame *frame, const Type *type, Ops range, Span span) {
    bool is_text = type == frame->checker->built_in.string;
    Function *method = find_item_method(
        frame, type, is_text || is_library_type(type, "array") ? "__slice" : "slice", 2);
    if (!method) {
        report_no_items(frame, type, span, "slices");
        return;
    }
    push_range_ends(frame, range);
    stack_need(frame, 3, span, "a slice");
    stack_roll(frame, 1, span);
    stack_roll(frame, 2, span);
    check_call(frame, method, type, span);
}

static const char *index_role(const Type *type) {
    return is_library_type(type, "Map") ? "a key" : "an index";
}

void check_index(Frame *frame, const Op *op) {
    stack_need(frame, 1, op->span, "an index");
    int32_t depth = frame->stack.top->depth;
    const Type *type = operand_type(frame, 0, op->span);
    Ops ops = op->expression->ops;
    if (VEC_LAST(ops).kind == OP_RANGE) {
        check_slice(frame, type, ops, op->span);
        return;
    }
    const char *name = type == frame->checker->built_in.string ? "at"
                       : is_library_type(type, "array")        ? "nth"
                       : is_library_type(type, "Map")          ? "__value_of"
                                                               : "get";
    Function *method = find_item_method(frame, type, name, 1);
    if (method) {
        Op index = {OP_EXPRESSION, op->span, .expression = op->expression};
        CallSyntax call = {.name.span = op->span, .arguments = {&index, 1}};
        const char *role = index_role(type);
        invoke(frame, method, (Invocation){&call, true, type, .roles = &role});
    }
    if (!method || (frame->stack.flow == FLOW_LIVE && frame->stack.top->depth != depth))
        report_no_items(frame, type, op->span, "items");
}

/* A setter's results, such as the map itself, are dropped. */
static void call_setter(Frame *frame, Function *setter, Ops arguments, const char *const *roles,
                        Span span) {
    int32_t depth = frame->stack.top->depth - 1;
    CallSyntax call = {.name.span = span, .arguments = arguments};
    invoke(frame, setter, (Invocation){&call, true, stack_peek(frame, 0), .roles = roles});
    while (frame->stack.flow == FLOW_LIVE && frame->stack.top->depth > depth)
        stack_drop(frame, span);
}

void set_item(Frame *frame, const Op *index, const Op *value) {
    const Type *type = operand_type(frame, 0, index->span);
    Function *method =
        type == frame->checker->built_in.string ? NULL : find_item_method(frame, type, "set", 2);
    if (!method) {
        report_no_items(frame, type, index->span, "items that can be set");
        return;
    }
    Op arguments[] = {{OP_EXPRESSION, index->span, .expression = index->expression}, *value};
    const char *roles[] = {index_role(type), "the item"};
    call_setter(frame, method, (Ops){arguments, 2}, roles, index->span);
}

/* Where there is no such field, a method `set_name` stands in for it. */
void set_field(Frame *frame, Identifier field, const Op *value) {
    Checker *checker = frame->checker;
    const Type *type = operand_type(frame, 0, field.span);
    Function *setter = find_accessor(frame, type, field.name, FUNCTION_SETTER);
    if (!setter || !is_written_in(checker, setter->entity.span, LANGUAGE_SCALY))
        setter = find_item_method(frame, type,
                                  arena_format(checker->arena, "set_%s", field.name->text), 1);
    if (setter) {
        const char *role = arena_format(checker->arena, "`%s`", field.name->text);
        call_setter(frame, setter, (Ops){(Op *)value, 1}, &role, field.span);
    } else if (type->kind == TYPE_ERROR) {
        lose_stack(frame);
    } else {
        frame_fail(frame, ERROR_UNDEFINED_NAME, field.span, "`%s` has no field `%s` to set",
                   text_of(frame, type), field.name->text);
        hint_member_of_value(checker, frame->context.scope, type, field.name);
    }
}
