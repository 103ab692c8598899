/* The intermediate form: untyped three-address code on 64-bit registers, in basic blocks.
 *
 * Lowering makes it, the optimiser rewrites it, and a back end takes it with or without that
 * step. Between phases a register may be assigned many times, and is assigned before it is read on
 * every path that can run.
 *
 * Layouts, in 64-bit fields:
 *   struct   its fields in order
 *   enum     a variant without payload is its number; one with a payload is {number, payload...}
 *   array    {data, length}, where data points at the elements; a List adds {capacity}
 *   str      {length}, then the bytes and a NUL
 *   Bytes    a part of a block or a literal string; core/vm/value.h gives the bits
 *   closure  {function, captures...}; without captures it is no object at all */
#ifndef IR_IR_H
#define IR_IR_H

#include "host-compiler/source/span.h"
#include "host-compiler/support/vec.h"

#include <stdbool.h>

enum { IR_LENGTH_FIELD = 1 }; /* of an array or a List */

/* What an instruction may do beside giving its results. */
enum {
    IR_PURE = 0,
    IR_READS = 1,     /* mutable memory or a global */
    IR_WRITES = 2,    /* memory, a global or the outside world */
    IR_FAULTS = 4,    /* may stop the script, so it stays even if its result is unused */
    IR_ALLOCATES = 8, /* may be dropped if its result is unused */
    IR_ENDS_BLOCK = 16,
    IR_LOADS = IR_READS | IR_FAULTS,
    IR_STORES = IR_WRITES | IR_FAULTS,
    IR_ANYTHING = IR_READS | IR_WRITES | IR_FAULTS,
};

/* X(NAME, name, effects), with operands a, b, c. Library code reaches an instruction by declaring
 * `extern fn __name`; its first parameter is a. */
