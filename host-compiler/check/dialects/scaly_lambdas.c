/* Scaly's lambdas. A parameter without a type takes it from where the lambda stands. If that says
 * nothing, as in `let twice \x: x * 2`, the lambda waits a pass or two for its first use. With no
 * use, as in the console, it gets the first of `int`, `float` and `String` that its body takes. */
#include "host-compiler/check/dialects/scaly.h"

enum { MOST_PASSES_WAITED = 3, GUESS_COUNT = 3 };

typedef struct {
    Type stand_in; /* its type while it waits, which fits anything and draws no errors */
    TypeList inputs;
    uint32_t passes_waited, guesses_failed;
    bool is_waiting;
} WaitingLambda;

static const char WAITING[] = "a lambda";

bool is_waiting_lambda(const Type *type) {
    return type->kind == TYPE_ERROR && type->name == WAITING;
}

static bool is_known(const Type *type) {
    type = type_follow(type);
    return type->kind == TYPE_NAMED || type->kind == TYPE_FUNCTION || type->kind == TYPE_VARIABLE;
}

void teach_lambda(Frame *frame, const Type *value, TypeList inputs) {
    if (!is_waiting_lambda(value))
        return;
    WaitingLambda *lambda = (WaitingLambda *)value;
    for (uint32_t i = 0; i < inputs.count && i < lambda->inputs.count; i++)
        if (!lambda->inputs.items[i] && is_known(inputs.items[i]))
            lambda->inputs.items[i] = type_resolve(&frame->checker->types, inputs.items[i]);
}

static bool is_complete(TypeList inputs) {
    VEC_EACH(input, inputs)
        if (!*input)
            return false;
    return true;
}

/* Fills in what uses have shown. Gives the lambda's stand-in if it should wait for more. */
static const Type *learn_from_uses(Frame *frame, const Op *op, TypeList inputs) {
    BodyChecker *bodies = frame->checker->bodies;
    WaitingLambda *lambda = scaly_record(frame->checker, op->function, sizeof *lambda);
    if (!lambda->inputs.items) {
        lambda->stand_in = ERROR_TYPE;
        lambda->stand_in.name = WAITING;
        lambda->inputs = type_list_new(frame->checker->arena, inputs.count);
    }
    for (uint32_t i = 0; i < inputs.count; i++)
        inputs.items[i] = inputs.items[i] ? inputs.items[i] : lambda->inputs.items[i];
    bool waits = !is_complete(inputs) && lambda->passes_waited < MOST_PASSES_WAITED;
    if (bodies->is_last_pass)
        return NULL;
    /* Code that was checked earlier in this pass may still have seen the stand-in. */
    if (waits || lambda->is_waiting)
        bodies->needs_another_pass = bodies->has_learnt_a_type = true;
    lambda->is_waiting = waits;
    lambda->passes_waited += waits;
    return waits ? &lambda->stand_in : NULL;
}

/* NULL for each that nothing says yet. */
static TypeList given_inputs(Frame *frame, TypedNames parameters, const Type *guide) {
    TypeList inputs = type_list_new(frame->checker->arena, parameters.count);
    for (uint32_t i = 0; i < inputs.count; i++) {
        const TypeSyntax *written = &parameters.items[i].type;
        if (written->span.length > 0)
            inputs.items[i] = resolve_type(frame->checker, frame->context, written);
        else if (guide && guide->kind == TYPE_ERROR)
            inputs.items[i] = &ERROR_TYPE;
        else if (guide &&
                 (is_known(guide->parts.items[i]) || guide->parts.items[i]->kind == TYPE_ERROR))
            inputs.items[i] = guide->parts.items[i];
    }
    return inputs;
}

static void bind_parameters(Frame *inner, TypedNames parameters, TypeList inputs) {
    for (uint32_t i = inputs.count; i-- > 0;)
        stack_push(inner, inputs.items[i], parameters.items[i].name.span);
    VEC_EACH(parameter, parameters) {
        const Local *other = find_local(inner, parameter->name.name);
        if (other && other->frame == inner && !name_is(other->name, "_"))
            report_error(inner->checker->diagnostics, ERROR_DUPLICATE_NAME, parameter->name.span,
                         "parameter `%s` is declared twice", other->name->text);
        bind_local(inner, parameter->name, false);
    }
    inner->body->parameter_count = inputs.count;
}

