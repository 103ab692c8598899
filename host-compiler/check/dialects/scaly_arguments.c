/* Scaly's arguments. They run as they are written, and are then put in Casa's order, which has the
 * first parameter on top. */
#include "host-compiler/check/declarations/notes.h"
#include "host-compiler/check/declarations/scaly_spelling.h"
#include "host-compiler/check/dialects/scaly.h"

#include <string.h>

enum { MOST_TEXT_PARAMETERS = 3 };

/* Casa's string methods take their text last. For each, the parameters that the receiver and the
 * arguments go to, if the receiver is the text. */
static const struct {
    const char *name, *example;
    uint8_t order[MOST_TEXT_PARAMETERS];
} TEXT_METHODS[] = {
    {"str::find", "text.find(part)", {1, 0}},
    {"str::contains", "text.contains(part)", {1, 0}},
    {"str::starts_with", "text.starts_with(prefix)", {1, 0}},
    {"str::ends_with", "text.ends_with(suffix)", {1, 0}},
    {"str::split", "text.split(separator)", {1, 0}},
    {"str::concat", "first.concat(second)", {1, 0}},
    {"str::replace", "text.replace(old, new)", {2, 0, 1}},
    {"str::substring", NULL, {2, 1, 0}}, /* which edition 1 could not call on a text at all */
};

static void order_text_method(Frame *frame, const Function *function, Indices order, Span span) {
    for (size_t i = 0; i < COUNT_OF(TEXT_METHODS); i++) {
        if (!is_library_entity(&function->entity) ||
            strcmp(function->full_name, TEXT_METHODS[i].name) != 0)
            continue;
        if (!is_edition_2(frame, span) && TEXT_METHODS[i].example) {
            Diagnostics *diagnostics = frame->checker->diagnostics;
            report_warning(diagnostics, WARNING_EDITION, span,
                           "in this edition, `.%s` works on its last argument, not on its receiver",
                           function->entity.name->text);
            report_hint(diagnostics, "begin the file with `; edition: 2`, and write `%s`",
                        TEXT_METHODS[i].example);
            return;
        }
        for (uint32_t place = 0; place < order.count; place++)
            order.items[place] = TEXT_METHODS[i].order[place];
    }
}

static Indices written_order(Frame *frame, uint32_t count) {
    Indices order = {ARENA_ARRAY(frame->checker->arena, uint32_t, count + 1), count, count};
    for (uint32_t i = 0; i < count; i++)
        order.items[i] = i;
    return order;
}

static TypedNames parameter_names(const Function *function) {
    if (function->kind == FUNCTION_CONSTRUCTOR)
        return function->entity.declaration->structure.fields;
    return function->syntax ? function->syntax->parameters : (TypedNames){0};
}

/* Gives each named argument its parameter. False after reporting one that has none. */
static bool order_by_labels(Frame *frame, Ops arguments, TypedNames names, Indices order) {
    uint32_t first = order.count - arguments.count;
    for (uint32_t i = first; i < order.count; i++) {
        Identifier label = arguments.items[i - first].expression->label;
        uint32_t place = i;
        while (label.name && place < order.count &&
               (order.items[place] >= names.count ||
                names.items[order.items[place]].name.name != label.name))
            place++;
        if (place == order.count) {
            frame_fail(frame, ERROR_UNDEFINED_NAME, label.span,
                       "no parameter or field `%s` is left to take this", label.name->text);
            return false;
        }
        uint32_t parameter = order.items[place];
        memmove(order.items + i + 1, order.items + i, (place - i) * sizeof *order.items);
        order.items[i] = parameter;
    }
    return true;
}

static void note_labels(const Frame *frame, Function *function, Ops arguments) {
    if (!frame->checker->notes)
        return;
    TypedNames names = parameter_names(function);
    VEC_EACH(argument, arguments) {
        Identifier label = argument->expression->label;
        for (uint32_t i = 0; label.name && i < names.count; i++) {
            Identifier name = names.items[i].name;
            const Type *type = function->state.signature.parameters.items[i];
            if (name.name == label.name && function->syntax)
                add_mention(frame->checker, label.span,
                            (Referent){NULL, name.name, name.span, type, true});
            else if (name.name == label.name)
                note_field(frame->checker, function->owner, label);
        }
    }
}

/* `order` gives each value on top, from the deepest, how far down it must end. It is used up. */
static void arrange(Frame *frame, Indices order, Span span) {
    stack_need(frame, order.count, span, "a call");
    for (uint32_t moved = 0; order.count > 0; moved++) {
        uint32_t place = --order.count;
        while (order.items[place] != order.count)
            place--;
        stack_roll(frame, order.count - place + moved, span);
        memmove(order.items + place, order.items + place + 1,
                (order.count - place) * sizeof *order.items);
    }
}

