#include "host-compiler/backend/thumb/instructions.h"

#include <assert.h>

static bool are_low(unsigned registers) {
    return registers <= R7;
}

void add_float(Assembler *code, Form form, unsigned d, unsigned n, unsigned m) {
    add_instruction(code, form,
                    (ThumbFields){.d = (d - S0) / 2,
                                  .a = d % 2,
                                  .n = (n - S0) / 2,
                                  .i = n % 2,
                                  .m = (m - S0) / 2,
                                  .o = m % 2});
}

void add_move(Assembler *code, unsigned to, unsigned from) {
    if (to == from)
        return;
    if (to >= S0 && from >= S0)
        add_float(code, FORM_VMOV, to, S0, from);
    else if (to >= S0)
        ADD(code, VMOV_IN, .n = (to - S0) / 2, .i = to % 2, .d = from);
    else if (from >= S0)
        ADD(code, VMOV_OUT, .n = (from - S0) / 2, .i = from % 2, .d = to);
    else
        ADD(code, MOV, .d = to, .m = from);
}

void add_constant(Assembler *code, unsigned to, uint32_t value) {
    uint32_t field;
    if (value <= UINT8_MAX && are_low(to)) {
        ADD(code, MOVS_8, .d = to, .i = value);
    } else if (!code->has_thumb2) {
        add_pool_load(code, to, value);
    } else if (encode_constant(value, &field)) {
        ADD(code, MOV_CONST, .d = to, .i = field);
    } else if (encode_constant(~value, &field)) {
        ADD(code, MVN_CONST, .d = to, .i = field);
    } else {
        ADD(code, MOVW, .d = to, .a = value >> 12 & 15, .i = value & 0xFFF);
        if (value > UINT16_MAX)
            ADD(code, MOVT, .d = to, .a = value >> 28, .i = value >> 16 & 0xFFF);
    }
}

void add_alu(Assembler *code, WideAlu op, unsigned to, unsigned a, unsigned b, bool sets_flags) {
    static const NarrowAlu NARROW[] = {[WIDE_AND] = ALU_AND,
                                       [WIDE_ORR] = ALU_ORR,
                                       [WIDE_EOR] = ALU_EOR,
                                       [WIDE_ADC] = ALU_ADC,
                                       [WIDE_SBC] = ALU_SBC};
    if (to == b && op != WIDE_SUB && op != WIDE_SBC) {
        b = a;
        a = to;
    }
    if ((op == WIDE_ADD || op == WIDE_SUB) && are_low(to | a | b)) {
        add_instruction(code, op == WIDE_ADD ? FORM_ADDS : FORM_SUBS,
                        (ThumbFields){.d = to, .n = a, .m = b});
    } else if (op == WIDE_ADD && to == a && !sets_flags) {
        ADD(code, ADD_HIGH, .d = to, .m = b);
    } else if (!code->has_thumb2 || (to == a && are_low(to | b))) {
        assert(to == a || to != b);
        add_move(code, to, a);
        ADD(code, ALU, .o = NARROW[op], .d = to, .m = b);
    } else {
        ADD(code, ALU_WIDE, .o = op << 1 | sets_flags, .d = to, .n = a, .m = b);
    }
}

static bool is_low_mask(uint32_t value) {
    return value && !(value & (value + 1));
}

/* The op that does the same with the constant negated or inverted. Adding and subtracting give the
 * same carry for any constant but 0. */
static WideAlu counterpart(WideAlu op, uint32_t *value) {
    static const WideAlu OTHERS[] = {
        [WIDE_AND] = WIDE_BIC, [WIDE_ORR] = WIDE_ORN, [WIDE_ADD] = WIDE_SUB,
        [WIDE_SUB] = WIDE_ADD, [WIDE_ADC] = WIDE_SBC, [WIDE_SBC] = WIDE_ADC};
    if (op == WIDE_EOR || op == WIDE_RSB)
        return op;
    *value = op == WIDE_ADD || op == WIDE_SUB ? -*value : ~*value;
    return OTHERS[op];
}

bool alu_takes_constant(bool has_thumb2, WideAlu op, uint32_t value, bool sets_flags) {
    uint32_t field, other = value;
    counterpart(op, &other);
    uint32_t reach = has_thumb2 && !sets_flags ? 0xFFF : UINT8_MAX;
    if ((op == WIDE_ADD || op == WIDE_SUB) && (value <= reach || other <= reach))
        return true;
    if ((op == WIDE_AND && is_low_mask(value)) || (op == WIDE_RSB && value == 0))
        return true;
    return has_thumb2 && (encode_constant(value, &field) || encode_constant(other, &field));
}

