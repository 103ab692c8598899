/* Runs on a Cortex-M. Gives the hot loop in assembly and the one in C the same instruction and the
 * same memory, many times for each opcode, and compares everything afterwards. */
#include "core/vm/access.h"
#include "core/vm/bytes.h"
#include "core/vm/calculate.h"
#include "core/vm/decode.h"

#include <string.h>

CasitaStatus vm_interpret_in_c(CasitaVm *vm);

/* The small loop shares most of its handlers with the Cortex-M4's. */
#ifdef __ARM_ARCH_7M__
enum { IS_SMALL = 1 };
#else
enum { IS_SMALL = 0 };
#endif

#ifdef HOT_LOOP_IS_TINY
enum { IS_TINY = 1 };
#else
enum { IS_TINY = 0 };
#endif

enum { TRIALS = IS_SMALL ? 300 : 1500, SLOTS = 16, GLOBALS = 2, MEMORY_WORDS = 232 };

/* The instruction stands amid HALTs, so that it stops wherever it goes. */
enum { CODE_SIZE = 600, INSTRUCTION_AT = 280, CALLEE_AT = 4, LONGEST = 12 };

static Word memory[MEMORY_WORDS] __attribute__((aligned(8)));
static Word before[MEMORY_WORDS];
static Word after[MEMORY_WORDS];
static uint8_t code[CODE_SIZE];
static uint32_t random_state = 1;

/* clang-format off */
static const uint8_t literals[] = {
    3, 'a', 200, 'c',
    LONG_LITERAL, 2, 0, 0, 'x', 'y',
    0, 2, 0, 0, 1, 200,
    1, 2, 0, 0, 1, 200,
    2, 2, 0, 0, 1, 2, 3, 200,
    3, 2, 0, 0, 1, 2, 3, 200,
    4, 1, 0, 0, 1, 2, 3, 200,
    5, 1, 0, 0, 1, 2, 3, 200,
    6, 1, 0, 0, 1, 2, 3, 4, 5, 6, 7, 200,
    2, 2, 0, 0, 1, 2, 3,
};
static const uint8_t table_offsets[] = {10, 16, 22, 30, 38, 46, 54, 66};

static const Cell edges[] = {
    0, 1, -1, 2, 31, 32, 33, 63, 64, 127, 128, -128, 255, 256, INT16_MAX, INT16_MIN, UINT16_MAX,
    INT32_MAX, INT32_MIN, UINT32_MAX, 0x80000000, 0x100000000, -0x100000000, INT64_MAX, INT64_MIN,
};
/* clang-format on */

static const uint8_t function_table[] = {CALLEE_AT, 0, 0, 0,         0, 0,
                                         CALLEE_AT, 0, 0, CALLEE_AT, 0, 0};

static const uint8_t object_sizes[] = {0, 3, 8, 12, 16, 16, 24, 80};

static uint32_t random_word(void) {
    random_state ^= random_state << 13;
    random_state ^= random_state >> 17;
    random_state ^= random_state << 5;
    return random_state;
}

static uint32_t below(uint32_t limit) {
    return (random_word() >> 16) * limit >> 16;
}

static uint32_t random_tag(void) {
    switch (below(8)) {
    case 0:
        return STRING_TAG + below(2) * 4;
    case 1:
        return TABLE_TAG + table_offsets[below(sizeof table_offsets)];
    case 2:
        return STRING_TAG + below(sizeof literals + 2);
    case 3:
        return TABLE_TAG + below(sizeof literals + 2);
    default:
        return FIRST_HANDLE - below(sizeof object_sizes + 1);
    }
}

static Cell random_reference(void) {
    if (below(8) == 0)
        return cell_of(FUNCTION_TAG + (below(8) == 0), below(5));
    if (below(4) == 0)
        return cell_of(random_tag(), below(12) << BYTES_LENGTH_SHIFT | below(12));
    return cell_add(cell_of(random_tag(), 0), below(4) ? 0 : (Cell)below(28) - 2);
}

static Cell random_value(void) {
    switch (below(9)) {
    case 8: /* an f32 near infinity, zero or 2^31 */
        return (random_word() & 0x80FFFFFF) >> below(2) * below(24) << below(2) * below(24) |
               (below(3) == 0 ? 0x7F000000 : below(2) * 0x4E800000);
    case 0:
        return cell_of(random_word(), random_word()) >> below(64);
    case 1:
        return cell_add(edges[below(sizeof edges / sizeof *edges)], (Cell)below(3) - 1);
    case 2 ... 4:
        return below(4);
    default:
        return random_reference();
    }
}

