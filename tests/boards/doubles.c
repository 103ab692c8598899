/* Gives a checksum of much arithmetic on doubles. It is built for this computer, and for a
 * Cortex-M3 with ports/stm32/doubles.S. */
#include "core/vm/floats.h"

#ifndef ROUNDS
#define ROUNDS 100000
#endif

#define SIGN_BIT (UINT64_C(1) << 63)
#define FRACTION_BITS ((UINT64_C(1) << 52) - 1)

typedef union {
    uint64_t bits;
    double number;
} Double;

typedef union {
    uint32_t bits;
    float number;
} Single;

static uint64_t random_bits(void) {
    static uint64_t state = 1;
    state ^= state << 13;
    state ^= state >> 7;
    state ^= state << 17;
    return state;
}

static uint32_t below(uint32_t limit) {
    return (uint32_t)random_bits() % limit;
}

/* Runs of zeros and ones give ties, long carries, zero and infinity. */
static uint64_t random_digits(void) {
    uint64_t digits = random_bits();
    if (below(4)) {
        digits >>= below(64);
        digits <<= below(64);
    }
    return below(4) ? digits : ~digits;
}

/* Near the limits of doubles and singles, and their square roots. */
static uint32_t random_exponent(void) {
    static const uint16_t EDGES[] = {0, 0, 1, 53, 511, 873, 897, 1023, 1150, 1535, 2046, 2047};
    uint32_t edge = EDGES[below(sizeof EDGES / sizeof *EDGES)];
    return below(2) ? edge : edge + below(61) - 30;
}

static double random_double(uint32_t exponent) {
    uint64_t sign = random_bits() & SIGN_BIT, fraction = random_digits() & FRACTION_BITS;
    return (Double){sign | (uint64_t)(exponent % 2048) << 52 | fraction}.number;
}

/* An STM32 must give the one NaN that the VM knows. */
static uint64_t bits_of(double number) {
#ifndef __thumb__
    if (__builtin_isnan(number))
        return UINT64_C(0x7FF8000000000000);
#endif
    return (Double){.number = number}.bits;
}

/* A bit for each comparison that holds. */
static int compare(double left, double right) {
#ifdef __thumb__
    Cell a = (Cell)bits_of(left), b = (Cell)bits_of(right);
    return (int)(float_is_equal(a, b) + 2 * float_is_less(a, b) + 4 * float_is_at_most(a, b));
#else
    return (left == right) + 2 * (left < right) + 4 * (left <= right);
#endif
}

int bench(void) {
    uint64_t sum = 0;
    for (unsigned round = 0; round < ROUNDS; round++) {
        uint32_t exponent = random_exponent(), distance = below(4) ? below(64) : below(3);
        double left = random_double(exponent);
        double right = random_double(below(2) ? random_exponent() : exponent + distance);
        if (below(16) == 0)
            right = (Double){(Double){.number = left}.bits + below(3) - 1}.number;
        uint64_t whole = random_digits();
        volatile float single = (Single){(uint32_t)whole}.number, narrowed = (float)left;
        const double results[] = {
            left + right,  left - right,   right - left,
            left * right,  left / right,   (double)(int64_t)whole,
            (double)whole, (int32_t)whole, (uint32_t)whole,
            single,        narrowed,       compare(left, right),
        };
        for (unsigned i = 0; i < sizeof results / sizeof *results; i++)
            sum = (sum ^ sum >> 32 ^ bits_of(results[i])) * 6364136223846793005U;
    }
    return (int)(sum >> 33);
}

#ifndef __thumb__
#include <stdio.h>

int main(void) {
    printf("%d\n", bench());
}
#endif
