/* The type checker: from modules to checked code. */
#ifndef CHECK_CHECK_H
#define CHECK_CHECK_H

#include "host-compiler/check/steps.h"
#include "host-compiler/syntax/loader.h"

typedef struct Checker Checker;

typedef VEC(Function *) Functions;
typedef VEC(const Global *) Globals;

typedef struct {
    const Body *top_level;
    Functions roots;      /* the program's `export` and `noalloc` functions */
    Globals globals;      /* the program's own */
    Function *after_main; /* what the library runs once the top level has ended, or NULL */
    /* A console entry's parameters and results are the console's stack, from this depth up. */
    uint32_t stack_base;
} CheckedProgram;

/* Errors go to the loader's diagnostics, and everything lives in its `tree_arena`. */
Checker *checker_new(Loader *loader);

/* False after reporting errors. */
bool check_program(Checker *checker, const Module *main, CheckedProgram *program);

/* Checks the library bodies that no program has used yet. */
void check_loaded_library(Checker *checker);

/* For lowering. */

TypeStore *checker_types(Checker *checker);
Diagnostics *checker_diagnostics(Checker *checker);

/* What a call with concrete type arguments really runs, with its signature and body ready: a type's
 * own method for a trait's, and the latest definition. The function is NULL if that depends on a
 * type that stayed open. */
Call checker_dispatch(Checker *checker, Call call);

/* As in CasitaNative. */
const char *checker_native_signature(Checker *checker, const Function *function);

#endif