#define IR_OPS(X)                                                                                  \
    X(MOVE, move, IR_PURE)                                                                         \
    X(ADD, add, IR_PURE)                                                                           \
    X(SUB, sub, IR_PURE) /* a - b, and so on */                                                    \
    X(MUL, mul, IR_PURE)                                                                           \
    X(DIV, div, IR_FAULTS)                                                                         \
    X(MOD, mod, IR_FAULTS)                                                                         \
    X(AND, and, IR_PURE)                                                                           \
    X(OR, or, IR_PURE)                                                                             \
    X(XOR, xor, IR_PURE)                                                                           \
    X(SHL, shl, IR_PURE)                                                                           \
    X(SHR, shr, IR_PURE) /* arithmetic */                                                          \
    X(EQ, eq, IR_PURE)   /* comparisons give 0 or 1 */                                             \
    X(NE, ne, IR_PURE)                                                                             \
    X(LT, lt, IR_PURE) /* a < b, and so on */                                                      \
    X(GE, ge, IR_PURE)                                                                             \
    X(GT, gt, IR_PURE)                                                                             \
    X(LE, le, IR_PURE)                                                                             \
    X(FLOAT_ADD, float_add, IR_PURE)                                                               \
    X(FLOAT_SUB, float_sub, IR_PURE)                                                               \
    X(FLOAT_MUL, float_mul, IR_PURE)                                                               \
    X(FLOAT_DIV, float_div, IR_PURE)                                                               \
    X(FLOAT_EQ, float_eq, IR_PURE)                                                                 \
    X(FLOAT_LT, float_lt, IR_PURE)                                                                 \
    X(FLOAT_LE, float_le, IR_PURE)                                                                 \
    X(F32_ADD, f32_add, IR_PURE) /* on the low words; the high word of a result is 0 */            \
    X(F32_SUB, f32_sub, IR_PURE)                                                                   \
    X(F32_MUL, f32_mul, IR_PURE)                                                                   \
    X(F32_DIV, f32_div, IR_PURE)                                                                   \
    X(F32_EQ, f32_eq, IR_PURE)                                                                     \
    X(F32_LT, f32_lt, IR_PURE)                                                                     \
    X(F32_LE, f32_le, IR_PURE)                                                                     \
    X(F32_SQRT, f32_sqrt, IR_PURE)                                                                 \
    X(INT_TO_F32, int_to_f32, IR_PURE)                                                             \
    X(F32_TO_INT, f32_to_int, IR_FAULTS)                                                           \
    X(F32_TO_FLOAT, f32_to_float, IR_PURE)                                                         \
    X(FLOAT_TO_F32, float_to_f32, IR_PURE)                                                         \
    X(INT_TO_FLOAT, int_to_float, IR_PURE)                                                         \
    X(FLOAT_TO_INT, float_to_int, IR_FAULTS)                                                       \
    X(GET_GLOBAL, get_global, IR_READS)  /* globals[index] */                                      \
    X(SET_GLOBAL, set_global, IR_WRITES) /* globals[index] = a */                                  \
    X(STRING, string, IR_PURE)           /* the literal strings[index] */                          \
    X(TABLE, table, IR_PURE)             /* the static array tables[index] */                      \
    X(RECORD, record, IR_ALLOCATES)      /* a new object whose fields are the operands */          \
    X(VARIANT, variant, IR_ALLOCATES)    /* variant `index` with the operands, at least one */     \
    X(CLOSURE, closure, IR_ALLOCATES)    /* functions[index]; allocates only with operands */      \
    X(ALLOC, alloc, IR_ALLOCATES | IR_FAULTS)               /* a zeroed bytes */                   \
    X(ALLOC_CELLS, alloc_cells, IR_ALLOCATES | IR_FAULTS)   /* a zeroed fields or elements */      \
    X(ALLOC_STRING, alloc_string, IR_ALLOCATES | IR_FAULTS) /* a str of a zero bytes */            \
    X(GET_FIELD, get_field, IR_LOADS)                       /* field `index` of a */               \
    X(SET_FIELD, set_field, IR_STORES)                      /* field `index` of a = b */           \
    X(GET_FIXED, get_fixed, IR_FAULTS)     /* a field that never changes: payload or capture */    \
    X(TAG, tag, IR_FAULTS)                 /* the variant number of a */                           \
    X(GET_ELEMENT, get_element, IR_LOADS)  /* a[b] of an array or List, checked by its length */   \
    X(SET_ELEMENT, set_element, IR_STORES) /* a[b] = c */                                          \
    X(TRY_APPEND, try_append, IR_READS | IR_WRITES) /* see core/vm/attempts.h */                   \
    X(TRY_FIND_INT, try_find_int, IR_READS)                                                        \
    X(TRY_FIND_STRING, try_find_string, IR_READS)                                                  \
    X(LOAD8, load8, IR_LOADS) /* from a, which may be a register of the chip: never reused */      \
    X(LOAD16, load16, IR_LOADS)                                                                    \
    X(LOAD32, load32, IR_LOADS)                                                                    \
    X(LOAD64, load64, IR_LOADS)                                                                    \
    X(STORE8, store8, IR_STORES) /* b to a */                                                      \
    X(STORE16, store16, IR_STORES)                                                                 \
    X(STORE32, store32, IR_STORES)                                                                 \
    X(STORE64, store64, IR_STORES)                                                                 \
    X(COPY, copy, IR_ANYTHING) /* c bytes to a from b, lowest first; none if c <= 0 */             \
    X(BYTES_LENGTH, bytes_length, IR_FAULTS)                                                       \
    X(GET_BYTES8, get_bytes8, IR_LOADS) /* from index b of the Bytes a, low byte first */          \
    X(GET_BYTES16, get_bytes16, IR_LOADS)                                                          \
    X(GET_BYTES32, get_bytes32, IR_LOADS)                                                          \
    X(SET_BYTES8, set_bytes8, IR_STORES) /* the low bits of c, to there */                         \
    X(SET_BYTES16, set_bytes16, IR_STORES)                                                         \
    X(SET_BYTES32, set_bytes32, IR_STORES)                                                         \
    X(STRING_LENGTH, string_length, IR_LOADS)                                                      \
    X(STRING_AT, string_at, IR_LOADS) /* byte b of a, where 0 <= b <= length */                    \
    X(STRING_EQ, string_eq, IR_LOADS)                                                              \
    X(STRING_HASH, string_hash, IR_LOADS) /* djb2, then the absolute value */                      \
    X(STRING_FIND, string_find, IR_LOADS) /* where b first occurs in a from index c, or -1 */      \
    X(SUBSTRING, substring, IR_ALLOCATES | IR_LOADS) /* c bytes of a from index b, checked */      \
    X(FORMAT, format, IR_ALLOCATES | IR_LOADS) /* a new str: formats[index] with the operands */   \
    X(PRINT, print, IR_ANYTHING)               /* the same text, to the output */                  \
    X(PRINT_ERROR, print_error, IR_ANYTHING)   /* the str a, to the error stream */                \
    X(CALL, call, IR_ANYTHING)                 /* functions[index] */                              \
    X(CALL_VALUE, call_value, IR_ANYTHING) /* the last operand, which is also the last argument */ \
    X(CALL_NATIVE, call_native, IR_ANYTHING) /* natives[index] */                                  \
    X(JUMP, jump, IR_ENDS_BLOCK)                                                                   \
    X(BRANCH, branch, IR_ENDS_BLOCK) /* to successor 0 if a is not zero, else to successor 1 */    \
    X(SWITCH, switch, IR_ENDS_BLOCK) /* to successor a, or to the last if there is no such */      \
    X(RETURN, return, IR_ENDS_BLOCK)                                                               \
    X(EXIT, exit, IR_ENDS_BLOCK | IR_WRITES)   /* with status a */                                 \
    X(FAULT, fault, IR_ENDS_BLOCK | IR_FAULTS) /* the constant CasitaStatus a; any details b, c */ \
    X(FAIL, fail, IR_ENDS_BLOCK | IR_LOADS)    /* CASITA_FAILED with the str a */

