#include "host-compiler/ir/print.h"

#include <inttypes.h>
#include <string.h>

static void print_escaped(FILE *out, IrString text) {
    for (uint32_t i = 0; i < text.length; i++) {
        unsigned char byte = (unsigned char)text.bytes[i];
        if (byte == '\n')
            fputs("\\n", out);
        else if (byte < ' ' || byte > '~')
            fprintf(out, "\\x%02X", byte);
        else
            fprintf(out, strchr("\"\\{", byte) ? "\\%c" : "%c", byte);
    }
}

static void print_format(FILE *out, IrFormat format) {
    static const char *const HOLES[] = {
        [IR_PIECE_TEXT] = "",       [IR_PIECE_INT] = "{int}",    [IR_PIECE_BOOL] = "{bool}",
        [IR_PIECE_CHAR] = "{char}", [IR_PIECE_STRING] = "{str}", [IR_PIECE_CSTR] = "{cstr}"};
    fputs(" \"", out);
    VEC_EACH(piece, format) {
        fputs(HOLES[piece->kind], out);
        if (piece->kind == IR_PIECE_TEXT)
            print_escaped(out, piece->text);
    }
    fputc('"', out);
}

static void print_index(FILE *out, const IrProgram *program, const IrInstruction *instruction) {
    uint32_t index = instruction->index;
    switch (instruction->op) {
    case IR_GET_GLOBAL:
    case IR_SET_GLOBAL:
        fprintf(out, " %s", program->globals.items[index].name);
        break;
    case IR_CALL:
    case IR_CLOSURE:
        fprintf(out, " %s#%u", program->functions.items[index]->name, index);
        break;
    case IR_CALL_NATIVE:
        fprintf(out, " %s", program->natives.items[index].name);
        break;
    case IR_STRING:
        fputs(" \"", out);
        print_escaped(out, program->strings.items[index]);
        fputc('"', out);
        break;
    case IR_FORMAT:
    case IR_PRINT:
        print_format(out, program->formats.items[index]);
        break;
    case IR_TABLE:
        fprintf(out, " #%u%s", index,
                program->tables.items[index].is_read_only ? " read-only" : "");
        break;
    case IR_VARIANT:
    case IR_GET_FIELD:
    case IR_SET_FIELD:
    case IR_GET_FIXED:
        fprintf(out, " #%u", index);
        break;
    default:
        break;
    }
}

static void print_instruction(FILE *out, const IrProgram *program,
                              const IrInstruction *instruction) {
    fputs("    ", out);
    for (uint32_t i = 0; i < instruction->result_count; i++)
        fprintf(out, "r%u ", instruction->results[i]);
    fprintf(out, "%s%s", instruction->result_count ? "= " : "", ir_op_name(instruction->op));
    print_index(out, program, instruction);
    for (uint32_t i = 0; i < instruction->operand_count; i++) {
        IrOperand operand = instruction->operands[i];
        if (ir_is_constant(operand))
            fprintf(out, " %" PRId64, operand.constant);
        else
            fprintf(out, " r%u", operand.reg);
    }
}

static void print_block(FILE *out, const IrProgram *program, const IrBlock *block) {
    VEC_EACH(instruction, block->code) {
        fputc('\n', out);
        print_instruction(out, program, instruction);
    }
    VEC_EACH(successor, block->successors)
        fprintf(out, " b%u", *successor);
    fputc('\n', out);
}

void ir_print_program(FILE *out, const IrProgram *program) {
    for (uint32_t index = 0; index < program->functions.count; index++) {
        const IrFunction *function = program->functions.items[index];
        if (!function->blocks.count)
            continue;
        fprintf(out, "%sfn %s#%u: %u in, %u out\n", index ? "\n" : "", function->name, index,
                function->parameter_count, function->result_count);
        for (uint32_t block = 0; block < function->blocks.count; block++) {
            fprintf(out, "  b%u:", block);
            print_block(out, program, &function->blocks.items[block]);
        }
    }
}
