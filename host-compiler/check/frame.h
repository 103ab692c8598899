/* Checking code. A frame follows the stack's types through one body, and writes its steps. */
#ifndef CHECK_FRAME_H
#define CHECK_FRAME_H

#include "host-compiler/check/checker.h"

/* Stacks are lists that share their tails, so saving one and comparing two costs only what differs.
 * The node beneath the last value has no type; in a lambda it turns into an input when reached. */
struct Value {
    const Type *type;
    Value *below;
    Span origin;
    int32_t depth;
};

typedef enum {
    FLOW_LIVE,
    FLOW_DEAD, /* after `return`, `break` or `continue` */
    FLOW_LOST, /* after an error: nothing more is said about the stack's shape */
} Flow;

typedef struct {
    Value *top;
    Flow flow;
} Stack;

/* A place where paths meet. Zero is one that none has reached. */
typedef struct {
    Label *label;
    Value *top; /* the merge of the stacks that have arrived, or NULL */
    Span first; /* where the first came from */
    bool is_lost, has_failed;
} Join;

typedef struct Loop {
    Value *entry;
    Join again, exit;
    Span done;
} Loop;

typedef struct Frame Frame;

typedef struct Local {
    const Name *name;
    const Type *type;
    Span span;
    uint32_t index;
    uint32_t hole_depth;
    bool is_let; /* so Scaly may not set it */
    const Frame *frame;
    Global *global; /* set if this only stands for a `global` line */
    struct Local *shadowed, *previous;
} Local;

/* A local or a global. */
typedef struct {
    const Local *local;
    Global *global;
} Variable;

enum { NO_FLOOR = INT32_MIN };

struct Frame {
    Checker *checker;
    Body *body;
    Frame *outer; /* what a lambda lies in; NULL for anything else */
    const Frame *root;
    TypeContext context;
    uint32_t first_step;
    bool has_failed;

    Stack stack;
    int32_t floor;  /* code may take only what is deeper in number than this */
    int32_t lowest; /* the depth beneath all values that have been touched */
    VEC(Type *) inputs;

    Local *locals; /* the newest that is in scope */
    uint32_t named_local_count, hole_depth;
    VEC(Variable) captures;
    Table capture_numbers;

    Loop *loop;
    Join results; /* where they are inferred */
    const Op *first_try;
    const Op *next;           /* the op after the one being checked, or NULL */
    uint32_t computed_fields; /* of struct literals so far */
    Table reported_names;

    Use use;            /* of the Scaly expression being checked; USE_INHERITED outside any */
    const Value *shown; /* by an earlier branch of a Scaly program's last statement */
};

/* Neither in a function nor in a lambda. */
static inline bool is_top_level(const Frame *frame) {
    return !frame->outer && !frame->body->function;
}

/* frame.c */

void frame_open(Frame *frame, Checker *checker, TypeContext context, const char *name, Span span);
void frame_close(Frame *frame);

/* Moves the steps from `first` on into the body. */
void move_steps(Checker *checker, uint32_t first, Body *body);

/* Reports an error, and loses the stack. */
PRINTF_LIKE(4) void frame_fail(Frame *frame, ErrorKind kind, Span span, const char *format, ...);

/* Forgets the stack, since what has just been checked has no known effect. */
void lose_stack(Frame *frame);

/* Notes that what follows never runs. A stack that is lost stays so. */
void end_flow(Frame *frame);

/* Makes sure that `count` values can be taken, reporting if they cannot. `taker` is for that. */
void stack_need(Frame *frame, uint32_t count, Span span, const char *taker);

/* These two do not look at the floor; call stack_need first. */
const Type *stack_peek(const Frame *frame, uint32_t index);
const Type *stack_pop(Frame *frame);

void stack_push(Frame *frame, const Type *type, Span origin);

/* Pops a value of each type, top first, or reports and loses the stack. */
bool stack_take(Frame *frame, TypeList types, Span span, const char *taker);
bool stack_take_one(Frame *frame, const Type *type, Span span, const char *taker);