#define IR_OP_ENUM(NAME, name, effects) IR_##NAME,
typedef enum { IR_OPS(IR_OP_ENUM) IR_OP_COUNT } IrOp;

/* What an attempt gives if it leaves the work to the library. */
enum { IR_DECLINED = -2 };

static inline bool ir_is_attempt(unsigned op) {
    return op >= IR_TRY_APPEND && op <= IR_TRY_FIND_STRING;
}

typedef uint32_t IrRegister;

/* This and IrInstruction are packed tight, since a large program has millions of them. */
typedef struct __attribute__((packed, aligned(4))) {
    int64_t constant;
    IrRegister reg; /* IR_CONSTANT if this is the constant */
} IrOperand;

#define IR_CONSTANT UINT32_MAX

/* Where an instruction came from. Inlining chains sites, which keeps backtraces whole. */
typedef struct IrSite {
    Span span;
    const char *function;        /* the name that users know it by */
    const struct IrSite *caller; /* the call that was inlined, or NULL */
} IrSite;

typedef struct {
    IrOp op : 8;
    uint32_t result_count : 24;
    uint32_t operand_count;
    uint32_t index;
    IrOperand *operands;
    IrRegister *results;
    const IrSite *site;
} IrInstruction;

typedef struct {
    VEC(IrInstruction) code; /* the last, and no other, has IR_ENDS_BLOCK */
    Indices successors;
} IrBlock;

/* The library's functions on `Bytes` whose calls the compiler reasons about. Never inlined. */
typedef enum {
    IR_ROLE_NONE,
    IR_ROLE_TO_BYTES,     /* only reads an array or a str, and gives a new Bytes of its items */
    IR_ROLE_READS_BYTES,  /* nothing is written through its result */
    IR_ROLE_WRITES_BYTES, /* gives an address through which its argument may be written */
    IR_ROLE_FAR_SLICE,    /* allocates if its first argument is true, and else faults */
} IrRole;

/* Only a Bytes that is longer can have a far slice. */
enum { IR_LONGEST_NEAR_BYTES = 32767 };

