/* These follow core/vm/attempts.c, in instructions that both kinds of core have. Their branches are
 * all short, so lr is safe. */
#include "host-compiler/backend/thumb/searches.h"

#include "core/vm/attempts.h"

/* A Set starts as a List does. */
enum { ITEMS = 0, SIZE = 8, CAPACITY = 16, LINKS = 24, CELL_SHIFT = 3 };

static void load(Assembler *code, unsigned to, unsigned base, uint32_t offset) {
    add_transfer(code, LOAD_WORD, to, base, offset);
}

/* From a tag in `count` to the object's address, and its size in cells. */
static void add_cells_lookup(Assembler *code, unsigned base, unsigned count, Label failure) {
    add_handle_lookup(code, base, count, count, failure);
    add_shift(code, SHIFT_LSR, count, count, CELL_SHIFT);
}

static void add_negative(Assembler *code, unsigned to, int value) {
    if (code->has_thumb2) {
        add_constant(code, to, (uint32_t)value);
    } else {
        add_constant(code, to, 0);
        ADD(code, SUBS_8, .d = to, .i = -value);
    }
}

void add_try_append(Assembler *code) {
    enum { FIELDS = R2, INDEX = R3, SAVED = BIT(R4) | BIT(R5) };
    Label declined = new_label(code);
    ADD(code, PUSH_LR, .i = SAVED);
    add_zero_branch(code, IF_NE, R2, declined);
    add_handle_lookup(code, FIELDS, R3, R3, declined);
    add_constant_branch(code, R3, IF_LO, CAPACITY + sizeof(Cell), declined);
    load(code, R4, FIELDS, CAPACITY);
    add_pair_transfer(code, true, INDEX, R5, FIELDS, SIZE);
    add_zero_branch(code, IF_NE, R5, declined);
    add_register_branch(code, INDEX, IF_HS, R4, declined);
    add_pair_transfer(code, true, R4, R5, FIELDS, ITEMS);
    add_zero_branch(code, IF_NE, R4, declined);
    add_cells_lookup(code, R4, R5, declined);
    add_register_branch(code, INDEX, IF_HS, R5, declined);
    add_scaled(code, R5, R4, INDEX, CELL_SHIFT);
    add_offset(code, INDEX, INDEX, 1);
    add_transfer(code, STORE_WORD, INDEX, FIELDS, SIZE);
    ADD(code, STM, .n = R5, .i = BIT(R0) | BIT(R1));
    add_constant(code, R0, 0);
    ADD(code, POP_PC, .i = SAVED);
    place_label(code, declined);
    add_negative(code, R0, DECLINED);
    ADD(code, POP_PC, .i = SAVED);
}

/* The registers of a search of a Set. The key is a cell, or the view of a str. */
enum {
    PLACE = R0,
    KEYS = R3,
    KEY_LOW = R4,
    KEY_HIGH = R5,
    PLACE_COUNT = R6,
    CHAINS = R7,
    ROUNDS_LEFT = R12,
    SEARCH_SAVES = BIT(R4) | BIT(R5) | BIT(R6) | BIT(R7),
    SEARCH_PUSHES = 5 * sizeof(Word),
};

/* From a hash in r0 and r1 to the bits in r1 that choose its bucket. */
static void add_spreading(Assembler *code, Routines *routines) {
    add_alu(code, WIDE_EOR, R0, R0, R1, false);
    add_shift(code, SHIFT_ASR, R2, R1, 31);
    add_alu(code, WIDE_EOR, R2, R2, R1, false);
    add_constant(code, R1, HASH_SPREAD);
    if (code->has_thumb2) {
        ADD(code, UMULL, .d = R0, .a = R3, .n = R0, .m = R1);
        ADD(code, MLA, .d = R1, .n = R2, .m = R1, .a = R3);
    } else {
        add_constant(code, R3, 0);
        add_call(code, routine_label(code, routines, ROUTINE_MULTIPLY));
    }
    add_alu(code, WIDE_ADD, R0, R0, R0, true);
    add_alu(code, WIDE_ADC, R1, R1, R1, true);
}

/* Of the Set at r0. Uses r2. */
static void open_column(Assembler *code, unsigned to, uint32_t field, Label declined) {
    add_pair_transfer(code, true, to, R2, R0, field);
    add_zero_branch(code, IF_NE, to, declined);
    add_cells_lookup(code, to, R2, declined);
    add_register_branch(code, PLACE_COUNT, IF_HI, R2, declined);
}

