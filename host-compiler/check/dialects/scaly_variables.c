/* Scaly's names, bindings and `set`. */
#include "host-compiler/check/declarations/namespaces.h"
#include "host-compiler/check/dialects/scaly.h"

/* Functions and lambdas run later, so they see globals that the top level has not reached yet. */
static Global *find_visible_global(const Frame *frame, const Name *name) {
    Global *global = find_global(frame, name);
    return global && (global->is_visible || !is_top_level(frame)) ? global : NULL;
}

/* A constant that stands among the methods of the type that this code is in. */
static Entity *find_own_constant(Frame *frame, const Name *name) {
    const Definition *owner = frame->context.owner;
    if (!owner || find_local(frame, name))
        return NULL;
    name = name_qualify(&frame->checker->loader->names, owner->entity.name, name);
    return scope_find(frame->context.scope, name, ENTITY_CONSTANT);
}

Meaning look_up_value(Frame *frame, const Name *name) {
    Entity *constant = find_own_constant(frame, name);
    if (constant)
        return (Meaning){.entity = constant};
    Global *global = find_local(frame, name) ? NULL : find_visible_global(frame, name);
    Meaning meaning = look_up(frame, name);
    bool is_hidden = global && global->entity.is_weak && meaning.entity && !meaning.entity->is_weak;
    if (global && !is_hidden)
        return (Meaning){.entity = &global->entity};
    return meaning;
}

bool is_value(Meaning meaning) {
    return meaning.local || (meaning.entity && meaning.entity->kind != ENTITY_DEFINITION);
}

/* What is known of a global that the top level may bind a second time. */
typedef struct {
    Span rebinding, use; /* the use is by a function or a lambda */
    bool is_reported;
} GlobalUse;

/* Code before the second binding and code after it would share the one variable. */
static void note_global(Frame *frame, Global *global, Span span, bool is_rebinding) {
    Checker *checker = frame->checker;
    GlobalUse *known = scaly_record(checker, global, sizeof *known);
    if (known->is_reported || checker->entry > 0 || (!is_rebinding && known->use.length > 0))
        return;
    SAVE_FOR_UNDO(checker, *known);
    *(is_rebinding ? &known->rebinding : &known->use) = span;
    known->is_reported = known->rebinding.length > 0 && known->use.length > 0;
    if (!known->is_reported)
        return;
    report_warning(
        checker->diagnostics, WARNING_SHARED_GLOBAL, known->rebinding,
        "`%s` is bound a second time, which also changes it for the functions that use it",
        global->entity.name->text);
    report_note(checker->diagnostics, known->use, "it is used here");
    report_hint(checker->diagnostics, "choose another name; to change it, use `var` and `set`");
}

void push_value(Frame *frame, Meaning meaning, Span span) {
    check_meaning(frame, meaning, span);
    if (meaning.local && meaning.local->is_shared)
        add_field_step(frame, IR_GET_FIELD, 0, span);
    if (meaning.entity && meaning.entity->kind == ENTITY_GLOBAL && !is_top_level(frame))
        note_global(frame, (Global *)meaning.entity, span, false);
}

const Local *find_this(const Frame *frame) {
    const Function *function = frame->body->function;
    bool is_given = !function && frame->checker->bodies->inquiry;
    if (!is_given && (!function || !(function->owner || function->trait)))
        return NULL;
    return find_local(frame, name_for(frame, "this"));
}

bool is_own_field(const Frame *frame, const Name *name) {
    const Local *this = find_this(frame);
    return this && !find_local(frame, name) &&
           find_accessor(frame, this->type, name, FUNCTION_GETTER);
}

/* True after reporting that the name is a field, in a function of its type that has no `this`. */
static bool refuses_field(Frame *frame, Identifier name) {
    const Function *function = frame->body->function;
    if (!function || !function->owner ||
        !find_accessor(frame, function->owner->bare, name.name, FUNCTION_GETTER))
        return false;
    frame_fail(frame, ERROR_UNDEFINED_NAME, name.span, "`%s` is a field, and `%s` has no `this`",
               name.name->text, function->entity.name->text);
    report_hint(frame->checker->diagnostics, "make `this` its first parameter");
    return true;
}

void check_scaly_name(Frame *frame, Identifier name) {
    Meaning meaning = look_up_value(frame, name.name);
    const char *text = name.name->text;
    if (is_own_field(frame, name.name)) {
        const Local *this = find_this(frame);
        push_value(frame, (Meaning){.local = this}, name.span);
        check_call(frame, find_accessor(frame, this->type, name.name, FUNCTION_GETTER), NULL,
                   name.span);
    } else if (is_value(meaning) ||
               (meaning.function && meaning.function->kind == FUNCTION_VARIANT)) {
        push_value(frame, meaning, name.span);
    } else if (meaning.function && wanted_here(frame).count > 0) {
        check_function_value(frame, meaning.function, meaning.self, name.span);
    } else if (meaning.function) {
        frame_fail(frame, ERROR_TYPE_MISMATCH, name.span, "this does not call `%s`; write `%s()`",
                   text, text);
    } else if (meaning.entity && ((Definition *)meaning.entity)->constructor &&
               wants_function(wanted_here(frame))) {
        check_function_value(frame, ((Definition *)meaning.entity)->constructor, NULL, name.span);
    } else if (meaning.entity) {
        frame_fail(frame, ERROR_TYPE_MISMATCH, name.span, "`%s` is a type, not a value", text);
    } else if (!refuses_field(frame, name)) {
        report_undefined(frame, name.name, name.span);
    }
}

