#include "ports/rp2040/rp2040.h"

#define RESETS_RESET REGISTER(0x4000C000)
#define RESETS_RESET_DONE REGISTER(0x4000C008)

/* Over 30 ms at full speed, and over half a second on the ring oscillator. */
#define SPIN_LIMIT 1000000

bool spin_until_set(const Register *status, uint32_t bits) {
    for (uint32_t round = 0; round < SPIN_LIMIT; round++) {
        if ((*status & bits) == bits)
            return true;
    }
    return false;
}

void resets_hold(uint32_t blocks) {
    SET_BITS(RESETS_RESET, blocks);
}

void resets_release(uint32_t blocks) {
    CLEAR_BITS(RESETS_RESET, blocks);
    spin_until_set(&RESETS_RESET_DONE, blocks);
}
