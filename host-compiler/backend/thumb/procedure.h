/* One function on its way from its graph to Thumb, and the passes that take it there, in order.
 *
 * Here every value is a 32-bit virtual register that is assigned once. An operation may become
 * several instructions, so that the flags are never live between two. */
#ifndef THUMB_PROCEDURE_H
#define THUMB_PROCEDURE_H

#include "host-compiler/backend/thumb/routines.h"
#include "host-compiler/ssa/ranges.h"

/* 0 is none. */
typedef uint32_t Vreg;

/* All but a variable are made afresh where they are needed, and never stored. */
typedef enum { VREG_VARIABLE, VREG_CONSTANT, VREG_CONTEXT, VREG_ADDRESS } VregKind;

enum { NO_REG = 0xFF, NO_SLOT = 0xFFFF };

typedef struct {
    VregKind kind;
    uint32_t value;  /* the constant, what is added to the word of the context, or the label */
    uint8_t context; /* the offset of that word */
    /* Of a high word that may be a tag. The collector must find the two together in one cell. */
    Vreg low;
    bool is_float; /* it is best kept in the FPU */
    bool is_low;   /* of such a word */
    uint32_t view; /* of a view's base or limit: its index + 1 */
    Vreg phi;      /* one that it goes to */
    uint16_t slot; /* its home, as a word of the frame */
} VregInfo;

/* A value. Its high word may be SIGN_OF_LOW. */
typedef struct {
    Vreg low, high;
} Pair;

#define SIGN_OF_LOW UINT32_MAX

typedef enum {
    NEEDS_REGISTER,
    IS_IMMEDIATE,
    TAKES_ANYWHERE, /* a move fetches it */
    ONLY_FOR_TRAP,
} Need;

typedef struct {
    Vreg vreg;
    Need need : 8;
    bool is_float; /* its register must be one of the FPU's */
    bool is_sign;  /* the word's sign is meant */
    uint8_t reg;   /* or NO_REG */
    uint32_t next; /* when it is next used after this: see liveness.h */
} Word32;

typedef enum {
    PLACE_REGISTER,
    PLACE_HOME,   /* of a vreg; once slots are assigned, only of one that is no variable */
    PLACE_WINDOW, /* a word of a call's window, until slots are assigned */
    PLACE_FRAME,
} PlaceKind;

typedef struct {
    PlaceKind kind;
    uint32_t number;
} Place;

typedef struct {
    Place to, from;
    bool is_sign;
} Move;

/* They happen as if at once. */
typedef VEC(Move) Moves;

/* With uses a, b, c and d. */
typedef enum {
    DO_ENTER, /* gives the words of the parameters */
    DO_MOVE,
    DO_ALU,         /* a `alu` (b `shift` `bits`) */
    DO_SHIFT,       /* a by b, which as in Thumb gives 0 or the sign from 32 to 255 */
    DO_MUL,         /* a * b, plus c if there is one; or c minus that, if `alu` says so */
    DO_DIVIDE,      /* Thumb-2 */
    DO_LONG_ALU,    /* (a, c) `alu` (b, d) */
    DO_LONG_MUL,    /* a * b, on Thumb-2; plus (c, d) if there is one */
    DO_CLAMP,       /* (a, b) if that fits an int; or else -1 or the largest int */
    DO_FLOAT,       /* the instruction `form` of the FPU, on a and perhaps b */
    DO_COMPARE,     /* a, or (a, c), with b, or (b, d), giving 0 or 1 */
    DO_VIEW_FIELDS, /* the place and the size of the object (a, b) */
    DO_ACCESS,      /* see AccessUse */
    DO_TAG,         /* of (c, d), whose view is a and b */
    DO_GUARD,       /* gives b, and perhaps its sign; but traps if a and 0 meet the condition */
    DO_ROUTINE,     /* on up to six words, from r0 on */
    /* These two take whole cells for their window, and keep no register. */
    DO_CALL,
    DO_STEP,  /* one bytecode instruction, by the general path */
    DO_SPEND, /* `number` of the budget */
    DO_POLL,  /* spends 1, and pauses if none is left */
    DO_JUMP,
    DO_BRANCH, /* as DO_COMPARE */
    DO_SWITCH, /* on (a, b) */
    DO_RETURN,
    DO_NOTHING, /* ends a block after a step that does not come back */
} Action;

/* It traps unless the index is below the limit; either may be absent. Any that the trap alone needs
 * follow these. */
typedef enum {
    USE_BASE,
    USE_LIMIT,
    USE_INDEX,
    USE_INDEX_HIGH,
    USE_VALUE,
    USE_VALUE_HIGH,
    ACCESS_USES
} AccessUse;

