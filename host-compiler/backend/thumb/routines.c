#include "host-compiler/backend/thumb/routines.h"

#include "host-compiler/backend/thumb/searches.h"

enum { TAG_SHIFT = 24 };

Label routine_label(Assembler *code, Routines *routines, Routine routine) {
    if (!routines->labels[routine])
        routines->labels[routine] = new_label(code);
    return routines->labels[routine];
}

unsigned routine_clobbers(Routine routine) {
    if (routine >= VIEW_FOR_LOADS && routine <= VIEW_OF_STRING)
        return BIT(R0) | BIT(R1) | BIT(R2);
    return BIT(R0) | BIT(R1) | BIT(R2) | BIT(R3) | BIT(R12) |
           (routine == ROUTINE_STRING_FIND ? BIT(R4) | BIT(R5) : 0);
}

bool routine_is_in_c(Routine routine) {
    return routine < SERVICE_COUNT || routine == ROUTINE_DIVIDE ||
           (routine >= VIEW_OF_PIN && routine < ROUTINE_STRING_EQ);
}

static void add_leave(Assembler *code) {
    ADD(code, BX, .m = LR);
}

static void subtract(Assembler *code, unsigned to, unsigned a, unsigned b) {
    add_alu(code, WIDE_SUB, to, a, b, true);
}

static void subtract_constant(Assembler *code, unsigned to, unsigned a, uint32_t value) {
    add_alu_constant(code, WIDE_SUB, to, a, value, true);
}

/* All registers reach the service as they were. */
static void add_veneer(Assembler *code, unsigned service) {
    bool is_r2_free = service == SERVICE_INTERPRET || service == SERVICE_STEP;
    if (code->has_thumb2 && service != SERVICE_TRAP) {
        add_transfer(code, LOAD_WORD, is_r2_free ? R2 : R12, SP, CONTEXT_SERVICES);
        add_transfer(code, LOAD_WORD, PC, is_r2_free ? R2 : R12, service * 4);
    } else if (is_r2_free) {
        add_transfer(code, LOAD_WORD, R2, SP, CONTEXT_SERVICES);
        add_transfer(code, LOAD_WORD, R2, R2, service * 4);
        ADD(code, BX, .m = R2);
    } else {
        ADD(code, PUSH, .i = BIT(R0) | BIT(R1));
        add_transfer(code, LOAD_WORD, R0, SP, 8 + CONTEXT_SERVICES);
        add_transfer(code, LOAD_WORD, R0, R0, service * 4);
        add_transfer(code, STORE_WORD, R0, SP, 4);
        ADD(code, POP_PC, .i = BIT(R0));
    }
}

void add_handle_lookup(Assembler *code, unsigned base, unsigned limit, unsigned tag,
                       Label otherwise) {
    add_register_branch(code, tag, IF_LE, HEAP_FLOOR, otherwise);
    add_scaled(code, limit, HEAP_TABLE, tag, 3);
    add_pair_transfer(code, true, base, limit, limit, 0);
}

void add_literal_lookup(Assembler *code, unsigned pushed, Label failure) {
    Label has_length = new_label(code), is_bad = new_label(code), found = new_label(code);
    add_constant(code, R2, STRING_TAG >> TAG_SHIFT);
    add_shift(code, SHIFT_LSL, R2, R2, TAG_SHIFT);
    subtract(code, R1, R1, R2);
    add_transfer(code, LOAD_WORD, R2, SP, pushed + CONTEXT_LITERAL_SIZE);
    subtract(code, R2, R2, R1);
    add_branch(code, IF_LS, failure);
    ADD(code, PUSH, .i = BIT(R0) | BIT(R3));
    add_move(code, R3, R2);
    add_transfer(code, LOAD_WORD, R2, SP, pushed + 8 + CONTEXT_LITERALS);
    add_alu(code, WIDE_ADD, R1, R1, R2, false);
    add_transfer(code, LOAD_BYTE, R2, R1, 0);
    add_constant_branch(code, R2, IF_NE, LONG_LITERAL, has_length);
    subtract_constant(code, R3, R3, LONG_LENGTH_SIZE);
    add_branch(code, IF_LS, is_bad);
    add_transfer(code, LOAD_BYTE, R2, R1, LONG_LENGTH_SIZE);
    for (unsigned at = LONG_LENGTH_SIZE - 1; at > 0; at--) {
        add_transfer(code, LOAD_BYTE, R0, R1, at);
        add_shift(code, SHIFT_LSL, R2, R2, 8);
        add_alu(code, WIDE_ORR, R2, R2, R0, false);
    }
    add_offset(code, R1, R1, LONG_LENGTH_SIZE);
    place_label(code, has_length);
    add_offset(code, R1, R1, 1);
    add_register_branch(code, R2, IF_LO, R3, found);
    place_label(code, is_bad);
    ADD(code, POP, .i = BIT(R0) | BIT(R3));
    add_branch(code, ALWAYS, failure);
    place_label(code, found);
    ADD(code, POP, .i = BIT(R0) | BIT(R3));
}

