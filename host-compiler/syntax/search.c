#include "host-compiler/syntax/search.h"

#include "host-compiler/library/embedded.h"
#include "host-compiler/support/files.h"
#include "host-compiler/support/suggest.h"
#include "host-compiler/syntax/limits.h"

#include <string.h>
#include <sys/stat.h>

#define LIBRARY_PREFIX "<library>/"

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static bool is_among(const char *text, const char *const *list, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (strcmp(text, list[i]) == 0)
            return true;
    }
    return false;
}

static char *path_beside(Arena *arena, const char *file, const char *relative) {
    int folder_length = relative[0] == '/' ? 0 : (int)(base_name(file) - file);
    return arena_format(arena, "%.*s%s", folder_length, file, relative);
}

char *tidy_path(char *path) {
    size_t length = 0;
    size_t fixed = 0; /* the leading `../`s, which nothing cancels */
    for (const char *part = path; *part;) {
        size_t size = strcspn(part, "/");
        size += part[size] == '/';
        bool goes_up = starts_with(part, "../");
        if (goes_up && length > fixed) {
            for (length--; length > fixed && path[length - 1] != '/';)
                length--;
        } else if (part[0] != '/' && !starts_with(part, "./")) {
            memmove(path + length, part, size);
            length += size;
            fixed = goes_up ? length : fixed;
        }
        part += size;
    }
    path[length] = '\0';
    return path;
}

/* The disk */

Place place_on_disk(Arena *arena, const char *path) {
    Place place = {.path = path, .stored.name = base_name(path)};
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISDIR(status.st_mode))
        place.identity =
            arena_format(arena, "disk %ju %ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    return place;
}

