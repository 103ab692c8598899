/* A short version of libgcc's 64-bit division, for the STM32F1's small flash. The usual divisors,
 * such as 10 and 1000, take three divide instructions. */
#include <stdint.h>

#define DIGIT_BITS 16
#define DIGIT_MASK 0xFFFFU

/* Long division in which each step fits 32 bits. */
static uint64_t divide_by_digit(uint64_t *rest, uint32_t divisor) {
    uint32_t high = *rest >> 32, low = (uint32_t)*rest;
    uint32_t middle = high % divisor << DIGIT_BITS | low >> DIGIT_BITS;
    uint32_t last = middle % divisor << DIGIT_BITS | (low & DIGIT_MASK);
    *rest = last % divisor;
    return (uint64_t)(high / divisor) << 32 | middle / divisor << DIGIT_BITS | last / divisor;
}

static uint64_t divide_by_bits(uint64_t *rest, uint64_t divisor) {
    unsigned steps = 1;
    for (; divisor <= *rest >> 1; divisor <<= 1)
        steps++;
    uint64_t quotient = 0;
    for (; steps; steps--, divisor >>= 1) {
        quotient <<= 1;
        if (*rest >= divisor) {
            *rest -= divisor;
            quotient |= 1;
        }
    }
    return quotient;
}

/* divide_entries.S calls this. Whoever divides has ruled out a divisor of zero. */
// NOLINTNEXTLINE(bugprone-reserved-identifier)
__attribute__((used)) uint64_t __udivmoddi4(uint64_t dividend, uint64_t divisor, uint64_t *rest) {
    uint64_t quotient = divisor <= DIGIT_MASK ? divide_by_digit(&dividend, divisor)
                                              : divide_by_bits(&dividend, divisor);
    *rest = dividend;
    return quotient;
}