static void add_mask(Assembler *code, unsigned to, unsigned from, unsigned bits) {
    if (are_low(to | from) && (bits == 8 || bits == 16)) {
        add_instruction(code, bits == 8 ? FORM_UXTB : FORM_UXTH, (ThumbFields){.d = to, .m = from});
    } else if (code->has_thumb2) {
        ADD(code, UBFX, .d = to, .n = from, .a = bits - 1);
    } else {
        add_shift(code, SHIFT_LSL, to, from, 32 - bits);
        add_shift(code, SHIFT_LSR, to, to, 32 - bits);
    }
}

/* False if no narrow form serves. */
static bool add_small_sum(Assembler *code, WideAlu op, unsigned to, unsigned a, uint32_t value) {
    if (!are_low(to | a) || value > UINT8_MAX || (code->has_thumb2 && to != a && value > 7))
        return false;
    if (to != a && value <= 7) {
        add_instruction(code, op == WIDE_ADD ? FORM_ADDS_3 : FORM_SUBS_3,
                        (ThumbFields){.d = to, .n = a, .i = value});
    } else {
        add_move(code, to, a);
        add_instruction(code, op == WIDE_ADD ? FORM_ADDS_8 : FORM_SUBS_8,
                        (ThumbFields){.d = to, .i = value});
    }
    return true;
}

void add_alu_constant(Assembler *code, WideAlu op, unsigned to, unsigned a, uint32_t value,
                      bool sets_flags) {
    uint32_t field, other_value = value;
    WideAlu other = counterpart(op, &other_value);
    if ((op == WIDE_ADD || op == WIDE_SUB) &&
        (add_small_sum(code, op, to, a, value) || add_small_sum(code, other, to, a, other_value)))
        return;
    if (op == WIDE_AND && is_low_mask(value))
        add_mask(code, to, a, __builtin_popcount(value));
    else if (op == WIDE_RSB && value == 0 && are_low(to | a))
        ADD(code, ALU, .o = ALU_NEG, .d = to, .m = a);
    else if (encode_constant(value, &field))
        ADD(code, ALU_CONST, .o = op << 1 | sets_flags, .d = to, .n = a, .i = field);
    else if (encode_constant(other_value, &field))
        ADD(code, ALU_CONST, .o = other << 1 | sets_flags, .d = to, .n = a, .i = field);
    else
        add_instruction(code, (op == WIDE_ADD) == (value <= 0xFFF) ? FORM_ADDW : FORM_SUBW,
                        (ThumbFields){.d = to, .n = a, .i = value <= 0xFFF ? value : other_value});
}

void add_offset(Assembler *code, unsigned to, unsigned from, int32_t offset) {
    int32_t reach = code->has_thumb2 ? 0xFFF : UINT8_MAX;
    for (int32_t step; offset; offset -= step, from = to) {
        step = offset > reach ? reach : offset < -reach ? -reach : offset;
        add_alu_constant(code, WIDE_ADD, to, from, (uint32_t)step, false);
    }
    add_move(code, to, from);
}

void add_compare(Assembler *code, unsigned a, unsigned b) {
    if (are_low(a | b))
        ADD(code, ALU, .o = ALU_CMP, .d = a, .m = b);
    else
        ADD(code, CMP_HIGH, .n = a, .m = b);
}

bool compare_takes_constant(bool has_thumb2, uint32_t value) {
    uint32_t field;
    return value <= UINT8_MAX ||
           (has_thumb2 && (encode_constant(value, &field) || encode_constant(-value, &field)));
}

void add_compare_constant(Assembler *code, unsigned a, uint32_t value) {
    uint32_t field;
    if (value <= UINT8_MAX && are_low(a))
        ADD(code, CMP_8, .n = a, .i = value);
    else if (encode_constant(value, &field))
        ADD(code, TEST_CONST, .o = WIDE_SUB, .n = a, .i = field);
    else if (encode_constant(-value, &field))
        ADD(code, TEST_CONST, .o = WIDE_ADD, .n = a, .i = field);
}

void add_register_branch(Assembler *code, unsigned a, Condition condition, unsigned b,
                         Label target) {
    add_compare(code, a, b);
    add_branch(code, condition, target);
}

void add_constant_branch(Assembler *code, unsigned a, Condition condition, uint32_t value,
                         Label target) {
    add_compare_constant(code, a, value);
    add_branch(code, condition, target);
}