Place place_of_path(Loader *loader, const char *path) {
    Arena *arena = loader->arena;
    Place place = place_on_disk(arena, path);
    /* A server must not wait on a device or a pipe, such as its own input. */
    struct stat status;
    if (loader->options.unsaved.count > 0 && stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        place.identity = NULL;
    VEC_EACH(file, loader->options.unsaved) {
        /* One that has never been saved is known by its path alone. */
        const char *wanted =
            place.identity ? place.identity : tidy_path(arena_format(arena, "%s", path));
        const char *identity = place.identity ? place_on_disk(arena, file->path).identity
                                              : tidy_path(arena_format(arena, "%s", file->path));
        if (identity && strcmp(identity, wanted) == 0) {
            place.identity = identity;
            place.stored.bytes = (const uint8_t *)file->text;
            place.stored.size = file->length;
            break;
        }
    }
    return place;
}

/* A pipe does not say which file it carries, so that file is known by its text. */
static bool holds_excerpt(const Place *place, const Place *importer) {
    Arena arena = {0};
    Bytes text = {0};
    bool holds = importer->is_excerpt && file_read(&arena, place->path, MAX_SOURCE_BYTES, &text) &&
                 text.count > 0 &&
                 memmem(text.items, text.count, importer->stored.bytes, importer->stored.size);
    arena_free(&arena);
    return holds;
}

static bool is_other_file(const Place *place, const Place *importer) {
    if (!place->identity || holds_excerpt(place, importer))
        return false;
    return !importer->identity || strcmp(place->identity, importer->identity) != 0;
}

/* A file from another folder is stored as if it lay beside its importer, so that an image holds no
 * path of the host. */
static bool search_disk(Loader *loader, const Place *importer, const char *file, bool is_path,
                        Place *found) {
    Arena *arena = loader->arena;
    *found = place_of_path(loader, path_beside(arena, importer->path, file));
    bool is_found = is_path ? found->identity != NULL : is_other_file(found, importer);
    VEC_EACH(folder, loader->options.library_folders) {
        if (is_found || is_path)
            break;
        *found = place_of_path(loader, arena_format(arena, "%s/%s", *folder, file));
        is_found = is_other_file(found, importer);
    }
    const char *relative = file[0] == '/' ? base_name(file) : file;
    found->stored.name = tidy_path(path_beside(arena, importer->stored.name, relative));
    return is_found;
}

/* An image's stored sources */

Place place_in_store(Arena *arena, const StoredFiles *files, uint32_t index) {
    return (Place){.identity = arena_format(arena, "stored %u", index),
                   .path = files->items[index].name,
                   .stored = files->items[index],
                   .stored_with = files};
}

static bool search_store(Arena *arena, const Place *importer, const char *spelling, Place *found) {
    VEC_EACH(link, importer->stored.imports) {
        if (strcmp(link->spelling, spelling) == 0 && link->target < importer->stored_with->count) {
            *found = place_in_store(arena, importer->stored_with, link->target);
            return true;
        }
    }
    return false;
}

/* The library */

bool is_hardware_file(const char *path) {
    return starts_with(path, "hardware/");
}

bool find_library_file(Loader *loader, const char *path, Place *found) {
    const EmbeddedFile *embedded = embedded_find(path);
    EmbeddedFile file = embedded ? *embedded : (EmbeddedFile){0};
    VEC_EACH(generated, loader->options.generated) {
        if (strcmp(generated->path, path) == 0)
            file = (EmbeddedFile){generated->path, generated->text, strlen(generated->text)};
    }
    if (!file.text)
        return false;
    const char *shown = arena_format(loader->arena, LIBRARY_PREFIX "%s", path);
    bool is_addition =
        starts_with(path, "additions/") || starts_with(path, "drivers/") || is_hardware_file(path);
    *found = (Place){
        .identity = shown,
        .path = shown,
        .origin = is_addition ? ORIGIN_ADDITION : ORIGIN_LIBRARY,
        .stored = {.name = file.path, .bytes = (const uint8_t *)file.text, .size = file.size}};
    return true;
}

static bool lies_directly_in(const char *path, const char *folder) {
    return starts_with(path, folder) && base_name(path) == path + strlen(folder);
}

const char *library_module_name(Arena *arena, const char *path) {
    static const char *const HARDWARE_PARTS[] = {"bus.casa", "events.casa", "pins.casa"};
    static const char *const ADDED_MODULES[] = {"additions/math.casa", "additions/random.casa"};
    const char *file = base_name(path);
    bool is_module = file == path || is_among(path, ADDED_MODULES, COUNT_OF(ADDED_MODULES)) ||
                     lies_directly_in(path, "drivers/") ||
                     (lies_directly_in(path, "hardware/") &&
                      !is_among(file, HARDWARE_PARTS, COUNT_OF(HARDWARE_PARTS)));
    return is_module ? arena_text(arena, file, strcspn(file, ".")) : NULL;
}

static bool find_library_module(Loader *loader, const char *name, Place *found) {
    for (size_t i = 0; i < EMBEDDED_FILE_COUNT; i++) {
        const char *module = library_module_name(loader->arena, EMBEDDED_FILES[i].path);
        if (module && strcmp(module, name) == 0)
            return find_library_file(loader, EMBEDDED_FILES[i].path, found);
    }
    return false;
}

/* Failures */

static void report_missing_module(Loader *loader, const char *name, Span span) {
    static const char *const LINUX_MODULES[] = {"os", "io", "argparse"};
    Diagnostics *diagnostics = &loader->diagnostics;
    if (is_among(name, LINUX_MODULES, COUNT_OF(LINUX_MODULES))) {
        report_error(diagnostics, ERROR_SYNTAX, span,
                     "the module `%s` needs Linux, and a board has no operating system", name);
        return;
    }
    Suggestion suggestion = {.wanted = name};
    Bytes modules = {0};
    for (size_t i = 0; i < EMBEDDED_FILE_COUNT; i++) {
        const char *module = library_module_name(loader->arena, EMBEDDED_FILES[i].path);
        if (!module)
            continue;
        suggestion_offer(&suggestion, module);
        bytes_format(loader->arena, &modules, " %s", module);
    }
    report_error(diagnostics, ERROR_SYNTAX, span, "there is no module `%s`", name);
    if (suggestion.best) {
        report_hint(diagnostics, "did you mean `%s`?", suggestion.best);
        return;
    }
    report_hint(diagnostics, "put %s.casa or %s.scaly beside this file, or name its folder with -L",
                name, name);
    report_hint(diagnostics, "the library has%s", bytes_text(loader->arena, &modules));
}

static bool is_path(const char *spelling) {
    const char *ending = strrchr(spelling, '.');
    return strchr(spelling, '/') ||
           (ending && (strcmp(ending, ".casa") == 0 || strcmp(ending, ".scaly") == 0));
}

/* Release 1.0.0 found no Scaly file by its name alone, so its modules come before those. A module
 * that is added later must never be listed here. */
static bool is_first_release_module(const char *name) {
    static const char *const MODULES[] = {"adc",  "gpio",   "i2c",   "json",     "log",
                                          "math", "parser", "pwm",   "settings", "spi",
                                          "std",  "time",   "timer", "uart",     "watchdog"};
    return is_among(name, MODULES, COUNT_OF(MODULES));
}

static bool search_by_name(Loader *loader, const Place *importer, const char *name, Place *found) {
    Arena *arena = loader->arena;
    if (search_disk(loader, importer, arena_format(arena, "%s.casa", name), false, found))
        return true;
    bool is_found =
        search_disk(loader, importer, arena_format(arena, "%s.scaly", name), false, found);
    if (!is_found || !is_first_release_module(name))
        return is_found;
    found->passed_over = found->path;
    return false;
}

static bool search_near(Loader *loader, const Place *importer, const char *spelling, Place *found) {
    Arena *arena = loader->arena;
    if (importer->stored_with)
        return search_store(arena, importer, spelling, found);
    if (importer->origin != ORIGIN_PROGRAM)
        return find_library_file(
            loader, tidy_path(path_beside(arena, importer->stored.name, spelling)), found);
    return is_path(spelling)
               ? search_disk(loader, importer, spelling, true, found)
               : !loader->options.ignores_disk && search_by_name(loader, importer, spelling, found);
}

static const LackingModule *find_lacking(const LoadOptions *options, const char *name) {
    VEC_EACH(module, options->lacking_modules)
        if (strcmp(module->name, name) == 0)
            return module;
    return NULL;
}

bool search_import(Loader *loader, const Place *importer, const char *spelling, Span span,
                   Place *found) {
    const LoadOptions *options = &loader->options;
    *found = (Place){0};
    if (search_near(loader, importer, spelling, found))
        return true;
    const char *passed_over = found->passed_over;
    const LackingModule *lacking = find_lacking(options, spelling);
    if (is_path(spelling)) {
        report_error(&loader->diagnostics, ERROR_SYNTAX, span, "there is no file %s",
                     path_beside(loader->arena, importer->path, spelling));
        report_hint(&loader->diagnostics, "a path starts from the folder of the importing file");
    } else if (lacking) {
        report_error(&loader->diagnostics, ERROR_SYNTAX, span, "%s has no `%s`",
                     options->board_name, spelling);
        report_hint(&loader->diagnostics, "these boards have it: %s", lacking->boards);
    } else if (find_library_module(loader, spelling, found)) {
        found->passed_over = passed_over;
        return true;
    } else {
        report_missing_module(loader, spelling, span);
    }
    return false;
}
