#include "core/vm/floats.h"

typedef union {
    Cell bits;
    double number;
} Float;

#define SIGN_BIT INT64_MIN
#define FRACTION_BITS INT64_C(0x000FFFFFFFFFFFFF)
#define INFINITY_BITS INT64_C(0x7FF0000000000000)
#define TWO_TO_63_BITS INT64_C(0x43E0000000000000)

/* Processors differ in which NaN they give, and a cast would show it. */
#define NAN_BITS INT64_C(0x7FF8000000000000)

static bool is_nan(Cell bits) {
    return (bits & ~SIGN_BIT) > INFINITY_BITS;
}

/* An int that orders as the float does. With this and truncate, a board needs only the four
 * arithmetic routines of its soft-float library. */
static Cell rank(Cell bits) {
    return bits < 0 ? SIGN_BIT - bits : bits;
}

static CasitaStatus truncate(Cell *a) {
    Cell magnitude = *a & ~SIGN_BIT;
    if (magnitude >= TWO_TO_63_BITS && *a != (TWO_TO_63_BITS | SIGN_BIT))
        return CASITA_BAD_FLOAT;
    int exponent = (int)(magnitude >> 52) - 1023;
    uint64_t digits = ((uint64_t)magnitude & FRACTION_BITS) << 11 | (uint64_t)SIGN_BIT;
    uint64_t whole = exponent < 0 ? 0 : digits >> (63 - exponent);
    *a = (Cell)(*a < 0 ? 0 - whole : whole);
    return CASITA_OK;
}

CasitaStatus floats_apply(Opcode opcode, Cell *a, const Cell *operand) {
    Float left = {*a};
    Float right = {*operand};
    switch (opcode) {
    case OP_FLOAT_SUB:
        right.bits ^= SIGN_BIT;
        /* fall through */
    case OP_FLOAT_ADD:
        left.number += right.number;
        break;
    case OP_FLOAT_MUL:
        left.number *= right.number;
        break;
    case OP_FLOAT_DIV:
        left.number /= right.number;
        break;
    case OP_INT_TO_FLOAT:
        left.number = (double)*a;
        break;
    case OP_FLOAT_TO_INT:
        return truncate(a);
    default:
        *a = !is_nan(*a) && !is_nan(right.bits) &&
             (rank(*a) == rank(right.bits) ? opcode != OP_FLOAT_LT
                                           : opcode != OP_FLOAT_EQ && rank(*a) < rank(right.bits));
        return CASITA_OK;
    }
    *a = is_nan(left.bits) ? NAN_BITS : left.bits;
    return CASITA_OK;
}