static bool check_count(Frame *frame, const CallSyntax *call, const char *name, uint32_t wanted) {
    if (call->arguments.count == wanted)
        return true;
    check_ops(frame, call->arguments);
    frame_fail(frame, ERROR_TYPE_MISMATCH, call->name.span, "%s takes %u argument%s, but got %u",
               name, wanted, wanted == 1 ? "" : "s", call->arguments.count);
    return false;
}

/* The user cannot be shown where the library declares it. */
static void hint_library_call(const Frame *frame, Function *function) {
    Checker *checker = frame->checker;
    static const char *const MAKERS[] = {"open", "new"};
    for (size_t i = 0; function->kind == FUNCTION_CONSTRUCTOR && i < COUNT_OF(MAKERS); i++) {
        Function *maker = find_own_method(checker, frame->context.scope, function->owner,
                                          name_for(frame, MAKERS[i]));
        function = maker ? maker : function;
    }
    if (function->syntax)
        report_hint(checker->diagnostics, "the library has `%s`",
                    describe_in_scaly(checker, &function->entity, checker->arena));
}

static const char *quoted_name(const Frame *frame, const CallSyntax *call) {
    return arena_format(frame->checker->arena, "`%s`",
                        source_text(frame->checker, call->name.span));
}

bool push_plain_arguments(Frame *frame, const CallSyntax *call, uint32_t count) {
    Indices order = written_order(frame, count);
    if (!check_count(frame, call, quoted_name(frame, call), count) ||
        !order_by_labels(frame, call->arguments, (TypedNames){0}, order))
        return false;
    check_ops(frame, call->arguments);
    arrange(frame, order, call->name.span);
    return true;
}

/* A parameter's type, as far as the arguments before it have settled its variables. */
static const Type *settled_type(Checker *checker, const Type *parameter, Bindings bindings) {
    UnmetBound ignored;
    if (parameter->kind == TYPE_FUNCTION && parameter->has_variable)
        solve_bounds(checker, bindings, &ignored);
    return type_substitute(&checker->types, parameter, bindings);
}

/* With `first[int](items)`, the function's own variables are given. */
static Bindings given_bindings(Frame *frame, const Function *function, Invocation call) {
    Checker *checker = frame->checker;
    Bindings bindings = bindings_new(checker->arena, function->state.signature.variables);
    if (function->trait)
        bindings.values[0] = call.self;
    const TypeSyntax *qualifier = call.syntax->qualifier;
    if (!qualifier || function->owner || function->trait)
        return bindings;
    uint32_t count = bindings.variables.count;
    if (qualifier->arguments.count != count)
        frame_fail(frame, ERROR_TYPE_MISMATCH, qualifier->span,
                   "`%s` takes %u type argument%s, not %u", function->full_name, count,
                   count == 1 ? "" : "s", qualifier->arguments.count);
    for (uint32_t i = 0; i < count && i < qualifier->arguments.count; i++)
        bindings.values[i] = resolve_type(checker, frame->context, &qualifier->arguments.items[i]);
    return bindings;
}

static bool push_arguments(Frame *frame, const Function *function, Invocation call, Indices order,
                           Bindings bindings) {
    Checker *checker = frame->checker;
    const Signature *signature = &function->state.signature;
    bool has_type_arguments = call.syntax->qualifier && !function->owner && !function->trait;
    TypeList given = type_list_new(checker->arena, order.count);
    for (uint32_t i = 0; i < order.count; i++) {
        const Type *parameter = signature->parameters.items[order.items[i]];
        const Op *argument =
            i < call.has_receiver ? NULL : &call.syntax->arguments.items[i - call.has_receiver];
        const Type *wanted = settled_type(checker, parameter, bindings);
        if (argument)
            check_expression(frame, argument, wanted);
        given.items[i] = stack_peek(frame, 0);
        if (parameter->kind == TYPE_VARIABLE && parameter->bound.trait &&
            name_is(parameter->bound.trait->entity.name, "Display"))
            has_text(frame, given.items[i]);
        if (is_waiting_lambda(given.items[i]) ||
            type_match(&checker->types, parameter, given.items[i], bindings) || !argument ||
            !(call.roles || has_type_arguments))
            continue;
        frame_fail(frame, ERROR_TYPE_MISMATCH, argument->span, "%s must be `%s`, not `%s`",
                   call.roles ? call.roles[i - call.has_receiver] : "this", text_of(frame, wanted),
                   text_of(frame, given.items[i]));
        hint_scaly_conversion(frame, wanted, given.items[i]);
        return false;
    }
    for (uint32_t i = 0; i < order.count; i++) {
        const Type *parameter = signature->parameters.items[order.items[i]];
        if (parameter->kind == TYPE_FUNCTION && given.items[i]->kind == TYPE_ERROR)
            teach_lambda(frame, given.items[i],
                         type_inputs(settled_type(checker, parameter, bindings)));
    }
    return true;
}

