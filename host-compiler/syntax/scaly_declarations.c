/* Scaly's functions, types, constants, traits and imports, and a whole file. */
#include "host-compiler/syntax/front_ends.h"
#include "host-compiler/syntax/recovery.h"
#include "host-compiler/syntax/scaly.h"

enum { MOST_MODIFIERS = 6 };

static bool is_modifier(Token token) {
    return is_word(token, "const") || is_word(token, "noalloc") || is_word(token, "fast") ||
           is_word(token, "export") || is_word(token, "extern");
}

/* Modifiers and `procedure` are keywords only where no expression could stand: before another word
 * on the same line. A method may be named like a keyword. */
static bool starts_function(const Parser *parser, Token token, bool is_method) {
    for (int count = 0; count <= MOST_MODIFIERS; count++) {
        if (token.kind != TOKEN_NAME)
            return token.kind == TOKEN_FUNCTION;
        bool is_procedure = is_word(token, "procedure");
        if (!is_procedure && !is_modifier(token))
            return false;
        Token next = token_after(parser, token);
        if (!on_same_line(parser, token, next))
            return false;
        if (is_procedure)
            return next.kind == TOKEN_NAME ||
                   (is_method && (next.kind == TOKEN_SET || next.kind == TOKEN_ABS));
        token = next;
    }
    return false;
}

static bool at_method(Parser *parser) {
    return starts_function(parser, parser->token, true);
}

static bool at_word_before_name(Parser *parser, const char *word) {
    if (!is_word(parser->token, word))
        return false;
    Token next = peek(parser);
    if (next.kind == TOKEN_LEFT_BRACKET)
        next = token_after_brackets(parser, next);
    return next.kind == TOKEN_NAME && on_same_line(parser, parser->token, next);
}

bool at_scaly_declaration(Parser *parser) {
    return at(parser, TOKEN_DEFINE) || at(parser, TOKEN_IMPORT) ||
           starts_function(parser, parser->token, false) || at_word_before_name(parser, "trait") ||
           at_word_before_name(parser, "implement");
}

static void parse_type_of(Parser *parser, Identifier name, const char *example) {
    if (!at(parser, TOKEN_COLON) && fail_expecting(parser, "`:` and a type"))
        report_hint(&parser->loader->diagnostics, "the type follows the name, as in `%s`", example);
    advance(parser);
    LIST_ADD(parser, (TypedName){name, parse_scaly_type(parser)});
}

/* parameter = NAME ":" type | "this" */
static void parse_parameter(Parser *parser) {
    const TypeSyntax *self = parser->context.self;
    bool is_first = parser->previous.offset == parser->open->opener.span.offset;
    bool is_this = is_word(parser->token, "this"), is_self = is_word(parser->token, "self");
    Identifier name = expect_name(parser, "a parameter");
    if (at(parser, TOKEN_COLON) || !(is_this || is_self)) {
        parse_type_of(parser, name, "function scale(raw: int)");
    } else if (self && is_first && is_this) {
        LIST_ADD(parser, (TypedName){name, {self->name, name.span, .arguments = self->arguments}});
    } else if (fail(parser, ERROR_UNEXPECTED_TOKEN, name.span, "`%s` has no type",
                    name.name->text)) {
        report_hint(&parser->loader->diagnostics, "a method's first parameter is `this`: "
                                                  "`define Lamp(...) { function on(this): ... }`");
    }
}

/* modifiers = ("const" | "noalloc" | "fast" | "export" | "extern")* */
static void parse_modifiers(Parser *parser, FunctionSyntax *function) {
    Span first = parser->token.span;
    for (; is_modifier(parser->token); advance(parser)) {
        function->is_const |= is_word(parser->token, "const");
        function->is_noalloc |= is_word(parser->token, "noalloc");
        function->is_fast |= is_word(parser->token, "fast");
        function->is_export |= is_word(parser->token, "export");
        function->is_extern |= is_word(parser->token, "extern");
    }
    if (parser->context.self && (function->is_const || function->is_export || function->is_extern))
        parse_error(parser, ERROR_UNEXPECTED_TOKEN, first,
                    "a method cannot be `const`, `export` or `extern`");
    else if (function->is_extern && (function->is_const || function->is_export))
        parse_error(parser, ERROR_UNEXPECTED_TOKEN, first,
                    "an `extern function` has no body, so it cannot be `const` or `export`");
}

static bool at_end_of_method(Parser *parser) {
    Token next = at(parser, TOKEN_COLON) ? peek(parser) : parser->token;
    return next.kind == TOKEN_RIGHT_BRACE || starts_function(parser, next, true);
}

/* function = modifiers ("function" | "procedure") NAME type-variables "(" list(parameter) ")"
 *            results body? */