static void follow_link(Assembler *code) {
    if (!code->has_thumb2)
        add_shift(code, SHIFT_LSL, PLACE, PLACE, CELL_SHIFT);
    add_indexed_transfer(code, LOAD_WORD, PLACE, CHAINS, PLACE, code->has_thumb2 ? CELL_SHIFT : 0);
}

/* From the Set's tag in PLACE_COUNT and a bucket in r1, to the first link of its chain. */
static void open_chain(Assembler *code, Label declined) {
    add_handle_lookup(code, R0, R2, PLACE_COUNT, declined);
    add_constant_branch(code, R2, IF_LO, LINKS + sizeof(Cell), declined);
    load(code, PLACE_COUNT, R0, CAPACITY);
    open_column(code, KEYS, ITEMS, declined);
    open_column(code, CHAINS, LINKS, declined);
    add_alu_constant(code, WIDE_SUB, PLACE, PLACE_COUNT, 1, true);
    add_branch(code, IF_LO, declined);
    add_alu(code, WIDE_AND, PLACE, PLACE, R1, false);
    follow_link(code);
    add_offset(code, CHAINS, CHAINS, sizeof(Word));
}

/* Goes on if the str in r2 and r1 differs from the key. */
static void match_string(Assembler *code, bool has_literals, Label found, Label declined) {
    Label literal = has_literals ? new_label(code) : declined, has_view = new_label(code);
    Label next_byte = new_label(code), same = new_label(code), differs = new_label(code);
    add_zero_branch(code, IF_NE, R2, declined);
    add_handle_lookup(code, R1, R2, R1, literal);
    add_alu_constant(code, WIDE_SUB, R2, R2, STRING_HEADER, true);
    add_branch(code, IF_LO, declined);
    add_move(code, LR, R2);
    load(code, R2, R1, 0);
    add_offset(code, R1, R1, STRING_HEADER);
    add_register_branch(code, R2, IF_HI, LR, declined);
    place_label(code, has_view);
    add_register_branch(code, R2, IF_NE, KEY_HIGH, differs);
    ADD(code, PUSH, .i = BIT(R0) | BIT(R3));
    place_label(code, next_byte);
    ADD(code, SUBS_8, .d = R2, .i = 1);
    add_branch(code, IF_LO, same);
    add_indexed_transfer(code, LOAD_BYTE, R0, R1, R2, 0);
    add_indexed_transfer(code, LOAD_BYTE, R3, KEY_LOW, R2, 0);
    add_register_branch(code, R0, IF_EQ, R3, next_byte);
    ADD(code, POP, .i = BIT(R0) | BIT(R3));
    add_branch(code, ALWAYS, differs);
    place_label(code, same);
    ADD(code, POP, .i = BIT(R0) | BIT(R3));
    add_branch(code, ALWAYS, found);
    if (has_literals) {
        place_label(code, literal);
        add_literal_lookup(code, SEARCH_PUSHES, declined);
        add_branch(code, ALWAYS, has_view);
    }
    place_label(code, differs);
}

static void match_int(Assembler *code, Label found) {
    Label differs = new_label(code);
    add_register_branch(code, R2, IF_NE, KEY_LOW, differs);
    add_register_branch(code, R1, IF_EQ, KEY_HIGH, found);
    place_label(code, differs);
}

void add_try_find(Assembler *code, Routines *routines, bool is_string) {
    Label declined = new_label(code), found = new_label(code), ended = new_label(code);
    Label next = new_label(code);
    ADD(code, PUSH_LR, .i = SEARCH_SAVES);
    add_zero_branch(code, IF_NE, R2, declined);
    add_move(code, KEY_LOW, R0);
    add_move(code, KEY_HIGH, R1);
    add_move(code, PLACE_COUNT, R3);
    if (is_string) {
        add_call(code, routine_label(code, routines, ROUTINE_STRING_HASH));
        add_branch(code, IF_HS, declined);
    }
    add_spreading(code, routines);
    open_chain(code, declined);
    add_constant(code, R1, LONGEST_CHAIN);

    place_label(code, next);
    add_move(code, ROUNDS_LEFT, R1);
    ADD(code, SUBS_8, .d = PLACE, .i = 1);
    add_register_branch(code, PLACE, IF_HS, PLACE_COUNT, ended);
    add_scaled(code, R1, KEYS, PLACE, CELL_SHIFT);
    add_pair_transfer(code, true, R2, R1, R1, 0);
    if (is_string)
        match_string(code, routines->has_literals, found, declined);
    else
        match_int(code, found);
    follow_link(code);
    add_move(code, R1, ROUNDS_LEFT);
    ADD(code, SUBS_8, .d = R1, .i = 1);
    add_branch(code, IF_NE, next);

    place_label(code, declined);
    add_negative(code, PLACE, DECLINED);
    place_label(code, found);
    ADD(code, POP_PC, .i = SEARCH_SAVES);
    place_label(code, ended);
    ADD(code, ADDS_3, .d = R1, .n = PLACE, .i = 1);
    add_branch(code, IF_NE, declined);
    ADD(code, POP_PC, .i = SEARCH_SAVES);
}

