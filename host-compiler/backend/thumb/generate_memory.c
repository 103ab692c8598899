/* Checks, loads and stores. No result is written until the last branch to the trap has passed. */
#include "host-compiler/backend/thumb/generator.h"

static void check_index(Generator *generator, const Operation *access, Label trap) {
    Assembler *code = generator->code;
    unsigned index = use_register(access, USE_INDEX), limit = use_register(access, USE_LIMIT);
    if (has_use(access, USE_INDEX_HIGH))
        add_zero_branch(code, IF_NE, use_register(access, USE_INDEX_HIGH), trap);
    if (index == NO_REG && immediate_of(generator, access, USE_INDEX) == 0) {
        add_zero_branch(code, IF_EQ, limit, trap);
        return;
    }
    if (index == NO_REG)
        add_compare_constant(code, limit, immediate_of(generator, access, USE_INDEX));
    else if (limit == NO_REG)
        add_compare_constant(code, index, immediate_of(generator, access, USE_LIMIT));
    else
        add_compare(code, index, limit);
    add_branch(code, index == NO_REG ? IF_LS : IF_HS, trap);
}

static void check_alignment(Assembler *code, const Operation *access, Label trap) {
    unsigned address = use_register(access, USE_BASE);
    if (access->is_indexed) {
        add_alu(code, WIDE_ADD, access->scratch, address, use_register(access, USE_INDEX), false);
        address = access->scratch;
    }
    add_shift(code, SHIFT_LSL, access->scratch, address, access->width == 2 ? 31 : 30);
    add_branch(code, IF_NE, trap);
}

static Transfer transfer_of(const Operation *access) {
    unsigned width = access->width < 4 ? access->width : 4;
    return (access->is_signed && width < 4 ? LOAD_SIGNED_BYTE - LOAD_BYTE : 0) +
           2 * __builtin_ctz(width) + !has_use(access, USE_VALUE);
}

static void transfer_word(Assembler *code, const Operation *access, unsigned reg) {
    unsigned base = use_register(access, USE_BASE), index = use_register(access, USE_INDEX);
    if (!access->is_indexed) {
        add_transfer(code, transfer_of(access), reg, base, access->number);
    } else if (code->has_thumb2 || !access->scale) {
        add_indexed_transfer(code, transfer_of(access), reg, base, index, access->scale);
    } else {
        add_shift(code, SHIFT_LSL, access->scratch, index, access->scale);
        add_indexed_transfer(code, transfer_of(access), reg, base, access->scratch, 0);
    }
}

/* LDRD and LDM take only aligned addresses, and Thumb-1 reaches just 32 words from a base. */
static void transfer_cell(Assembler *code, const Operation *access, unsigned low, unsigned high) {
    unsigned base = use_register(access, USE_BASE);
    bool is_load = !has_use(access, USE_VALUE);
    Transfer transfer = transfer_of(access);
    if (access->is_indexed) {
        add_scaled(code, access->scratch, base, use_register(access, USE_INDEX), access->scale);
        base = access->scratch;
    }
    if (low != NO_REG && !(access->may_be_unaligned && code->has_thumb2)) {
        add_pair_transfer(code, is_load, low, high, base, access->number);
        return;
    }
    if (low != NO_REG && low != base)
        add_transfer(code, transfer, low, base, access->number);
    add_transfer(code, transfer, high, base, access->number + 4);
    if (low == base)
        add_transfer(code, transfer, low, base, access->number);
}

static void store_bytes(Assembler *code, unsigned width, unsigned value, unsigned address) {
    ADD(code, PUSH, .i = BIT(value));
    for (unsigned at = 0; at < width; at++) {
        add_shift(code, SHIFT_LSR, value, value, at ? 8 : 0);
        add_transfer(code, STORE_BYTE, value, address, at);
    }
    ADD(code, POP, .i = BIT(value));
}

/* The last byte to be read takes the address's register, and any before it a borrowed one. */
static void load_bytes(Assembler *code, unsigned width, unsigned value, unsigned address) {
    unsigned borrowed = __builtin_ctz(~(BIT(value) | BIT(address)));
    if (width > 2)
        ADD(code, PUSH, .i = BIT(borrowed));
    add_transfer(code, LOAD_BYTE, value, address, width - 1);
    for (unsigned at = width - 1; at-- > 0;) {
        add_transfer(code, LOAD_BYTE, at ? borrowed : address, address, at);
        add_shift(code, SHIFT_LSL, value, value, 8);
        add_alu(code, WIDE_ORR, value, value, at ? borrowed : address, false);
    }
    if (width > 2)
        ADD(code, POP, .i = BIT(borrowed));
}

