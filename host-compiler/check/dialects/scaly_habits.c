/* Hints for unknown names that come from writing Scaly as if it were Python, C or Casa. */
#include "host-compiler/check/dialects/scaly.h"
#include "host-compiler/syntax/front_ends.h"

#include <string.h>

static const struct {
    const char *name, *hint;
} METHODS[] = {
    {"append", "a List has `.push(item)`; an array cannot grow, so make a `List[int].new()`"},
    {"push", "a List has `.push(item)`; an array cannot grow, so make a `List[int].new()`"},
    {"len", "write `.length()`"},
    {"size", "write `.length()`"},
    {"strip", "write `.trim()`"},
    {"upper", "write `.to_upper()`"},
    {"lower", "write `.to_lower()`"},
    {"startswith", "write `.starts_with(prefix)`"},
    {"endswith", "write `.ends_with(suffix)`"},
    {"format", "write an f-string: `f\"t={t:6.1f}\"`"},
    {"toString", "write `.to_str()`, or an f-string"},
    {"to_string", "write `.to_str()`, or an f-string"},
    {"join", "the list comes first: `parts.join(\", \")`"},
    {"items", "`for pair in table:` gives each key as `pair.first` and its value as `pair.second`"},
    {"for_each", "write `for item in items:`"},
};

static const char *habit_of_method(const char *name) {
    for (size_t i = 0; i < COUNT_OF(METHODS); i++)
        if (strcmp(name, METHODS[i].name) == 0)
            return METHODS[i].hint;
    return NULL;
}

/* Whether a comment reads like the name's binding, as in `let a 1; let b 2`. */
static bool is_bound_in_comment(Checker *checker, const char *text, const char *name) {
    static const char *const FORMS[] = {"; let", "; var", ";let", ";var"};
    for (size_t i = 0; i < COUNT_OF(FORMS); i++)
        if (strstr(text, arena_format(checker->arena, "%s %s ", FORMS[i], name)))
            return true;
    return false;
}

static const char *habit_of(Checker *checker, const Diagnostic *error) {
    const char *text = source_of(&checker->loader->sources, error->span)->text;
    const char *name = source_text(checker, error->span), *start = text + error->span.offset;
    const char *after = start + error->span.length, *before = start;
    if (start > text && start[-1] == '.')
        return habit_of_method(name);
    after += strspn(after, " \t");
    while (before > text && (before[-1] == ' ' || before[-1] == '\t'))
        before--;
    if (is_bound_in_comment(checker, text, name))
        return "its binding is in a comment, which `;` starts; `:` separates statements";
    if (*after == '=' && (before == text || strchr("\n:{", before[-1])))
        return arena_format(checker->loader->arena,
                            "declare it with `var %s 0`, and change it with `set %s: 1`", name,
                            name);
    if (*after == '=' && before > text && strchr("(,", before[-1]) &&
        after == start + error->span.length)
        return arena_format(checker->loader->arena, "an argument is named with a colon: `%s: 1`",
                            name);
    if (strcmp(name, "fn") == 0 && *after == '[')
        return "a function's type is written `function(int) returns int`";
    if (strcmp(name, "this") == 0)
        return "a method has `this` only if that is its first parameter: `function get(this)`";
    return scaly_habit(name, strlen(name));
}

void hint_habit_of_name(Checker *checker, Diagnostic *error) {
    bool is_unknown =
        error->kind == ERROR_UNDEFINED_NAME || strstr(error->message, "there is no type");
    const char *hint = is_unknown && wants_hints(checker) ? habit_of(checker, error) : NULL;
    if (!hint)
        return;
    /* It takes the place of a guess at the spelling, but not of advice to import. */
    if (error->remarks.count > 0 && VEC_LAST(error->remarks).kind == REMARK_HINT) {
        if (strstr(VEC_LAST(error->remarks).text, "import"))
            return;
        error->remarks.count--;
    }
    VEC_PUSH(checker->loader->arena, error->remarks, (Remark){REMARK_HINT, NO_SPAN, hint});
}
