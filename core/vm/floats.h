/* Floats, as the bits of a cell. The hot loops in assembly call these by name. */
#ifndef CORE_VM_FLOATS_H
#define CORE_VM_FLOATS_H

#include "core/vm/value.h"

Cell float_add(Cell left, Cell right);
Cell float_subtract(Cell left, Cell right);
Cell float_multiply(Cell left, Cell right);
Cell float_divide(Cell left, Cell right);

/* These give 0 or 1. */
Cell float_is_equal(Cell left, Cell right);
Cell float_is_less(Cell left, Cell right);
Cell float_is_at_most(Cell left, Cell right);

Cell float_from_int(Cell value);

/* Replaces a float by its whole part, if an int can hold that. */
CasitaStatus float_truncate(Cell *a);

#endif
