/* Guesses at what was meant, for the latest error. */
#include "host-compiler/check/declarations/hints.h"

#include "host-compiler/check/declarations/describe.h"
#include "host-compiler/check/declarations/habits.h"
#include "host-compiler/check/declarations/languages.h"
#include "host-compiler/check/declarations/namespaces.h"
#include "host-compiler/check/declarations/notes.h"
#include "host-compiler/check/declarations/scopes.h"
#include "host-compiler/check/declarations/signatures.h"
#include "host-compiler/library/embedded.h"
#include "host-compiler/support/files.h"
#include "host-compiler/support/suggest.h"
#include "host-compiler/syntax/limits.h"
#include "host-compiler/syntax/search.h"

#include <string.h>

enum { MOST_ERRORS_WITH_HINTS = 20, MOST_LISTED_MEMBERS = 32 };

bool wants_hints(const Checker *checker) {
    bool is_probing = checker->notes && checker->notes->probe;
    return !is_probing && checker->diagnostics->errors.count <= MOST_ERRORS_WITH_HINTS;
}

static const char *wording_of_error(const Checker *checker, const char *casa, const char *scaly) {
    return wording(checker, VEC_LAST(checker->diagnostics->errors).span, casa, scaly);
}

typedef struct {
    const char *name;
    const Module *module;
} LibraryModule;

struct WholeLibrary {
    VEC(LibraryModule) modules;
};

static void load_module(Checker *checker, Loader *loader, const char *name) {
    const char *text = arena_format(checker->arena, "import \"%s\"", name);
    const Module *entry = loader_load_entry(loader, LANGUAGE_CASA, text, strlen(text), NULL);
    if (entry)
        VEC_PUSH(checker->arena, checker->whole_library->modules,
                 (LibraryModule){name, entry->imports.items[0]->module});
    else
        loader_discard_entry(loader);
}

static const WholeLibrary *whole_library(Checker *checker) {
    if (checker->whole_library)
        return checker->whole_library;
    checker->whole_library = ARENA_NEW(checker->arena, WholeLibrary);
    LoadOptions options = {.generated = checker->loader->options.generated, .ignores_disk = true};
    Loader *loader = loader_new(checker->arena, &options);
    /* Of modules that bring a name equally directly, the first is suggested. */
    load_module(checker, loader, "std");
    load_module(checker, loader, "gpio");
    for (size_t i = 0; i < EMBEDDED_FILE_COUNT; i++) {
        const char *name = library_module_name(checker->arena, EMBEDDED_FILES[i].path);
        if (name)
            load_module(checker, loader, name);
    }
    return checker->whole_library;
}

static bool declares(const Declaration *declaration, const Name *owner, const Name *name) {
    const char *declared = declaration->name.name->text;
    if ((declaration->kind == DECLARATION_IMPL) != (owner != NULL) ||
        strcmp(declared, (owner ? owner : name)->text) != 0)
        return false;
    bool is_found = !owner;
    if (owner)
        VEC_EACH(function, declaration->impl.functions)
            is_found |= strcmp(function->name.name->text, name->text) == 0;
    return is_found;
}

/* How many imports lie between a module and the declaration, or UINT32_MAX if it has none. */
static uint32_t distance_to(const Module *module, const Name *owner, const Name *name,
                            uint32_t reach) {
    VEC_EACH(declaration, module->declarations)
        if (declares(*declaration, owner, name))
            return 0;
    uint32_t nearest = UINT32_MAX;
    for (uint32_t i = 0; reach > 0 && i < module->imports.count; i++) {
        uint32_t distance = distance_to(module->imports.items[i]->module, owner, name, reach - 1);
        if (distance < nearest - 1)
            nearest = distance + 1;
    }
    return nearest;
}

/* The program's own file that an import of this module found instead, or NULL. */
static const char *file_that_hides(const Checker *checker, const char *module_name) {
    VEC_EACH(module, checker->loader->modules) {
        VEC_EACH(import, (*module)->imports) {
            const SourceFile *found = (*import)->module->source;
            if (found->origin == ORIGIN_PROGRAM && strcmp((*import)->spelling, module_name) == 0)
                return found->path;
        }
    }
    return NULL;
}

bool hint_import(Checker *checker, const Name *owner, const Name *name) {
    if (!wants_hints(checker) || is_private_name(name))
        return false;
    const char *best = NULL;
    uint32_t nearest = UINT32_MAX;
    VEC_EACH(candidate, whole_library(checker)->modules) {
        uint32_t distance = distance_to(candidate->module, owner, name, 1);
        if (distance < nearest) {
            nearest = distance;
            best = candidate->name;
        }
    }
    const char *hider = best ? file_that_hides(checker, best) : NULL;
    if (hider)
        report_hint(checker->diagnostics,
                    "`%s` is in the library's `%s`, which %s hides; rename that file", name->text,
                    best, hider);
    else if (best)
        report_hint(checker->diagnostics, "`%s` is in the library; add `import \"%s\"`", name->text,
                    best);
    return best != NULL;
}

