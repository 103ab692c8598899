/* Arithmetic and comparisons. Both words of a result are asked for; the ranges and the dropping of
 * unused words then leave only what matters. */
#include "host-compiler/backend/thumb/selector.h"

static Pair bitwise(Selector *selector, WideAlu alu, Pair a, Pair b) {
    Vreg low = word_alu(selector, alu, a.low, b.low), left = high_word(selector, a);
    return (Pair){low, word_alu(selector, alu, left, high_word(selector, b))};
}

static Vreg either(Selector *selector, Vreg a, Vreg b) {
    return word_alu(selector, WIDE_ORR, a, b);
}

/* A word is shifted into the other by 32 - count, or by count - 32. The one of these that is
 * negative counts as a large shift, and gives 0. */
static Pair shift(Selector *selector, IrOp op, Pair a, Range range, Vreg count, Range counts) {
    if (!range_is_within(counts, 0, 63)) {
        count = word_alu(selector, WIDE_AND, count, constant_word(selector, 63));
        counts = (Range){0, 63};
    }
    if (op == IR_SHR && (is_unsigned(range) || is_int(range)))
        return (Pair){
            word_shift(selector, is_unsigned(range) ? SHIFT_LSR : SHIFT_ASR, a.low, count),
            is_unsigned(range) ? constant_word(selector, 0) : SIGN_OF_LOW};
    Vreg high = high_word(selector, a), thirty_two = constant_word(selector, 32);
    Vreg from = op == IR_SHL ? a.low : high, into = op == IR_SHL ? high : a.low;
    Vreg outer = word_shift(selector, op == IR_SHL ? SHIFT_LSL : SHIFT_ASR, from, count);
    Vreg inner = word_shift(selector, op == IR_SHL ? SHIFT_LSL : SHIFT_LSR, into, count);
    Vreg lack = word_alu(selector, WIDE_SUB, thirty_two, count);
    inner = either(selector, inner,
                   word_shift(selector, op == IR_SHL ? SHIFT_LSR : SHIFT_LSL, from, lack));
    if (counts.most > 32) {
        Vreg excess = word_alu(selector, WIDE_SUB, count, thirty_two);
        Vreg beyond = word_shift(selector, op == IR_SHL ? SHIFT_LSL : SHIFT_ASR, from, excess);
        if (op == IR_SHR)
            beyond =
                word_alu(selector, WIDE_AND, beyond, word_shift_by(selector, SHIFT_ASR, lack, 31));
        inner = either(selector, inner, beyond);
    }
    return op == IR_SHL ? (Pair){outer, inner} : (Pair){inner, outer};
}

/* Where `b` fits in 16 bits with its sign, so does its product with each half of a word in 32. */
static Pair multiply_by_short(Selector *selector, Pair a, Vreg b) {
    Vreg lower = word_multiply(
        selector, word_alu(selector, WIDE_AND, a.low, constant_word(selector, UINT16_MAX)), b);
    Vreg carry = word_shift_by(selector, SHIFT_ASR, lower, 16);
    Vreg upper =
        word_alu(selector, WIDE_ADD,
                 word_multiply(selector, word_shift_by(selector, SHIFT_LSR, a.low, 16), b), carry);
    Vreg overflow = word_shift_by(selector, SHIFT_ASR, upper, 16);
    Vreg high =
        word_alu(selector, WIDE_ADD, word_multiply(selector, high_word(selector, a), b), overflow);
    return (Pair){word_multiply(selector, a.low, b), high};
}

/* Only Thumb-2 takes an addend, and not with ints. */
static Pair multiply(Selector *selector, Pair a, Pair b, bool are_ints, Pair addend) {
    Vreg a_high = are_ints && selector->procedure->has_thumb2 ? 0 : high_word(selector, a);
    Vreg b_high = a_high ? high_word(selector, b) : 0;
    if (!selector->procedure->has_thumb2)
        return add_pair_result(selector,
                               add_routine_call(selector, ROUTINE_MULTIPLY, (Pair){a.low, b.low},
                                                (Pair){a_high, b_high}));
    Operation *operation = add_operation(selector, DO_LONG_MUL);
    operation->is_signed = are_ints;
    add_pair_use(selector, operation, (Pair){a.low, b.low}, NEEDS_REGISTER);
    if (addend.low)
        add_pair_use(selector, operation, addend, NEEDS_REGISTER);
    Pair product = add_pair_result(selector, operation);
    if (!are_ints) {
        product.high =
            word_alu(selector, WIDE_ADD, product.high, word_multiply(selector, a.low, b_high));
        product.high =
            word_alu(selector, WIDE_ADD, product.high, word_multiply(selector, a_high, b.low));
    }
    return product;
}

