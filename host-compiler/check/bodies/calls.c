/* Calls and function values: matching arguments, and working out type arguments. */
#include "host-compiler/check/bodies/dialect.h"
#include "host-compiler/check/bodies/inference.h"
#include "host-compiler/check/bodies/rules.h"
#include "host-compiler/check/bodies/traps.h"
#include "host-compiler/check/declarations/hints.h"
#include "host-compiler/check/declarations/notes.h"
#include "host-compiler/check/declarations/scopes.h"

#include <string.h>

/* False if the function's results are not known. */
static bool use_function(Frame *frame, Function *function, Span span) {
    Checker *checker = frame->checker;
    note_entity(checker, span, &function->entity);
    if (frame->context.scope == &checker->program_scope)
        checker->bodies->use_site = span;
    signature_of(checker, function);
    check_function(checker, function);
    bool is_under_way = function->state.progress == PROGRESS_STARTED;
    function->state.is_recursive |= is_under_way;
    if (function->state.has_results)
        return true;
    checker->bodies->needs_another_pass |= is_under_way;
    lose_stack(frame);
    return false;
}

static Bindings start_bindings(Frame *frame, const Function *function, const Type *self) {
    Bindings bindings = bindings_new(frame->checker->arena, function->state.signature.variables);
    if (function->trait)
        bindings.values[0] = self;
    return bindings;
}

static const char *parameter_name(const Function *function, uint32_t index) {
    const Name *name = NULL;
    if (function->syntax)
        name = function->syntax->parameters.items[index].name.name;
    else if (function->kind == FUNCTION_CONSTRUCTOR)
        name = function->entity.declaration->structure.fields.items[index].name.name;
    return name && !(is_library_entity(&function->entity) && is_private_name(name)) ? name->text
                                                                                    : NULL;
}

/* Whether the arguments would fit with the top `count` in the opposite order. */
static bool fit_reversed(Frame *frame, const Signature *signature, uint32_t count) {
    Bindings bindings = bindings_new(frame->checker->arena, signature->variables);
    TypeList parameters = signature->parameters;
    bool fit = count >= 2 && count <= parameters.count;
    for (uint32_t i = 0; fit && i < parameters.count; i++)
        fit = type_match(&frame->checker->types, parameters.items[i],
                         stack_peek(frame, i < count ? count - 1 - i : i), bindings);
    return fit;
}

static void report_argument(Frame *frame, const Function *function, Bindings bindings,
                            uint32_t index, Span span) {
    const Signature *signature = &function->state.signature;
    for (uint32_t i = 0; i < bindings.variables.count; i++)
        if (!bindings.values[i])
            bindings.values[i] = bindings.variables.items[i];
    TypeList expected = type_list_new(frame->checker->arena, signature->parameters.count);
    for (uint32_t i = 0; i < expected.count; i++)
        expected.items[i] =
            type_substitute(&frame->checker->types, signature->parameters.items[i], bindings);
    bool is_swapped =
        function->kind != FUNCTION_VARIANT &&
        (fit_reversed(frame, signature, 2) || fit_reversed(frame, signature, expected.count));
    report_mismatch(frame, span,
                    (Mismatch){function->full_name, expected, index, expected.items[index],
                               parameter_name(function, index), is_swapped});
}

/* A lambda whose inputs stayed open, such as `{ 1 + }`, gives what its inputs turn out to be. */
static void learn_from_lambda(TypeStore *store, const Type *parameter, const Type *argument,
                              Bindings bindings) {
    argument = type_follow(argument);
    if (parameter->kind != TYPE_FUNCTION || argument->kind != TYPE_FUNCTION || !argument->has_input)
        return;
    const Type *expected = type_substitute(store, parameter, bindings);
    TypeList results = type_results(type_applied(store, argument, type_inputs(expected)));
    for (uint32_t i = 0; i < results.count; i++)
        type_match(store, type_results(parameter).items[i], results.items[i], bindings);
}

