/* Compiles any bytes as each source language in which they parse. The compiler must give an image
 * that the verifier accepts, or errors that it can print. Inputs take turns between no board, and
 * machine code for each kind of core. */
#include "core/casita.h"
#include "host-compiler/driver/compile.h"
#include "host-compiler/targets/catalogue/catalogue.h"
#include "tests/fuzz/parsing.h"

enum { MEMORY_SIZE = 1 << 16 };

static void check_image(Arena *arena, Bytes file) {
    CasitaConfig config = {0};
    CasitaVm *vm = casita_open(arena_alloc(arena, MEMORY_SIZE), MEMORY_SIZE, &config);
    CasitaStatus status = casita_load(vm, file.items, file.count);
    require(status == CASITA_OK || status == CASITA_MISSING_NATIVE ||
                status == CASITA_DOES_NOT_FIT || status == CASITA_WRONG_MACHINE,
            "the verifier accepts what the compiler makes");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const NAMES[] = FUZZED_NAMES;
    static const char *const BOARDS[] = {"", "pico", "nucleo-f401re"};
    const Board *board = board_named(BOARDS[size % COUNT_OF(BOARDS)]);
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        Arena arena = {0};
        StoredFile file = {.name = NAMES[i], .bytes = data, .size = size};
        if (!parses(file))
            continue;
        CompileOptions options = {
            .stored = {&file, 1, 1}, .board = board, .is_fast = board != NULL};
        Compilation compilation = compile(&arena, &options);
        if (compilation.succeeded)
            check_image(&arena, compilation.file);
        else
            check_errors(compilation.diagnostics, compilation.sources);
        arena_free(&arena);
    }
    return 0;
}
