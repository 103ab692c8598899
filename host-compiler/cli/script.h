/* The FILE of a command: a source, which is compiled, or an image, which is checked for damage and
 * compiled again from its own sources if it is in an older format. */
#ifndef CLI_SCRIPT_H
#define CLI_SCRIPT_H

#include "host-compiler/cli/command.h"
#include "host-compiler/driver/compile.h"
#include "host-compiler/targets/catalogue/catalogue.h"

#define IMAGE_ENDING ".cbc"

bool is_image_path(const char *path);

typedef enum {
    PURPOSE_CHECK, /* only find errors; a source gives no image */
    PURPOSE_RUN,   /* no sources, and no globals kept for a console */
    PURPOSE_KEEP,  /* as `build` and `flash` make it */
} Purpose;

typedef struct {
    Arena *arena;
    const char *name;
    Bytes file;          /* the image, then any sources */
    uint32_t image_size; /* without the sources */
    bool was_migrated;
    ErrorFormat error_format;
    const Image *console_entry; /* what the console has running beside it, or NULL */
    Compilation compilation;    /* use script_compilation */
} Script;

/* The board of --board or --emulate, or NULL. */
const Board *script_board(const Arguments *arguments);

/* Loads the command's operand, heeding COMPILER_FLAGS and --strip. `board` may be NULL. Returns an
 * exit status, having reported any error. */
int script_load(Script *script, const Arguments *arguments, const Board *board, Purpose purpose);

/* The same for an image that is at hand, say from a board. `name` is for messages. */
int script_from_image(Script *script, Arena *arena, const char *name, Bytes file);

/* How the sources in an image file were compiled. False if it holds none. */
bool script_stored_options(const Script *script, CompileOptions *options);

/* Whether its objects are laid out as this release's library expects. An image can be the same
 * under two libraries that read those objects differently. */
bool script_has_this_library(const Script *script);

/* Compiles an image's sources again, if it holds them and another release compiled it. Returns an
 * exit status. */
int script_migrate(Script *script);

/* Takes a compilation as the script's own, if it gives exactly the script's image. */
bool script_adopt(Script *script, const Compilation *compilation);

/* What the command line's COMPILER_FLAGS ask for. */
CompileOptions script_options(const Arguments *arguments, const Board *board);

/* Refuses a script that could not be stored on the board and run there. Returns an exit status. */
int script_check_fit(const Script *script, const Board *board);

/* The compilation that gives exactly this image. For a loaded image that means compiling its
 * sources; NULL if it has none, or if this release compiles them differently. */
const Compilation *script_compilation(Script *script);

/* Replaces an image that has machine code by one without, if it holds its sources. */
void script_simulate(Script *script);

#endif