/* The library's function values that the VM calls on an empty stack, when it switches tasks. */
typedef enum { IR_NO_TASK, IR_STARTS_TASK, IR_STARTS_HANDLER, IR_STARTS_SCHEDULER } IrTaskRole;

typedef struct {
    const char *name;
    Span span;
    IrRole role;
    bool is_library;
    bool is_noalloc;
    bool is_fallback; /* does what an attempt declined, so seldom that it stays bytecode */
    bool is_fast;     /* it and all that it calls are to be machine code */
    /* Runs event handlers, and never from inside one: no recursion passes through it, and what
     * handlers allocate is not charged to a `noalloc` caller. Never inlined. */
    bool is_dispatcher;
    IrTaskRole task_role;
    const char *export_signature; /* as in CasitaNative, or NULL if not exported */
    /* Parameters arrive in the first registers. A function that IR_CLOSURE names takes the
     * closure as one more, last, parameter. */
    uint32_t parameter_count;
    uint32_t result_count;
    uint32_t register_count;
    /* In a debug build, the first registers stay in the slots of their numbers, read or not. */
    uint32_t pinned_count;
    VEC(IrBlock) blocks; /* block 0 is the entry; none if the function was found unused */
    /* In a console entry, the lasting number of its function values, from 1, or else 0. Such a
     * function is kept even if nothing here names it. */
    uint32_t console_number;
} IrFunction;

typedef struct {
    const char *name;
    /* The console may read or write it whenever the script loops, calls or waits. Shared globals
     * come first and keep their indices in the image, used or not. */
    bool is_shared;
} IrGlobal;

typedef struct {
    const char *bytes;
    uint32_t length;
} IrString;

/* A static array of numbers or strings. Unless it is shown to be read-only, it is copied to the
 * heap when the script starts. A read-only one stays in flash, and allows only GET_ELEMENT and its
 * length. */
typedef struct {
    const int64_t *items;
    uint32_t count;
    bool holds_strings; /* the items are indices into the program's strings */
    bool is_read_only;
} IrTable;

typedef enum {
    IR_PIECE_TEXT, /* each of the others takes the next operand */
    IR_PIECE_INT,
    IR_PIECE_BOOL,
    IR_PIECE_CHAR,
    IR_PIECE_STRING,
    IR_PIECE_CSTR,
} IrPieceKind;

typedef struct {
    IrPieceKind kind;
    IrString text;
} IrPiece;

typedef VEC(IrPiece) IrFormat;

typedef struct {
    const char *name;
    const char *signature; /* as in CasitaNative */
} IrNative;

/* A debug build calls these as natives. See core/vm/debug.h. */
#define IR_STOP_POINT "stop point"
#define IR_FIRST_STOP "first stop"

typedef struct {
    Arena *arena;
    Arena *code_arena; /* holds the functions' blocks, but not the sites that those name */
    VEC(IrFunction *) functions; /* function 0 is the top level */
    VEC(IrGlobal) globals;
    VEC(IrString) strings;
    VEC(IrTable) tables;
    VEC(IrFormat) formats;
    VEC(IrNative) natives;
    /* A console entry has no tables, and its first `script_global_count` globals are those of the
     * script that it is attached to. */
    bool is_console_entry;
    uint32_t script_global_count;
    uint32_t kept_native_count; /* the first natives, which keep their numbers, used or not */
    bool has_tasks;             /* so any of its code may run during a native or a print */
} IrProgram;

/* By the name of a library function, or of the wrapper that makes it a value. */
IrTaskRole ir_task_role(const char *name);

const char *ir_op_name(IrOp op);
unsigned ir_op_effects(IrOp op);

static inline IrOperand ir_constant(int64_t value) {
    return (IrOperand){value, IR_CONSTANT};
}

static inline IrOperand ir_register(IrRegister reg) {
    return (IrOperand){0, reg};
}

static inline bool ir_is_constant(IrOperand operand) {
    return operand.reg == IR_CONSTANT;
}

#endif
