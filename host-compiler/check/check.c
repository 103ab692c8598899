/* The order in which a program is checked. */
#include "host-compiler/check/check.h"

#include "host-compiler/check/bodies/inference.h"
#include "host-compiler/check/bodies/traps.h"
#include "host-compiler/check/damage.h"
#include "host-compiler/check/declarations/constants.h"
#include "host-compiler/check/declarations/declare.h"
#include "host-compiler/check/declarations/notes.h"
#include "host-compiler/check/declarations/scopes.h"
#include "host-compiler/check/declarations/traits.h"
#include "host-compiler/check/dialects/dialects.h"
#include "host-compiler/check/unset_globals.h"

#include <stdlib.h>
#include <string.h>

/* Each pass can learn only what the one before made checkable, but few programs need even two. */
enum { MAX_PASSES = 16 };

Checker *checker_new(Loader *loader) {
    Checker *checker = ARENA_NEW(loader->tree_arena, Checker);
    checker->arena = checker->types.arena = checker->journal.arena = loader->tree_arena;
    checker->types.journal = &checker->journal;
    checker->loader = loader;
    checker->bodies = ARENA_NEW(checker->arena, BodyChecker);
    checker->bodies->dialect_of = dialect_of;
    checker->evaluate_scaly_constant = evaluate_scaly_constant;
    checker->run_scaly_function = run_scaly_function;
    checker->infer_results = check_function;
    checker->diagnostics = &loader->diagnostics;
    declare_built_ins(checker);
    journal_commit(&checker->journal);
    return checker;
}

TypeStore *checker_types(Checker *checker) {
    return &checker->types;
}

Diagnostics *checker_diagnostics(Checker *checker) {
    return checker->diagnostics;
}

Call checker_dispatch(Checker *checker, Call call) {
    if (call.function->trait)
        call = dispatch_method(checker, call);
    if (!call.function)
        return call;
    call.function = call.function->original->latest;
    signature_of(checker, call.function);
    check_function(checker, call.function);
    return call;
}

static void complete_entity(Checker *checker, Entity *entity) {
    if (entity->kind == ENTITY_CONSTANT) {
        /* Scaly's are code, which only a pass can check. */
        if (!is_written_in(checker, entity->span, LANGUAGE_SCALY))
            constant_value(checker, (Constant *)entity);
    } else if (entity->kind == ENTITY_TRAIT) {
        complete_trait(checker, (Trait *)entity);
    } else if (entity->kind == ENTITY_DEFINITION) {
        Definition *definition = (Definition *)entity;
        if (definition->constructor)
            signature_of(checker, definition->constructor);
        VEC_EACH(variant, definition->variants)
            signature_of(checker, *variant);
    }
}

static void complete_unit(Checker *checker, const Unit *unit) {
    VEC_EACH(entity, unit->entities)
        complete_entity(checker, *entity);
    VEC_EACH(function, unit->functions)
        signature_of(checker, *function);
}

/* Done first, so that a global that they need is reported at the import. */
static void check_selected_functions(Checker *checker, const Unit *unit) {
    VEC_EACH(import, unit->module->imports) {
        VEC_EACH(name, (*import)->names) {
            Entity *entity = scope_find(&checker->program_scope, name->name, ENTITY_FUNCTION);
            checker->bodies->use_site = name->span;
            if (entity && !scope_has_unit(&checker->program_scope, entity->unit))
                check_function(checker, (Function *)entity);
        }
    }
}

static void check_unused_functions(Checker *checker, const Unit *unit) {
    VEC_EACH(entity, unit->entities)
        if ((*entity)->kind == ENTITY_CONSTANT)
            constant_value(checker, (Constant *)*entity);
    VEC_EACH(function, unit->functions) {
        checker->bodies->use_site = (*function)->entity.span;
        check_function(checker, *function);
        check_foreign_signature(checker, *function);
    }
}