/* Checks the body and adds the closure's step. `results` may be NULL, and may have open parts. */
static const Type *check_closure(Frame *frame, const Op *op, TypeList inputs,
                                 const TypeList *results) {
    TypeStore *store = &frame->checker->types;
    Frame inner;
    open_lambda(&inner, frame, op->span);
    inner.scaly.results = results;
    bind_parameters(&inner, op->function->parameters, inputs);
    check_ops(&inner, op->function->body.ops);
    TypeList found = finish_results(&inner, op->function->body.close);
    /* A lambda that never returns fits any results. */
    if (results && (op->function->results.count > 0 || found.count != results->count)) {
        for (uint32_t i = 0; found.count == results->count && i < found.count; i++)
            add_constraint(frame->checker, CONSTRAINT_VALUE, found.items[i], results->items[i],
                           (StackPlace){0});
        found = *results;
    }
    inner.body->result_count = found.count;
    close_lambda(&inner, op->span);
    return inner.has_failed ? &ERROR_TYPE : type_function(store, inputs, found);
}

/* The function type that the lambda's place asks for; an error type; or NULL. */
static const Type *guide_for(Frame *frame, const Op *op) {
    const Type *guide = wanted_here(frame).type;
    guide = guide ? type_follow(guide) : NULL;
    if (!guide || guide->kind != TYPE_FUNCTION)
        return guide && guide->kind == TYPE_ERROR && !is_waiting_lambda(guide) ? guide : NULL;
    uint32_t count = op->function->parameters.count;
    if (guide->input_count == count)
        return guide;
    frame_fail(frame, ERROR_TYPE_MISMATCH, op->span,
               "this lambda takes %u parameter%s, but a `%s` is needed here", count,
               count == 1 ? "" : "s", text_of(frame, guide));
    if (count < guide->input_count)
        report_hint(frame->checker->diagnostics,
                    "name one that it has no use for `_`: `\\_: blink()`");
    return &ERROR_TYPE;
}

/* Fills the gaps, and gives the first parameter that had one, or NULL. */
static const Name *guess_inputs(Frame *frame, const FunctionSyntax *syntax, TypeList inputs) {
    if (is_complete(inputs))
        return NULL;
    const BuiltIns *types = &frame->checker->built_in;
    const Type *guesses[GUESS_COUNT] = {types->integer, types->floating, types->string};
    const WaitingLambda *lambda = scaly_record(frame->checker, syntax, sizeof *lambda);
    const Name *guessed = NULL;
    for (uint32_t i = inputs.count; i-- > 0;) {
        if (inputs.items[i])
            continue;
        guessed = syntax->parameters.items[i].name.name;
        inputs.items[i] = guesses[lambda->guesses_failed % GUESS_COUNT];
    }
    return guessed;
}

static void note_failed_guess(Frame *frame, const FunctionSyntax *syntax, const Name *parameter) {
    Checker *checker = frame->checker;
    WaitingLambda *lambda = scaly_record(checker, syntax, sizeof *lambda);
    report_hint(checker->diagnostics,
                "nothing says what `%s` is; give its type, as in `\\(%s: Point):`", parameter->text,
                parameter->text);
    if (lambda->guesses_failed == GUESS_COUNT || checker->bodies->is_last_pass)
        return;
    lambda->guesses_failed++;
    checker->bodies->needs_another_pass = checker->bodies->has_learnt_a_type = true;
}

void check_scaly_lambda(Frame *frame, const Op *op) {
    Checker *checker = frame->checker;
    const FunctionSyntax *syntax = op->function;
    const Type *guide = guide_for(frame, op);
    TypeList inputs = given_inputs(frame, syntax->parameters, guide);
    const Type *stand_in = is_complete(inputs) ? NULL : learn_from_uses(frame, op, inputs);
    if (stand_in) {
        frame->has_failed = true;
        stack_push(frame, stand_in, op->span);
        return;
    }
    const Name *guessed = guess_inputs(frame, syntax, inputs);
    TypeList results = type_list_new(checker->arena, syntax->results.count);
    for (uint32_t i = 0; i < results.count; i++)
        results.items[i] = resolve_type(checker, frame->context, &syntax->results.items[i]);
    bool is_guided = results.count == 0 && guide && guide->kind == TYPE_FUNCTION;
    if (is_guided)
        results = type_results(guide);
    uint32_t error_count = checker->diagnostics->errors.count;
    const Type *type =
        check_closure(frame, op, inputs, is_guided || results.count > 0 ? &results : NULL);
    if (guessed && checker->diagnostics->errors.count > error_count)
        note_failed_guess(frame, syntax, guessed);
    stack_push(frame, type, op->span);
}
