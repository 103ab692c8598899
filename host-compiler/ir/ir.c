#include "host-compiler/ir/ir.h"

#define OP_ROW(NAME, name, effects) {#name, effects},

static const struct {
    const char *name;
    unsigned effects;
} ops[] = {IR_OPS(OP_ROW)};

const char *ir_op_name(IrOp op) {
    return ops[op].name;
}

unsigned ir_op_effects(IrOp op) {
    return ops[op].effects;
}