static bool multiplies_ints(const Selector *selector, const Node *product) {
    return is_int(range_at(selector, product, 0)) && is_int(range_at(selector, product, 1));
}

/* Which operand of a sum is a long product that can be made along with it, or -1. */
static int product_in_sum(const Selector *selector, const Node *sum) {
    const Node *product = sum->previous;
    if (sum->op != IR_ADD || !selector->procedure->has_thumb2 || !product ||
        product->op != IR_MUL || multiplies_ints(selector, product) ||
        is_int(range_of(selector, product)) || is_unsigned(range_of(selector, product)))
        return -1;
    for (int i = 0; i < 2; i++)
        if (operand(sum, i) == product && operand(sum, 1 - i)->block &&
            operand(sum, 1 - i) != product)
            return i;
    return -1;
}

static Pair multiply_and_add(Selector *selector, const Node *product, Pair addend) {
    Pair a = operand_of(selector, product, 0), b = operand_of(selector, product, 1);
    addend.high = high_word(selector, addend);
    return multiply(selector, a, b, false, addend);
}

static void guard_divisor(Selector *selector, Pair divisor, Range range) {
    if (range.least > 0 || range.most < 0)
        return;
    Vreg bits =
        is_int(range) ? divisor.low : either(selector, divisor.low, high_word(selector, divisor));
    Operation *guard = add_guard(selector, bits, IF_EQ, 0, constant_pair(selector, 0));
    ADD_BYTECODE(selector, guard, OP_FAULT, CASITA_ZERO_DIVISOR);
}

static Vreg divide_words(Selector *selector, IrOp op, Vreg a, Vreg b, bool is_signed) {
    if (!selector->procedure->has_thumb2) {
        Routine routine = is_signed ? SERVICE_DIVIDE_INT : SERVICE_DIVIDE_UNSIGNED;
        Pair both =
            add_pair_result(selector, add_routine_call(selector, routine, (Pair){a, b}, (Pair){0}));
        return op == IR_DIV ? both.low : both.high;
    }
    Operation *operation = add_operation(selector, DO_DIVIDE);
    operation->is_signed = is_signed;
    add_pair_use(selector, operation, (Pair){a, b}, NEEDS_REGISTER);
    Vreg quotient = add_result(selector, operation);
    return op == IR_DIV ? quotient
                        : word_alu(selector, WIDE_SUB, a, word_multiply(selector, quotient, b));
}

/* A negative dividend is first raised by the divisor less 1, so that the shift rounds to zero. */
static Pair divide_by_power(Selector *selector, IrOp op, Pair a, Range range, unsigned bits) {
    Vreg zero = constant_word(selector, 0), mask = constant_word(selector, (1U << bits) - 1);
    Vreg sign = range.least >= 0
                    ? zero
                    : word_shift_by(selector, SHIFT_ASR,
                                    is_int(range) ? a.low : high_word(selector, a), 31);
    Vreg bias = word_shift_by(selector, SHIFT_LSR, sign, 32 - bits);
    Pair raised = narrowed(selector, pair_alu(selector, WIDE_ADD, a, (Pair){bias, zero}),
                           is_int(range) && range.least < 0 ? (Range){INT32_MIN, INT32_MAX}
                           : range.least >= 0               ? range
                                                            : (Range){INT64_MIN, INT64_MAX});
    if (op == IR_DIV)
        return shift(selector, IR_SHR, raised, range, constant_word(selector, bits),
                     (Range){bits, bits});
    return (Pair){
        word_alu(selector, WIDE_SUB, word_alu(selector, WIDE_AND, raised.low, mask), bias),
        SIGN_OF_LOW};
}

