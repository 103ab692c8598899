#include "host-compiler/syntax/tree.h"

#define TEXT_OF(NAME, text) text,

const char *operator_text(Operator operation) {
    static const char *const TEXTS[] = {OPERATORS(TEXT_OF)};
    return TEXTS[operation];
}

const char *intrinsic_text(Intrinsic intrinsic) {
    static const char *const TEXTS[] = {INTRINSICS(TEXT_OF)};
    return TEXTS[intrinsic];
}
