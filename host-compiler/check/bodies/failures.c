/* `?`, which returns a failure as the result of the body that it is in. */
#include "host-compiler/check/bodies/inference.h"
#include "host-compiler/check/bodies/rules.h"
#include "host-compiler/check/declarations/languages.h"
#include "host-compiler/check/declarations/scopes.h"
#include "host-compiler/check/declarations/traits.h"

typedef struct Failure {
    Span span;
    Site *site;
    const Type *type;
    bool is_live;
} Failure;

/* With no result to return it as, Casa's `?` drops an error. In Scaly it is a fault. */
static void warn_of_lost_error(Frame *frame, const Failure *failure) {
    Checker *checker = frame->checker;
    if (!failure->is_live || !is_library_type(failure->type, "Result") ||
        !is_in_program(checker, failure->span))
        return;
    report_warning(checker->diagnostics, WARNING_UNUSED_VALUE, failure->span,
                   "on an error, this `?` ends the %s, and nothing shows the error",
                   is_top_level(frame) ? "top level"
                   : frame->outer      ? "lambda"
                                       : "function");
    report_hint(checker->diagnostics,
                "write `.or_fail%s`, which stops the script and shows it, or test the result",
                wording(checker, failure->span, "", "()"));
}

void check_try(Frame *frame, const Op *op) {
    Span span = op->span;
    Failure failure = {.span = span, .type = need_receiver(frame, span, "?")};
    Join failed = {0}, passed = {0};
    stack_pick(frame, 0, frame->stack.top->origin);
    check_implied_call(frame, "is_ok", span);
    stack_take_one(frame, frame->checker->built_in.boolean, span, "?");
    join_jump(frame, STEP_UNLESS, &failed, span);
    join_jump(frame, STEP_JUMP, &passed, span);
    join_place(frame, &failed, span);
    failure.site = open_site(frame, span, 0);
    failure.is_live = frame->stack.flow == FLOW_LIVE;
    VEC_PUSH(frame->checker->arena, frame->failures, failure);
    if (is_top_level(frame))
        warn_of_lost_error(frame, &failure);
    FailureAction action = failure.site ? failure.site->failure : FAILURE_RETURNED;
    if (action == FAILURE_FAULTS)
        add_fault_steps(frame, "this failed, and the result's type cannot hold the failure", span);
    else if (action == FAILURE_AS_ZERO)
        add_constant_step(frame, 0, span);
    add_step(frame, STEP_RETURN, span);
    join_place(frame, &passed, span);
    stack_need(frame, 1, span, "?");
    check_implied_call(frame, "unwrap", span);
}

/* Whether `unwrap` gives that argument of the type, which a failure then has no value of. */
static bool is_success_part(Frame *frame, const Type *type, uint32_t index) {
    Checker *checker = frame->checker;
    Function *unwrap = find_method(checker, frame->context.scope, type,
                                   name_of(&checker->loader->names, "unwrap"));
    const Signature *signature = unwrap ? signature_of(checker, unwrap) : NULL;
    if (!signature || signature->parameters.count != 1 || signature->results.count != 1)
        return false;
    TypeList parts = signature->parameters.items[0]->parts;
    return index < parts.count && parts.items[index] == signature->results.items[0];
}

static bool fits_result(Frame *frame, const Failure *failure, const Type *result) {
    TypeStore *store = &frame->checker->types;
    const Type *type = type_resolve(store, failure->type);
    if (type->definition && type->definition == result->definition &&
        type->parts.count == result->parts.count) {
        TypeList parts = type_list_new(store->arena, type->parts.count);
        for (uint32_t i = 0; i < parts.count; i++)
            parts.items[i] = is_success_part(frame, type, i) ? &ABSENT_TYPE : type->parts.items[i];
        type = type_with_parts(store, type, parts);
    }
    if (!type_merge(store, type, result))
        return false;
    constrain(frame, type, result, (StackPlace){failure->site, 0});
    return true;
}

static void set_action(Checker *checker, Site *site, FailureAction action) {
    checker->bodies->has_new_guard |= site->failure != action;
    site->failure = action;
}

