/* The wording of errors about the stack. Stacks are shown with the top on the right. */
#include "host-compiler/check/bodies/dialect.h"
#include "host-compiler/check/declarations/scopes.h"

#include <string.h>

enum { MOST_SHOWN = 8 };

static const char *plural(int64_t count) {
    return count == 1 ? "" : "s";
}

static const char *name_of_type(const Frame *frame, const Type *type) {
    return type_text(frame->checker->arena, type);
}

static const char *types_text(const Frame *frame, TypeList types, OperandOrder order) {
    Arena *arena = frame->checker->arena;
    Bytes text = {0};
    uint32_t first = types.count > MOST_SHOWN ? types.count - MOST_SHOWN : 0;
    if (first > 0)
        bytes_format(arena, &text, "(%u more)", first);
    for (uint32_t i = first; i < types.count; i++) {
        const Type *type = types.items[order == DEEPEST_FIRST ? i : types.count - 1 - i];
        bytes_format(arena, &text, "%s%s", text.count ? " " : "", name_of_type(frame, type));
    }
    return types.count ? bytes_text(arena, &text) : "(nothing)";
}

/* The values above depth `floor`. Only those that will be shown are looked at. */
static const char *stack_text(const Frame *frame, const Value *top, int64_t floor) {
    const Type *shown[MOST_SHOWN];
    uint32_t count = 0;
    for (; top->type && top->depth > floor && count < MOST_SHOWN; top = top->below)
        shown[count++] = top->type;
    const char *text = types_text(frame, (TypeList){shown, count}, TOP_FIRST);
    bool has_more = top->type && top->depth > floor;
    return has_more ? arena_format(frame->checker->arena, "... %s", text) : text;
}

static const char *top_text(const Frame *frame, uint32_t count) {
    return stack_text(frame, frame->stack.top, (int64_t)frame->stack.top->depth - count);
}

static const Value *value_at(const Value *top, uint32_t index) {
    for (; index > 0 && top->type; index--)
        top = top->below;
    return top;
}

static void note_origin(const Frame *frame, const Value *value) {
    if (value->type)
        report_note(frame->checker->diagnostics, value->origin, "the `%s` comes from here",
                    name_of_type(frame, value->type));
}

static uint32_t line_of(const Frame *frame, Span span) {
    return source_locate(frame->checker->diagnostics->sources, span).line;
}

static bool is_literal_next(const Frame *frame) {
    const Op *next = frame->next;
    return next && (next->kind == OP_INT || next->kind == OP_FLOAT || next->kind == OP_F32 ||
                    next->kind == OP_CHAR || next->kind == OP_STRING);
}

/* Whether `taker` is an operator, and what follows it could be the missing operand. */
static bool looks_infix(const Frame *frame, const char *taker) {
    return strchr("+-*/%<>=!&|^", taker[0]) &&
           (is_literal_next(frame) || (frame->next && frame->next->kind == OP_NAME));
}

void report_underflow(Frame *frame, uint32_t count, Span span, const char *taker) {
    Diagnostics *diagnostics = frame->checker->diagnostics;
    int32_t found = frame->stack.top->depth - frame->floor;
    taker = as_written(frame->checker, span, taker);
    report_error(diagnostics, ERROR_STACK_UNDERFLOW, span, "`%s` needs %u value%s, but %s", taker,
                 count, plural(count),
                 found ? arena_format(frame->checker->arena, "the stack has only %d", found)
                       : "the stack is empty");
    if (found > 0)
        report_detail(diagnostics, "stack: %s", stack_text(frame, frame->stack.top, frame->floor));
    const Function *function = frame->body->function;
    if (found == 1 && looks_infix(frame, taker))
        report_hint(diagnostics, "an operator comes after both its operands: `a b %s`%s", taker,
                    taker[0] != taker[1] && strchr("<>", taker[0])
                        ? ", which takes the top, `b`, as its left one"
                        : "");
    else if (is_literal_next(frame) && line_of(frame, frame->next->span) == line_of(frame, span))
        report_hint(diagnostics, "arguments come before the word that takes them: `500 sleep_ms`");
    else if (strcmp(taker, "spawn") == 0)
        report_hint(diagnostics, "a function's bare name calls it; pass it as `&name`");
    else if (frame->hole_depth > 0)
        report_hint(diagnostics, "a hole starts with an empty stack; put the value in a variable");
    else if (function && !frame->outer && function->syntax->parameters.count == 0)
        report_hint(diagnostics, "a function sees only its parameters; declare them: `fn %s n:int`",
                    function->entity.name->text);
    else if (function && !frame->outer && function->syntax->parameters.items[0].name.name)
        report_hint(diagnostics, "a named parameter is not on the stack; write `%s` to push it",
                    function->syntax->parameters.items[0].name.name->text);
    lose_stack(frame);
}