static uint32_t random_distance(void) {
    return LONGEST + below(UINT8_MAX - LONGEST);
}

static Cell random_operand(Opcode opcode, OperandKind kind, Cell a) {
    Cell value = below(4) ? random_value() : a;
    if (kind == OPERAND_U8 && opcode >= OP_BINARY)
        return below(UNARY_COUNT + 1);
    switch (kind) {
    case OPERAND_SLOT:
        return below(2) * (SLOTS - 1);
    case OPERAND_GLOBAL:
        return below(GLOBALS);
    case OPERAND_TABLE:
        return table_offsets[(size_t)(opcode - OP_LOOK_UP) % sizeof table_offsets];
    case OPERAND_BITS:
        return below(32);
    case OPERAND_DIVISOR8 ... OPERAND_DIVISOR32:
        return (uint8_t)value ? value & INT32_MAX : 10;
    case OPERAND_AHEAD ... OPERAND_BACK:
        return random_distance();
    case OPERAND_JUMP16 ... OPERAND_JUMP32:
        return below(2) ? random_distance() : -(Cell)random_distance();
    case OPERAND_CALLEE16:
        return CALLEE_AT - INSTRUCTION_AT;
    case OPERAND_NUMBER:
        return below(5);
    case OPERAND_CASES:
        return 3;
    default:
        return value;
    }
}

static void write_instruction(Opcode opcode, Cell a) {
    uint8_t *next = &code[INSTRUCTION_AT];
    memset(next, OP_HALT, LONGEST);
    *next++ = opcode;
    for (int i = 0; i < 2; i++) {
        OperandKind kind = i == 0 ? opcode_shapes[opcode].first : opcode_shapes[opcode].second;
        Cell operand = random_operand(opcode, kind, a);
        size_t size = kind == OPERAND_NUMBER ? 1 : operand_shapes[kind].size;
        bytes_copy(next, (const uint8_t *)&operand, size);
        next += size;
        for (; kind == OPERAND_CASES && operand > 0; operand--) {
            *next++ = (uint8_t)random_distance();
            *next++ = 0;
        }
    }
    code[CALLEE_AT + 1] = SLOTS - below(4);
}

static CasitaVm *open_vm(void) {
    static const CasitaConfig config = {.has_fpu = true};
    CasitaVm *vm = casita_open(memory, sizeof memory, &config);
    Cell *stack = vm_globals(vm) + GLOBALS;
    uint8_t *heap = (uint8_t *)(stack + LINK_CELLS + SLOTS);
    heap_init(&vm->heap, heap, vm->memory_end - heap);
    memset(code, OP_HALT, sizeof code);
    code[1] = SLOTS;
    vm_start_fiber(vm, vm->fibers, code, stack, stack + LINK_CELLS + SLOTS);
    vm->running = vm->fibers;
    vm->script.parts.code = code;
    vm->script.parts.sections[IMAGE_FUNCTIONS] = function_table;
    vm->script.parts.sections[IMAGE_FUNCTIONS + 1] = function_table + 3 * IMAGE_OFFSET_SIZE;
    vm->literals = literals;
    vm->literal_size = sizeof literals;
    for (size_t i = 0; i < sizeof object_sizes; i++) {
        Cell object;
        heap_allocate_zeroed(vm, object_sizes[i], HOLDS_FIELDS, &object);
    }
    return vm;
}

static void set_field(CasitaVm *vm, Cell object, unsigned index, Cell value) {
    access_store(vm, &(Cell){object + index * sizeof(Cell)}, sizeof(Cell), &value);
}

/* Makes the largest object a List or a Set, more or less, and the slot that holds it. */
static void arrange_container(CasitaVm *vm) {
    enum { LINKS = 5, KEYS = 6, CONTAINER = 7 };
    Cell container = cell_of(FIRST_HANDLE - CONTAINER, 0), keys = cell_of(FIRST_HANDLE - KEYS, 0);
    Cell links = cell_of(FIRST_HANDLE - LINKS, 0);
    const Cell fields[] = {keys, below(4), below(4), links};
    for (unsigned i = 0; i < 4; i++) {
        set_field(vm, container, i, below(16) ? fields[i] : random_value());
        set_field(vm, keys, i, below(2) ? vm->registers.a : cell_of(STRING_TAG + below(3), 0));
        set_field(vm, links, i, cell_of(below(4), below(4)));
    }
    vm->registers.fp[0] = container;
}

