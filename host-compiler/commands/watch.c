#include "host-compiler/commands/watch.h"

#include "host-compiler/support/files.h"

#include <poll.h>
#include <string.h>

/* Looking a few times a second works for editors that save by renaming, and on network drives. */
#define LOOK_INTERVAL_MS 150

static struct stat look(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 ? status : (struct stat){0};
}

Watch watch_begin(Arena *arena, const char *main_path) {
    Watch watch = {.arena = arena};
    VEC_PUSH(arena, watch.files, (WatchedFile){main_path, look(main_path)});
    return watch;
}

static bool is_as_compiled(Arena *arena, const SourceFile *source) {
    Bytes now = {0};
    return file_read(arena, source->path, source->stored.size, &now) &&
           now.count == source->stored.size &&
           (now.count == 0 || memcmp(now.items, source->stored.bytes, now.count) == 0);
}

void watch_add_sources(Watch *watch, const Sources *sources) {
    for (uint32_t i = 0; sources && i < sources->files.count; i++) {
        const SourceFile *source = sources->files.items[i];
        WatchedFile file = {source->path, look(source->path)};
        if (source->origin != ORIGIN_PROGRAM || !S_ISREG(file.seen.st_mode))
            continue;
        VEC_PUSH(watch->arena, watch->files, file);
        watch->has_changed |= source->stored.bytes && !is_as_compiled(watch->arena, source);
    }
}

static bool look_again(Watch *watch) {
    bool has_changed = false;
    VEC_EACH(file, watch->files) {
        struct stat now = look(file->path);
        has_changed |= now.st_ino != file->seen.st_ino || now.st_size != file->seen.st_size ||
                       now.st_mtim.tv_sec != file->seen.st_mtim.tv_sec ||
                       now.st_mtim.tv_nsec != file->seen.st_mtim.tv_nsec;
        file->seen = now;
    }
    return has_changed;
}

bool watch_wait(Watch *watch, bool (*is_cancelled)(void)) {
    while (!is_cancelled()) {
        poll(NULL, 0, LOOK_INTERVAL_MS);
        if (look_again(watch))
            watch->has_changed = true;
        else if (watch->has_changed)
            return true;
    }
    return false;
}
