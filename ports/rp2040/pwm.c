/* Eight slices, each a counter with two channels. Pins n and n + 16 have the same channel. */
#include "ports/rp2040/rp2040.h"

typedef struct {
    Register csr, div, ctr, cc, top;
} Slice;

#define SLICE_OF(pin) ((Slice *)0x40050000 + (pin) / 2 % 8)
#define CSR_EN BIT(0)
#define DIV_INT_SHIFT 4
#define DIV_INT_MAX 255

/* One under the counter's range, so that a level above the top can mean always high. */
#define LONGEST_PERIOD 65535
#define TWIN 16

static void set_duty(Hardware *hardware, unsigned pin, uint32_t duty) {
    (void)hardware;
    Slice *slice = SLICE_OF(pin);
    uint32_t level = (duty * (slice->top + 1) + PWM_MAX / 2) / PWM_MAX;
    unsigned shift = pin % 2 * 16;
    slice->cc = (slice->cc & ~(0xFFFFU << shift)) | level << shift;
}

static bool open(Hardware *hardware, unsigned pin, uint32_t hertz, bool is_shared) {
    if (hertz == 0 || hertz > BOARD_CPU_HZ / 2)
        return false;
    /* The smallest whole divisor gives the finest duty, and none of a fraction's jitter. */
    uint32_t cycles = (BOARD_CPU_HZ + hertz / 2) / hertz;
    uint32_t divisor = (cycles + LONGEST_PERIOD - 1) / LONGEST_PERIOD;
    if (divisor > DIV_INT_MAX)
        return false;
    uint32_t top = (cycles + divisor / 2) / divisor - 1;

    resets_release(BLOCK_PWM);
    Slice *slice = SLICE_OF(pin);
    if (is_shared) {
        if (slice->div != divisor << DIV_INT_SHIFT || slice->top != top ||
            gpio_function(pin ^ TWIN) == FUNCTION_PWM)
            return false;
    } else {
        slice->csr = 0;
        slice->div = divisor << DIV_INT_SHIFT;
        slice->top = top;
        slice->ctr = 0;
    }
    set_duty(hardware, pin, 0);
    slice->csr = CSR_EN;
    gpio_connect(pin, FUNCTION_PWM, PAD_INPUT);
    return true;
}

static void close(Hardware *hardware) {
    (void)hardware;
    resets_hold(BLOCK_PWM);
}

const PwmDriver chip_pwm = {open, set_duty, close};
