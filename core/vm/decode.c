#include "core/vm/decode.h"

#include "core/vm/bytes.h"

enum { FLOW_GO, FLOW_STOP };

#define SHAPE(k, packed, x, y, flow) \
    {OPERAND_##x, OPERAND_##y, OPERAND_##packed == OPERAND_SLOT ? (k) + 1 : 0, FLOW_##flow},
#define ROW_SHAPES(NAME, count, packed, x, y, flow, ...) EACH_OF_##count(SHAPE, packed, x, y, flow)
const OpcodeShape opcode_shapes[OPCODE_COUNT] = {OPCODES(ROW_SHAPES)};

#define OPERAND_SHAPE(NAME, size, is_signed) {size, is_signed},
const OperandShape operand_shapes[] = {OPERAND_KINDS(OPERAND_SHAPE)};

static bool decode_operand(Decoded *decoded, Operand *operand, const uint8_t *end) {
    OperandShape shape = operand_shapes[operand->kind];
    uint32_t number = 0;
    operand->value = 0;
    if (operand->kind == OPERAND_NONE)
        return true;
    if (shape.size == 0) {
        if (!bytes_read_number(&decoded->next, end, &number))
            return false;
        operand->value = number;
    } else {
        if (end - decoded->next < shape.size)
            return false;
        operand->value = bytes_read(decoded->next, shape.size, shape.is_signed);
        decoded->next += shape.size;
    }
    uint32_t tail_size = operand->kind == OPERAND_TEXT    ? number
                         : operand->kind == OPERAND_CASES ? (uint32_t)operand->value * 2
                                                          : 0;
    if ((size_t)(end - decoded->next) < tail_size)
        return false;
    decoded->tail = decoded->next;
    decoded->next += tail_size;
    return true;
}

bool decode_instruction(const uint8_t *code, const uint8_t *end, Decoded *decoded) {
    if (*code >= OPCODE_COUNT)
        return false;
    decoded->opcode = *code;
    decoded->operands[0].kind = opcode_shapes[*code].first;
    decoded->operands[1].kind = opcode_shapes[*code].second;
    decoded->tail = decoded->next = code + 1;
    return decode_operand(decoded, &decoded->operands[0], end) &&
           decode_operand(decoded, &decoded->operands[1], end);
}