/* From the bytes in r1, their count in r2 and an offset in r0, to a view. */
static void finish_byte_view(Assembler *code, unsigned width, Label failure) {
    subtract(code, R2, R2, R0);
    add_branch(code, IF_LO, failure);
    add_alu(code, WIDE_ADD, R0, R0, R1, false);
    subtract_constant(code, R1, R2, width - 1);
    if (width > 1)
        add_branch(code, IF_LO, failure);
    add_leave(code);
}

static void add_raw_view(Assembler *code, unsigned width, bool takes_literals, Label failure) {
    Label literal = takes_literals ? new_label(code) : failure, found = new_label(code);
    add_handle_lookup(code, R1, R2, R1, literal);
    place_label(code, found);
    finish_byte_view(code, width, failure);
    if (takes_literals) {
        place_label(code, literal);
        subtract_constant(code, R0, R0, STRING_HEADER);
        add_literal_lookup(code, 0, failure);
        add_branch(code, ALWAYS, found);
    }
}

/* A far slice has a length of 0 here. */
static void add_buffer_view(Assembler *code, unsigned width, bool takes_literals, Label failure) {
    Label literal = takes_literals ? new_label(code) : failure;
    Label found = new_label(code), slice = new_label(code), bounded = new_label(code);
    add_handle_lookup(code, R1, R2, R1, literal);
    place_label(code, found);
    add_shift(code, SHIFT_LSR, R0, R0, 1);
    add_branch(code, IF_HS, slice);
    add_constant(code, R0, 0);
    place_label(code, bounded);
    finish_byte_view(code, width, failure);

    Label is_short = new_label(code);
    place_label(code, slice);
    ADD(code, PUSH, .i = BIT(R3));
    add_shift(code, SHIFT_LSR, R3, R0, BYTES_LENGTH_SHIFT - 1);
    add_alu_constant(code, WIDE_AND, R0, R0, (1U << (BYTES_LENGTH_SHIFT - 1)) - 1, false);
    add_alu(code, WIDE_ADD, R3, R3, R0, false);
    add_register_branch(code, R2, IF_LO, R3, is_short);
    add_move(code, R2, R3);
    place_label(code, is_short);
    ADD(code, POP, .i = BIT(R3));
    add_branch(code, ALWAYS, bounded);
    if (takes_literals) {
        place_label(code, literal);
        add_literal_lookup(code, 0, failure);
        add_branch(code, ALWAYS, found);
    }
}

/* From an offset in r0 and a tag in r1, to the address there and the bytes that follow it. */
static void add_slice_lookup(Assembler *code, Label found) {
    Label is_bad = new_label(code);
    ADD(code, PUSH, .i = BIT(R3));
    add_move(code, R3, R0);
    add_shift(code, SHIFT_LSL, R0, R0, 29);
    add_branch(code, IF_NE, is_bad);
    add_handle_lookup(code, R0, R1, R1, is_bad);
    subtract(code, R1, R1, R3);
    add_branch(code, IF_LO, is_bad);
    add_alu(code, WIDE_ADD, R0, R0, R3, false);
    ADD(code, POP, .i = BIT(R3));
    add_branch(code, ALWAYS, found);
    place_label(code, is_bad);
    ADD(code, POP, .i = BIT(R3));
}