static Pair divide(Selector *selector, const Node *node, Pair a, Pair b) {
    Range left = range_at(selector, node, 0), right = range_at(selector, node, 1);
    guard_divisor(selector, b, right);
    if (right.least == right.most && right.least > 1 && is_int(right) &&
        !(right.least & (right.least - 1)))
        return divide_by_power(selector, node->op, a, left, __builtin_ctzll(right.least));
    if (is_unsigned(left) && is_unsigned(right))
        return (Pair){divide_words(selector, node->op, a.low, b.low, false),
                      constant_word(selector, 0)};
    if (is_int(left) && is_int(right) && (left.least > INT32_MIN || right.least >= 0))
        return (Pair){divide_words(selector, node->op, a.low, b.low, true), SIGN_OF_LOW};
    Operation *call = add_routine_call(selector, ROUTINE_DIVIDE, a, b);
    Pair quotient = add_pair_result(selector, call), remainder = add_pair_result(selector, call);
    return node->op == IR_DIV ? quotient : remainder;
}

Pair select_arithmetic(Selector *selector, const Node *node) {
    Pair a = operand_of(selector, node, 0);
    Pair b = node->operand_count > 1 ? operand_of(selector, node, 1) : (Pair){0};
    Range result = range_of(selector, node);
    bool is_narrow = is_int(result) || is_unsigned(result);
    switch (node->op) {
    case IR_ADD:
    case IR_SUB: {
        WideAlu alu = node->op == IR_ADD ? WIDE_ADD : WIDE_SUB;
        int product = is_narrow ? -1 : product_in_sum(selector, node);
        if (product >= 0)
            return multiply_and_add(selector, node->previous, product ? a : b);
        return is_narrow ? (Pair){word_alu(selector, alu, a.low, b.low), 0}
                         : pair_alu(selector, alu, a, b);
    }
    case IR_MUL:
        for (uint32_t i = 0; i < 2 && !is_narrow && !selector->procedure->has_thumb2; i++)
            if (range_is_within(range_at(selector, node, i), INT16_MIN, INT16_MAX))
                return multiply_by_short(selector, i ? a : b, (i ? b : a).low);
        return is_narrow ? (Pair){word_multiply(selector, a.low, b.low), 0}
                         : multiply(selector, a, b, multiplies_ints(selector, node), (Pair){0});
    case IR_DIV:
    case IR_MOD:
        return divide(selector, node, a, b);
    case IR_AND:
    case IR_OR:
    case IR_XOR:
        return bitwise(selector,
                       node->op == IR_AND  ? WIDE_AND
                       : node->op == IR_OR ? WIDE_ORR
                                           : WIDE_EOR,
                       a, b);
    case IR_SHL:
    case IR_SHR:
        return shift(selector, node->op, a, range_at(selector, node, 0), b.low,
                     range_at(selector, node, 1));
    default:
        return add_pair_result(selector,
                               add_routine_call(selector,
                                                node->op == IR_INT_TO_FLOAT
                                                    ? SERVICE_INT_TO_FLOAT
                                                    : SERVICE_FLOAT_ADD + (node->op - IR_FLOAT_ADD),
                                                a, b));
    }
}

static Operation *compare_words(Selector *selector, Action action, Vreg a, Condition condition,
                                Vreg b) {
    Operation *operation = add_operation(selector, action);
    operation->condition = condition;
    add_pair_use(selector, operation, (Pair){a, b}, NEEDS_REGISTER);
    add_pair_use(selector, operation, (Pair){0}, NEEDS_REGISTER);
    return operation;
}

