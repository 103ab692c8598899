/* The checker's state, and its dealings with declarations. frame.h has those with code. */
#ifndef CHECK_CHECKER_H
#define CHECK_CHECKER_H

#include "host-compiler/check/check.h"
#include "host-compiler/check/fit.h"

typedef struct Value Value;
typedef struct WholeLibrary WholeLibrary;
typedef VEC(Step) Steps;

typedef struct {
    const Name *name;
    Entity *entities[ENTITY_KIND_COUNT];
} Symbol;

/* A namespace. The program has one, the library another, and so has each module that is loaded only
 * for a selective import. */
typedef struct {
    Table symbols;
    VEC(Symbol *) all_symbols;
    Table units; /* those whose names it holds in full */
} Scope;

struct Unit {
    const Module *module;
    bool is_library;
    struct {
        bool is_declared, has_run;
        Scope *scope; /* that its own code sees */
    } state;
    VEC(Entity *) entities; /* all but methods */
    Functions functions;    /* that are written in it, methods included */
};

/* What `Type::name` may stand for. With no type, the methods of traits. */
typedef struct {
    Definition *definition;
    const Name *name;
    Function *variant;
    Function *methods; /* the newest; see `namesake` */
} Member;

typedef struct {
    const Type *integer, *boolean, *character, *string, *c_string, *pointer, *floating, *array;
} BuiltIns;

struct Checker {
    Arena *arena;
    Loader *loader;
    Diagnostics *diagnostics;
    bool is_scaly; /* which imports std unasked, so all of the library yields to the program */
    TypeStore types;
    BuiltIns built_in;
    Journal journal;

    Scope program_scope, library_scope;
    Table units;
    Table members;
    VEC(Member *) all_members;
    VEC(Unit *) joined; /* the modules that the latest file or entry brought into the program */
    uint32_t function_count;

    Table satisfactions;
    uint32_t satisfaction_depth;
    uint32_t constant_steps;

    /* The bodies that are being checked, inside one another. Their stacks and unfinished steps are
     * in `scratch`, which is emptied when the last of them ends. */
    Arena scratch;
    uint32_t open_body_count;
    Steps steps;
    Table locals;
    uint32_t nesting, nesting_at_stack_start;
    Span blame; /* the program's own place that led here */

    /* A body may need a type that only later code gives. The pass is then a rehearsal. */
    bool lacked_foresight, gained_foresight, is_last_pass;

    uint32_t entry; /* counts console entries */
    Functions redefined;
    Value *console_stack, *next_console_stack; /* NULL until the first entry */

    WholeLibrary *whole_library; /* loaded for the sake of hints */
};

#define REMEMBER(checker, place) JOURNAL_NOTE(&(checker)->journal, place)

/* scopes.c */

/* The zeroed record of `size` bytes that a table keeps for two pointers. */
void *record_for(Checker *checker, Table *table, const void *first, const void *second,
                 size_t size);
void *record_find(const Table *table, const void *first, const void *second);

bool is_private_name(const Name *name);
bool is_library_entity(const Entity *entity);
bool scope_has_unit(const Scope *scope, const Unit *unit);
void scope_add_unit(Checker *checker, Scope *scope, const Unit *unit);
void scope_bind(Checker *checker, Scope *scope, Entity *entity);
const Symbol *scope_symbol(const Scope *scope, const Name *name);
Entity *scope_find(const Scope *scope, const Name *name, EntityKind kind);
Definition *find_definition(const Scope *scope, const Name *name);

/* Settles a second definition of a name: true if it takes the first one's place. */
bool settle_clash(Checker *checker, Entity *first, Entity *second);

/* members.c */

void add_method(Checker *checker, Function *method);
void add_variant(Checker *checker, Function *variant, const Name *name);
const Member *find_member(const Checker *checker, const Definition *definition, const Name *name);
Function *find_variant(const Checker *checker, const Definition *definition, const Name *name);

/* A type's own method as code in `scope` sees it, or NULL. */
Function *find_own_method(const Checker *checker, const Scope *scope, const Definition *definition,
                          const Name *name);

/* The index of a struct's field that `scope` may use, or -1. */
int32_t find_field(const Checker *checker, const Scope *scope, const Definition *definition,
                   const Name *name);

/* declare.c and modules.c */

void declare_built_ins(Checker *checker);
void declare_entities(Checker *checker, Unit *unit);
void declare_globals(Checker *checker, Unit *unit);
void declare_members(Checker *checker, Unit *unit, const Declaration *declaration);

Unit *unit_of(Checker *checker, const Module *module);

/* Declares all that a main file or an entry brings, and lists the new modules in `joined`. */
void declare_program(Checker *checker, const Module *main);

/* signatures.c */

/* Where a type is written. */
typedef struct {
    const Scope *scope;
    TypeList variables;
    const Definition *owner; /* what `self` means in an `impl` */
} TypeContext;

const Type *resolve_type(Checker *checker, TypeContext context, const TypeSyntax *syntax);
const Type *find_type_variable(TypeList variables, const Name *name);
const Type *array_of(Checker *checker, const Type *item);
bool infers_results(const Function *function);

/* Results that are inferred are there only once the body has been checked. */
const Signature *signature_of(Checker *checker, Function *function);
void complete_trait(Checker *checker, Trait *trait);

/* Reports, once, that a type has passed the limits since this was last called. */
void report_type_overflow(Checker *checker, Span span);

/* foreign.c */

void check_foreign_signature(Checker *checker, Function *function);

/* traits.c */

typedef struct {
    const Type *variable; /* whose bound is not met */
    /* The root of the matter: for a List[P] that does not print, `P` and `Display`. */
    const Type *type;
    const Trait *trait;
    Function *wanted; /* the trait's method that is lacking, or NULL */
    Function *own;    /* the type's method of that name, which does not conform, or NULL */
} Shortfall;

/* NULL if the type satisfies the trait, or else why it does not. */
const Shortfall *find_shortfall(Checker *checker, const Type *type, Trait *trait);

/* Checks each bounded variable, binding others from the methods that it finds. Open ones are left
 * to the caller. */
bool solve_bounds(Checker *checker, Bindings bindings, Shortfall *shortfall);

/* The first bounded variable that is still open, though a value of it may exist, or NULL. */
const Type *open_bounded_variable(Bindings bindings);

/* What `.name` calls on a value of the type: its own, its bound's or a default. Or NULL. */
Function *find_method(Checker *checker, const Scope *scope, const Type *type, const Name *name);

/* constants.c */

ConstantValue constant_value(Checker *checker, Constant *constant);

/* The value of a literal; its type is NULL for any other op. */
ConstantValue literal_value(const Checker *checker, const Op *op);

/* bodies.c */

/* Checks the function's body unless that is done or under way. */
void check_function(Checker *checker, Function *function);
void check_top_level(Checker *checker, const Module *main, CheckedProgram *program);

/* describe.c */

const char *signature_text(Checker *checker, Arena *arena, Function *function);

/* hints.c: each adds to the latest error, if it has anything to say. */

/* Names a library module that declares `name`, or a method of that name on `owner`. */
bool hint_import(Checker *checker, const Name *owner, const Name *name);

/* `kinds` has a bit for each EntityKind to consider. `local` is the closest local's name. */
void hint_name(Checker *checker, const Scope *scope, const Name *name, unsigned kinds,
               const char *local);
void hint_member(Checker *checker, const Scope *scope, const Type *type, const Name *name);
void explain_shortfall(Checker *checker, const Shortfall *shortfall);

/* Whether so few errors have been reported that a search for hints is worth its time. */
bool wants_hints(const Checker *checker);

#endif
