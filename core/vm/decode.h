/* Takes instructions apart, for the verifier and the host's tools. */
#ifndef CORE_VM_DECODE_H
#define CORE_VM_DECODE_H

#include "core/vm/opcodes.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint16_t first : 5;      /* an OperandKind */
    uint16_t second : 5;     /* an OperandKind */
    uint16_t slot_reach : 5; /* one more than the slot that is packed into the opcode, or 0 */
    uint16_t stops : 1;
} OpcodeShape;

extern const OpcodeShape opcode_shapes[OPCODE_COUNT];

typedef struct {
    uint8_t size : 4; /* 0 if it varies */
    uint8_t is_signed : 1;
} OperandShape;

extern const OperandShape operand_shapes[];

typedef struct {
    OperandKind kind;
    int64_t value;
} Operand;

typedef struct {
    Opcode opcode;
    Operand operands[2];
    const uint8_t *tail; /* the bytes of a TEXT, or the jumps of CASES */
    const uint8_t *next;
} Decoded;

/* False if there is no such opcode, or the instruction runs past `end`. */
bool decode_instruction(const uint8_t *code, const uint8_t *end, Decoded *decoded);

#endif