/* Two bytes take no longer than a test of their alignment would. */
static void transfer_anywhere(Assembler *code, const Operation *access, unsigned reg) {
    unsigned base = use_register(access, USE_BASE);
    Label is_unaligned = new_label(code), done = new_label(code);
    if (access->width > 2) {
        check_alignment(code, access, is_unaligned);
        transfer_word(code, access, reg);
        add_branch(code, ALWAYS, done);
    }
    place_label(code, is_unaligned);
    if (access->is_indexed)
        add_alu(code, WIDE_ADD, access->scratch, base, use_register(access, USE_INDEX), false);
    else
        add_offset(code, access->scratch, base, (int32_t)access->number);
    (has_use(access, USE_VALUE) ? store_bytes : load_bytes)(code, access->width, reg,
                                                            access->scratch);
    place_label(code, done);
}

static void generate_transfer(Generator *generator, const Operation *access, Label trap) {
    Assembler *code = generator->code;
    if (has_use(access, USE_LIMIT))
        check_index(generator, access, trap);
    bool is_store = has_use(access, USE_VALUE);
    unsigned low = is_store ? use_register(access, USE_VALUE) : result_register(access, 0);
    unsigned high = is_store ? use_register(access, USE_VALUE_HIGH) : result_register(access, 1);
    if (access->is_often_unaligned && !code->has_thumb2 && low != NO_REG) {
        transfer_anywhere(code, access, low);
        return;
    }
    if (access->may_be_unaligned && !code->has_thumb2)
        check_alignment(code, access, trap);
    /* The collector must hear of a reference that may land anywhere. */
    if (is_store && access->may_be_unaligned && high != NO_REG) {
        add_shift(code, SHIFT_ASR, access->scratch, high, 24);
        add_compare_constant(code, access->scratch, FUNCTION_TAG >> 24);
        add_branch(code, IF_GE, trap);
    }
    if (high != NO_REG)
        transfer_cell(code, access, low, high);
    else if (low != NO_REG)
        transfer_word(code, access, low);
}

static void view_fields(Assembler *code, const Operation *operation) {
    unsigned base = result_register(operation, 0), limit = result_register(operation, 1),
             tag = use_register(operation, 1);
    Label done = new_label(code);
    add_constant(code, limit, 0);
    if (use_register(operation, 0) != NO_REG)
        add_zero_branch(code, IF_NE, use_register(operation, 0), done);
    add_handle_lookup(code, base, limit, tag, done);
    place_label(code, done);
}

static void read_tag(Assembler *code, const Operation *operation, Detour trap) {
    add_move(code, result_register(operation, 0), use_register(operation, 2));
    add_zero_branch(code, IF_EQ, use_register(operation, 3), trap.resume);
    add_compare_constant(code, use_register(operation, 1), sizeof(Cell));
    add_branch(code, IF_LO, trap.start);
    add_transfer(code, LOAD_WORD, result_register(operation, 0), use_register(operation, 0), 0);
}

static void guard(Generator *generator, const Operation *operation, Label trap) {
    Assembler *code = generator->code;
    add_zero_branch(code, operation->condition, use_register(operation, 0), trap);
    if (has_use(operation, 1) && use_register(operation, 1) == NO_REG)
        make_afresh(generator, result_register(operation, 0), operation->uses.items[1].vreg);
    else if (has_use(operation, 1))
        add_move(code, result_register(operation, 0), use_register(operation, 1));
    if (operation->results.count > 1)
        add_shift(code, SHIFT_ASR, result_register(operation, 1), result_register(operation, 0),
                  31);
}

void generate_access(Generator *generator, const Operation *operation) {
    Assembler *code = generator->code;
    Detour trap = operation->bytecode.count ? add_detour(generator, operation) : (Detour){0};
    if (operation->action == DO_ACCESS) {
        generate_transfer(generator, operation, trap.start);
    } else if (operation->action == DO_VIEW_FIELDS) {
        view_fields(code, operation);
    } else if (operation->action == DO_TAG) {
        read_tag(code, operation, trap);
    } else if (operation->action == DO_GUARD) {
        guard(generator, operation, trap.start);
    } else {
        add_call(code, label_of_routine(generator, operation->routine));
        if (trap.start)
            add_branch(code, IF_HS, trap.start);
    }
    if (trap.resume)
        place_label(code, trap.resume);
}
