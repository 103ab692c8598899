/* The STM32F1's own 64-bit division agrees with this computer's. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "ports/stm32f1/divide.c" // NOLINT(bugprone-suspicious-include)

static void check(uint64_t dividend, uint64_t divisor) {
    uint64_t rest = 0;
    assert_int_equal(__udivmoddi4(dividend, divisor, &rest), dividend / divisor);
    assert_int_equal(rest, dividend % divisor);
}

static void every_pair_of_lengths(void **state) {
    (void)state;
    uint64_t random = 1;
    for (unsigned left = 0; left < 64; left++) {
        for (unsigned right = 0; right < 64; right++) {
            check(UINT64_MAX >> left, UINT64_MAX >> right);
            check(UINT64_MAX >> left, (uint64_t)1 << right);
            check((uint64_t)1 << left, (uint64_t)1 << right);
            for (unsigned i = 0; i < 20; i++) {
                uint64_t before = random;
                random = random * 6364136223846793005U + 1442695040888963407U;
                check(before >> left, random >> right | 1);
            }
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_pair_of_lengths)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
