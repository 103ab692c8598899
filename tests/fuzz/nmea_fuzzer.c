/* Any bytes from a GPS receiver. The checks are in scripts/nmea.scaly. */
#include "tests/fuzz/script.h"

enum { MEMORY_SIZE = 32 << 10 };

int LLVMFuzzerInitialize(const int *count, char ***words) {
    (void)count;
    script_open(**words, MEMORY_SIZE, NULL);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    script_fuzz(data, size);
    return 0;
}
