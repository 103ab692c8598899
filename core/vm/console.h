/* What the interactive console needs of the VM.
 *
 * Each entry is a whole image of its own that replaces the one before; only globals and the heap
 * last. Such an image gives out no references into itself except function values, and those are
 * numbers that the host keeps stable from entry to entry. */
#ifndef CORE_VM_CONSOLE_H
#define CORE_VM_CONSOLE_H

#include "core/casita.h"

/* Drops the previous entry and takes room for the next from the heap: `global_count` console
 * globals in all (earlier ones keep their values), `stack_cells`, and an image of `size` bytes,
 * which the caller then writes at `*image`. Works with or without a script loaded. Do not run the
 * script fiber until vm_console_start, since it may hold function values of the console. */
CasitaStatus vm_console_reserve(CasitaVm *vm, size_t size, uint32_t global_count,
                                uint32_t stack_cells, uint8_t **image);

/* Verifies that image and readies its top level on the guest fiber. */
CasitaStatus vm_console_start(CasitaVm *vm);

/* Collects, and sets bit n of `bits` if a value of the console's function n may still be live.
 * The host leaves the others out of later entries, and reuses their numbers. */
void vm_console_live_functions(CasitaVm *vm, uint8_t *bits, size_t byte_count);

/* Whether a function value's code came with an entry. */
bool vm_console_owns(CasitaVm *vm, const CasitaValue *function);

/* Replaces an address by the 32-bit register there, as a script would read it. */
bool vm_console_peek(CasitaVm *vm, CasitaValue *address);

#endif
