/* What identifiers mean in code. */
#include "host-compiler/check/bodies/rules.h"
#include "host-compiler/check/declarations/constants.h"
#include "host-compiler/check/declarations/hints.h"
#include "host-compiler/check/declarations/languages.h"
#include "host-compiler/check/declarations/namespaces.h"
#include "host-compiler/check/declarations/notes.h"
#include "host-compiler/check/declarations/scopes.h"
#include "host-compiler/support/suggest.h"

#include <string.h>

/* The first in the language's order, except that an addition gives way to anything of the
 * program's. */
static Entity *find_entity(const Frame *frame, const Name *name) {
    const Symbol *symbol = scope_symbol(frame->context.scope, name);
    Entity *best = NULL;
    for (EntityKind kind = 0; symbol && kind <= ENTITY_DEFINITION; kind++) {
        Entity *entity = symbol->entities[kind];
        if (entity && kind == ENTITY_GLOBAL)
            entity = &find_global(frame, name)->entity;
        if (!entity || (kind == ENTITY_DEFINITION && !entity->unit))
            continue;
        if (kind == ENTITY_GLOBAL && !frame->body->function && !((Global *)entity)->is_visible)
            continue;
        bool is_loop_variable =
            kind == ENTITY_GLOBAL && !frame->body->function && ((Global *)entity)->is_loop_variable;
        if (!best || is_loop_variable || (best->is_weak && !is_library_entity(entity)))
            best = entity;
    }
    return best;
}

static const Type *find_owner(const Frame *frame, const Name *name) {
    const Type *variable = find_type_variable(frame->context.variables, name);
    const Definition *definition = find_definition(frame->context.scope, name);
    return variable ? variable : definition ? definition->bare : NULL;
}

Meaning look_up(Frame *frame, const Name *name) {
    const Local *local = find_local(frame, name);
    if (local && !local->global)
        return (Meaning){.local = local};
    Entity *entity = find_entity(frame, name);
    if (entity && entity->kind == ENTITY_FUNCTION)
        return (Meaning){.function = (Function *)entity};
    const Type *owner = !entity && name->owner ? find_owner(frame, name->owner) : NULL;
    if (!owner)
        return (Meaning){.entity = entity};
    Function *function =
        owner->definition ? find_variant(frame->checker, owner->definition, name->member) : NULL;
    if (!function)
        function = find_method(frame->checker, frame->context.scope, owner, name->member);
    return (Meaning){.function = function, .self = owner};
}

static void report_undefined_member(Frame *frame, const Name *name, Span span) {
    Checker *checker = frame->checker;
    const Type *owner = find_owner(frame, name->owner);
    if (!owner) {
        frame_fail(frame, ERROR_UNDEFINED_NAME, span, "there is no type `%s`", name->owner->text);
        hint_name(checker, frame->context.scope, name->owner, 1U << ENTITY_DEFINITION, NULL);
        return;
    }
    const Definition *definition = owner->definition;
    const char *board = checker->loader->options.board_name;
    bool is_pin =
        definition && is_library_entity(&definition->entity) && strcmp(owner->name, "Pin") == 0;
    if (is_pin)
        frame_fail(frame, ERROR_UNDEFINED_NAME, span, "%s has no pin `%s`",
                   board ? board : "the x86 port", name->member->text);
    else
        frame_fail(frame, ERROR_UNDEFINED_NAME, span, "`%s` has no %s `%s`", owner->name,
                   definition && definition->kind == DEFINITION_ENUM ? "variant or method"
                                                                     : "method",
                   name->member->text);
    if (is_pin && !board)
        report_hint(checker->diagnostics, "name the board with --board, as a `board:` comment is "
                                          "only for editors; `casita boards` lists them");
    else
        hint_member(checker, frame->context.scope, owner, name->member);
}

static void report_not_in_namespace(Frame *frame, const Name *name, Span span) {
    const Scope *scope = frame->context.scope;
    const char *path = namespace_of(scope, name)->module->source->path;
    if (scope_find(scope, name, ENTITY_GLOBAL))
        frame_fail(frame, ERROR_UNDEFINED_NAME, span, "`%s` is used before its import", name->text);
    else
        frame_fail(frame, ERROR_UNDEFINED_NAME, span, "%s defines no %s`%s`", path,
                   scope_symbol(scope, name) ? "variable " : "", name->member->text);
    hint_name(frame->checker, scope, name, ~(1U << ENTITY_TRAIT), NULL);
}