/* The pointer is valid until the next step is added. */
Step *add_step(Frame *frame, StepKind kind, Span span);
void add_index_step(Frame *frame, StepKind kind, uint32_t index, Span span);
void add_constant_step(Frame *frame, int64_t value, Span span);
void add_instruction_step(Frame *frame, IrOp op, uint32_t operand_count, uint32_t result_count,
                          OperandOrder order, Span span);

/* IR_GET_FIELD or IR_GET_FIXED, on the top value. */
void add_field_step(Frame *frame, IrOp op, uint32_t field, Span span);

/* The latest step of this body if it is of that kind, or NULL. */
Step *last_step(const Frame *frame, StepKind kind);

/* Each of these changes the types and adds the step. */
void push_constant(Frame *frame, ConstantValue value, Span span);
void push_local(Frame *frame, uint32_t index, const Type *type, Span span);
void stack_pick(Frame *frame, uint32_t index, Span span);
void stack_roll(Frame *frame, uint32_t index, Span span);
void stack_drop(Frame *frame, Span span);

/* Pops the top value into a new nameless local, and gives its index. */
uint32_t stack_stash(Frame *frame, Span span);

typedef struct {
    int32_t count;    /* of the values left, or -1 if that is not known */
    const Type *type; /* of the value, if there is just one */
} Outcome;

/* Checks ops that start with an empty stack, and leaves the stack as it was before them. */
Outcome check_apart(Frame *frame, Ops ops);

/* joins.c */

const Label *join_label(Frame *frame, Join *join);

/* Merges the stack into the join. False if it does not fit what came before. */
bool join_arrive(Frame *frame, Join *join, Span span);

/* STEP_JUMP or STEP_UNLESS, with a report at `span` if the stack does not fit. */
void join_jump(Frame *frame, StepKind kind, Join *join, Span span);

/* Goes on from the join. Nothing falls into it. */
void join_place(Frame *frame, Join *join, Span span);

/* Gives the top `count` values new identities, as they may not be what was pushed. */
void renew_values(Frame *frame, uint32_t count);

/* stack_errors.c: the wording of errors about the stack. Each loses it. */

void report_underflow(Frame *frame, uint32_t count, Span span, const char *taker);

typedef struct {
    const char *taker;
    TypeList expected;  /* top first */
    uint32_t culprit;   /* an index into that */
    const Type *wanted; /* what the culprit had to be, given the others */
    const char *role;   /* the parameter's name, or NULL */
    bool would_fit_swapped;
} Mismatch;

void report_mismatch(Frame *frame, Span span, Mismatch mismatch);

/* A TYPE_MISMATCH that shows the top `count` values, and where the culprit came from. */
void report_operands(Frame *frame, Span span, uint32_t count, uint32_t culprit,
                     const char *message);
void report_branches(Frame *frame, const Join *join, Span span);
void report_loop(Frame *frame, const Loop *loop, Span span);
void report_results(Frame *frame, TypeList expected, Span span);
void report_returns(Frame *frame, Span span);
void report_value_count(Frame *frame, ErrorKind kind, Span span, const char *what, int32_t count);

/* ops.c */

void check_op(Frame *frame, const Op *op);
void check_ops(Frame *frame, Ops ops);

/* names.c */

/* What an identifier means. At most one of `local`, `entity` and `function` is set. */
typedef struct {
    const Local *local;
    Entity *entity;     /* a global, a constant or a definition */
    Function *function; /* or a variant */
    const Type *self;   /* the `A` of `A::b` */
} Meaning;

Meaning look_up(Frame *frame, const Name *name);
void report_undefined(Frame *frame, const Name *name, Span span);
void check_meaning(Frame *frame, Meaning meaning, Span span);
void check_name(Frame *frame, const Op *op);
void check_reference(Frame *frame, const Op *op);

