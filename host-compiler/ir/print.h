/* The intermediate form as text, for `casita dump --ir`. */
#ifndef IR_PRINT_H
#define IR_PRINT_H

#include "host-compiler/ir/ir.h"

#include <stdio.h>

void ir_print_program(FILE *out, const IrProgram *program);

#endif