static FunctionSyntax parse_function(Parser *parser, bool is_in_trait) {
    FunctionSyntax function = {.has_arrow = true};
    Span start = parser->token.span;
    parse_modifiers(parser, &function);
    advance(parser);
    function.name = parser->context.self ? parse_member_name(parser, "the method's name")
                                         : expect_name(parser, "the function's name");
    function.type_variables = parse_scaly_type_variables(parser);
    size_t mark = list_start(parser);
    parse_bracketed(parser, TOKEN_LEFT_PAREN, parse_parameter);
    LIST_FINISH(parser, function.parameters, mark);
    function.results = parse_results(parser);
    if (function.is_extern && at(parser, TOKEN_LEFT_BRACE) && !at_line_start(parser))
        fail(parser, ERROR_UNEXPECTED_TOKEN, parser->token.span,
             "an `extern function` has no body: the firmware supplies it");
    function.has_body = !function.is_extern && !(is_in_trait && at_end_of_method(parser));
    function.has_whole_signature = !is_damaged(parser);
    if (!function.has_body) {
        note_group(parser, GROUP_ITEM, start);
        return function;
    }
    Context outside = parser->context;
    parser->context.in_function = true;
    parser->context.returns_value = function.results.count > 0;
    Span body = parser->token.span;
    function.body = parse_body_with(parser, parameter_names(parser, function.parameters),
                                    function.results.count ? USE_RESULT : USE_NONE);
    salvage_body(parser, &function.body, body);
    parser->context = outside;
    note_group(parser, GROUP_ITEM, start);
    return function;
}

/* constant = NAME annotation value, after "define" */
static void parse_constant(Parser *parser, Identifier name, Span start) {
    parser->context.in_constant = true;
    Op value = parse_bound_value(parser, parse_annotation(parser), "define LIMIT: int 9");
    parser->context.in_constant = false;
    declare_if_sound(
        parser, (Declaration){DECLARATION_CONST, name, .constant = {one_op(parser, value)}}, start);
}

static void parse_own_constant(Parser *parser) {
    Span start = advance(parser).span;
    Identifier name = expect_name(parser, "the constant's name");
    if (touches(parser, TOKEN_LEFT_PAREN) || is_word(parser->token, "union"))
        fail(parser, ERROR_INVALID_SCOPE, name.span, "a type belongs at the top level");
    name.name = name_qualify(&parser->loader->names, parser->context.self->name, name.name);
    parse_constant(parser, name, start);
}

/* methods = "{" ((function | "define" constant) ":"*)* "}" */
static FunctionSyntaxes parse_methods(Parser *parser, TypeSyntax self, bool is_in_trait) {
    Construct braces;
    open_bracket(parser, &braces, TOKEN_LEFT_BRACE);
    parser->context.self = &self;
    size_t mark = list_start(parser);
    while (at_method(parser) || (at(parser, TOKEN_DEFINE) && !is_in_trait)) {
        Span start = parser->token.span;
        end_recovery(parser);
        if (at(parser, TOKEN_DEFINE))
            parse_own_constant(parser);
        else
            add_method_if_sound(parser, parse_function(parser, is_in_trait), start);
        if (parser->has_failed) {
            hint_habit(parser);
            resume_in_block(parser, start, at_method);
        }
        check_comment(parser);
        while (accept_token(parser, TOKEN_COLON))
            continue;
    }
    parser->context.self = NULL;
    FunctionSyntaxes methods;
    LIST_FINISH(parser, methods, mark);
    if (!at(parser, TOKEN_RIGHT_BRACE) && fail_expecting(parser, "a method or `}`") &&
        methods.count > 0)
        report_hint(&parser->loader->diagnostics,
                    "a body is one statement; put `{ }` around several");
    close_construct(parser);
    return methods;
}

/* A block of statements may follow a type too, but it cannot start with a function. */
static bool at_methods(Parser *parser) {
    return at(parser, TOKEN_LEFT_BRACE) &&
           (peek(parser).kind == TOKEN_RIGHT_BRACE || peek(parser).kind == TOKEN_END_OF_TEXT ||
            peek(parser).kind == TOKEN_DEFINE || starts_function(parser, peek(parser), true));
}

/* field = member ":" type */
static void parse_field(Parser *parser) {
    parse_type_of(parser, parse_member_name(parser, "a field"), "define Point(x: int, y: int)");
}