void bind_local(Frame *frame, Identifier name, bool is_let) {
    Local *local = declare_local(frame, name, stack_pop(frame));
    local->is_let = is_let;
    add_index_step(frame, STEP_SET_LOCAL, local->index, name.span);
}

/* A lambda may set a shared local at any time, so it may hold whatever it is ever given. */
static void forget_latest_value(Local *local) {
    local->contents.latest = local->contents.all;
}

void check_binding(Frame *frame, const Op *op) {
    Identifier name = op->assignment->variable;
    if (frame->scaly.use != USE_INHERITED) {
        bool is_shared = op->assignment->is_shared && op->kind == OP_VAR;
        if (is_shared)
            add_instruction_step(frame, IR_RECORD, 1, 1, TOP_FIRST, op->span);
        bind_local(frame, name, op->kind == OP_LET);
        frame->locals->is_shared = is_shared;
        if (is_shared)
            forget_latest_value(frame->locals);
        return;
    }
    Global *global = find_global(frame, name.name);
    if (global && global->is_visible && global->entity.span.file == name.span.file)
        note_global(frame, global, name.span, true);
    assign_variable(frame, op->assignment, op->span);
    if (global) {
        SAVE_FOR_UNDO(frame->checker, global->is_let);
        global->is_let = op->kind == OP_LET;
    }
}

static bool refuses_constant(Frame *frame, Identifier name) {
    const Entity *entity =
        is_own_field(frame, name.name) ? NULL : look_up_value(frame, name.name).entity;
    if (!entity || entity->kind != ENTITY_CONSTANT)
        return false;
    frame_fail(frame, ERROR_INVALID_VARIABLE, name.span,
               "`%s` is a constant, so nothing in it can be set", name.name->text);
    report_note(frame->checker->diagnostics, entity->span, "it is declared here");
    report_hint(frame->checker->diagnostics, "declare it with `var` instead");
    return true;
}

static void set_shared_local(Frame *frame, Local *local, Identifier name) {
    const Type *value = stack_peek(frame, 0);
    const Type *merged = type_merge(&frame->checker->types, local->type, value);
    if (!merged) {
        frame_fail(frame, ERROR_INVALID_VARIABLE, name.span,
                   "`%s` holds `%s`, so it cannot take `%s`", name.name->text,
                   text_of(frame, local->type), text_of(frame, value));
        return;
    }
    if (local->contents.all)
        note_assigned(frame, &local->contents, value, false, name.span);
    else
        stack_expect(frame, 0, merged, name.span);
    local->type = merged;
    forget_latest_value(local);
    read_variable(frame, (Variable){.local = local}, name.span);
    add_instruction_step(frame, IR_SET_FIELD, 2, 0, TOP_FIRST, name.span);
    stack_pop(frame);
    stack_pop(frame);
}

static void set_variable(Frame *frame, Identifier name, const Op *value) {
    Local *local = (Local *)find_local(frame, name.name);
    Global *global = local ? NULL : find_visible_global(frame, name.name);
    check_expression(frame, value, local ? local->type : global ? global->type : NULL);
    if (!local && !global) {
        if (refuses_field(frame, name))
            return;
        if (namespace_of(frame->context.scope, name.name)) {
            report_undefined(frame, name.name, name.span);
            return;
        }
        frame_fail(frame, ERROR_UNDEFINED_NAME, name.span, "there is no variable `%s` to set",
                   name.name->text);
        report_hint(frame->checker->diagnostics, "declare it first, with `var`");
    } else if (local ? local->is_let : global->is_let) {
        frame_fail(frame, ERROR_INVALID_VARIABLE, name.span,
                   "`%s` cannot be set, as it is no `var`", name.name->text);
        report_note(frame->checker->diagnostics, local ? local->span : global->entity.span,
                    "it is declared here");
        report_hint(frame->checker->diagnostics, "what is to change is declared with `var`");
    } else if (local && local->is_shared) {
        set_shared_local(frame, local, name);
    } else if (local) {
        assign_variable(frame, &(Assignment){.variable = name}, name.span);
    } else {
        if (!is_top_level(frame))
            note_global(frame, global, name.span, false);
        assign_global(frame, global, name, stack_pop(frame));
    }
}

void check_set(Frame *frame, const Op *op) {
    Ops owner = op->set->target;
    const Op *first = owner.items, *last = &owner.items[--owner.count],
             *value = op->set->value.items;
    if (first->kind == OP_CALL && first->call->qualifier_value.count > 0)
        first = first->call->qualifier_value.items;
    if (first->kind == OP_NAME && refuses_constant(frame, (Identifier){first->name, first->span}))
        return;
    if (last->kind == OP_NAME) {
        Identifier name = {last->name, last->span};
        if (is_own_field(frame, name.name)) {
            push_value(frame, (Meaning){.local = find_this(frame)}, name.span);
            set_field(frame, name, value);
        } else {
            set_variable(frame, name, value);
        }
        return;
    }
    check_operand(frame, owner.count > 0 ? owner : last->call->qualifier_value, first->span);
    if (last->kind == OP_INDEX)
        set_item(frame, last, value);
    else
        set_field(frame, last->call->name, value);
}
