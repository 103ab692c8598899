/* Runs on the host during the build. It reads the second-stage boot's code, pads it, appends the
 * checksum without which the ROM will not run it, and writes all that for the assembler. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define CODE_SIZE 252
#define POLYNOMIAL 0x04C11DB7U

int main(void) {
    uint8_t code[CODE_SIZE] = {0};
    if (fread(code, 1, sizeof code, stdin) == 0 || getchar() != EOF) {
        fprintf(stderr, "the second-stage boot must have 1 to %d bytes\n", CODE_SIZE);
        return EXIT_FAILURE;
    }
    puts(".section .boot, \"a\"");
    /* Unlike the usual CRC-32, this takes the highest bit first and is not inverted at the end. */
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < sizeof code; i++) {
        printf(".byte %d\n", code[i]);
        crc ^= (uint32_t)code[i] << 24;
        for (int bit = 0; bit < 8; bit++)
            crc = crc << 1 ^ (crc >> 31 ? POLYNOMIAL : 0);
    }
    printf(".word %lu\n", (unsigned long)crc);
    return EXIT_SUCCESS;
}