static void run_pass(Checker *checker, const Module *main, CheckedProgram *program) {
    BodyChecker *bodies = checker->bodies;
    bodies->needs_another_pass = bodies->has_learnt_a_type = bodies->has_new_guard = false;
    bodies->queries.count = bodies->mistyped_errors.count = bodies->read_errors.count = 0;
    bodies->pass++;
    forget_copies(checker);
    checker->conformances = (Table){0};
    VEC_EACH(unit, checker->new_units)
        check_selected_functions(checker, *unit);
    check_top_level(checker, main, program);
    VEC_EACH(unit, checker->new_units)
        check_unused_functions(checker, *unit);
    warn_of_stale_copies(checker);
}

/* Functions see globals that are assigned after their first use, one whose results are inferred may
 * call itself, and what an open type holds may show only later. A pass that meets any of these is
 * undone and repeated with what it has learnt. */
static void run_passes(Checker *checker, const Module *main, CheckedProgram *program) {
    BodyChecker *bodies = checker->bodies;
    Diagnostics *diagnostics = checker->diagnostics;
    uint32_t changes = checker->journal.changes.count;
    uint32_t errors = diagnostics->errors.count, warnings = diagnostics->warnings.count;
    Notes *notes = checker->notes;
    uint32_t mentions = notes ? notes->mentions.count : 0;
    bodies->is_last_pass = false;
    bodies->sites = (Table){0};
    for (int pass = 1;; pass++) {
        run_pass(checker, main, program);
        bool has_news = finish_inference(checker);
        has_news |= guard_failures(checker);
        if (!bodies->needs_another_pass && (!has_news || pass > 2 * MAX_PASSES))
            break;
        if (bodies->needs_another_pass)
            bodies->is_last_pass = !(bodies->has_learnt_a_type || has_news) || pass >= MAX_PASSES;
        journal_undo(&checker->journal, changes);
        diagnostics->errors.count = errors;
        diagnostics->warnings.count = warnings;
        if (notes) {
            notes->mentions.count = mentions;
            notes->stacks.count = 0;
            notes->owner_of_probe = NULL;
        }
    }
    bodies->is_last_pass = true;
}

static void run_passes_for_notes(Checker *checker, const Module *main, CheckedProgram *program) {
    uint32_t errors = checker->diagnostics->errors.count;
    run_passes(checker, main, program);
    checker->diagnostics->errors.count = errors;
}

static int compare_errors(const void *a, const void *b) {
    const Diagnostic *left = a, *right = b;
    if (left->span.file != right->span.file)
        return left->span.file < right->span.file ? -1 : 1;
    if (left->span.offset != right->span.offset)
        return left->span.offset < right->span.offset ? -1 : 1;
    return strcmp(left->message, right->message);
}

/* Bodies are checked at their first use, but people read a file from the top. */
static void sort_by_place(DiagnosticList list) {
    if (list.count > 1)
        qsort(list.items, list.count, sizeof *list.items, compare_errors);
}

/* A line that is misread, such as one in infix, draws several errors of which the first tells. */
static void keep_one_error_a_line(Diagnostics *diagnostics) {
    uint32_t kept = 0;
    Span last = NO_SPAN;
    VEC_EACH(error, diagnostics->errors) {
        bool has_place = error->span.file < diagnostics->sources->files.count;
        Span line = has_place ? source_line(diagnostics->sources, error->span) : NO_SPAN;
        if (!has_place || line.file != last.file || line.offset != last.offset)
            diagnostics->errors.items[kept++] = *error;
        last = line;
    }
    diagnostics->errors.count = kept;
}

/* Code that uses a name with the wrong meaning would draw errors that only follow from that. An
 * unknown type or a bad constant does no such harm, as it fits everything. */
static bool would_cascade(const Diagnostics *diagnostics) {
    VEC_EACH(error, diagnostics->errors)
        if (error->kind != ERROR_SYNTAX)
            return true;
    return false;
}

