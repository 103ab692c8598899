/* Lexing and parsing alone, which is a hundred times quicker than compiling. */
#ifndef TESTS_FUZZ_PARSING_H
#define TESTS_FUZZ_PARSING_H

#include "host-compiler/source/diagnostics.h"

/* A file of the first kind is classic if it has the edition line. */
#define FUZZED_NAMES \
    { "fuzz.casa", "fuzz.spaz", "fuzz.scaly" }

void require(bool condition, const char *promise);

/* A failure must have errors, which lie within their files and can be printed. */
void check_errors(const Diagnostics *diagnostics, const Sources *sources);

/* With an empty `std`. The file counts as a stored one, so no import reaches the disk. */
bool parses(StoredFile file);

#endif
