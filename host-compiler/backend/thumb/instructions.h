/* Adds the shortest instructions that do a thing with given registers. All may change the flags,
 * unless they say otherwise. On Thumb-1 the registers must be low, but for those of add_move. */
#ifndef THUMB_INSTRUCTIONS_H
#define THUMB_INSTRUCTIONS_H

#include "host-compiler/backend/thumb/assembler.h"

/* What machine code keeps in registers throughout: see core/vm/machine_code.S. */
enum { FRAME = R7, BUDGET = R8, MINUS_ONE = R9, HEAP_FLOOR = R10, HEAP_TABLE = R11 };

#define BIT(reg) (1U << (reg))
#define FLOAT_REGISTERS (UINT32_MAX << S0)

/* An instruction on up to three registers of the FPU; S0 stands for one that it lacks. */
void add_float(Assembler *code, Form form, unsigned d, unsigned n, unsigned m);

/* Between any two registers. Keeps the flags. */
void add_move(Assembler *code, unsigned to, unsigned from);

void add_constant(Assembler *code, unsigned to, uint32_t value);

/* These set the flags for WIDE_ADD and WIDE_SUB if asked, and keep the carry for WIDE_ADC and
 * WIDE_SBC. On Thumb-1, `to` must not be `b` of a WIDE_SBC. */
void add_alu(Assembler *code, WideAlu op, unsigned to, unsigned a, unsigned b, bool sets_flags);
bool alu_takes_constant(bool has_thumb2, WideAlu op, uint32_t value, bool sets_flags);
void add_alu_constant(Assembler *code, WideAlu op, unsigned to, unsigned a, uint32_t value,
                      bool sets_flags);

/* Any value; this may take several instructions, and no other register. */
void add_offset(Assembler *code, unsigned to, unsigned from, int32_t offset);

void add_compare(Assembler *code, unsigned a, unsigned b);
bool compare_takes_constant(bool has_thumb2, uint32_t value);
void add_compare_constant(Assembler *code, unsigned a, uint32_t value);

/* These compare and branch. */
void add_register_branch(Assembler *code, unsigned a, Condition condition, unsigned b,
                         Label target);
void add_constant_branch(Assembler *code, unsigned a, Condition condition, uint32_t value,
                         Label target);

/* By 0 to 31 bits. Thumb-1 has no SHIFT_ROR. */
void add_shift(Assembler *code, Shift shift, unsigned to, unsigned from, unsigned bits);

/* to = base + (index << scale). On Thumb-1 `base` may be high, and `to` must not be `base`. */
void add_scaled(Assembler *code, unsigned to, unsigned base, unsigned index, unsigned scale);

bool transfer_takes_offset(bool has_thumb2, Transfer transfer, uint32_t offset);

/* A load or a store. On Thumb-1, a far offset is added to the base and taken away again. */
void add_transfer(Assembler *code, Transfer transfer, unsigned reg, unsigned base, uint32_t offset);

/* Thumb-1 has no scale. */
void add_indexed_transfer(Assembler *code, Transfer transfer, unsigned reg, unsigned base,
                          unsigned index, unsigned scale);

/* Two words at an aligned address. Either register of a load may be the base. */
void add_pair_transfer(Assembler *code, bool is_load, unsigned low, unsigned high, unsigned base,
                       uint32_t offset);

#endif
