/* Every way for a script to reach memory, each checked against the object that it names. The
 * public casita_string, casita_readable and casita_writable belong here too.
 *
 * Here and in text.h cells are passed by pointer, so that all arguments fit the registers of a
 * 32-bit machine. A result may overwrite an argument. */
#ifndef CORE_VM_ACCESS_H
#define CORE_VM_ACCESS_H

#include "core/vm/vm.h"

typedef struct {
    const uint8_t *bytes;
    uint32_t length;
} Text;

CasitaStatus access_string(CasitaVm *vm, const Cell *string, Text *text);

/* The bytes at an address, up to a NUL. */
CasitaStatus access_cstr(CasitaVm *vm, const Cell *address, Text *text);

/* `width` is 1, 2, 4 or 8 bytes. These also reach the peripheral windows. */
CasitaStatus access_load(CasitaVm *vm, const Cell *address, unsigned width, Cell *value);
CasitaStatus access_store(CasitaVm *vm, const Cell *address, unsigned width, const Cell *value);

/* The rest are instructions, with the accumulator as their last operand and their result. */

CasitaStatus access_field(CasitaVm *vm, uint32_t index);
CasitaStatus access_set_field(CasitaVm *vm, const Cell *object, uint32_t index);

/* An element of an array, a List or a table. */
CasitaStatus access_element(CasitaVm *vm, const Cell *sequence);
CasitaStatus access_set_element(CasitaVm *vm, const Cell *sequence, const Cell *index);

CasitaStatus access_unpack(CasitaVm *vm);
CasitaStatus access_copy(CasitaVm *vm, const Cell *to, const Cell *from);

#endif