/* It runs on into the failure. */
static void add_element_view(Assembler *code, bool takes_slices, Label failure) {
    Label is_short = new_label(code), found = new_label(code);
    Label slice = takes_slices ? new_label(code) : failure;
    add_zero_branch(code, IF_NE, R0, failure);
    add_handle_lookup(code, R1, R2, R1, failure);
    add_constant_branch(code, R2, IF_LO, 2 * sizeof(Cell), failure);
    ADD(code, LDM, .n = R1, .i = BIT(R0) | BIT(R1) | BIT(R2));
    add_zero_branch(code, IF_NE, R0, slice);
    add_handle_lookup(code, R0, R1, R1, failure);
    place_label(code, found);
    add_shift(code, SHIFT_LSR, R1, R1, 3);
    add_register_branch(code, R1, IF_LO, R2, is_short);
    add_move(code, R1, R2);
    place_label(code, is_short);
    add_leave(code);
    if (takes_slices) {
        place_label(code, slice);
        add_slice_lookup(code, found);
    }
}

static void add_string_view(Assembler *code, bool takes_literals, Label failure) {
    Label literal = takes_literals ? new_label(code) : failure;
    add_zero_branch(code, IF_NE, R0, failure);
    add_handle_lookup(code, R0, R2, R1, literal);
    subtract_constant(code, R2, R2, STRING_HEADER);
    add_branch(code, IF_LO, failure);
    add_transfer(code, LOAD_WORD, R1, R0, 0);
    add_offset(code, R0, R0, STRING_HEADER);
    add_register_branch(code, R1, IF_HI, R2, failure);
    add_leave(code);
    if (takes_literals) {
        place_label(code, literal);
        add_literal_lookup(code, 0, failure);
        add_move(code, R0, R1);
        add_move(code, R1, R2);
        add_leave(code);
    }
}

static void add_view(Assembler *code, const Routines *routines, Routine routine) {
    bool has_literals = routines->has_literals;
    Label failure = new_label(code);
    unsigned width = 1U << (routine - VIEW_FOR_LOADS) % 4;
    if (routine < VIEW_FOR_GETTING_BYTES) {
        add_raw_view(code, width, has_literals && routine < VIEW_FOR_STORES, failure);
    } else if (routine < VIEW_OF_FIELDS) {
        add_buffer_view(code, width, has_literals && routine < VIEW_FOR_SETTING_BYTES, failure);
    } else if (routine == VIEW_OF_FIELDS) {
        add_zero_branch(code, IF_NE, R0, failure);
        add_handle_lookup(code, R0, R1, R1, failure);
        add_leave(code);
    } else if (routine == VIEW_OF_ELEMENTS) {
        add_element_view(code, routines->has_slices, failure);
    } else {
        add_string_view(code, has_literals, failure);
    }
    place_label(code, failure);
    add_constant(code, R0, 0);
    add_constant(code, R1, 0);
    add_leave(code);
}

/* Gives r0 plus 0, which clears the carry. */
static void leave_with(Assembler *code, uint32_t result) {
    add_constant(code, R0, result);
    ADD(code, ADDS_8, .d = R0);
    add_leave(code);
}

/* Comparing with 0 sets the carry, and so does a length that is too long. */
static void require_short_string(Assembler *code, unsigned base, unsigned length, Label failure) {
    enum { LONGEST_STRING = 255, LONG_STRING_COST = 4 << BUDGET_SHIFT };
    Label is_free = new_label(code);
    add_constant_branch(code, base, IF_EQ, 0, failure);
    add_constant_branch(code, length, IF_LS, LONGEST_HOT_STRING, is_free);
    add_constant_branch(code, length, IF_HI, LONGEST_STRING, failure);
    ADD(code, PUSH, .i = BIT(base));
    add_spending_of(code, base, LONG_STRING_COST);
    ADD(code, POP, .i = BIT(base));
    place_label(code, is_free);
}

static void add_string_eq(Assembler *code) {
    Label failure = new_label(code), differ = new_label(code), same = new_label(code);
    Label next = new_label(code);
    add_constant_branch(code, R2, IF_EQ, 0, failure);
    require_short_string(code, R0, R1, failure);
    add_register_branch(code, R1, IF_NE, R3, differ);
    add_move(code, R12, R4);
    place_label(code, next);
    subtract_constant(code, R1, R1, 1);
    add_branch(code, IF_LO, same);
    add_indexed_transfer(code, LOAD_BYTE, R3, R0, R1, 0);
    add_indexed_transfer(code, LOAD_BYTE, R4, R2, R1, 0);
    add_register_branch(code, R3, IF_EQ, R4, next);
    add_move(code, R4, R12);
    place_label(code, differ);
    leave_with(code, 0);
    place_label(code, same);
    add_move(code, R4, R12);
    leave_with(code, 1);
    place_label(code, failure);
    add_leave(code);
}

