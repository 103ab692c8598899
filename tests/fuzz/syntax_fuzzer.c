/* Parses any bytes as each source language. */
#include "tests/fuzz/parsing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const NAMES[] = FUZZED_NAMES;
    for (size_t i = 0; i < COUNT_OF(NAMES); i++)
        parses((StoredFile){.name = NAMES[i], .bytes = data, .size = size});
    return 0;
}
