/* Every way for a script to reach memory, each checked against the object that it names. The
 * public casita_string, casita_readable and casita_writable belong here too. */
#ifndef CORE_VM_ACCESS_H
#define CORE_VM_ACCESS_H

#include "core/vm/vm.h"

/* `width` is 1, 2, 4 or 8 bytes. These also reach the peripheral windows. */
CasitaStatus access_load(CasitaVm *vm, Cell address, unsigned width, Cell *value);
CasitaStatus access_store(CasitaVm *vm, Cell address, unsigned width, Cell value);

/* An element of an array, a List or a table. */
CasitaStatus access_element(CasitaVm *vm, Cell sequence, Cell index, Cell *value);
CasitaStatus access_set_element(CasitaVm *vm, Cell sequence, Cell index, Cell value);

CasitaStatus access_copy(CasitaVm *vm, Cell to, Cell from, Cell count);

#endif
