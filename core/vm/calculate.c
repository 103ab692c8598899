#include "core/vm/calculate.h"

#include "core/vm/floats.h"

typedef union {
    uint32_t bits;
    float number;
} Single;

typedef union {
    Cell bits;
    double number;
} Double;

#define SIGN_BIT 0x80000000U
#define INFINITY_BITS 0x7F800000U
#define NAN_BITS 0x7FC00000U

enum { FRACTION_BITS = 23, HIDDEN_BIT = 1 << FRACTION_BITS, EXPONENT_BIAS = 127 };

INLINE float number_of(Cell bits) {
    return (Single){cell_low(bits)}.number;
}

INLINE uint32_t bits_of(float number) {
    uint32_t bits = (Single){.number = number}.bits;
    return bits << 1 > INFINITY_BITS << 1 ? NAN_BITS : bits;
}

OUT_OF_LINE Cell widen(uint32_t bits) {
    return (Double){.number = (Single){bits << 1 > INFINITY_BITS << 1 ? NAN_BITS : bits}.number}
        .bits;
}

static uint32_t narrow(Cell bits) {
    return bits_of((float)(Double){bits}.number);
}

/* A double has over twice the digits, so rounding its result again gives the same as rounding once.
 * That spares a second set of routines where flash is short, or there is an FPU. */
#if __ARM_ARCH_ISA_THUMB == 2 && __ARM_ARCH_PROFILE == 'M'
enum { GOES_BY_DOUBLES = 1 };
#else
enum { GOES_BY_DOUBLES = 0 };
#endif

Cell f32_add(Cell left, Cell right) {
    return bits_of(number_of(left) + number_of(right));
}

Cell f32_subtract(Cell left, Cell right) {
    return f32_add(left, right ^ SIGN_BIT);
}

Cell f32_subtract_from(Cell right, Cell left) {
    return f32_subtract(left, right);
}

Cell f32_multiply(Cell left, Cell right) {
    return bits_of(number_of(left) * number_of(right));
}

/* Digit by digit. A root never lies halfway between two results. */
static uint32_t square_root(uint32_t bits) {
    if (bits << 1 == 0 || bits == INFINITY_BITS)
        return bits;
    if (bits > INFINITY_BITS)
        return NAN_BITS;
    int32_t exponent = (int32_t)(bits >> FRACTION_BITS);
    uint32_t rest = bits % HIDDEN_BIT + (exponent ? HIDDEN_BIT : bits);
    for (; rest < HIDDEN_BIT; rest <<= 1)
        exponent--;
    exponent += EXPONENT_BIAS;
    rest <<= 1 + (exponent & 1);
    uint32_t doubled = 0;
    for (uint32_t digit = 2 * HIDDEN_BIT; digit != 0; digit >>= 1, rest <<= 1) {
        if (rest >= doubled + digit) {
            rest -= doubled + digit;
            doubled += 2 * digit;
        }
    }
    return ((uint32_t)(exponent / 2 - 1) << FRACTION_BITS) + (doubled + 2) / 4;
}

/* A large int first has the bits that a double would round away gathered in one that it keeps. */
static uint32_t from_int(Cell value) {
    enum { LOST_BITS = 0xFFF, EXACT_HIGH = 1 << 20 };
    if ((uint32_t)cell_high(value) + EXACT_HIGH >= 2 * EXACT_HIGH)
        value = (value | ((value & LOST_BITS) + LOST_BITS)) & ~LOST_BITS;
    return narrow(float_from_int(value));
}

static CasitaStatus calculate_unary(Cell *a, unsigned operation) {
    if (operation >= UNARY_COUNT)
        return CASITA_INVALID_IMAGE;
    if (operation == UNARY_F32_TO_INT || operation == UNARY_F32_TO_FLOAT) {
        *a = widen(cell_low(*a));
        return operation == UNARY_F32_TO_INT ? float_truncate(a) : CASITA_OK;
    }
    *a = operation == UNARY_F32_SQRT     ? square_root(cell_low(*a))
         : operation == UNARY_INT_TO_F32 ? from_int(*a)
                                         : narrow(*a);
    return CASITA_OK;
}

CasitaStatus calculate(Cell *a, const Cell *slot, Opcode opcode, unsigned operation) {
    static Cell (*const ON_DOUBLES[])(Cell, Cell) = {
        float_add,    float_subtract, float_subtract, float_multiply,
        float_divide, float_is_equal, float_is_less,  float_is_at_most};
    enum { FIRST_BINARY = OP_BINARY - OP_F32_ADD };
    if (opcode == OP_UNARY)
        return calculate_unary(a, operation);
    if (operation >= BINARY_COUNT)
        return CASITA_INVALID_IMAGE;
    unsigned row = opcode - OP_F32_ADD + operation;
    uint32_t left = cell_low(opcode == OP_F32_SUB_FROM ? *slot : *a);
    uint32_t right = cell_low(opcode == OP_F32_SUB_FROM ? *a : *slot);
    if (!GOES_BY_DOUBLES && row == FIRST_BINARY + BINARY_F32_DIV) {
        *a = bits_of(number_of(left) / number_of(right));
        return CASITA_OK;
    }
    *a = ON_DOUBLES[row](widen(left), widen(right));
    if (row <= FIRST_BINARY + BINARY_F32_DIV)
        *a = narrow(*a);
    return CASITA_OK;
}
