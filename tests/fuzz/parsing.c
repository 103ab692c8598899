#include "tests/fuzz/parsing.h"

#include "host-compiler/syntax/loader.h"
#include "host-compiler/targets/pins/pins.h"

#include <stdlib.h>

void require(bool condition, const char *promise) {
    if (condition)
        return;
    fprintf(stderr, "broken promise: %s\n", promise);
    abort();
}

void check_errors(const Diagnostics *diagnostics, const Sources *sources) {
    bool is_scaly = sources->files.count > 0 && sources->files.items[0]->language == LANGUAGE_SCALY;
    require(diagnostics->errors.count > 0, "a failure has an error");
    VEC_EACH(error, diagnostics->errors) {
        Span span = error->span;
        require(span.file == NO_SPAN.file ||
                    span.offset + span.length <= source_of(sources, span)->length,
                "an error lies within its file");
        require(!is_scaly ||
                    (error->kind != ERROR_STACK_MISMATCH && error->kind != ERROR_STACK_UNDERFLOW),
                "Scaly has no stack errors");
    }
    char *text;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    require(stream != NULL, "there is memory to print to");
    diagnostics_print(diagnostics, ERROR_FORMAT_FULL, stream);
    fclose(stream);
    free(text);
}

bool parses(StoredFile file) {
    Arena arena = {0};
    LoadOptions options = {0};
    VEC_PUSH(&arena, options.generated, (GeneratedFile){"std.casa", ""});
    VEC_PUSH(&arena, options.generated, (GeneratedFile){PINS_SOURCE_PATH, ""});
    Loader *loader = loader_new(&arena, &options);
    bool is_sound = loader_load_stored(loader, (StoredFiles){&file, 1, 1}) != NULL;
    if (!is_sound)
        check_errors(&loader->diagnostics, &loader->sources);
    arena_free(&arena);
    return is_sound;
}