/* (r0, r1) = (r0, r1) * 33 + r4, with r5 to spare. */
static void add_hash_round(Assembler *code) {
    if (code->has_thumb2) {
        ADD(code, ALU_WIDE, .o = WIDE_ADD << 1, .d = R1, .n = R1, .m = R1, .i = 5);
        ADD(code, UMLAL, .d = R4, .a = R1, .n = R0, .m = R5);
        add_move(code, R0, R4);
        return;
    }
    add_shift(code, SHIFT_LSL, R5, R1, 5);
    add_alu(code, WIDE_ADD, R1, R1, R5, false);
    add_shift(code, SHIFT_LSR, R5, R0, 27);
    add_alu(code, WIDE_ADD, R4, R4, R0, true);
    add_alu(code, WIDE_ADC, R1, R1, R5, true);
    add_shift(code, SHIFT_LSL, R0, R0, 5);
    add_constant(code, R5, 0);
    add_alu(code, WIDE_ADD, R0, R0, R4, true);
    add_alu(code, WIDE_ADC, R1, R1, R5, true);
}

static void add_string_hash(Assembler *code) {
    Label failure = new_label(code), next = new_label(code), test = new_label(code);
    require_short_string(code, R0, R1, failure);
    ADD(code, PUSH, .i = BIT(R4) | BIT(R5));
    add_alu(code, WIDE_ADD, R2, R0, R1, false);
    add_alu_constant(code, WIDE_RSB, R3, R1, 0, false);
    add_constant(code, R0, FIRST_HASH);
    add_constant(code, R1, 0);
    add_constant(code, R5, 33);
    add_zero_branch(code, IF_EQ, R3, test);
    place_label(code, next);
    add_indexed_transfer(code, LOAD_BYTE, R4, R2, R3, 0);
    add_hash_round(code);
    ADD(code, ADDS_8, .d = R3, .i = 1);
    add_branch(code, IF_NE, next);
    place_label(code, test);
    add_shift(code, SHIFT_ASR, R2, R1, 31);
    add_alu(code, WIDE_EOR, R0, R0, R2, false);
    add_alu(code, WIDE_EOR, R1, R1, R2, false);
    subtract(code, R0, R0, R2);
    add_alu(code, WIDE_SBC, R1, R1, R2, true);
    ADD(code, POP, .i = BIT(R4) | BIT(R5));
    ADD(code, ADDS_8, .d = R0);
    place_label(code, failure);
    add_leave(code);
}

static void multiply(Assembler *code, unsigned to, unsigned by) {
    ADD(code, ALU, .o = ALU_MUL, .d = to, .m = by);
}

/* Adds r3 * 65536 to (r0, r2). */
static void add_middle_product(Assembler *code, unsigned spare) {
    add_shift(code, SHIFT_LSL, spare, R3, 16);
    add_shift(code, SHIFT_LSR, R3, R3, 16);
    add_alu(code, WIDE_ADD, R0, R0, spare, true);
    add_alu(code, WIDE_ADC, R2, R2, R3, true);
}

/* Thumb-1 gives only the low word of a product, so the low words are multiplied by halves. */
static void add_multiply(Assembler *code) {
    add_move(code, R12, R4);
    multiply(code, R2, R1);
    multiply(code, R3, R0);
    add_alu(code, WIDE_ADD, R2, R2, R3, false);
    add_shift(code, SHIFT_LSR, R3, R0, 16);
    add_shift(code, SHIFT_LSR, R4, R1, 16);
    multiply(code, R3, R4);
    add_alu(code, WIDE_ADD, R2, R2, R3, false);
    add_shift(code, SHIFT_LSR, R3, R0, 16);
    ADD(code, UXTH, .d = R0, .m = R0);
    ADD(code, UXTH, .d = R1, .m = R1);
    multiply(code, R3, R1);
    multiply(code, R4, R0);
    multiply(code, R0, R1);
    add_middle_product(code, R1);
    add_move(code, R3, R4);
    add_middle_product(code, R1);
    add_move(code, R1, R2);
    add_move(code, R4, R12);
    add_leave(code);
}