static bool has_integral_input(const Type *type) {
    VEC_EACH(part, type->parts)
        if (type_follow(*part)->is_integral)
            return true;
    return false;
}

static void hint_conversion(const Frame *frame, const Type *wanted, const Type *found) {
    const BuiltIns *types = &frame->checker->built_in;
    const char *hint = NULL;
    if (wanted == types->floating && found == types->integer)
        hint = "convert with `.to_float`, or write the number with a point";
    else if (wanted == types->single && (found == types->integer || found == types->floating))
        hint = "convert with `.to_f32`, or write the number as in `1.5f32`";
    else if (wanted == types->floating && found == types->single)
        hint = "convert with `.to_float`, or write the other number as in `1.5f32`";
    else if (wanted == types->integer && is_real(types, found))
        hint = "convert with `.to_int`";
    else if (is_library_type(wanted, "Pin") && found == types->integer)
        hint = "a pin goes by its name, such as `Pin::LED` or the chip's `Pin::GP15`";
    else if (wanted == types->boolean && found == types->integer)
        hint = "compare it, as in `0 !=`";
    else if (wanted == types->integer && (found == types->character || found == types->boolean))
        hint = "cast it with `(int)`";
    else if (wanted == types->string && found->kind == TYPE_NAMED && found->parts.count == 0)
        hint = "convert with `.to_str`, or use an f-string";
    else if (found->kind == TYPE_NAMED && found->parts.count > 0 &&
             type_follow(found->parts.items[0]) == wanted &&
             find_member(frame->checker, found->definition,
                         name_of(&frame->checker->loader->names, "unwrap")))
        hint = "take the value out with `.unwrap`, `?` or `match`";
    else if (found->kind == TYPE_FUNCTION && has_integral_input(found))
        hint = "this lambda works on integers; for floats, cast or annotate its inputs";
    if (hint)
        report_hint(frame->checker->diagnostics, "%s", hint);
}

void report_mismatch(Frame *frame, Span span, Mismatch mismatch) {
    Diagnostics *diagnostics = frame->checker->diagnostics;
    const Value *culprit = value_at(frame->stack.top, mismatch.culprit);
    const char *role =
        mismatch.role ? arena_format(frame->checker->arena, " for `%s`", mismatch.role) : "";
    report_error(diagnostics, ERROR_TYPE_MISMATCH, span, "`%s` needs `%s`%s, but got `%s`",
                 as_written(frame->checker, span, mismatch.taker),
                 name_of_type(frame, mismatch.wanted), role, name_of_type(frame, culprit->type));
    if (is_written_in(frame->checker, span, LANGUAGE_SCALY)) {
        note_origin(frame, culprit);
        dialect_at(frame, span)->hint_conversion(frame, mismatch.wanted, culprit->type);
        lose_stack(frame);
        return;
    }
    report_detail(diagnostics, "expected: %s", types_text(frame, mismatch.expected, TOP_FIRST));
    report_detail(diagnostics, "   found: %s", top_text(frame, mismatch.expected.count));
    note_origin(frame, culprit);
    if (mismatch.would_fit_swapped)
        report_hint(diagnostics, "the operands look swapped: the first parameter is pushed last");
    else
        hint_conversion(frame, type_follow(mismatch.wanted), type_follow(culprit->type));
    lose_stack(frame);
}