/* The registers of a search of a str. AT is an index at first, and then counts up to 0 from END. */
enum { TEXT = R0, END = R1, SOUGHT = R2, LAST = R3, AT = R4, FIRST_BYTE = R5, TRUE_END = R12 };

/* Goes on if what follows the first byte is the same too. */
static void match_rest(Assembler *code, Label differs) {
    enum { SAVED = BIT(TEXT) | BIT(LAST) | BIT(FIRST_BYTE) };
    Label same = new_label(code), next = new_label(code), ended = new_label(code);
    add_zero_branch(code, IF_EQ, LAST, same);
    ADD(code, PUSH, .i = SAVED);
    add_alu(code, WIDE_ADD, TEXT, TEXT, AT, false);
    place_label(code, next);
    add_indexed_transfer(code, LOAD_BYTE, R5, TEXT, LAST, 0);
    add_indexed_transfer(code, LOAD_BYTE, R6, SOUGHT, LAST, 0);
    add_register_branch(code, R5, IF_NE, R6, ended);
    ADD(code, SUBS_8, .d = LAST, .i = 1);
    add_branch(code, IF_NE, next);
    place_label(code, ended);
    ADD(code, POP, .i = SAVED);
    add_branch(code, IF_NE, differs);
    place_label(code, same);
}

void add_string_find(Assembler *code) {
    Label declined = new_label(code), absent = new_label(code), is_near = new_label(code);
    Label next = new_label(code), differs = new_label(code), begins = new_label(code);
    ADD(code, PUSH_LR, .i = BIT(R6));
    add_constant_branch(code, TEXT, IF_EQ, 0, declined);
    add_constant_branch(code, R5, IF_NE, 0, declined);
    /* This also refuses a view that failed, since its length is 0. */
    ADD(code, SUBS_8, .d = LAST, .i = 1);
    add_constant_branch(code, LAST, IF_HS, LONGEST_SOUGHT, declined);
    add_register_branch(code, AT, IF_HI, END, declined);
    add_alu(code, WIDE_SUB, END, END, LAST, true);
    add_register_branch(code, AT, IF_GE, END, absent);
    add_move(code, TRUE_END, END);
    add_offset(code, R5, AT, MOST_PLACES);
    add_register_branch(code, END, IF_LS, R5, is_near);
    add_move(code, END, R5);
    place_label(code, is_near);
    add_alu(code, WIDE_ADD, TEXT, TEXT, END, false);
    add_alu(code, WIDE_SUB, AT, AT, END, false);
    add_transfer(code, LOAD_BYTE, FIRST_BYTE, SOUGHT, 0);

    place_label(code, next);
    add_indexed_transfer(code, LOAD_BYTE, R6, TEXT, AT, 0);
    add_register_branch(code, R6, IF_EQ, FIRST_BYTE, begins);
    place_label(code, differs);
    ADD(code, ADDS_8, .d = AT, .i = 1);
    add_branch(code, IF_NE, next);
    add_register_branch(code, TRUE_END, IF_EQ, END, absent);
    add_negative(code, R0, DECLINED - MOST_PLACES);
    ADD(code, POP_PC, .i = BIT(R6));
    place_label(code, absent);
    add_negative(code, R0, -1);
    ADD(code, POP_PC, .i = BIT(R6));

    place_label(code, begins);
    match_rest(code, differs);
    add_alu(code, WIDE_ADD, R0, END, AT, false);
    ADD(code, POP_PC, .i = BIT(R6));
    place_label(code, declined);
    add_negative(code, R0, DECLINED);
    ADD(code, POP_PC, .i = BIT(R6));
}
