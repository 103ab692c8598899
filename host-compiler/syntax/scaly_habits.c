/* Hints for syntax errors that come from writing Scaly as if it were Python, C or their like. */
#include "host-compiler/syntax/front_ends.h"
#include "host-compiler/syntax/scaly.h"

#include <string.h>

#define FUNCTION "a function is `function area(w: int, h: int) returns int: w * h`"
#define BINDING "a variable is `var n 0`, or with its type `var n: int 0`"
#define STRUCT "a type is `define Point(x: int, y: int) { methods }`"
#define BRANCHES "write `match n: case 1: a case 2: b else c`"
#define FAILURES "there are no exceptions: return a `Result`, and pass its failure on with `?`"

typedef struct {
    const char *words; /* each between spaces */
    const char *hint;
} Habit;

static const Habit WORDS[] = {
    {" and ", "\"and\" is `&&`"},
    {" or ", "\"or\" is `||`"},
    {" not ", "\"not\" is `~`, as in `~done` or `~(x is null)`"},
    {" xor ", "\"exclusive or\" is `^`"},
    {" elif elsif elseif ", "write `else if`"},
    {" def fn func fun void static ", FUNCTION},
    {" lambda ", "a lambda is `\\x: x + 1`, or `\\(a, b): a < b`"},
    {" class struct typedef ", STRUCT},
    {" enum ", "an enum is `define Mode union(Off, On)`"},
    {" impl ", "add methods with `implement Type { ... }`"},
    {" interface ", "write `trait Name { function read(this) returns int }`"},
    {" const final ", "a constant is `define LIMIT: int 9`"},
    {" switch default ", BRANCHES},
    {" do loop repeat ", "a loop is `while condition: { ... }`, or `for i in 0..8: { ... }`"},
    {" then ", "a colon follows the condition: `if ready: start()`"},
    {" try except catch raise throw ", FAILURES},
    {" from include require use ", "write `import \"time\"`"},
    {" global nonlocal ", "a function can `set` any `var` of the top level without declaring it"},
    {" pass ", "an empty body is `{}`"},
    {" mut ", "a binding that can change is a `var`"},
    {" async await ", "tasks come from `import \"task\"`, and any wait lets the others run"},
    {" True False ", "write `true` and `false`"},
    {" None nil NULL nullptr ", "a missing value is `null`"},
    {" self ", "a method's receiver is `this`"},
    {" range ", "count with `for i in 8:` or `for i in 2..8:`"},
    {" len sizeof strlen ", "write `items.length()`"},
    {" printf puts sprintf format ", "write `println(f\"t={t:6.1f}\")`"},
    {" input ", "`read_line()` gives a `String?`"},
    {" sleep delay ", "write `sleep_ms(500)`, with `import \"time\"`"},
    {" min max ", "it is a method: `a.min(b)`, `a.max(b)`"},
    {" ord chr ", "convert with `int(c)` and `char(n)`"},
    {" str string ", "the type is `String`; `f\"{n}\"` makes one of a value"},
    {" list ", "write `List[int].new()`, or `let items: List[int] [1, 2]`"},
    {" dict ", "write `Map[String, int].new()`"},
    {" bytearray bytes ", "write `Bytes.new(8)`, or `[1, 2].to_bytes()`"},
    {" Array ", "the type of `[1, 2]` is `array[int]`"},
    {" Some Ok Error Err ",
     "name the union too: `Option.Some(x)`, `Result.Ok(x)`, `Result.Error(e)`"},
    {" double ", "the type is `float`"},
    {" long short unsigned byte uint8_t uint16_t uint32_t int8_t int16_t int32_t size_t u8 u16 u32 "
     "i8 i16 i32 i64 ",
     "every whole number is an `int`"},
    {" boolean ", "the type is `bool`"},
};

/* At the start of a statement, these declare a variable or a function in C. */
static const char C_TYPES[] = " int float double char bool long short unsigned byte String uint8_t "
                              "uint16_t uint32_t int8_t int16_t int32_t size_t auto ";

static bool is_listed(const char *words, const char *word, size_t length) {
    for (const char *at = words; (at = memmem(at, strlen(at), word, length)); at++)
        if (at > words && at[-1] == ' ' && at[length] == ' ')
            return true;
    return false;
}

const char *scaly_habit(const char *word, size_t length) {
    for (size_t i = 0; length > 0 && !memchr(word, ' ', length) && i < COUNT_OF(WORDS); i++)
        if (is_listed(WORDS[i].words, word, length))
            return WORDS[i].hint;
    return NULL;
}

static const char *habit_of(Token token) {
    return token.kind == TOKEN_NAME ? scaly_habit(token.name->text, token.name->length) : NULL;
}

/* The tokens around an error, as far as they are on its line. */
typedef struct {
    Token first, second, before_previous, previous, failed;
} Place;

static Place place_of_failure(const Parser *parser) {
    Span line =
        source_line(&parser->loader->sources, (Span){parser->scanner.file, parser->failed_at, 0});
    Place place = {.first = parser->lex(&parser->scanner, line.offset)};
    place.second = token_after(parser, place.first);
    for (Token token = place.first;
         token.kind != TOKEN_END_OF_TEXT && token.span.offset < parser->failed_at;
         token = token_after(parser, token)) {
        place.before_previous = place.previous;
        place.previous = token;
    }
    place.failed = parser->lex(&parser->scanner, parser->failed_at);
    return place;
}

