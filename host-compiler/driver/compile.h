/* The whole compiler in one call: from source to an image. */
#ifndef DRIVER_COMPILE_H
#define DRIVER_COMPILE_H

#include "host-compiler/bounds/bounds.h"
#include "host-compiler/source/diagnostics.h"

struct Board;

typedef VEC(const char *) Folders;

/* Any member but the main file may be zero. */
typedef struct {
    /* The main file, whose ending chooses the language. It is read unless `bytes` is set. */
    const char *path;
    const void *bytes;
    size_t size;
    StoredFiles stored; /* an image's sources, in place of `path` */
    UnsavedFiles unsaved;

    Folders library_folders;   /* of -L */
    const struct Board *board; /* gives `Pin` and the modules; NULL for the plain x86 port */
    bool ignores_disk;         /* every import means the library's module */
    bool is_classic;           /* --edition classic */
    bool is_stripped;          /* leave the sources out of the image */
    bool is_attachable;        /* keep the program's globals where a console can reach them */
    bool is_strict;            /* warnings are errors */
    bool is_unoptimised;
    bool is_debugged;     /* only for driver/debug_build.h */
    bool is_fast;         /* every function is `fast` */
    bool is_simulated;    /* it is to run on this computer, so even those are bytecode */
    bool is_check_only;   /* stop once all errors are known; nothing below `diagnostics` is set */
    uint32_t stack_bytes; /* of a recursive script; 0 gives it a share of the free memory */
    ErrorFormat error_format;
    const char *test; /* the image runs just this function of the main file: see check/tests.h */
} CompileOptions;

typedef struct {
    bool succeeded;
    const Sources *sources;
    const Diagnostics *diagnostics;
    IrProgram *program;
    MemoryReport memory;
    Image image;    /* without sources */
    Span test_name; /* where the options' test is declared, which stands for its call */
    Bytes file;     /* what `build` writes: the image, then its sources unless stripped */
} Compilation;

/* Prints nothing. All of the result lives in the arena. */
Compilation compile(Arena *arena, const CompileOptions *options);

/* The same, and prints any errors or warnings on standard error in the options' format. */
Compilation compile_and_report(Arena *arena, const CompileOptions *options);

#endif
