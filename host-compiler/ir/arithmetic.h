/* What the instructions on numbers give, exactly as the VM works it out. A float is its bits. */
#ifndef IR_ARITHMETIC_H
#define IR_ARITHMETIC_H

#include "host-compiler/ir/ir.h"

#include <string.h>

static inline double float_of(int64_t bits) {
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline int64_t bits_of_float(double value) {
    int64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* Of two ints. */
static inline bool ir_compares(IrOp op) {
    return op >= IR_EQ && op <= IR_LE;
}

/* Whether the result is always 0 or 1. */
static inline bool ir_gives_truth(IrOp op) {
    return ir_compares(op) || (op >= IR_FLOAT_EQ && op <= IR_FLOAT_LE) || op == IR_STRING_EQ;
}

/* For an op from IR_ADD to IR_FLOAT_LE. An int must not be divided by zero. */
int64_t ir_calculate(IrOp op, int64_t a, int64_t b);

#endif