/* As far as it can, a failure of the wrong type does what it did in 1.0.0 when that was right. */
static void choose_action(Frame *frame, const Failure *failure, const Type *result) {
    Checker *checker = frame->checker;
    bool is_option = is_library_type(failure->type, "Option");
    bool is_library = is_option || is_library_type(failure->type, "Result");
    /* In the console, code that is yet to come may look at the error. */
    bool is_whole_program = checker->entry == 0 && !checker->is_scaly;
    if ((is_library && is_library_type(result, "Option")) ||
        (is_option && result == checker->built_in.boolean))
        set_action(checker, failure->site, FAILURE_AS_ZERO);
    else if (is_library && is_library_type(result, "Result") && is_whole_program)
        VEC_PUSH(checker->arena, checker->bodies->mistyped_errors,
                 (TypeAtSite){failure->site, result});
    else
        set_action(checker, failure->site, FAILURE_FAULTS);
}

static void report_failure_type(Frame *frame, const Failure *failure, const Type *result) {
    Checker *checker = frame->checker;
    report_warning(checker->diagnostics, WARNING_FAILURE_TYPE, failure->span,
                   "`?` returns a failed `%s`, but this %s gives `%s`",
                   type_text(checker->arena, failure->type), frame->outer ? "lambda" : "function",
                   type_text(checker->arena, result));
    bool are_results =
        is_library_type(failure->type, "Result") && is_library_type(result, "Result");
    report_hint(checker->diagnostics, "%s",
                are_results ? "convert the error first, with `.map_error`"
                            : "give a result that can hold the failure, or deal with it here, as "
                              "with `.unwrap_or`");
}

void check_failures(Frame *frame, TypeList results) {
    if (frame->failures.count > 0 && results.count > 1) {
        frame_fail(frame, ERROR_SIGNATURE_MISMATCH, frame->body->span,
                   "`?` returns one value, but this %s has %u results",
                   frame->outer ? "lambda" : "function", results.count);
        report_note(frame->checker->diagnostics, frame->failures.items[0].span, "the `?` is here");
    }
    if (results.count == 0)
        VEC_EACH(failure, frame->failures)
            warn_of_lost_error(frame, failure);
    if (results.count != 1)
        return;
    const Type *result = type_resolve(&frame->checker->types, results.items[0]);
    VEC_EACH(failure, frame->failures) {
        if (!failure->is_live || fits_result(frame, failure, result))
            continue;
        report_failure_type(frame, failure, result);
        if (failure->site)
            choose_action(frame, failure, result);
    }
}

static void note_results_in(Checker *checker, const Type *type) {
    type = type_follow(type);
    if (is_library_type(type, "Result") && type->parts.count == 2)
        VEC_PUSH(checker->arena, checker->bodies->read_errors, type->parts.items[1]);
    VEC_EACH(part, type->parts)
        note_results_in(checker, *part);
}

void note_payload_read(Frame *frame, const Function *variant, const Type *subject, Span span) {
    if (name_is(variant->entity.name, "Error") && is_in_program(frame->checker, span))
        note_results_in(frame->checker, subject);
}

void note_failure_reads(Frame *frame, const Function *function, Bindings bindings, Span span) {
    static const char *const BLIND[] = {"is_ok",     "is_error", "unwrap",
                                        "unwrap_or", "map",      "and_then"};
    Checker *checker = frame->checker;
    if (!function->syntax || !is_in_program(checker, span))
        return;
    /* Generic code reaches into an argument only through a bound. */
    VEC_EACH(variable, bindings.variables)
        if ((*variable)->bound.trait)
            note_results_in(checker, bindings.values[(*variable)->index]);
    if (!function->owner || !is_library_type(function->owner->bare, "Result") ||
        !is_library_entity(&function->entity))
        return;
    for (size_t i = 0; i < COUNT_OF(BLIND); i++)
        if (name_is(function->entity.name, BLIND[i]))
            return;
    VEC_EACH(parameter, function->state.signature.parameters)
        note_results_in(checker, type_substitute(&checker->types, *parameter, bindings));
}

static bool is_error_read(Checker *checker, const Type *result) {
    VEC_EACH(error, checker->bodies->read_errors)
        if ((*error)->has_variable || result->has_variable ||
            type_merge(&checker->types, *error, VEC_LAST(result->parts)))
            return true;
    return false;
}

bool guard_failures(Checker *checker) {
    VEC_EACH(mistyped, checker->bodies->mistyped_errors)
        if (is_error_read(checker, mistyped->type))
            set_action(checker, mistyped->site, FAILURE_FAULTS);
    return checker->bodies->has_new_guard;
}