static bool match_arguments(Frame *frame, const Function *function, TypeList parameters,
                            Bindings bindings, Span span) {
    TypeStore *store = &frame->checker->types;
    stack_need(frame, parameters.count, span, function->full_name);
    const Dialect *dialect = dialect_at(frame, span);
    if (dialect->convert_arguments)
        dialect->convert_arguments(frame, parameters, span);
    const Value *value = frame->stack.top;
    for (uint32_t i = 0; i < parameters.count; i++, value = value->below) {
        if (!type_match(store, parameters.items[i], value->type, bindings)) {
            report_argument(frame, function, bindings, i, span);
            return false;
        }
    }
    value = frame->stack.top;
    for (uint32_t i = 0; bindings.values && i < parameters.count; i++, value = value->below)
        learn_from_lambda(store, parameters.items[i], value->type, bindings);
    return true;
}

/* The type in a cast or annotation straight after the current op, or NULL. */
static const Type *annotated_type(Frame *frame) {
    const Op *next = frame->next;
    const TypeSyntax *syntax = !next                     ? NULL
                               : next->kind == OP_CAST   ? next->type
                               : next->kind == OP_ASSIGN ? next->assignment->type
                                                         : NULL;
    return syntax ? resolve_type(frame->checker, frame->context, syntax) : frame->announced;
}

/* Whether the code that runs may differ with the function's type arguments. */
static bool may_use_bounds(const Frame *frame, const Function *function) {
    return function->trait || function->state.uses_bounds ||
           (function->state.progress == PROGRESS_STARTED && function != frame->body->function);
}

static bool any_mentions(TypeList types, const Type *variable) {
    VEC_EACH(type, types)
        if (type_mentions(*type, variable))
            return true;
    return false;
}

/* A bounded variable may stay open only if neither the code nor a new value depends on it. */
static bool must_be_known(const Frame *frame, const Function *function, const Type *variable) {
    const Signature *signature = &function->state.signature;
    return may_use_bounds(frame, function) ||
           (function->syntax && any_mentions(signature->results, variable) &&
            !any_mentions(signature->parameters, variable));
}

static void report_unmet_bound(Frame *frame, const Function *function, Bindings bindings,
                               const UnmetBound *unmet, Span span) {
    Checker *checker = frame->checker;
    const Trait *trait = unmet->variable->bound.trait;
    if (is_library_entity(&trait->entity) && is_private_name(trait->entity.name) && unmet->wanted)
        trait = unmet->wanted->trait;
    frame_fail(frame, ERROR_TYPE_MISMATCH, span, "`%s` needs `%s: %s`, which `%s` does not satisfy",
               as_written(checker, span, function->full_name), unmet->variable->name,
               trait->entity.name->text,
               type_text(checker->arena, bindings.values[unmet->variable->index]));
    explain_unmet_bound(checker, unmet);
}

/* Gives the bounded variables what the whole program puts in their open parts. */
static void infer_bounded_variables(Frame *frame, Bindings bindings, Span span) {
    VEC_EACH(variable, bindings.variables) {
        const Type **value = &bindings.values[(*variable)->index];
        if (*value && (*variable)->bound.trait)
            *value = inferred_type(frame, *value, span);
    }
}

/* `given` is the type that the op leaves on top, in terms of the function's variables, or NULL. */
static bool check_bounds(Frame *frame, const Function *function, Bindings bindings,
                         const Type *given, Span span) {
    Checker *checker = frame->checker;
    UnmetBound unmet;
    bool holds = solve_bounds(checker, bindings, &unmet);
    const Type *annotated =
        holds && given && open_bounded_variable(bindings) ? annotated_type(frame) : NULL;
    if (annotated) {
        type_match(&checker->types, given, annotated, bindings);
        holds = solve_bounds(checker, bindings, &unmet);
    }
    const Type *open = open_bounded_variable(bindings);
    if (!holds || (open && must_be_known(frame, function, open))) {
        infer_bounded_variables(frame, bindings, span);
        holds = solve_bounds(checker, bindings, &unmet);
    }
    if (!holds) {
        report_unmet_bound(frame, function, bindings, &unmet, span);
        return false;
    }
    open = open_bounded_variable(bindings);
    if (!open || !must_be_known(frame, function, open))
        return true;
    frame_fail(frame, ERROR_TYPE_MISMATCH, span, "nothing says what `%s` is in this use of `%s`",
               open->name, as_written(checker, span, function->full_name));
    if (is_written_in(checker, span, LANGUAGE_SCALY))
        report_hint(checker->diagnostics,
                    "give the type its arguments, as in `Map[String, int].new()`");
    else if (given && type_mentions(given, open))
        report_hint(checker->diagnostics, "follow it with a cast like `(%s)`, with real types",
                    type_text(checker->arena, given));
    else
        report_hint(checker->diagnostics, "cast the argument to its full type first");
    return false;
}