void add_shift(Assembler *code, Shift shift, unsigned to, unsigned from, unsigned bits) {
    if (bits == 0)
        add_move(code, to, from);
    else
        add_instruction(code,
                        are_low(to | from) && shift != SHIFT_ROR ? FORM_SHIFTS : FORM_MOV_WIDE,
                        (ThumbFields){.a = shift, .d = to, .m = from, .i = bits});
}

void add_scaled(Assembler *code, unsigned to, unsigned base, unsigned index, unsigned scale) {
    if (code->has_thumb2 && scale) {
        ADD(code, ALU_WIDE, .o = WIDE_ADD << 1, .d = to, .n = base, .m = index, .i = scale);
        return;
    }
    if (scale)
        add_shift(code, SHIFT_LSL, to, index, scale);
    add_alu(code, WIDE_ADD, to, scale ? to : index, base, false);
}

static unsigned scale_of(Transfer transfer) {
    return transfer >> 1 & 3;
}

bool transfer_takes_offset(bool has_thumb2, Transfer transfer, uint32_t offset) {
    return has_thumb2 ? offset <= 0xFFF
                      : transfer <= LOAD_WORD && offset % (1 << scale_of(transfer)) == 0 &&
                            offset >> scale_of(transfer) < 32;
}

void add_transfer(Assembler *code, Transfer transfer, unsigned reg, unsigned base,
                  uint32_t offset) {
    static const Form FORMS[] = {FORM_BYTE, FORM_HALF, FORM_WORD};
    bool is_load = transfer & 1;
    if (reg >= S0) {
        ADD(code, VTRANSFER, .o = is_load, .d = (reg - S0) / 2, .a = reg % 2, .n = base,
            .i = offset / 4);
    } else if (base == SP && are_low(reg)) {
        ADD(code, STACK, .o = is_load, .d = reg, .i = offset / 4);
    } else if (are_low(reg | base) && transfer_takes_offset(false, transfer, offset)) {
        add_instruction(
            code, FORMS[scale_of(transfer)],
            (ThumbFields){.o = is_load, .d = reg, .n = base, .i = offset >> scale_of(transfer)});
    } else if (code->has_thumb2) {
        ADD(code, OFFSET_12, .o = transfer, .d = reg, .n = base, .i = offset);
    } else if (is_load && reg != base) {
        add_constant(code, reg, offset);
        add_indexed_transfer(code, transfer, reg, base, reg, 0);
    } else {
        int32_t excess = (int32_t)offset - (31 << scale_of(transfer));
        add_offset(code, base, base, excess);
        add_transfer(code, transfer, reg, base, offset - excess);
        if (!is_load)
            add_offset(code, base, base, -excess);
    }
}

void add_indexed_transfer(Assembler *code, Transfer transfer, unsigned reg, unsigned base,
                          unsigned index, unsigned scale) {
    static const uint8_t NARROW[] = {
        [STORE_WORD] = 0, [STORE_HALF] = 1, [STORE_BYTE] = 2, [LOAD_SIGNED_BYTE] = 3,
        [LOAD_WORD] = 4,  [LOAD_HALF] = 5,  [LOAD_BYTE] = 6,  [LOAD_SIGNED_HALF] = 7};
    if (are_low(reg | base | index) && !scale)
        ADD(code, INDEXED, .o = NARROW[transfer], .d = reg, .n = base, .m = index);
    else
        ADD(code, SCALED, .o = transfer, .d = reg, .n = base, .m = index, .i = scale);
}

/* With the erratum, an interrupt can corrupt an LDRD whose base is its first register. */
void add_pair_transfer(Assembler *code, bool is_load, unsigned low, unsigned high, unsigned base,
                       uint32_t offset) {
    Transfer transfer = is_load ? LOAD_WORD : STORE_WORD;
    bool loses_base = is_load && low == base;
    if (is_load && offset == 0 && low < high && are_low(high) && (base == low || base == high)) {
        ADD(code, LDM, .n = base, .i = 1 << low | 1 << high);
    } else if (code->has_thumb2 && offset <= 1020 && !(loses_base && code->has_ldrd_erratum)) {
        ADD(code, PAIR, .o = is_load, .d = low, .a = high, .n = base, .i = offset / 4);
    } else {
        add_transfer(code, transfer, loses_base ? high : low, base, offset + (loses_base ? 4 : 0));
        add_transfer(code, transfer, loses_base ? low : high, base, offset + (loses_base ? 0 : 4));
    }
}
