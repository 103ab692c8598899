#include "host-compiler/board/installation.h"

#include "host-compiler/support/files.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define VECTORS_SIZE 64

static const char *program_folder(Arena *arena) {
    char path[PATH_MAX];
    if (!realpath("/proc/self/exe", path))
        return ".";
    return arena_text(arena, path, (size_t)(strrchr(path, '/') - path));
}

static const char *find(Arena *arena, const char *name, const char *make_target,
                        const char **error) {
    static const char *const places[] = {"", "/../lib/casita"};
    const char *folder = program_folder(arena);
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        char path[PATH_MAX];
        if (realpath(arena_format(arena, "%s%s/%s", folder, places[i], name), path))
            return arena_text(arena, path, strlen(path));
    }
    *error = arena_format(arena,
                          "%s is missing from %s; run `make %s` in Casita's source folder, or "
                          "install Casita again",
                          name, folder, make_target);
    return NULL;
}

const char *installation_firmware(Arena *arena, const char *board_name, const char *ending,
                                  const char **error) {
    return find(arena, arena_format(arena, "%s/firmware.%s", board_name, ending), "firmware",
                error);
}

const char *installation_emulator_file(Arena *arena, const char *name, const char **error) {
    return find(arena, arena_format(arena, "emulators/%s", name), "emulators", error);
}

bool installation_read_firmware(Arena *arena, const Board *board, Bytes *firmware,
                                const char **error) {
    const char *path = installation_firmware(arena, board->name, "bin", error);
    if (!path)
        return false;
    bool is_read = file_read(arena, path, board->flash.size, firmware);
    if (is_read && firmware->count >= VECTORS_SIZE)
        return true;
    *error = arena_format(arena, "cannot read %s: %s", path,
                          is_read ? "it is cut short" : strerror(errno));
    return false;
}