typedef struct {
    Action action;
    VEC(Word32) uses, results;
    const IrSite *site;

    WideAlu alu;
    Shift shift;
    uint8_t bits;
    bool is_signed;
    Condition condition;
    bool tests_bits; /* a & b, in place of a - b */
    Routine routine;
    Form form;
    uint32_t number; /* a function; or the offset of an access, which then adds no index */

    /* Of an access. */
    uint8_t width, scale;
    bool is_indexed, may_be_unaligned;
    bool is_often_unaligned; /* so Thumb-1 then goes by bytes, and does not trap */

    /* Of a step, or of a trap, whose cells are the uses that are ONLY_FOR_TRAP. */
    Bytes bytecode;
    bool adds_last_cells;
    uint8_t window_operands; /* a bit for each byte of the bytecode that counts from the window */
    uint8_t link_cells;      /* before the values in the window */
    bool takes_accumulator, may_collect;
    bool is_run_once;
    bool is_rare; /* so views outlast it, and are renewed after it */
    uint32_t window_cells;

    /* From allocating registers and slots. */
    uint8_t scratch;
    uint32_t occupied; /* the registers that hold something before it */
    Moves before, after;
    Moves saves;     /* of a poll; `after` undoes them */
    Indices live;    /* what outlives a window; or the words of the views that a poll must renew */
    uint32_t window; /* its first cell */
    Indices stale_cells; /* below the window, and holding nothing that is wanted */
} Operation;

typedef struct {
    Vreg result;
    Vreg *operands; /* by the edges' slots */
} Phi;

typedef struct {
    const Block *source; /* gives the edges and the loops */
    VEC(Phi) phis;
    VEC(Operation) operations;
    uint16_t *distances; /* see liveness.h */
    uint32_t pressure;   /* the most words that it wants in registers at once */
    Label label;
} ProcedureBlock;

/* Where an object's contents lie, and how many of them may be used without the general path. The
 * limit is 0 wherever there is doubt. A view lasts until objects may move; a poll or a rare step
 * renews it. */
typedef struct {
    Routine routine;
    Pair reference;
    Vreg base, limit;
} View;

typedef struct {
    Arena *arena;
    const IrFunction *function;
    bool has_thumb2, has_fpu;
    VEC(VregInfo) vregs;
    VEC(ProcedureBlock) blocks; /* in the graph's order */
    VEC(View) views;
    Indices layout;
    uint32_t frame_size;
    const char *obstacle; /* why it has to stay bytecode, or NULL */

    Label entry, entry_from_bytecode;
    bool is_recursive, makes_calls, is_called_directly;
    bool checks_stack; /* the stack's bound does not vouch for its calls */
} Procedure;

static inline VregInfo *vreg_info(const Procedure *procedure, Vreg vreg) {
    return &procedure->vregs.items[vreg];
}

static inline bool is_variable(const Procedure *procedure, Vreg vreg) {
    return vreg && vreg_info(procedure, vreg)->kind == VREG_VARIABLE;
}

static inline bool is_constant_word(const Procedure *procedure, Vreg vreg) {
    return vreg_info(procedure, vreg)->kind == VREG_CONSTANT;
}

static inline bool is_zero_word(const Procedure *procedure, Vreg vreg) {
    return is_constant_word(procedure, vreg) && vreg_info(procedure, vreg)->value == 0;
}

static inline ProcedureBlock *block_for(const Procedure *procedure, const Block *source) {
    return &procedure->blocks.items[source->order];
}

static inline bool has_window(const Operation *operation) {
    return operation->action >= DO_CALL && operation->action <= DO_STEP;
}

/* What the whole program's machine code shares. */
typedef struct {
    Assembly *assembly;
    Assembler code;
    Routines routines;
    Procedure **procedures; /* of each function; NULL if it is bytecode */
    const bool *may_allocate;
    bool has_fpu, has_toggle_register;
    Label *table_labels; /* of each table that machine code reads directly */
} ThumbProgram;

/* Readies a graph for find_ranges and select_operations. */
void prepare_graph(Graph *graph);

void select_operations(ThumbProgram *program, Procedure *procedure, const GraphRanges *ranges);

/* Drops what nothing needs, high words above all, and fuses what one instruction can do. */
void simplify_operations(Procedure *procedure);

void allocate_registers(Procedure *procedure);

/* Also places the windows, and sizes the frame. */
void assign_frame(Procedure *procedure);

void lay_out_procedure(Procedure *procedure);

/* The block that control comes to by way of any that only jump, and are left out of the layout. */
const ProcedureBlock *destination_of(const Procedure *procedure, const Block *source);

void generate_procedure(ThumbProgram *program, Procedure *procedure);

#endif