/* Of r0 by r2. The high words of the results are their signs, or 0. */
static void divide_words(Assembler *code, bool is_signed) {
    if (code->has_thumb2) {
        add_instruction(code, is_signed ? FORM_SDIV : FORM_UDIV,
                        (ThumbFields){.d = R1, .n = R0, .m = R2});
        ADD(code, MLS, .d = R2, .n = R1, .m = R2, .a = R0);
        add_move(code, R0, R1);
    } else {
        add_move(code, R1, R2);
        add_transfer(code, LOAD_WORD, R2, SP, CONTEXT_SERVICES);
        add_transfer(code, LOAD_WORD, R2, R2,
                     (is_signed ? SERVICE_DIVIDE_INT : SERVICE_DIVIDE_UNSIGNED) * 4);
        ADD(code, PUSH_LR, .i = BIT(R4));
        ADD(code, BLX, .m = R2);
        add_move(code, R2, R1);
    }
    for (unsigned low = R0; low <= R2; low += 2) {
        if (is_signed)
            add_shift(code, SHIFT_ASR, low + 1, low, 31);
        else
            add_constant(code, low + 1, 0);
    }
    if (code->has_thumb2)
        add_leave(code);
    else
        ADD(code, POP_PC, .i = BIT(R4));
}

/* Takes a short way when the dividend fits a word and the divisor is a positive int. */
static void add_divide(Assembler *code, Routines *routines) {
    Label general = new_label(code), restore = new_label(code), has_high = new_label(code);
    add_zero_branch(code, IF_NE, R3, general);
    add_constant_branch(code, R2, IF_LE, 0, general);
    add_zero_branch(code, IF_NE, R1, has_high);
    divide_words(code, false);
    place_label(code, has_high);
    add_shift(code, SHIFT_ASR, R3, R0, 31);
    add_register_branch(code, R1, IF_NE, R3, restore);
    divide_words(code, true);
    place_label(code, restore);
    add_constant(code, R3, 0);
    place_label(code, general);
    add_branch(code, ALWAYS, routine_label(code, routines, SERVICE_DIVIDE_LONG));
}

void add_spending_of(Assembler *code, unsigned scratch, uint32_t amount) {
    unsigned reg = code->has_thumb2 ? BUDGET : scratch;
    add_move(code, reg, BUDGET);
    add_offset(code, reg, reg, -(int32_t)amount);
    add_move(code, BUDGET, reg);
}

Condition add_spending(Assembler *code) {
    if (code->has_thumb2) {
        add_alu_constant(code, WIDE_SUB, BUDGET, BUDGET, 1, true);
    } else {
        ADD(code, ADD_HIGH, .d = BUDGET, .m = MINUS_ONE);
        add_compare(code, BUDGET, MINUS_ONE);
    }
    return IF_LE;
}

/* Each function value has two words in a table: the distance to its entry, or 0 if it is bytecode,
 * and the bytes of its frame. */
static void add_find_callee(Assembler *code, const Routines *routines) {
    Label failure = new_label(code), has_function = new_label(code), table = new_label(code);
    add_move(code, R3, R0);
    add_move(code, R4, R1);
    add_handle_lookup(code, R3, R4, R1, has_function);
    add_zero_branch(code, IF_NE, R0, failure);
    add_constant_branch(code, R4, IF_LO, sizeof(Cell), failure);
    add_pair_transfer(code, true, R3, R4, R3, 0);
    place_label(code, has_function);
    add_constant(code, R5, FUNCTION_TAG);
    add_register_branch(code, R4, IF_NE, R5, failure);
    add_constant(code, R5, routines->callees.count);
    add_register_branch(code, R3, IF_HS, R5, failure);
    add_address(code, R5, table);
    add_scaled(code, R4, R5, R3, 3);
    add_pair_transfer(code, true, R3, R4, R4, 0);
    add_zero_branch(code, IF_EQ, R3, failure);
    add_alu(code, WIDE_ADD, R3, R3, R5, false);
    add_branch(code, add_spending(code), failure);
    add_alu(code, WIDE_ADD, R4, R4, R2, false);
    add_transfer(code, LOAD_WORD, R5, SP, CONTEXT_STACK_END);
    add_compare(code, R4, R5);
    add_leave(code);
    place_label(code, failure);
    add_compare(code, R0, R0);
    add_leave(code);
    flush_pool(code);
    add_padding(code, 4);
    place_label(code, table);
    VEC_EACH(callee, routines->callees) {
        add_distance(code, 4, callee->entry ? table : 0, callee->entry, callee->entry != 0);
        add_distance(code, 4, 0, 0, callee->frame_size * sizeof(Cell));
    }
}

