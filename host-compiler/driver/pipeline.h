/* The stages that compiling a file and compiling a console entry share. */
#ifndef DRIVER_PIPELINE_H
#define DRIVER_PIPELINE_H

#include "host-compiler/driver/compile.h"
#include "host-compiler/lower/lower.h"

Loader *pipeline_loader(Arena *arena, const CompileOptions *options);

/* Loads and checks the options' main file. False after reporting errors. */
bool pipeline_check(Loader *loader, Checker *checker, const CompileOptions *options,
                    CheckedProgram *checked);

/* NULL if errors leave nothing to go on with. The program lives in `arena`. */
IrProgram *pipeline_lower(Arena *arena, Checker *checker, const CheckedProgram *checked,
                          const CompileOptions *options, LowerOptions lower_options);

/* From what pipeline_lower gave to an image without sources, in the program's arena. */
Compilation pipeline_finish(IrProgram *program, Diagnostics *diagnostics,
                            const CompileOptions *options);

#endif