static void add_call(Frame *frame, StepKind kind, Function *function, Bindings bindings,
                     Span span) {
    Checker *checker = frame->checker;
    Function *caller = frame->body->function;
    VEC_EACH(variable, bindings.variables) {
        const Type *value = bindings.values[(*variable)->index];
        if (caller && value && (*variable)->bound.trait && may_use_bounds(frame, function))
            caller->state.uses_bounds |= type_resolve(&checker->types, value)->has_variable;
    }
    Call call = {function, bindings.values};
    add_step(frame, kind, span)->call = arena_copy(checker->arena, &call, sizeof call);
}

static bool never_returns(const Function *function) {
    return function->kind == FUNCTION_INSTRUCTION &&
           (function->index == IR_FAULT || function->index == IR_FAIL);
}

/* Variables that nothing determined are open; for a variant, no value of them exists. */
static void open_unbound_variables(Frame *frame, const Function *function, Bindings bindings,
                                   bool is_linked) {
    VEC_EACH(variable, bindings.variables) {
        if (bindings.values[(*variable)->index])
            continue;
        Type *open = type_open(&frame->checker->types, (*variable)->name);
        open->is_absent = function->kind == FUNCTION_VARIANT &&
                          !any_mentions(function->state.signature.parameters, *variable);
        open->is_linked = open->has_input = is_linked;
        bindings.values[(*variable)->index] = open;
    }
}

/* The library's `sum` adds its elements' bits, which means nothing for floats. */
static const char *sum_of_reals(Frame *frame, const Function *function, Bindings bindings,
                                Span span) {
    const BuiltIns *types = &frame->checker->built_in;
    if (!is_library_entity(&function->entity) ||
        strcmp(function->full_name, "Iterable::sum") != 0 || !bindings.values[1])
        return NULL;
    const Type *type = inferred_type(frame, bindings.values[1], span);
    return type == types->floating ? "__sum_floats" : type == types->single ? "__sum_f32s" : NULL;
}

/* A function of `math` that is given an f32 stands for that type's method of the same name. */
static Function *single_form(Frame *frame, Function *function, Span span) {
    Checker *checker = frame->checker;
    const BuiltIns *types = &checker->built_in;
    if (function->owner || !is_library_entity(&function->entity) || !frame->stack.top->type)
        return function;
    TypeList parameters = function->state.signature.parameters;
    if (parameters.count == 0 || parameters.items[0] != types->floating ||
        inferred_type(frame, stack_peek(frame, 0), span) != types->single)
        return function;
    Function *method = find_own_method(checker, &checker->library_scope, types->single->definition,
                                       function->entity.name);
    return method && use_function(frame, method, span) ? method : function;
}

static bool is_library_function(const Function *function, const char *full_name) {
    return is_library_entity(&function->entity) && strcmp(function->full_name, full_name) == 0;
}