/* variables.c */

const Local *find_local(const Frame *frame, const Name *name);
Global *find_global(const Frame *frame, const Name *name);

/* A new local for the rest of the block. */
Local *declare_local(Frame *frame, Identifier name, const Type *type);

/* Ends the locals declared since `frame->locals` was `mark`. */
void end_block(Frame *frame, const Local *mark);

/* The latest local of that name in this function whose block has ended, or NULL. */
const Local *find_ended_local(const Frame *frame, const Name *name);

void declare_global_lines(Frame *frame, Identifiers names);
void read_variable(Frame *frame, Variable variable, Span span);
void assign_variable(Frame *frame, const Assignment *assignment, Span span);
void update_variable(Frame *frame, const Op *op);

/* Stores the value that has just been popped. */
void assign_global(Frame *frame, Global *global, Identifier name, const Type *value);

/* Pops the top value into a binding of a pattern. */
void bind_variable(Frame *frame, Identifier name);

/* calls.c */

/* `self` is the type through which a trait's method was found. */
void check_call(Frame *frame, Function *function, const Type *self, Span span);
void check_function_value(Frame *frame, Function *function, const Type *self, Span span);
void check_method_call(Frame *frame, const Name *name, Span span);
void check_exec(Frame *frame, Span span);

/* Calls a method that some construct implies, which must turn the top value into one other. */
void check_implied_call(Frame *frame, const char *method, Span span);

/* Calls a method of the top value through the trait of that name, as operators and `print` do. */
void check_trait_call(Frame *frame, const char *trait, const char *method, Span span,
                      const char *purpose);

/* operators.c */

void check_operator(Frame *frame, Operator operation, Span span);

/* Whether the comparison is built in for the type, or the type has a method for it. */
bool is_comparable(Frame *frame, const Type *type, Operator operation);

/* An operator from `+` to `^`, which messages call `name`. */
void check_arithmetic(Frame *frame, Operator operation, Span span, const char *name);

/* text.c */

/* The words must last as long as the steps. */
void print_words(Frame *frame, const char *words, Span span);

void check_print(Frame *frame, Span span);
void check_typeof(Frame *frame, Span span);
void check_fstring(Frame *frame, const Op *op);
void check_showstack(Frame *frame, const char *ending, Span span);

/* Makes a call of `println` on a text that was just put together into one print, if it is that. */
bool fuse_println(Frame *frame, const Function *function);

/* literals.c */

void check_array(Frame *frame, const Op *op);
void check_struct_literal(Frame *frame, const Op *op);
void report_no_field(Frame *frame, const Definition *definition, Identifier name);

/* NULL after reporting that there is none. */
const Definition *find_struct(Frame *frame, Identifier name);

/* control.c */

void check_if(Frame *frame, const Op *op);
void check_while(Frame *frame, const Op *op);
void check_for(Frame *frame, const Op *op);
void check_loop_jump(Frame *frame, const Op *op);

/* match.c */

void check_match(Frame *frame, const Op *op);

/* How many literals or variants cover the type, or 0 if none do. */
uint32_t key_count(const Checker *checker, const Type *type);

/* patterns.c */

/* With `otherwise`, jumps there if the test fails, instead of pushing a bool. */
void check_is(Frame *frame, const Op *op, Join *otherwise);

/* bodies.c */

void check_lambda(Frame *frame, const Op *op);
void check_import(Frame *frame, const Import *import);

/* In the console, the top level starts with the stack that earlier entries left. */
void open_top_level(Frame *frame, Checker *checker, Span span);
void close_top_level(Frame *frame, CheckedProgram *program);

/* returns.c */

void check_return(Frame *frame, Span span);
void check_try(Frame *frame, const Op *op);

/* Checks the end of a function or lambda, and gives its results. */
TypeList finish_results(Frame *frame, Span close);

/* Whether any path reached the end without an error that hid its stack. */
bool has_known_results(const Frame *frame);

#endif
