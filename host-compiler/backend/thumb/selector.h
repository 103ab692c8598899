/* What the parts of selection share. */
#ifndef THUMB_SELECTOR_H
#define THUMB_SELECTOR_H

#include "core/vm/opcodes.h"
#include "host-compiler/backend/thumb/procedure.h"

enum { MOST_TERMS = 4 };

/* The `index` of an IR_STRING_FIND, once prepare_graph has made two of each. */
enum { SEARCH_BY_ROUTINE, SEARCH_BY_STEP };

/* Operand `index` of a node, as it is known there. */
typedef struct {
    const Node *user;
    uint32_t index;
} OperandOf;

/* A view that some accesses share. */
typedef struct PlannedView {
    Routine routine;
    const Node *root;
    uint32_t displacement; /* added to the root */
    const Block *block;    /* where it is made: at the end, or else at its first access */
    uint32_t epoch;
    uint32_t mark;  /* of the node before which it is made */
    uint32_t index; /* in the procedure + 1, once it is made */
    struct PlannedView *earlier;
} PlannedView;

/* How a node reaches memory. A raw address is its view's root plus the terms. */
typedef struct {
    PlannedView *views[3]; /* two strs, or a pin, take more than one */
    OperandOf terms[MOST_TERMS];
    uint32_t term_count;
    Range offset;
} Reach;

typedef struct {
    VEC(PlannedView *) views;
    VEC(const Block *) loops; /* whose headers it directly dominates */
    uint32_t spending;        /* for a loop that follows, which has no poll */
    bool polls;
} BlockEnding;

typedef struct {
    uint32_t likely_work; /* in nodes, if it counts from a constant by a constant; else 0 */
    bool has_inner_loop;
} LoopFacts;

typedef struct {
    ThumbProgram *program;
    Procedure *procedure;
    const GraphRanges *ranges;
    Pair *values;         /* by mark */
    Vreg *clamped;        /* by the mark of a comparison: its bound */
    Reach *reaches;       /* by mark */
    BlockEnding *endings; /* by order */
    LoopFacts *loops;     /* by the order of the header */
    Table made_afresh;
    ProcedureBlock *block;
    const IrSite *site;
} Selector;

static inline const IrProgram *program_of(const Selector *selector) {
    return selector->program->assembly->program;
}

static inline Range range_of(const Selector *selector, const Node *node) {
    return selector->ranges->nodes[node->mark].value;
}

static inline Range range_at(const Selector *selector, const Node *user, uint32_t index) {
    return selector->ranges->nodes[user->mark].operands[index];
}

static inline bool is_int(Range range) {
    return range_is_within(range, INT32_MIN, INT32_MAX);
}

static inline bool is_unsigned(Range range) {
    return range_is_within(range, 0, UINT32_MAX);
}

/* words.c: adding operations on words, and folding those on constants. */

Vreg new_variable(Selector *selector);
Vreg constant_word(Selector *selector, uint32_t value);
Vreg context_word(Selector *selector, unsigned offset, uint32_t addend);
Vreg address_word(Selector *selector, Label label);
Pair constant_pair(Selector *selector, int64_t value);

/* The pointer is valid until the next is added. */
Operation *add_operation(Selector *selector, Action action);
void add_use(Selector *selector, Operation *operation, Vreg vreg, Need need);
void add_pair_use(Selector *selector, Operation *operation, Pair pair, Need need);
Vreg add_result(Selector *selector, Operation *operation);
Pair add_pair_result(Selector *selector, Operation *operation);
void add_bytecode(Selector *selector, Operation *operation, const uint8_t *bytes, size_t count);
#define ADD_BYTECODE(selector, operation, ...) \
    add_bytecode(selector, operation, (uint8_t[]){__VA_ARGS__}, sizeof((uint8_t[]){__VA_ARGS__}))

/* A DO_GUARD, whose trap has `cell` in the accumulator. The caller adds the bytecode and results.
 */
Operation *add_guard(Selector *selector, Vreg tested, Condition fails, Vreg given, Pair cell);

Vreg word_copy(Selector *selector, Vreg word);
Vreg word_alu(Selector *selector, WideAlu alu, Vreg a, Vreg b);
Vreg word_shift(Selector *selector, Shift shift, Vreg a, Vreg count);
Vreg word_shift_by(Selector *selector, Shift shift, Vreg a, uint32_t bits);
Vreg word_multiply(Selector *selector, Vreg a, Vreg b);

/* Never SIGN_OF_LOW. */
Vreg high_word(Selector *selector, Pair pair);

/* Adds the uses a, b, c and d of DO_LONG_ALU, or of a comparison of pairs. */
Operation *add_long_operation(Selector *selector, Action action, Pair a, Pair b);
Pair pair_alu(Selector *selector, WideAlu add_or_sub, Pair a, Pair b);

/* The results are in r0 to r3, and unwanted ones cost nothing. */
Operation *add_routine_call(Selector *selector, Routine routine, Pair first, Pair second);

/* select.c */

Pair value_of(Selector *selector, const Node *node);
Pair operand_of(Selector *selector, const Node *user, uint32_t index);

/* The pair in as few variables as the range allows. */
Pair narrowed(Selector *selector, Pair pair, Range range);

/* Marks a pair that the collector must see, if its words were made since `first_new`. */
Pair as_reference(Selector *selector, Pair pair, Vreg first_new);

/* select_arithmetic.c */

Pair select_arithmetic(Selector *selector, const Node *node);

/* Readies the comparisons of a loop, at the end of its dominator. */
void clamp_bounds(Selector *selector, const Block *loop);
Pair select_comparison(Selector *selector, const Node *node);
void select_test(Selector *selector, const Node *branch);

/* select_f32.c */

/* Whether an instruction on f32s is more than a step on this core. */
bool has_f32_code(const Selector *selector, const Node *node);
Pair select_f32(Selector *selector, const Node *node);
Operation *compare_f32(Selector *selector, Action action, const Node *node);

/* select_memory.c */

void make_view(Selector *selector, PlannedView *planned);
View view_for(Selector *selector, const Node *node, unsigned which);
Pair select_access(Selector *selector, const Node *node);

/* With a limit, the store traps if that is 0, and the caller gives it its trap. */
Vreg load_word(Selector *selector, Vreg address);
Operation *store_word(Selector *selector, Vreg address, Vreg limit, Vreg word);

Pair load_global(Selector *selector, uint32_t number);
void store_global(Selector *selector, uint32_t number, Pair value);

/* select_pins.c */

/* How many views a node takes if it reads or writes a pin, with the action of each; or else 0. */
unsigned find_pin_actions(const Selector *selector, const Node *node, PinAction actions[3]);
bool is_pin_access(const Selector *selector, const Node *node);
Pair select_pin_access(Selector *selector, const Node *node);

/* select_steps.c */

/* Whether the node leaves machine code, or calls: then objects may move. */
bool is_step(const Selector *selector, const Node *node);
bool is_rare_step(const Selector *selector, const Node *node);
Pair select_step(Selector *selector, const Node *node);
void copy_tables_to_heap_by_steps(Selector *selector);

/* plan_views.c and plan_polls.c */

bool is_static_table(const IrProgram *program, const Node *node);
bool gives_new_object(const Node *node);
unsigned access_width(const Node *node);
void plan_views(Selector *selector);
void plan_polls(Selector *selector);

#endif