Function *checker_library_function(Checker *checker, const char *name) {
    return (Function *)scope_find(&checker->library_scope, name_of(&checker->loader->names, name),
                                  ENTITY_FUNCTION);
}

static void list_roots(Checker *checker, CheckedProgram *program) {
    VEC_EACH(unit, checker->new_units) {
        VEC_EACH(function, (*unit)->functions) {
            const FunctionSyntax *syntax = (*function)->syntax;
            if (syntax->has_body && (syntax->is_export || syntax->is_noalloc))
                VEC_PUSH(checker->arena, program->roots, *function);
        }
        VEC_EACH(entity, (*unit)->entities)
            if ((*entity)->kind == ENTITY_GLOBAL)
                VEC_PUSH(checker->arena, program->globals, (Global *)*entity);
    }
    program->after_main = checker_library_function(checker, "__after_main");
}

/* C calls `main`, and Arduino `loop`. Here a script that has only those does nothing. */
static void warn_if_nothing_runs(Checker *checker, const Module *main) {
    VEC_EACH(op, main->top_level)
        if (op->kind != OP_IMPORT)
            return;
    VEC_EACH(declaration, main->declarations) {
        Identifier name = (*declaration)->name;
        if ((*declaration)->kind != DECLARATION_FUNCTION || (*declaration)->function.is_export ||
            (!name_is(name.name, "main") && !name_is(name.name, "loop")))
            continue;
        report_warning(checker->diagnostics, WARNING_NEVER_CALLED, name.span,
                       "nothing calls `%s`, so this script does nothing", name.name->text);
        report_hint(checker->diagnostics,
                    "a script runs its top level, from the first line down; call `%s` there%s",
                    name.name->text, name_is(name.name, "loop") ? ", in a `while true`" : "");
    }
}

bool check_program(Checker *checker, const Module *main, CheckedProgram *program) {
    Diagnostics *diagnostics = checker->diagnostics;
    *program = (CheckedProgram){0};
    checker->function_count = checker->constant_steps = 0;
    checker->is_scaly = main->source->language == LANGUAGE_SCALY;
    declare_program(checker, main);
    VEC_EACH(unit, checker->new_units)
        complete_unit(checker, *unit);
    bool is_damaged = checker->loader->damage.count > 0 || checker->loader->has_lost_import;
    if (is_damaged)
        drop_doubtful_errors(checker->loader);
    if (!would_cascade(diagnostics))
        run_passes(checker, main, program);
    else if (checker->notes)
        run_passes_for_notes(checker, main, program);
    if (is_damaged)
        drop_doubtful_errors(checker->loader);
    list_roots(checker, program);
    if (diagnostics->errors.count == 0 && !is_damaged)
        find_unset_reads(checker, program);
    if (diagnostics->errors.count == 0 && !is_damaged && checker->entry == 0)
        warn_if_nothing_runs(checker, main);
    sort_by_place(diagnostics->errors);
    sort_by_place(diagnostics->warnings);
    keep_one_error_a_line(diagnostics);
    respell_for_scaly(checker);
    return diagnostics->errors.count == 0;
}

void check_damaged_program(Checker *checker, const Module *main) {
    Diagnostics *diagnostics = checker->diagnostics;
    DiagnosticList errors = diagnostics->errors;
    diagnostics->errors = (DiagnosticList){0};
    check_program(checker, main, &(CheckedProgram){0});
    VEC_EACH(error, diagnostics->errors)
        VEC_PUSH(checker->loader->arena, errors, *error);
    diagnostics->errors = errors;
    diagnostics->warnings.count = 0;
}

void check_loaded_library(Checker *checker) {
    VEC_EACH(module, checker->loader->modules) {
        const Unit *unit = unit_of(checker, *module);
        if (!unit->is_library)
            continue;
        complete_unit(checker, unit);
        VEC_EACH(function, unit->functions)
            check_function(checker, *function);
    }
}