/* A list that is made from a new array shares it with nobody, so it can free what it removes. */
static Function *adopting_form(Frame *frame, Function *function, Span span) {
    if (!is_library_function(function, "List::from_array"))
        return function;
    const Step *call = last_step(frame, STEP_CALL);
    if (!last_step(frame, STEP_ARRAY) && !last_step(frame, STEP_SET_ITEM) &&
        !(call && is_library_function(call->call->function, "array::filled")))
        return function;
    Checker *checker = frame->checker;
    Function *adopt = find_own_method(checker, &checker->library_scope, function->owner,
                                      name_of(&checker->loader->names, "__adopt"));
    return use_function(frame, adopt, span) ? adopt : function;
}

void check_call(Frame *frame, Function *function, const Type *self, Span span) {
    if (!use_function(frame, function, span) || fuse_println(frame, function))
        return;
    function = single_form(frame, function, span);
    if (is_library_function(function, "assert_eq"))
        name_plain_variants(frame, span);
    Signature signature = instantiate_signature(frame->checker, function);
    Bindings bindings = start_bindings(frame, function, self), constrained = bindings;
    TypeList parameters = signature.parameters, results = signature.results;
    UnmetBound ignored;
    /* A trait's own variables follow from the receiver, and the other arguments depend on them. */
    if (function->trait) {
        solve_bounds(frame->checker, bindings, &ignored);
        const char *sum = sum_of_reals(frame, function, bindings, span);
        if (sum) {
            call_library(frame, sum, span);
            return;
        }
    }
    if (match_arguments(frame, function, parameters, bindings, span) &&
        check_bounds(frame, function, bindings, results.count ? VEC_LAST(results) : NULL, span)) {
        open_unbound_variables(frame, function, bindings, false);
        constrained = constrain_arguments(frame, function, parameters, bindings, span);
        note_failure_reads(frame, function, bindings, span);
        note_passed(frame, function);
        for (uint32_t i = 0; i < parameters.count; i++)
            stack_pop(frame);
    } else {
        for (uint32_t i = 0; i < bindings.variables.count; i++)
            bindings.values[i] = &ERROR_TYPE;
    }
    if (function->kind == FUNCTION_VARIANT && parameters.count == 0)
        add_constant_step(frame, function->index, span);
    else
        add_call(frame, STEP_CALL, adopting_form(frame, function, span), bindings, span);
    push_results(frame, results, bindings, constrained, span);
    if (never_returns(function))
        end_flow(frame);
}

void call_library(Frame *frame, const char *name, Span span) {
    Checker *checker = frame->checker;
    Entity *function = scope_find(&checker->library_scope, name_of(&checker->loader->names, name),
                                  ENTITY_FUNCTION);
    check_call(frame, (Function *)function, NULL, span);
}

void check_function_value(Frame *frame, Function *function, const Type *self, Span span) {
    if (!use_function(frame, function, span))
        return;
    Signature signature = instantiate_signature(frame->checker, function);
    TypeStore *store = &frame->checker->types;
    Bindings bindings = start_bindings(frame, function, self);
    const Type *type = type_function(store, signature.parameters, signature.results);
    if (!check_bounds(frame, function, bindings, type, span))
        return;
    open_unbound_variables(frame, function, bindings, true);
    constrain_variables(frame, function, bindings, open_site(frame, span, 0));
    note_failure_reads(frame, function, bindings, span);
    add_call(frame, STEP_REFERENCE, function, bindings, span);
    stack_push(frame, type_substitute(store, type, bindings), span);
}

static void hint_cast(const Frame *frame, Span span) {
    report_hint(frame->checker->diagnostics, "%s",
                wording(frame->checker, span, "cast it, as in `(int)`, or annotate it: `= n:int`",
                        "give the type where it is made, as in `List[int].new()`"));
}

/* The word that leads to the method: `.name`, `->field`, or one that implies it, such as `for`. */
static const char *method_as_written(const Frame *frame, const Name *name, Span span) {
    if (is_written_in(frame->checker, span, LANGUAGE_SCALY) || !is_in_program(frame->checker, span))
        return arena_format(frame->checker->arena, ".%s", name->text);
    return source_text(frame->checker, span);
}

