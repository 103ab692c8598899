/* The instructions on strings. Each leaves its result in the accumulator. */
#ifndef CORE_VM_TEXT_H
#define CORE_VM_TEXT_H

#include "core/vm/opcodes.h"
#include "core/vm/vm.h"

void text_write(CasitaVm *vm, CasitaStream stream, const uint8_t *bytes, size_t count);
CasitaStatus text_print(CasitaVm *vm, CasitaStream stream, PieceKind kind, Cell value);

/* Fills a template from the slots at `window`. */
CasitaStatus text_format(CasitaVm *vm, const uint8_t *template, uint32_t size, Cell *window);

CasitaStatus text_at(CasitaVm *vm, Cell string, Cell index);
CasitaStatus text_equal(CasitaVm *vm, Cell left, Cell right);
CasitaStatus text_hash(CasitaVm *vm, Cell string);
CasitaStatus text_find(CasitaVm *vm, Cell string, Cell needle, Cell from);
CasitaStatus text_substring(CasitaVm *vm, Cell string, Cell start, Cell count);

#endif