static Operation *compare(Selector *selector, Action action, IrOp op, Pair a, Range left, Pair b,
                          Range right) {
    static const Condition SIGNED[] = {IF_EQ, IF_NE, IF_LT, IF_GE, IF_GT, IF_LE};
    static const Condition UNSIGNED[] = {IF_EQ, IF_NE, IF_LO, IF_HS, IF_HI, IF_LS};
    bool is_to_constant = right.least == right.most;
    if (left.least == left.most && !is_to_constant)
        return compare(selector, action, ir_mirrored(op), b, right, a, left);
    if (is_int(left) && is_int(right))
        return compare_words(selector, action, a.low, SIGNED[op - IR_EQ], b.low);
    if (is_unsigned(left) && is_unsigned(right))
        return compare_words(selector, action, a.low, UNSIGNED[op - IR_EQ], b.low);
    if (is_to_constant && right.least == 0 && op <= IR_GE) {
        Vreg high = high_word(selector, a);
        return compare_words(selector, action, op <= IR_NE ? either(selector, a.low, high) : high,
                             SIGNED[op - IR_EQ], b.low);
    }
    /* Subtracting pairs leaves no flag for their equality. */
    if (op >= IR_GT && is_to_constant && right.least < INT64_MAX) {
        b = constant_pair(selector, right.least + 1);
        op = op == IR_GT ? IR_GE : IR_LT;
    }
    bool swaps = op >= IR_GT || (op <= IR_NE && a.high == SIGN_OF_LOW && !is_to_constant);
    Operation *operation = add_long_operation(selector, action, swaps ? b : a, swaps ? a : b);
    operation->condition = SIGNED[(swaps ? ir_mirrored(op) : op) - IR_EQ];
    return operation;
}

/* An index compares with a long bound as it does with that bound clamped to a word. This gives the
 * operand that is such a bound and does not change in the loop, or else -1. */
static int bound_operand(const Selector *selector, const Node *node) {
    const Block *loop = node->block->loop;
    for (int i = 0; i < 2 && loop && is_comparison(node); i++) {
        const Node *bound = operand(node, i);
        Range range = range_at(selector, node, i), index = range_at(selector, node, 1 - i);
        if (bound->block && !dominates(loop, bound->block) && !is_int(range) &&
            !is_unsigned(range) && range_is_within(index, 0, INT32_MAX - 1) &&
            index.least < index.most)
            return i;
    }
    return -1;
}

void clamp_bounds(Selector *selector, const Block *loop) {
    const Graph *graph = selector->ranges->graph;
    for (uint32_t order = loop->order; order <= loop->last_dominated; order++) {
        const Block *block = graph->blocks.items[order];
        if (block->loop != loop)
            continue;
        EACH_NODE(node, block) {
            int bound = bound_operand(selector, node);
            if (bound < 0)
                continue;
            Pair value = value_of(selector, operand(node, bound));
            value.high = high_word(selector, value);
            Operation *clamp = add_operation(selector, DO_CLAMP);
            add_pair_use(selector, clamp, value, NEEDS_REGISTER);
            selector->clamped[node->mark] = add_result(selector, clamp);
        }
    }
}

static Operation *compare_operands(Selector *selector, Action action, const Node *node) {
    Pair values[] = {operand_of(selector, node, 0), operand_of(selector, node, 1)};
    Range ranges[] = {range_at(selector, node, 0), range_at(selector, node, 1)};
    int bound = bound_operand(selector, node);
    if (bound >= 0) {
        values[bound] = (Pair){selector->clamped[node->mark], SIGN_OF_LOW};
        ranges[bound] = (Range){INT32_MIN, INT32_MAX};
    }
    return compare(selector, action, node->op, values[0], ranges[0], values[1], ranges[1]);
}

Pair select_comparison(Selector *selector, const Node *node) {
    return (Pair){add_result(selector, compare_operands(selector, DO_COMPARE, node)), 0};
}

void select_test(Selector *selector, const Node *branch) {
    const Node *condition = operand(branch, 0);
    if (is_comparison(condition) && condition->block == branch->block) {
        compare_operands(selector, DO_BRANCH, condition);
        return;
    }
    if (condition->op >= IR_F32_EQ && condition->op <= IR_F32_LE &&
        condition->block == branch->block && selector->procedure->has_fpu) {
        compare_f32(selector, DO_BRANCH, condition);
        return;
    }
    Pair value = operand_of(selector, branch, 0);
    compare(selector, DO_BRANCH, IR_NE, value, range_at(selector, branch, 0),
            constant_pair(selector, 0), (Range){0, 0});
}
