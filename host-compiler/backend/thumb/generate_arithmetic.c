#include "host-compiler/backend/thumb/generator.h"

/* With use `index` as the second operand. */
static void alu(Generator *generator, const Operation *operation, WideAlu op, unsigned to,
                unsigned a, unsigned index, bool sets_flags) {
    Word32 b = operation->uses.items[index];
    if (b.reg == NO_REG)
        add_alu_constant(generator->code, op, to, a, immediate_of(generator, operation, index),
                         sets_flags);
    else if (b.is_sign || operation->bits)
        ADD(generator->code, ALU_WIDE, .o = op << 1 | sets_flags, .d = to, .n = a, .m = b.reg,
            .a = b.is_sign ? SHIFT_ASR : operation->shift, .i = b.is_sign ? 31 : operation->bits);
    else
        add_alu(generator->code, op, to, a, b.reg, sets_flags);
}

static void shift(Generator *generator, const Operation *operation, unsigned to, unsigned a,
                  unsigned count) {
    static const NarrowAlu NARROW[] = {ALU_LSL, ALU_LSR, ALU_ASR};
    Assembler *code = generator->code;
    if (count == NO_REG) {
        uint32_t bits = immediate_of(generator, operation, 1) & UINT8_MAX;
        if (bits > 31 && operation->shift != SHIFT_ASR)
            add_constant(code, to, 0);
        else
            add_shift(code, operation->shift, to, a, bits > 31 ? 31 : bits);
    } else if (!code->has_thumb2 || (to == a && (to | count) <= R7)) {
        add_move(code, to, a);
        ADD(code, ALU, .o = NARROW[operation->shift], .d = to, .m = count);
    } else {
        ADD(code, SHIFT_BY, .a = operation->shift, .d = to, .n = a, .m = count);
    }
}

static void multiply(Assembler *code, const Operation *operation, unsigned to, unsigned a,
                     unsigned b) {
    if (has_use(operation, 2)) {
        add_instruction(code, operation->alu == WIDE_SUB ? FORM_MLS : FORM_MLA,
                        (ThumbFields){.d = to, .n = a, .m = b, .a = use_register(operation, 2)});
    } else if (!code->has_thumb2 || ((to == a || to == b) && (a | b) <= R7)) {
        add_move(code, to, to == b ? b : a);
        ADD(code, ALU, .o = ALU_MUL, .d = to, .m = to == b ? a : b);
    } else {
        ADD(code, MUL, .d = to, .n = a, .m = b);
    }
}

static void multiply_long(Assembler *code, const Operation *operation, unsigned low,
                          unsigned high) {
    Form form = has_use(operation, 2) ? FORM_UMLAL : operation->is_signed ? FORM_SMULL : FORM_UMULL;
    if (form == FORM_UMLAL) {
        add_move(code, low, use_register(operation, 2));
        add_move(code, high, use_register(operation, 3));
    }
    add_instruction(
        code, form,
        (ThumbFields){
            .d = low, .a = high, .n = use_register(operation, 0), .m = use_register(operation, 1)});
}

static void clamp(Assembler *code, unsigned to, unsigned low, unsigned high) {
    Label done = new_label(code);
    add_shift(code, SHIFT_ASR, to, low, 31);
    add_compare(code, to, high);
    add_move(code, to, low);
    add_branch(code, IF_EQ, done);
    add_shift(code, SHIFT_ASR, to, high, 31);
    add_zero_branch(code, IF_NE, to, done);
    add_constant(code, to, INT32_MAX);
    place_label(code, done);
}

static void compare_words(Generator *generator, const Operation *operation, unsigned first) {
    unsigned a = use_register(operation, first);
    Word32 b = operation->uses.items[first + 1];
    if (b.reg == NO_REG)
        add_compare_constant(generator->code, a, immediate_of(generator, operation, first + 1));
    else if (b.is_sign)
        ADD(generator->code, TEST_WIDE, .o = WIDE_SUB, .n = a, .m = b.reg, .a = SHIFT_ASR, .i = 31);
    else
        add_compare(generator->code, a, b.reg);
}

/* Thumb-1 has no test of a constant, but can shift a single bit to the sign. */
static Condition test_bits(Generator *generator, const Operation *operation) {
    Assembler *code = generator->code;
    unsigned a = use_register(operation, 0), b = use_register(operation, 1);
    uint32_t mask = immediate_of(generator, operation, 1), field;
    if (b == NO_REG && !code->has_thumb2) {
        ADD(code, SHIFTS, .a = SHIFT_LSL, .d = operation->scratch, .m = a,
            .i = __builtin_clz(mask));
        return operation->condition == IF_EQ ? IF_PL : IF_MI;
    }
    if (b == NO_REG && encode_constant(mask, &field))
        ADD(code, TEST_CONST, .o = WIDE_AND, .n = a, .i = field);
    else if ((a | b) <= R7)
        ADD(code, ALU, .o = ALU_TST, .d = a, .m = b);
    else
        ADD(code, TEST_WIDE, .o = WIDE_AND, .n = a, .m = b);
    return operation->condition;
}

Condition generate_comparison(Generator *generator, const Operation *operation) {
    if (operation->uses.items[0].is_float) {
        add_float(generator->code, FORM_VCMP, use_register(operation, 0), S0,
                  use_register(operation, 1));
        ADD(generator->code, VMRS, 0);
        return operation->condition;
    }
    if (operation->tests_bits)
        return test_bits(generator, operation);
    compare_words(generator, operation, 0);
    if (has_use(operation, 2) && operation->condition > IF_NE) {
        alu(generator, operation, WIDE_SBC, operation->scratch, use_register(operation, 2), 3,
            true);
    } else if (has_use(operation, 2)) {
        Label decided = new_label(generator->code);
        add_branch(generator->code, IF_NE, decided);
        compare_words(generator, operation, 2);
        place_label(generator->code, decided);
    }
    return operation->condition;
}

void generate_arithmetic(Generator *generator, const Operation *operation) {
    Assembler *code = generator->code;
    unsigned to = result_register(operation, 0), a = use_register(operation, 0),
             b = use_register(operation, 1);
    switch (operation->action) {
    case DO_MOVE:
        add_move(code, to, a);
        break;
    case DO_ALU:
        alu(generator, operation, operation->alu, to, a, 1, false);
        break;
    case DO_SHIFT:
        shift(generator, operation, to, a, b);
        break;
    case DO_MUL:
        multiply(code, operation, to, a, b);
        break;
    case DO_DIVIDE:
        add_instruction(code, operation->is_signed ? FORM_SDIV : FORM_UDIV,
                        (ThumbFields){.d = to, .n = a, .m = b});
        break;
    case DO_LONG_ALU:
        alu(generator, operation, operation->alu, to, a, 1, true);
        alu(generator, operation, operation->alu == WIDE_ADD ? WIDE_ADC : WIDE_SBC,
            result_register(operation, 1), use_register(operation, 2), 3, false);
        break;
    case DO_FLOAT:
        add_float(code, operation->form, to, b == NO_REG ? S0 : a, b == NO_REG ? a : b);
        break;
    case DO_LONG_MUL:
        multiply_long(code, operation, to, result_register(operation, 1));
        break;
    case DO_CLAMP:
        clamp(code, to, a, b);
        break;
    default: {
        Label holds = new_label(code);
        add_constant(code, to, 1);
        add_branch(code, generate_comparison(generator, operation), holds);
        add_constant(code, to, 0);
        place_label(code, holds);
    }
    }
}
