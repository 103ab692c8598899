/* Waits until one of a script's source files is saved. */
#ifndef COMMANDS_WATCH_H
#define COMMANDS_WATCH_H

#include "host-compiler/source/source.h"

#include <sys/stat.h>

typedef struct {
    const char *path;
    struct stat seen; /* zero if the file was missing */
} WatchedFile;

typedef struct {
    Arena *arena;
    VEC(WatchedFile) files;
    bool has_changed;
} Watch;

/* Call this before compiling, so that a save meanwhile is not missed. */
Watch watch_begin(Arena *arena, const char *main_path);

/* Adds what the main file imported. `sources` may be NULL. */
void watch_add_sources(Watch *watch, const Sources *sources);

/* Returns true once a file has changed and all have settled, or false if `is_cancelled` says so. */
bool watch_wait(Watch *watch, bool (*is_cancelled)(void));

#endif