/* Machine code is returned to at a MACHINE instruction with an even address. */
void add_return(Assembler *code, Routines *routines) {
    if (code->has_thumb2) {
        ADD(code, PAIR_BELOW, .o = true, .d = R2, .a = FRAME, .n = FRAME, .i = sizeof(Cell) / 4);
    } else {
        add_offset(code, FRAME, FRAME, -(int32_t)sizeof(Cell));
        add_pair_transfer(code, true, R2, FRAME, FRAME, 0);
    }
    add_transfer(code, LOAD_BYTE, R3, R2, 0);
    add_constant_branch(code, R3, IF_NE, MACHINE_OPCODE,
                        routine_label(code, routines, ROUTINE_RETURN_TO_BYTECODE));
    add_offset(code, R2, R2, 3);
    ADD(code, BX, .m = R2);
}

static void add_routine(Assembler *code, Routines *routines, Routine routine) {
    switch ((unsigned)routine) {
    case VIEW_OF_PIN ... ROUTINE_STRING_EQ - 1:
        add_constant(code, R2, routines->pin_request + (routine - VIEW_OF_PIN));
        add_transfer(code, LOAD_WORD, R3, SP, CONTEXT_VM);
        add_branch(code, ALWAYS, routine_label(code, routines, SERVICE_FIND_PIN));
        break;
    case ROUTINE_FIND_CALLEE:
        add_find_callee(code, routines);
        break;
    case ROUTINE_STRING_EQ:
        add_string_eq(code);
        break;
    case ROUTINE_STRING_FIND:
        add_string_find(code);
        break;
    case ROUTINE_TRY_APPEND:
        add_try_append(code);
        break;
    case ROUTINE_TRY_FIND_INT:
    case ROUTINE_TRY_FIND_STRING:
        add_try_find(code, routines, routine == ROUTINE_TRY_FIND_STRING);
        break;
    case ROUTINE_STRING_HASH:
        add_string_hash(code);
        break;
    case ROUTINE_MULTIPLY:
        add_multiply(code);
        break;
    case ROUTINE_DIVIDE:
        add_divide(code, routines);
        break;
    case ROUTINE_HOT_STEP:
        /* The script must not pause here, where the console could see work that is half done. */
        add_constant_branch(code, BUDGET, IF_LT, 1 << BUDGET_SHIFT,
                            routine_label(code, routines, SERVICE_STEP));
        add_veneer(code, SERVICE_INTERPRET);
        break;
    case ROUTINE_RETURN:
        add_return(code, routines);
        break;
    case ROUTINE_RETURN_TO_BYTECODE:
        add_offset(code, R2, R2, 1);
        add_move(code, LR, R2);
        add_branch(code, ALWAYS, routine_label(code, routines, SERVICE_INTERPRET));
        break;
    default:
        add_view(code, routines, routine);
    }
}

/* Without literals the two views are alike, and if none lies between them they share their code. */
static bool is_same_as_for_stores(const Routines *routines, Routine routine) {
    enum { WIDTHS = VIEW_FOR_STORES - VIEW_FOR_LOADS };
    bool is_for_loads = routine >= VIEW_FOR_LOADS && routine < VIEW_OF_FIELDS &&
                        (routine - VIEW_FOR_LOADS) / WIDTHS % 2 == 0;
    for (unsigned i = 1; is_for_loads && i < WIDTHS; i++)
        is_for_loads = !routines->labels[routine + i];
    return is_for_loads && !routines->has_literals && routines->labels[routine + WIDTHS];
}

/* The veneers follow the routines that jump to them closely enough for lr to survive. */
void add_routines(Assembler *code, Routines *routines) {
    for (unsigned i = 0; i < ROUTINE_COUNT; i++) {
        Routine routine = i == ROUTINE_FIND_CALLEE ? i : (i + SERVICE_COUNT) % ROUTINE_FIND_CALLEE;
        if (!routines->labels[routine])
            continue;
        place_label(code, routines->labels[routine]);
        if (is_same_as_for_stores(routines, routine))
            continue;
        if (routine < SERVICE_COUNT)
            add_veneer(code, routine);
        else
            add_routine(code, routines, routine);
        flush_pool(code);
    }
}
