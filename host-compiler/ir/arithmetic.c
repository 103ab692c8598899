#include "host-compiler/ir/arithmetic.h"

static bool compare(IrOp op, int64_t a, int64_t b) {
    switch (op) {
    case IR_EQ:
        return a == b;
    case IR_NE:
        return a != b;
    case IR_LT:
        return a < b;
    case IR_GE:
        return a >= b;
    case IR_GT:
        return a > b;
    case IR_LE:
        return a <= b;
    case IR_FLOAT_EQ:
        return float_of(a) == float_of(b);
    case IR_FLOAT_LT:
        return float_of(a) < float_of(b);
    default:
        return float_of(a) <= float_of(b);
    }
}

static uint64_t calculate_int(IrOp op, uint64_t a, uint64_t b) {
    switch (op) {
    case IR_ADD:
        return a + b;
    case IR_SUB:
        return a - b;
    case IR_MUL:
        return a * b;
    case IR_DIV:
        return b == UINT64_MAX ? -a : (uint64_t)((int64_t)a / (int64_t)b);
    case IR_MOD:
        return b == UINT64_MAX ? 0 : (uint64_t)((int64_t)a % (int64_t)b);
    case IR_AND:
        return a & b;
    case IR_OR:
        return a | b;
    case IR_XOR:
        return a ^ b;
    case IR_SHL:
        return a << (b & 63);
    default:
        return (uint64_t)((int64_t)a >> (b & 63));
    }
}

static double calculate_float(IrOp op, double a, double b) {
    return op == IR_FLOAT_ADD   ? a + b
           : op == IR_FLOAT_SUB ? a - b
           : op == IR_FLOAT_MUL ? a * b
                                : a / b;
}

int64_t ir_calculate(IrOp op, int64_t a, int64_t b) {
    if (ir_gives_truth(op))
        return compare(op, a, b);
    return op <= IR_SHR ? (int64_t)calculate_int(op, (uint64_t)a, (uint64_t)b)
                        : bits_of_float(calculate_float(op, float_of(a), float_of(b)));
}
