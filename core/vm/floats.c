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

/* Most floats are told from a NaN by their high word alone. */
INLINE bool is_nan(Cell bits) {
    return (uint32_t)cell_high(bits) << 1 >= (uint32_t)cell_high(INFINITY_BITS) << 1 &&
           bits & FRACTION_BITS;
}

INLINE double number_of(Cell bits) {
    return (Float){.bits = bits}.number;
}

static Cell bits_of(double number) {
    Cell bits = (Float){.number = number}.bits;
    return is_nan(bits) ? NAN_BITS : bits;
}

/* Where flash is short, a port whose own routines give that NaN may put them in place of these. */
#if __ARM_ARCH_ISA_THUMB == 2 && __ARM_ARCH_PROFILE == 'M'
#pragma weak float_add
#pragma weak float_subtract
#pragma weak float_multiply
#pragma weak float_divide
#pragma weak float_from_int
#pragma weak float_is_equal
#pragma weak float_is_less
#pragma weak float_is_at_most
#endif

Cell float_add(Cell left, Cell right) {
    return bits_of(number_of(left) + number_of(right));
}

Cell float_subtract(Cell left, Cell right) {
    return float_add(left, right ^ SIGN_BIT);
}

Cell float_multiply(Cell left, Cell right) {
    return bits_of(number_of(left) * number_of(right));
}

Cell float_divide(Cell left, Cell right) {
    return bits_of(number_of(left) / number_of(right));
}

Cell float_from_int(Cell value) {
    return (Float){.number = (double)value}.bits;
}

/* An int that orders as the float does. With this and float_truncate, a board needs only the four
 * arithmetic routines of its soft-float library. */
INLINE Cell rank(Cell bits) {
    return bits < 0 ? SIGN_BIT - bits : bits;
}

typedef enum { LESS, EQUAL, GREATER_OR_UNORDERED } Order;

static Order order_of(Cell left, Cell right) {
    if (is_nan(left) || is_nan(right))
        return GREATER_OR_UNORDERED;
    return rank(left) < rank(right)    ? LESS
           : rank(left) == rank(right) ? EQUAL
                                       : GREATER_OR_UNORDERED;
}

Cell float_is_equal(Cell left, Cell right) {
    return order_of(left, right) == EQUAL;
}

Cell float_is_less(Cell left, Cell right) {
    return order_of(left, right) == LESS;
}

Cell float_is_at_most(Cell left, Cell right) {
    return order_of(left, right) <= EQUAL;
}

CasitaStatus float_truncate(Cell *a) {
    Cell magnitude = *a & ~SIGN_BIT;
    if (magnitude >= TWO_TO_63_BITS && *a != (TWO_TO_63_BITS | SIGN_BIT))
        return CASITA_BAD_FLOAT;
    int exponent = (int)(magnitude >> 52) - 1023;
    uint64_t digits = ((uint64_t)magnitude & FRACTION_BITS) << 11 | (uint64_t)SIGN_BIT;
    uint64_t whole = exponent < 0 ? 0 : digits >> (63 - exponent);
    *a = (Cell)(*a < 0 ? 0 - whole : whole);
    return CASITA_OK;
}