static void shuffle_state(CasitaVm *vm, Opcode opcode) {
    Registers *registers = &vm->registers;
    *registers = vm->running->saved;
    registers->ip = &code[INSTRUCTION_AT];
    /* The general path, to which a tiny loop leaves these, charges for the bytes. */
    bool is_charged = IS_TINY && (opcode == OP_STRING_EQ || opcode == OP_STRING_HASH);
    registers->budget = is_charged ? 0 : (int32_t)below(4);
    registers->a = random_value();
    registers->fp[0] = below(8) ? random_value() : registers->a;
    registers->fp[SLOTS - 1] = random_value();
    registers->fp[below(SLOTS)] = random_value();
    vm_globals(vm)[below(GLOBALS)] = random_value();
    Cell object = cell_of(FIRST_HANDLE - below(sizeof object_sizes), 0);
    Cell length = below(4) ? below(6) : LONGEST_HOT_STRING - 1 + below(3);
    Cell first = below(2) ? random_reference() : length;
    Cell second = below(4) ? below(5) : random_value();
    access_store(vm, &object, sizeof(Cell), &first);
    access_store(vm, &(Cell){object + sizeof(Cell)}, sizeof(Cell), &second);
    if (opcode >= OP_TRY_APPEND && opcode <= OP_TRY_FIND_STRING)
        arrange_container(vm);
    if (opcode == OP_SUBSTRING || opcode == OP_STRING_FIND) {
        registers->fp[1] = below(4);
        registers->fp[SLOTS - 1] = below(2) ? object : cell_of(STRING_TAG + 2 * below(8), 0);
    }
    write_instruction(opcode, registers->a);
}

static bool loops_agree(CasitaVm *vm) {
    bytes_copy((uint8_t *)before, (const uint8_t *)memory, sizeof memory);
    CasitaStatus expected = vm_interpret_in_c(vm);
    bytes_copy((uint8_t *)after, (const uint8_t *)memory, sizeof memory);
    bytes_copy((uint8_t *)memory, (const uint8_t *)before, sizeof memory);
    Word difference = vm_interpret(vm) ^ expected;
    for (size_t i = 0; i < MEMORY_WORDS; i++)
        difference |= memory[i] ^ after[i];
    /* Objects that it made would soon fill the heap. */
    if (code[INSTRUCTION_AT] == OP_RECORD || code[INSTRUCTION_AT] == OP_SUBSTRING)
        bytes_copy((uint8_t *)memory, (const uint8_t *)before, sizeof memory);
    return difference == 0;
}

enum { PATH_COLD, PATH_HOT };
#define PATH(k, path) PATH_##path,
#define PATHS(NAME, count, packed, x, y, flow, path, meaning) EACH_OF_##count(PATH, path)
static const uint8_t paths[OPCODE_COUNT] = {OPCODES(PATHS)};

/* Random bytes are no machine code, a small loop declines every attempt, and the general path, to
 * which a tiny one leaves calls of values, notes their window. */
static bool is_compared(Opcode opcode) {
    return paths[opcode] == PATH_HOT && opcode != OP_MACHINE &&
           !(IS_TINY && opcode == OP_CALL_VALUE) &&
           !(IS_SMALL && opcode >= OP_TRY_APPEND && opcode <= OP_TRY_FIND_STRING);
}

/* The first opcode on which they differ, or else the number of opcodes plus 1000. */
int bench(void) {
    CasitaVm *vm = open_vm();
    for (Opcode opcode = 0; opcode < OPCODE_COUNT; opcode++) {
        int trials = opcode < OP_FIELD ? TRIALS / 10 : opcode < OP_SWITCH ? TRIALS / 3 : TRIALS * 3;
        for (; trials > 0 && is_compared(opcode); trials--) {
            shuffle_state(vm, opcode);
            if (!loops_agree(vm))
                return opcode;
        }
    }
    return 1000 + OPCODE_COUNT;
}
