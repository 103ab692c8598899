/* Compiles any bytes as each source language. The compiler must give an image that the verifier
 * accepts, or errors that it can print. Inputs take turns between no board, and machine code for
 * each kind of core. Sources are given as stored ones, so no import reaches the disk. */
#include "core/casita.h"
#include "host-compiler/driver/compile.h"
#include "host-compiler/targets/catalogue/catalogue.h"

#include <stdlib.h>

enum { MEMORY_SIZE = 1 << 16 };

static void require(bool condition, const char *promise) {
    if (condition)
        return;
    fprintf(stderr, "broken promise: %s\n", promise);
    abort();
}

static void check_errors(const Compilation *compilation, bool is_scaly) {
    const Sources *sources = compilation->sources;
    require(compilation->diagnostics->errors.count > 0, "a failure has an error");
    VEC_EACH(error, compilation->diagnostics->errors) {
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
    diagnostics_print(compilation->diagnostics, ERROR_FORMAT_FULL, stream);
    fclose(stream);
    free(text);
}

static void check_image(Arena *arena, Bytes file) {
    CasitaConfig config = {0};
    CasitaVm *vm = casita_open(arena_alloc(arena, MEMORY_SIZE), MEMORY_SIZE, &config);
    CasitaStatus status = casita_load(vm, file.items, file.count);
    require(status == CASITA_OK || status == CASITA_MISSING_NATIVE ||
                status == CASITA_DOES_NOT_FIT || status == CASITA_WRONG_MACHINE,
            "the verifier accepts what the compiler makes");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    /* A file of the first kind is classic if it has the edition line. */
    static const char *const NAMES[] = {"fuzz.casa", "fuzz.spaz", "fuzz.scaly"};
    static const char *const BOARDS[] = {"", "pico", "nucleo-f401re"};
    const Board *board = board_named(BOARDS[size % COUNT_OF(BOARDS)]);
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        Arena arena = {0};
        StoredFile file = {.name = NAMES[i], .bytes = data, .size = size};
        CompileOptions options = {
            .stored = {&file, 1, 1}, .board = board, .is_fast = board != NULL};
        Compilation compilation = compile(&arena, &options);
        if (compilation.succeeded)
            check_image(&arena, compilation.file);
        else
            check_errors(&compilation,
                         compilation.sources->files.count > 0 &&
                             compilation.sources->files.items[0]->language == LANGUAGE_SCALY);
        arena_free(&arena);
    }
    return 0;
}