void report_operands(Frame *frame, Span span, uint32_t count, uint32_t culprit,
                     const char *message) {
    report_error(frame->checker->diagnostics, ERROR_TYPE_MISMATCH, span, "%s", message);
    report_detail(frame->checker->diagnostics, "found: %s", top_text(frame, count));
    note_origin(frame, value_at(frame->stack.top, culprit));
    if (count == 2 && stack_peek(frame, 1 - culprit) != frame->checker->built_in.string)
        hint_conversion(frame, stack_peek(frame, 1 - culprit), stack_peek(frame, culprit));
    lose_stack(frame);
}

/* Shows two stacks that should agree, and where the first difference came from. */
static void show_both(Frame *frame, const char *label, const Value *earlier,
                      const char *later_label) {
    Diagnostics *diagnostics = frame->checker->diagnostics;
    const Value *later = frame->stack.top;
    report_detail(diagnostics, "%s %s", label, stack_text(frame, earlier, frame->floor));
    report_detail(diagnostics, "%s %s", later_label, stack_text(frame, later, frame->floor));
    while (later->depth == earlier->depth && later->type && earlier->type &&
           type_merge(&frame->checker->types, later->type, earlier->type)) {
        later = later->below;
        earlier = earlier->below;
    }
    note_origin(frame, later->depth >= earlier->depth ? later : earlier);
    lose_stack(frame);
}

void report_branches(Frame *frame, const Join *join, Span span) {
    const Dialect *dialect = dialect_at(frame, span);
    if (dialect->report_branches) {
        dialect->report_branches(frame, join->top);
        return;
    }
    report_error(frame->checker->diagnostics, ERROR_STACK_MISMATCH, span,
                 "the branches leave different stacks");
    bool lacks_else = join->first.offset == span.offset;
    const char *label =
        arena_format(frame->checker->arena,
                     "the branch that ends on line %u leaves:", line_of(frame, join->first));
    show_both(frame, label, join->top,
              lacks_else ? "the missing `else` leaves:" : "the branch that ends here leaves:");
}

void report_loop(Frame *frame, const Loop *loop, Span span) {
    report_error(frame->checker->diagnostics, ERROR_STACK_MISMATCH, loop->done,
                 "a loop must leave the stack as it found it");
    show_both(frame, "before the loop:", loop->entry,
              arena_format(frame->checker->arena, "on line %u:", line_of(frame, span)));
}

void report_results(Frame *frame, TypeList expected, Span span) {
    Diagnostics *diagnostics = frame->checker->diagnostics;
    const Value *top = frame->stack.top;
    report_error(diagnostics, ERROR_SIGNATURE_MISMATCH, frame->body->span,
                 "`%s` does not leave the results that it declares", frame->body->name);
    report_detail(diagnostics, "expected: %s", types_text(frame, expected, DEEPEST_FIRST));
    report_detail(diagnostics, "   found: %s", stack_text(frame, top, 0));
    report_note(diagnostics, span, "it returns here");
    if (top->depth == (int32_t)expected.count) {
        uint32_t i = expected.count;
        while (i > 1 && type_merge(&frame->checker->types, expected.items[--i], top->type))
            top = top->below;
        note_origin(frame, top);
    } else if (top->depth > (int32_t)expected.count) {
        note_origin(frame, value_at(top, expected.count));
        report_hint(diagnostics, "`drop` what is not wanted, or declare it after `->`");
    }
    lose_stack(frame);
}

void report_returns(Frame *frame, Span span) {
    report_error(frame->checker->diagnostics, ERROR_SIGNATURE_MISMATCH, frame->body->span,
                 "this %s returns different results in different places",
                 frame->outer ? "lambda" : "function");
    Arena *arena = frame->checker->arena;
    show_both(frame, arena_format(arena, "on line %u:", line_of(frame, frame->results.first)),
              frame->results.top, arena_format(arena, "on line %u:", line_of(frame, span)));
}

void report_value_count(Frame *frame, ErrorKind kind, Span span, const char *what, int32_t count) {
    if (count > 0)
        frame_fail(frame, kind, span, "%s must leave one value, but leaves %d", what, count);
    else
        frame_fail(frame, kind, span, "%s must leave one value, but leaves none", what);
}
