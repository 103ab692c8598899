#include "host-compiler/ir/unused.h"

#include "host-compiler/ir/components.h"

bool ir_is_entry_point(const IrProgram *program, uint32_t function) {
    const IrFunction *found = program->functions.items[function];
    return function == 0 || found->export_signature || found->console_number;
}

void ir_remove_unused_functions(IrProgram *program) {
    Arena scratch = {0};
    uint32_t count = program->functions.count;
    Indices *named = ARENA_ARRAY(&scratch, Indices, count);
    Indices roots = {0};
    for (uint32_t function = 0; function < count; function++) {
        if (ir_is_entry_point(program, function))
            VEC_PUSH(&scratch, roots, function);
        VEC_EACH(block, program->functions.items[function]->blocks)
            VEC_EACH(instruction, block->code)
                if (instruction->op == IR_CALL || instruction->op == IR_CLOSURE)
                    VEC_PUSH(&scratch, named[function], instruction->index);
    }
    Components reached = find_components(&scratch, named, count, roots);
    for (uint32_t function = 0; function < count; function++)
        if (reached.component[function] == NO_COMPONENT)
            program->functions.items[function]->blocks.count = 0;
    arena_free(&scratch);
}