static void hint_best(Checker *checker, const Suggestion *suggestion) {
    if (suggestion->best && strcmp(suggestion->best, suggestion->wanted) != 0)
        report_hint(checker->diagnostics, "did you mean `%s`?", suggestion->best);
}

static bool hint_qualified(Checker *checker, const Scope *scope, const Name *name, unsigned kinds) {
    const Unit *file = find_namespace(scope, name);
    if (file) {
        report_hint(checker->diagnostics, "it stands for %s; write one of its names as `%s::name`",
                    file->module->source->path, name->text);
        return true;
    }
    VEC_EACH(symbol, scope->all_symbols) {
        for (EntityKind kind = 0; (*symbol)->name->member == name && kind < ENTITY_KIND_COUNT;
             kind++) {
            if (kinds >> kind & 1 && (*symbol)->entities[kind]) {
                report_hint(checker->diagnostics, "did you mean `%s`?", (*symbol)->name->text);
                return true;
            }
        }
    }
    return false;
}

static bool mentions(Checker *checker, const char *path, const Name *name) {
    Bytes text = {0};
    return file_read(checker->arena, path, MAX_SOURCE_BYTES, &text) && text.count > 0 &&
           memmem(text.items, text.count, name->text, name->length);
}

static bool hint_passed_over(Checker *checker, const Name *name) {
    VEC_EACH(module, checker->loader->modules) {
        VEC_EACH(import, (*module)->imports) {
            const char *path = (*import)->passed_over;
            if (path && mentions(checker, path, name->member ? name->member : name)) {
                report_hint(checker->diagnostics,
                            "`import \"%s\"` means the library's module; import %s by its path, or "
                            "rename it",
                            (*import)->spelling, path);
                return true;
            }
        }
    }
    return false;
}

/* As in Python's `time.sleep_ms`. */
static bool hint_plain_import(Checker *checker, const Name *name) {
    Span span = VEC_LAST(checker->diagnostics->errors).span;
    VEC_EACH(module, checker->loader->modules) {
        VEC_EACH(import, (*module)->imports) {
            const char *spelling = (*import)->spelling;
            if ((*module)->index != span.file || !spelling || strcmp(spelling, name->text) != 0)
                continue;
            report_hint(
                checker->diagnostics,
                "the names of a module need no prefix; for one, write `import \"%s\" as %s`",
                name->text, name->text);
            return true;
        }
    }
    return false;
}

void hint_name(Checker *checker, const Scope *scope, const Name *name, unsigned kinds,
               const char *local) {
    if (!wants_hints(checker) || hint_qualified(checker, scope, name, kinds) ||
        hint_passed_over(checker, name) || hint_plain_import(checker, name) ||
        (!scope_symbol(scope, name) && hint_import(checker, NULL, name)))
        return;
    bool is_scaly =
        is_written_in(checker, VEC_LAST(checker->diagnostics->errors).span, LANGUAGE_SCALY);
    const char *habit = habit_of_unknown_name(name->text, is_scaly);
    if (habit) {
        report_hint(checker->diagnostics, "%s", habit);
        return;
    }
    Suggestion suggestion = {.wanted = name->text};
    if (local)
        suggestion_offer(&suggestion, local);
    VEC_EACH(symbol, scope->all_symbols)
        for (EntityKind kind = 0; kind < ENTITY_KIND_COUNT; kind++)
            if (kinds >> kind & 1 && (*symbol)->entities[kind] && !is_private_name((*symbol)->name))
                suggestion_offer(&suggestion, (*symbol)->name->text);
    for (Intrinsic i = is_scaly ? INTRINSIC_PRINT : 0;
         kinds >> ENTITY_FUNCTION & 1 && i <= INTRINSIC_STORE64; i++)
        suggestion_offer(&suggestion, intrinsic_text(i));
    hint_best(checker, &suggestion);
}

static bool has_member(Checker *checker, const Scope *scope, const Type *type, const Name *name) {
    return (type->definition && find_variant(checker, type->definition, name)) ||
           find_method(checker, scope, type, name);
}

/* What an iterator has, a collection has after `.iter`. */
static bool hint_iter(Checker *checker, const Scope *scope, const Type *type, const Name *name) {
    Function *iter = find_method(checker, scope, type, name_of(&checker->loader->names, "iter"));
    TypeList results = iter ? signature_of(checker, iter)->results : (TypeList){0};
    if (results.count != 1 || !find_method(checker, scope, results.items[0], name))
        return false;
    report_hint(checker->diagnostics, "call `.iter%s` on it first",
                wording_of_error(checker, "", "()"));
    return true;
}

