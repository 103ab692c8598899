/* The instructions behind the operators, for code and for constants alike. */
#ifndef CHECK_OPERATOR_FORMS_H
#define CHECK_OPERATOR_FORMS_H

#include "host-compiler/check/steps.h"

typedef struct {
    IrOp op;
    OperandOrder order;
    bool is_negated; /* the operator gives the opposite of the instruction */
} OperatorForm;

/* For an operator from `+` to `^`, or a comparison. Floats have only the first four of those. */
OperatorForm operator_form(Operator operation, bool is_float);

#endif