static const char *habit_of_statement(const Place *place) {
    Token first = place->first, failed = place->failed;
    bool is_early = failed.span.offset == place->second.span.offset;
    if (first.kind == TOKEN_NAME && is_early && failed.kind == TOKEN_NAME &&
        is_listed(C_TYPES, first.name->text, first.name->length))
        return BINDING "; " FUNCTION;
    if (first.kind == TOKEN_FOR && is_early)
        return "count with `for i in 0..8:`, or go through items with `for item in items:`";
    if (first.kind == TOKEN_FOR && failed.kind == TOKEN_COMMA)
        return "a loop has one variable; of a pair, use `.first` and `.second`";
    if (first.kind == TOKEN_IMPORT && is_early)
        return "write `import \"time\"`";
    if (first.kind == TOKEN_SET && place->previous.span.offset == place->second.span.offset)
        return "a colon comes before the new value: `set count: 1`";
    if (is_word(first, "assert") && is_early)
        return "write `assert(n > 0)`, or `assert_eq(n, 3)`";
    if (is_word(first, "print") && is_early)
        return "write `println(\"text\")`";
    if (first.kind == TOKEN_FUNCTION && failed.kind == TOKEN_LEFT_PAREN)
        return "a function without a name is a lambda: `\\x: x + 1`";
    bool is_bare_type = place->previous.kind == TOKEN_RIGHT_PAREN && failed.kind == TOKEN_NAME;
    bool is_colon_type = place->before_previous.kind == TOKEN_COLON &&
                         place->previous.kind == TOKEN_NAME && failed.kind == TOKEN_LEFT_BRACE;
    if (first.kind == TOKEN_FUNCTION && (is_bare_type || is_colon_type))
        return "the type of the result follows `returns`: `function f(n: int) returns int:`";
    return NULL;
}

static const char *habit_of_signs(const Place *place) {
    Token previous = place->previous, failed = place->failed;
    if (previous.kind == TOKEN_QUESTION)
        return "to choose between two values, write `if c: a else b`";
    if (previous.kind == TOKEN_OPERATOR && previous.operation <= OPERATOR_SUBTRACT &&
        is_operator(place->before_previous, previous.operation))
        return "to count, write `set n: n + 1`";
    if (previous.kind == TOKEN_RANGE)
        return "a range has both ends, and stops before the second: `2..8` counts 2 to 7";
    if (failed.kind == TOKEN_RANGE)
        return "a range such as `2..8` has both ends, and cannot be a `case`; use `if`";
    if (failed.kind == TOKEN_IN)
        return "to look for an item, write `items.iter().any(\\n: n = 3)`, `names.contains(name)` "
               "or `table.has(key)`";
    if (failed.kind == TOKEN_FUNCTION)
        return "a function without a name is a lambda: `\\x: x + 1`";
    if (failed.kind == TOKEN_OPERATOR && failed.span.offset == place->first.span.offset)
        return "to carry on a statement, put the operator at the end of the line before";
    if (failed.kind == TOKEN_ELSE || failed.kind == TOKEN_CASE || failed.kind == TOKEN_WHEN)
        return "a body is one statement; put `{ }` around several";
    if (failed.kind == TOKEN_IF)
        return "the condition comes first: `if c: a else b`";
    if (failed.kind == TOKEN_COLON && place->before_previous.kind == TOKEN_LEFT_BRACE)
        return "a map is made with `Map[String, int].new()`";
    return NULL;
}

static bool has_hint(const Diagnostic *error) {
    VEC_EACH(remark, error->remarks)
        if (remark->kind == REMARK_HINT)
            return true;
    return false;
}

/* As in `{ a; b }`. */
static bool is_closed_in_comment(const Parser *parser, const Diagnostic *error) {
    if (error->kind != ERROR_UNMATCHED_BLOCK)
        return false;
    const char *text = source_of(&parser->loader->sources, error->span)->text + error->span.offset;
    const char *comment = text + strcspn(text, ";\n");
    return *text == '{' && *comment == ';' && comment[strcspn(comment, "}\n")] == '}';
}

void hint_habit(Parser *parser) {
    Diagnostics *diagnostics = &parser->loader->diagnostics;
    if (parser->is_recovering || diagnostics->errors.count == 0 ||
        has_hint(&VEC_LAST(diagnostics->errors)))
        return;
    if (is_closed_in_comment(parser, &VEC_LAST(diagnostics->errors))) {
        report_hint(diagnostics,
                    "`;` starts a comment, which hides the `}`; `:` separates statements");
        return;
    }
    Place place = place_of_failure(parser);
    if (place.failed.kind == TOKEN_END_OF_TEXT)
        place.failed.span.offset = UINT32_MAX;
    const char *hints[] = {habit_of_statement(&place), habit_of(place.previous),
                           habit_of(place.failed), habit_of_signs(&place)};
    for (size_t i = 0; i < COUNT_OF(hints); i++) {
        if (hints[i]) {
            report_hint(diagnostics, "%s", hints[i]);
            return;
        }
    }
}