void hint_member(Checker *checker, const Scope *scope, const Type *type, const Name *name) {
    if (!wants_hints(checker))
        return;
    if (type->kind == TYPE_VARIABLE && !type->bound.trait) {
        report_hint(checker->diagnostics, "give `%s` a bound that has it: `[%s: Trait]`",
                    type->name, type->name);
        return;
    }
    const Entity *owner = type->definition ? &type->definition->entity : NULL;
    if (hint_iter(checker, scope, type, name) ||
        (owner && is_library_entity(owner) && !has_member(checker, scope, type, name) &&
         hint_import(checker, owner->name, name)))
        return;
    if (type == checker->built_in.integer && strcmp(name->text, "next") == 0) {
        report_hint(checker->diagnostics, "count with `.times`, from `import \"std\"`");
        return;
    }
    Suggestion suggestion = {.wanted = name->text};
    VEC_EACH(member, checker->all_members)
        if ((!(*member)->definition || (*member)->definition == type->definition) &&
            has_member(checker, scope, type, (*member)->name))
            suggestion_offer(&suggestion, (*member)->name->text);
    hint_best(checker, &suggestion);
}

static bool hint_unwrap(Checker *checker, const Scope *scope, const Type *type, const Name *name) {
    bool is_result = is_library_type(type, "Result");
    if ((!is_result && !is_library_type(type, "Option")) || type->parts.count == 0)
        return false;
    const Type *inner = type_follow(type->parts.items[0]);
    if (inner->kind != TYPE_NAMED || !find_method(checker, scope, inner, name))
        return false;
    report_hint(checker->diagnostics, "the `%s` inside has it; take that out first, with %s",
                type_text(checker->arena, inner),
                wording_of_error(checker,
                                 is_result ? "`.or_fail` or `match`" : "`.unwrap` or `match`",
                                 "`?` or `choose`"));
    return true;
}

/* Nearly every type has these, and operators or `print` call them. */
static bool is_commonplace(const Name *name) {
    return name_is(name, "eq") || name_is(name, "ne") || name_is(name, "hash") ||
           name_is(name, "to_str");
}

static void list_members(Checker *checker, const Scope *scope, const Type *type) {
    Bytes text = {0};
    uint32_t count = 0;
    VEC_EACH(member, checker->all_members) {
        const Name *name = (*member)->name;
        const Definition *definition = (*member)->definition;
        if (definition ? definition != type->definition
                       : find_member(checker, type->definition, name) != NULL)
            continue;
        const Function *method = find_method(checker, scope, type, name);
        if (method && method->kind != FUNCTION_SETTER && !is_private_name(name) &&
            !is_commonplace(name))
            bytes_format(checker->arena, &text, "%s%s", count++ ? ", " : "", name->text);
    }
    if (count > 0 && count <= MOST_LISTED_MEMBERS)
        report_hint(checker->diagnostics, "it has %s", bytes_text(checker->arena, &text));
}

void hint_member_of_value(Checker *checker, const Scope *scope, const Type *type,
                          const Name *name) {
    if (!wants_hints(checker) || hint_unwrap(checker, scope, type, name))
        return;
    uint32_t remark_count = VEC_LAST(checker->diagnostics->errors).remarks.count;
    hint_member(checker, scope, type, name);
    if (VEC_LAST(checker->diagnostics->errors).remarks.count == remark_count && type->definition)
        list_members(checker, scope, type);
}

void explain_unmet_bound(Checker *checker, const UnmetBound *unmet) {
    Diagnostics *diagnostics = checker->diagnostics;
    const Type *type = unmet->type;
    if (type->kind == TYPE_VARIABLE) {
        report_hint(diagnostics, "give `%s` the bound: `[%s: %s]`", type->name, type->name,
                    unmet->trait->entity.name->text);
    } else if (!unmet->wanted) {
        report_detail(diagnostics, "its methods give the trait other type arguments");
    } else if (unmet->own) {
        report_detail(diagnostics, "expected: %s",
                      signature_text(checker, checker->arena, unmet->wanted));
        report_detail(diagnostics, "   found: %s",
                      signature_text(checker, checker->arena, unmet->own));
        if (type->has_open)
            report_hint(diagnostics, "%s, to say what the `%s` holds",
                        wording_of_error(checker, "cast it", "give its type in full"), type->name);
    } else {
        report_detail(diagnostics, "`%s` lacks: %s", type_text(checker->arena, type),
                      signature_text(checker, checker->arena, unmet->wanted));
        if (type->definition && !is_library_entity(&type->definition->entity))
            report_hint(diagnostics, "define `%s` in `%s %s { ... }`",
                        unmet->wanted->entity.name->text,
                        wording_of_error(checker, "impl", "implement"), type->name);
    }
}