/* False if the user wrote the method's name, so that the usual words will do. */
static bool report_implied_method(Frame *frame, const Type *type, const Name *name, Span span) {
    Checker *checker = frame->checker;
    const char *word = method_as_written(frame, name, span),
               *text = type_text(checker->arena, type);
    if (strncmp(word, "->", 2) == 0)
        frame_fail(frame, ERROR_UNDEFINED_NAME, span, "`%s` has no field `%s` to set", text,
                   name->text + strlen("set_"));
    else if (strcmp(word, "for") == 0 || strcmp(word, "?") == 0)
        frame_fail(frame, ERROR_UNDEFINED_NAME, span, "`%s` needs %s, and `%s` has no method `%s`",
                   word, word[0] == '?' ? "an `Option` or a `Result`" : "an iterator", text,
                   name->text);
    else
        return false;
    return true;
}

/* In Casa an enum's bare name is a value, so `Pin.LED` gets as far as the method. */
static bool names_an_enum(const Frame *frame, Span span) {
    Checker *checker = frame->checker;
    return is_in_program(checker, span) && !is_written_in(checker, span, LANGUAGE_SCALY) &&
           scope_find(frame->context.scope,
                      name_of(&checker->loader->names, source_text(checker, span)),
                      ENTITY_DEFINITION);
}

static void report_no_method(Frame *frame, const Name *name, Span span) {
    Checker *checker = frame->checker;
    const Type *type = stack_peek(frame, 0), *beneath = stack_peek(frame, 1);
    Span origin = frame->stack.top->origin;
    if (!report_implied_method(frame, type, name, span))
        frame_fail(frame, ERROR_UNDEFINED_NAME, span, "`%s` has no %s `%s`",
                   type_text(checker->arena, type),
                   type->definition && type->definition->constructor ? "field or method" : "method",
                   name->text);
    if (origin.file != span.file || origin.offset + origin.length != span.offset)
        report_note(checker->diagnostics, origin, "the value comes from here");
    Function *other = beneath->kind == TYPE_NAMED
                          ? find_method(checker, frame->context.scope, beneath, name)
                          : NULL;
    if (other && signature_of(checker, other)->parameters.count > 1)
        report_hint(checker->diagnostics, "the `%s` beneath has it; the receiver is pushed last",
                    beneath->name);
    else if (method_as_written(frame, name, span)[0] == '-')
        hint_member(checker, frame->context.scope, type,
                    name_of(&checker->loader->names, name->text + strlen("set_")));
    else if (type == checker->built_in.integer && names_an_enum(frame, origin))
        report_hint(checker->diagnostics, "a type's own names follow `::`, as in `%s::%s`",
                    source_text(checker, origin), name->text);
    else
        hint_member_of_value(checker, frame->context.scope, type, name);
}

void check_method_call(Frame *frame, const Name *name, Span span) {
    Checker *checker = frame->checker;
    const Type *type = need_receiver(frame, span, name->text);
    if (type->kind == TYPE_ERROR) {
        lose_stack(frame);
        return;
    }
    if (type_is_open(type)) {
        frame_fail(frame, ERROR_UNDEFINED_NAME, span, "`%s` needs a value whose type is known",
                   method_as_written(frame, name, span));
        hint_cast(frame, span);
        return;
    }
    Function *method = find_method(checker, frame->context.scope, type, name);
    if (method) {
        check_call(frame, method, type, span);
        return;
    }
    report_no_method(frame, name, span);
}

static void require_one_result(Frame *frame, int32_t depth, const char *method, Span span) {
    if (frame->stack.flow == FLOW_LIVE && frame->stack.top->depth != depth)
        frame_fail(frame, ERROR_TYPE_MISMATCH, span,
                   "`.%s` must take only its receiver and give one result, to be used here",
                   method);
    stack_need(frame, 1, span, method);
}

void check_implied_call(Frame *frame, const char *method, Span span) {
    int32_t depth = frame->stack.top->depth;
    const Op *next = frame->next;
    frame->next = NULL;
    check_method_call(frame, name_of(&frame->checker->loader->names, method), span);
    frame->next = next;
    require_one_result(frame, depth, method, span);
}

