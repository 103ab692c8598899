/* Which functions an image must hold. */
#ifndef IR_UNUSED_H
#define IR_UNUSED_H

#include "host-compiler/ir/ir.h"

/* Whether the function can be entered from outside: the top level, an export or a console's. */
bool ir_is_entry_point(const IrProgram *program, uint32_t function);

/* Takes the blocks from each function that no entry point leads to. */
void ir_remove_unused_functions(IrProgram *program);

#endif