/* With `Map[String, int].new()`, the type is what the result must be. NULL if there is none. */
static const Type *announced_result(Frame *frame, const Function *function, Invocation call,
                                    Bindings bindings) {
    const TypeSyntax *qualifier = call.has_receiver ? NULL : call.syntax->qualifier;
    TypeList results = function->state.signature.results;
    if (!qualifier || qualifier->arguments.count == 0)
        return NULL;
    if (function->owner || function->trait)
        return resolve_type(frame->checker, frame->context, qualifier);
    return results.count ? type_substitute(&frame->checker->types, VEC_LAST(results), bindings)
                         : NULL;
}

static void check_announced_result(Frame *frame, const Type *announced, Span span) {
    const Type *given = stack_peek(frame, 0);
    if (!given->definition || given->definition != announced->definition)
        return;
    if (!use_as(frame, 0, announced, span))
        frame_fail(frame, ERROR_TYPE_MISMATCH, span, "this gives `%s`, not `%s`",
                   text_of(frame, given), text_of(frame, announced));
}

static bool takes_receiver(const Frame *frame, const Function *function) {
    TypedNames names = parameter_names(function);
    if (function->state.signature.parameters.count == 0)
        return false;
    if (!function->syntax ||
        !is_written_in(frame->checker, function->entity.span, LANGUAGE_SCALY) ||
        name_is(names.items[0].name.name, "this"))
        return true;
    const Type *first = function->state.signature.parameters.items[0];
    return function->trait ? first->kind == TYPE_VARIABLE : first->definition == function->owner;
}

void invoke(Frame *frame, Function *function, Invocation call) {
    Checker *checker = frame->checker;
    const CallSyntax *syntax = call.syntax;
    Span span = syntax->name.span;
    Indices order = written_order(frame, signature_of(checker, function)->parameters.count);
    note_entity(checker, span, &function->entity);
    bool has_count = false;
    if (call.has_receiver && !takes_receiver(frame, function))
        frame_fail(frame, ERROR_TYPE_MISMATCH, span, "`%s` is called on its type, not on a value",
                   function->entity.name->text);
    else
        has_count =
            check_count(frame, syntax, quoted_name(frame, syntax), order.count - call.has_receiver);
    if (!has_count) {
        if (!is_library_entity(&function->entity))
            report_note(checker->diagnostics, function->entity.span, "it is declared here");
        else
            hint_library_call(frame, function);
        return;
    }
    for (uint32_t i = 0; function->kind == FUNCTION_VARIANT && i < order.count; i++)
        order.items[i] = order.count - 1 - i;
    note_labels(frame, function, syntax->arguments);
    if (call.has_receiver)
        order_text_method(frame, function, order, span);
    Bindings bindings = given_bindings(frame, function, call);
    if (!order_by_labels(frame, syntax->arguments, parameter_names(function), order) ||
        !push_arguments(frame, function, call, order, bindings))
        return;
    arrange(frame, order, span);
    const Type *announced = announced_result(frame, function, call, bindings);
    frame->next = NULL;
    frame->announced = announced ? announced : call.result;
    check_call(frame, function, call.self, span);
    frame->announced = NULL;
    if (announced)
        check_announced_result(frame, announced, span);
}

void invoke_value(Frame *frame, const CallSyntax *call, const char *name) {
    Span span = call->name.span;
    const Type *type = operand_type(frame, 0, span);
    if (type->kind == TYPE_ERROR) {
        TypeList given = type_list_new(frame->checker->arena, call->arguments.count);
        for (uint32_t i = 0; i < given.count; i++) {
            check_expression(frame, &call->arguments.items[i], &ERROR_TYPE);
            given.items[i] = operand_type(frame, 0, span);
        }
        teach_lambda(frame, type, given);
        lose_stack(frame);
        return;
    }
    if (type->kind != TYPE_FUNCTION) {
        frame_fail(frame, ERROR_TYPE_MISMATCH, span, "%s is `%s`, not a function", name,
                   text_of(frame, type));
        return;
    }
    Indices order = written_order(frame, 1 + type->input_count);
    if (!check_count(frame, call, name, type->input_count) ||
        !order_by_labels(frame, call->arguments, (TypedNames){0}, order))
        return;
    for (uint32_t i = 0; i < type->input_count; i++) {
        const Op *argument = &call->arguments.items[i];
        const Type *wanted = type_inputs(type).items[i];
        check_expression(frame, argument, wanted);
        const Type *given = stack_peek(frame, 0);
        if (type_merge(&frame->checker->types, wanted, given))
            continue;
        frame_fail(frame, ERROR_TYPE_MISMATCH, argument->span, "%s needs `%s` here, but got `%s`",
                   name, text_of(frame, wanted), text_of(frame, given));
        hint_scaly_conversion(frame, wanted, given);
        return;
    }
    arrange(frame, order, span);
    check_exec(frame, span);
}