/* union-variant = NAME (":" type | ":"? types)? */
static void parse_union_variant(Parser *parser) {
    VariantSyntax variant = {.name = expect_name(parser, "a variant")};
    bool has_colon = accept_token(parser, TOKEN_COLON);
    if (at(parser, TOKEN_LEFT_PAREN)) {
        variant.payload = parse_type_list(parser);
    } else if (has_colon) {
        TypeSyntax type = parse_scaly_type(parser);
        variant.payload = (TypeSyntaxes){KEEP(parser, type), 1};
    }
    LIST_ADD(parser, variant);
}

/* The type with its own variables as the arguments. Their bounds hold only for the methods. */
static TypeSyntax take_own_type(Parser *parser, Identifier name, TypeVariableSyntaxes *variables) {
    TypeSyntax type = {.name = name.name, .span = name.span};
    size_t mark = list_start(parser);
    VEC_EACH(variable, *variables)
        LIST_ADD(parser, (TypeSyntax){.name = variable->name.name, .span = variable->name.span});
    LIST_FINISH(parser, type.arguments, mark);
    VEC_EACH(argument, type.arguments)
        LIST_ADD(parser, (TypeVariableSyntax){.name = {argument->name, argument->span}});
    LIST_FINISH(parser, *variables, mark);
    return type;
}

/* Every type has a `to_str`, which any that the program writes replaces. */
static void declare_derived_text(Parser *parser, Identifier name, TypeVariableSyntaxes variables) {
    Names *names = &parser->loader->names;
    Declaration methods = {DECLARATION_IMPL, name,
                           .impl.type = take_own_type(parser, name, &variables)};
    TypedName this = {{name_of(names, "this"), name.span}, methods.impl.type};
    TypeSyntax text = {.name = name_of(names, "str"), .span = name.span};
    Expression body = {one_op(parser, (Op){.kind = OP_DERIVED_TEXT, .span = name.span}),
                       .use = USE_RESULT};
    FunctionSyntax method = {
        .name = {name_of(names, "to_str"), name.span},
        .parameters = {KEEP(parser, this), 1},
        .results = {KEEP(parser, text), 1},
        .has_arrow = true,
        .has_body = true,
        .is_derived = true,
        .body = {one_op(parser, (Op){OP_EXPRESSION, name.span, .expression = KEEP(parser, body)}),
                 name.span},
    };
    methods.impl.type_variables = variables;
    methods.impl.functions = (FunctionSyntaxes){KEEP(parser, method), 1};
    loader_declare(parser->loader, parser->module, methods);
}

/* type-definition = type-variables (("(" list(field) ")")? | "union" ":"? "(" list(union-variant)
 * ")") methods? */
static void parse_type_definition(Parser *parser, Identifier name, Span start) {
    Declaration type = {.name = name}, methods = {.kind = DECLARATION_IMPL, .name = name};
    TypeVariableSyntaxes variables = parse_scaly_type_variables(parser);
    methods.impl.type_variables = variables;
    methods.impl.type = take_own_type(parser, name, &variables);
    size_t mark = list_start(parser);
    if (accept_word(parser, "union")) {
        type.kind = DECLARATION_ENUM;
        type.enumeration.type_variables = variables;
        accept_token(parser, TOKEN_COLON);
        parse_bracketed(parser, TOKEN_LEFT_PAREN, parse_union_variant);
        LIST_FINISH(parser, type.enumeration.variants, mark);
        refuse_bad_variants(parser, &type);
    } else {
        type.kind = DECLARATION_STRUCT;
        type.structure.type_variables = variables;
        if (!at_methods(parser))
            parse_bracketed(parser, TOKEN_LEFT_PAREN, parse_field);
        LIST_FINISH(parser, type.structure.fields, mark);
    }
    uint32_t count = parser->module->declarations.count;
    declare_if_sound(parser, type, start);
    if (parser->module->declarations.count > count)
        declare_derived_text(parser, name, variables);
    if (!at_methods(parser))
        return;
    start = parser->token.span;
    methods.impl.functions = parse_methods(parser, methods.impl.type, false);
    declare_if_sound(parser, methods, start);
}

/* `define A (1 + 2)` and `define A [1, 2]` are constants, though they start like types. */
static bool at_type_definition(Parser *parser) {
    Token token = parser->token;
    if (token.kind == TOKEN_LEFT_BRACKET)
        token = token_after_brackets(parser, token);
    if (token.kind != TOKEN_LEFT_PAREN)
        return is_word(token, "union") || token.kind == TOKEN_LEFT_BRACE;
    Token first = token_after(parser, token);
    return touches(parser, parser->token.kind) || first.kind == TOKEN_RIGHT_PAREN ||
           first.kind == TOKEN_END_OF_TEXT || token_after(parser, first).kind == TOKEN_COLON;
}

