/* For fuzzers of library code. The script is scripts/NAME.scaly, built beside the fuzzer as
 * NAME_fuzzer.cbc. It is loaded once, and the bytecode that it runs is what guides libFuzzer. */
#ifndef TESTS_FUZZ_SCRIPT_H
#define TESTS_FUZZ_SCRIPT_H

#include "core/casita.h"

void require(bool condition, const char *promise);

/* `natives` may be NULL. The script can also declare `fuzz_input() returns String`. */
void script_open(const char *fuzzer_path, size_t memory_size, const CasitaNative *natives);

/* Gives the result of the script's export `fuzz`. Aborts if it faults, or goes on for too long. */
CasitaValue script_fuzz(const uint8_t *input, size_t size);

#endif