void check_trait_call(Frame *frame, const char *trait_name, const char *method_name, Span span,
                      const char *purpose) {
    Checker *checker = frame->checker;
    const Name *name = name_of(&checker->loader->names, trait_name);
    const Name *member = name_of(&checker->loader->names, method_name);
    Trait *trait = (Trait *)scope_find(frame->context.scope, name, ENTITY_TRAIT);
    const Type *type = stack_peek(frame, 0);
    if (type_is_open(type)) {
        frame_fail(frame, ERROR_MISSING_TRAIT_METHOD, span,
                   "`%s` needs a value whose type is known", as_written(checker, span, purpose));
        hint_cast(frame, span);
        return;
    }
    const UnmetBound *unmet = trait ? find_unmet_bound(checker, type, trait) : NULL;
    Function *method =
        trait && !unmet ? find_method(checker, frame->context.scope, type, member) : NULL;
    /* A trait from a selective import brings the methods that built-in types have for it. */
    if (trait && !unmet && !method)
        method = find_method(checker, trait->entity.unit->state.scope, type, member);
    if (method) {
        check_call(frame, method, type, span);
        return;
    }
    frame_fail(frame, ERROR_MISSING_TRAIT_METHOD, span, "`%s` on `%s` needs `%s` of trait `%s`",
               as_written(checker, span, purpose), type_text(checker->arena, type), method_name,
               trait_name);
    if (unmet)
        explain_unmet_bound(checker, unmet);
    else if (!trait)
        hint_import(checker, NULL, name);
}

/* Takes the arguments from beneath the function value, which stays where it is for the guards. */
static void take_arguments(Frame *frame, const Type *function, Span span) {
    TypeList operands = type_list_new(frame->checker->arena, 1 + function->input_count);
    for (uint32_t i = 0; i < operands.count; i++)
        operands.items[i] = i ? function->parts.items[i - 1] : frame->stack.top->type;
    bool do_fit = true;
    for (uint32_t i = 1; i < operands.count; i++)
        do_fit =
            do_fit && type_merge(&frame->checker->types, operands.items[i], stack_peek(frame, i));
    if (!do_fit)
        stack_pop(frame);
    stack_take(frame, do_fit ? operands : type_inputs(function), span, "exec");
}

void check_exec(Frame *frame, Span span) {
    Checker *checker = frame->checker;
    const Type *type = need_receiver(frame, span, "exec");
    if (type->kind == TYPE_ERROR) {
        lose_stack(frame);
        return;
    }
    if (type->kind != TYPE_FUNCTION) {
        report_operands(frame, span, 1, 0, "`exec` needs a function value on top");
        if (type_is_open(type))
            report_hint(checker->diagnostics, "cast it, as in `(fn[int -> int])`");
        return;
    }
    stack_need(frame, 1 + type->input_count, span, "exec");
    TypeStore *store = &checker->types;
    TypeList arguments = type_list_new(checker->arena, type->input_count);
    const Value *value = frame->stack.top->below;
    for (uint32_t i = 0; i < arguments.count; i++, value = value->below)
        arguments.items[i] = type->parts.items[i]->has_open ? value->type : type->parts.items[i];
    Site *site = type->has_open ? open_site(frame, span, 0) : NULL;
    note_called(frame, frame->stack.top->origin);
    take_arguments(frame, type, span);
    const Type *applied = type_applied(store, type, arguments);
    TypeList results = type_list_new(checker->arena, type_results(type).count);
    for (uint32_t i = 0; i < results.count; i++) {
        results.items[i] = applied->kind == TYPE_ERROR
                               ? applied
                               : type_freshen(store, type_results(applied).items[i]);
        stack_push(frame, results.items[i], span);
    }
    if (site)
        constrain(frame, type, type_function(store, arguments, results), (StackPlace){site, 0});
    Step *step = add_step(frame, STEP_EXEC, span);
    step->exec.input_count = arguments.count;
    step->exec.result_count = results.count;
}