static const char *closest_local(const Frame *frame, const Name *name) {
    Suggestion suggestion = {.wanted = name->text};
    for (; frame && wants_hints(frame->checker); frame = frame->outer)
        for (const Local *local = frame->locals; local; local = local->previous)
            suggestion_offer(&suggestion, local->name->text);
    return suggestion.best;
}

static void explain_undefined(Frame *frame, const Name *name) {
    Checker *checker = frame->checker;
    const Local *ended = find_ended_local(frame, name);
    const Entity *global = scope_find(frame->context.scope, name, ENTITY_GLOBAL);
    const char *text = name->text;
    if (ended) {
        report_note(checker->diagnostics, ended->span, "this `%s` ended with its block", text);
        report_hint(checker->diagnostics, "assign it before the block to use it afterwards");
    } else if (global) {
        report_note(checker->diagnostics, global->span, "it is first assigned here, later on");
    } else if (strncmp(text, "//", 2) == 0 || strncmp(text, "/*", 2) == 0) {
        report_hint(checker->diagnostics, "a comment starts with `#`");
    } else if (name->length > 1 && strchr("-+*/=<>", text[0])) {
        report_hint(checker->diagnostics, "an operator needs spaces around it");
    } else if (!hint_classic(checker, name)) {
        hint_name(checker, frame->context.scope, name, ~(1U << ENTITY_TRAIT),
                  closest_local(frame, name));
    }
}

void report_undefined(Frame *frame, const Name *name, Span span) {
    bool *is_reported =
        record_for(frame->checker, &frame->reported_names, name, NULL, sizeof *is_reported);
    if (*is_reported) {
        lose_stack(frame);
    } else if (namespace_of(frame->context.scope, name)) {
        report_not_in_namespace(frame, name, span);
    } else if (name->owner) {
        report_undefined_member(frame, name, span);
    } else if (strcmp(name->text, "run_command") == 0 || strcmp(name->text, "get_arg") == 0) {
        frame_fail(frame, ERROR_UNDEFINED_NAME, span,
                   "`%s` needs Linux, and a board has no operating system", name->text);
    } else {
        frame_fail(frame, ERROR_UNDEFINED_NAME, span, "`%s` is not defined", name->text);
        explain_undefined(frame, name);
    }
    *is_reported = true;
}

void check_meaning(Frame *frame, Meaning meaning, Span span) {
    Checker *checker = frame->checker;
    if (meaning.entity && meaning.entity->kind != ENTITY_GLOBAL)
        note_entity(checker, span, meaning.entity);
    if (meaning.function) {
        check_call(frame, meaning.function, meaning.self, span);
    } else if (meaning.local || meaning.entity->kind == ENTITY_GLOBAL) {
        read_variable(frame, (Variable){meaning.local, (Global *)meaning.entity}, span);
    } else if (meaning.entity->kind == ENTITY_CONSTANT) {
        push_constant(frame, constant_value(checker, (Constant *)meaning.entity), span);
    } else {
        const Definition *definition = (Definition *)meaning.entity;
        ConstantValue count = {checker->built_in.integer, .bits = definition->variants.count};
        if (definition->constructor)
            check_call(frame, definition->constructor, NULL, span);
        else
            push_constant(frame, count, span);
    }
}

void check_name(Frame *frame, const Op *op) {
    Meaning meaning = look_up(frame, op->name);
    if (meaning.local || meaning.entity || meaning.function)
        check_meaning(frame, meaning, op->span);
    else if (strcmp(op->name->text, "showstack") == 0)
        check_showstack(frame, "\n", op->span);
    else
        report_undefined(frame, op->name, op->span);
}

void check_reference(Frame *frame, const Op *op) {
    Meaning meaning = look_up(frame, op->name);
    if (!meaning.function)
        meaning.function = (Function *)scope_find(frame->context.scope, op->name, ENTITY_FUNCTION);
    if (meaning.function && meaning.function->kind != FUNCTION_VARIANT) {
        check_function_value(frame, meaning.function, meaning.self, op->span);
    } else if (meaning.function || meaning.local || meaning.entity) {
        frame_fail(frame, ERROR_UNDEFINED_NAME, op->span,
                   "`&` needs a function, and `%s` is not one", op->name->text);
        report_hint(frame->checker->diagnostics, "a lambda can wrap it: `{ %s }`", op->name->text);
    } else {
        report_undefined(frame, op->name, op->span);
    }
}
