/* The stages that compiling a file and compiling a console entry share. */
#ifndef DRIVER_PIPELINE_H
#define DRIVER_PIPELINE_H

#include "host-compiler/driver/compile.h"
#include "host-compiler/lower/lower.h"

Loader *pipeline_loader(Arena *arena, const CompileOptions *options);

/* Loads and checks the options' main file. False after reporting errors. */
bool pipeline_check(Loader *loader, Checker *checker, const CompileOptions *options,
                    CheckedProgram *checked);

/* From checked code to an image without sources, all in `arena`. */
Compilation pipeline_finish(Arena *arena, Checker *checker, const CheckedProgram *checked,
                            const CompileOptions *options, LowerOptions lower_options);

#endif
