/* Binding a unit's natives to C functions, and calling them. */
#ifndef CORE_VM_NATIVES_H
#define CORE_VM_NATIVES_H

#include "core/vm/vm.h"

/* Fills in a binding for each native that the unit names. */
CasitaStatus natives_bind(CasitaVm *vm, Unit *unit, Binding *bindings);

/* Calls one with the arguments in `values` and the accumulator, and leaves its results so. */
CasitaStatus natives_call(CasitaVm *vm, Binding binding, Cell *values);

/* Reports that a native of that name is missing. */
CasitaStatus natives_refuse(CasitaVm *vm, const char *name);

#endif