/* define = "define" (NAME type-definition | constant) */
static void parse_define(Parser *parser) {
    Span start = advance(parser).span;
    Identifier name = expect_name(parser, "the name of a type or a constant");
    if (at_type_definition(parser)) {
        parse_type_definition(parser, name, start);
        return;
    }
    parse_constant(parser, name, start);
}

/* trait = "trait" NAME type-variables ("extends" type-name ("," type-name)*)? methods */
static void parse_trait(Parser *parser) {
    Span start = advance(parser).span;
    Declaration declaration = {.kind = DECLARATION_TRAIT, .name = expect_name(parser, "a name")};
    TraitSyntax *trait = &declaration.trait;
    trait->type_variables = parse_scaly_type_variables(parser);
    size_t mark = list_start(parser);
    for (bool more = accept_word(parser, "extends"); more; more = accept_token(parser, TOKEN_COMMA))
        LIST_ADD(parser, parse_type_name(parser, "the name of a trait"));
    LIST_FINISH(parser, trait->supertraits, mark);
    if (at(parser, TOKEN_COLON) && peek(parser).kind == TOKEN_LEFT_BRACE)
        advance(parser);
    if (at(parser, TOKEN_COLON) && fail_expecting(parser, "`{`"))
        report_hint(&parser->loader->diagnostics, "write `trait Both extends A, B { ... }`");
    TypeSyntax self = {.name = name_of(&parser->loader->names, "self")};
    trait->methods = parse_methods(parser, self, true);
    declare_if_sound(parser, declaration, start);
}

/* implement = "implement" type-variables type-name methods */
static void parse_implement(Parser *parser) {
    Span start = advance(parser).span;
    ImplSyntax impl = {.type_variables = parse_scaly_type_variables(parser)};
    impl.type = parse_type_name(parser, "a type");
    if (at(parser, TOKEN_FOR) && fail_expecting(parser, "`{`"))
        report_hint(&parser->loader->diagnostics,
                    "a type has a trait as soon as it has its methods: write `implement Type {`");
    if (at(parser, TOKEN_COLON))
        advance(parser);
    impl.functions = parse_methods(parser, impl.type, false);
    declare_if_sound(
        parser, (Declaration){DECLARATION_IMPL, {impl.type.name, impl.type.span}, .impl = impl},
        start);
}

static void parse_imported_name(Parser *parser) {
    LIST_ADD(parser, expect_name(parser, "a name to import"));
}

/* import = import-head (alias | "{" list(NAME) "}")? */
static void parse_import(Parser *parser) {
    Token spelling = parse_import_head(parser);
    if (is_word(parser->token, "as") && !at_line_start(parser)) {
        parse_alias(parser, spelling);
        return;
    }
    Identifiers names;
    size_t mark = list_start(parser);
    if (continues_with(parser, TOKEN_LEFT_BRACE))
        parse_bracketed(parser, TOKEN_LEFT_BRACE, parse_imported_name);
    LIST_FINISH(parser, names, mark);
    if (!parser->has_failed)
        LIST_ADD(parser, loader_import(parser->loader, parser->module, *spelling.string,
                                       spelling.span, names));
}

/* declaration = import | define | function | trait | implement */
void parse_scaly_declaration(Parser *parser) {
    Span start = parser->token.span;
    if (parser->open || parser->context.in_function) {
        if (fail(parser, ERROR_INVALID_SCOPE, start, "%s belongs at the top level",
                 describe_token(parser)) &&
            parser->open)
            report_note(&parser->loader->diagnostics, parser->open->opener.span,
                        "it is inside this, which may lack its end");
    } else if (at(parser, TOKEN_IMPORT)) {
        parse_import(parser);
        if (is_damaged(parser))
            note_damage(parser, start);
    } else if (at(parser, TOKEN_DEFINE)) {
        parse_define(parser);
    } else if (is_word(parser->token, "trait")) {
        parse_trait(parser);
    } else if (is_word(parser->token, "implement")) {
        parse_implement(parser);
    } else {
        FunctionSyntax function = parse_function(parser, false);
        declare_if_sound(parser,
                         (Declaration){DECLARATION_FUNCTION, function.name, .function = function},
                         start);
    }
}

/* file = statements */
void parse_scaly_file(Parser *parser, bool is_main) {
    read_edition(parser, is_main);
    size_t mark = list_start(parser);
    parse_statements(parser, is_main ? USE_SHOWN : USE_NONE);
    while (at(parser, TOKEN_RIGHT_BRACE) && !at_end_of_input(parser)) {
        Span stray = parser->token.span;
        fail_stray(parser);
        if (parser->recovers && resume_at_top(parser, stray, at_statement, at_scaly_declaration))
            parse_statements(parser, is_main ? USE_SHOWN : USE_NONE);
    }
    LIST_FINISH(parser, parser->module->top_level, mark);
}
