/* An alarm's interrupt comes a little before each edge of a train, and counts the cycles that are
 * left. So any pin will do, and the script runs in between. */
#include "ports/cortex-m/train.h"

#include "core/inlining.h"

#if PULSE_TRANSFERS

/* How early it comes: time enough for any interrupt that it cannot break in on to end first. */
#if ORDINARY_PRIORITY && __ARM_ARCH >= 7
#define GUARD_CYCLES 700
#else
#define GUARD_CYCLES 1250
#endif

/* Well within a period of SysTick. */
#define LONGEST_REST_CYCLES 0x1FFFF

static uint32_t last_count; /* of SysTick */

BusResult train_finish(Hardware *hardware, Transfer *transfer, BusResult result) {
    (void)hardware;
    transfer->state = TRANSFER_ENDED;
    if (result == BUS_TIMEOUT)
        train_write_pin(transfer->pin_after - 1, transfer->address & 1);
    return result;
}

INLINE int32_t take_cycles(void) {
    uint32_t now = SYSTICK->VAL, cycles = last_count - now;
    last_count = now;
    return (int32_t)((int32_t)cycles < 0 ? cycles + SYSTICK->LOAD + 1 : cycles);
}

/* Short steps may keep this interrupt at work for longer than the clock can wait. */
INLINE void serve_clock(void) {
    if (SCB_ICSR & ICSR_PENDSTSET) {
        SCB_ICSR = ICSR_PENDSTCLR;
        systick_interrupt();
    }
}

/* Once a train has begun, its `send_count` is 1, and its `head` has the cycles of this step. */
URGENT_CODE uint32_t train_advance(uint32_t cycles_per_microsecond) {
    Transfer *transfer = &firmware_hardware.transfers[PULSE_TRANSFER];
    KEEP_IN_REGISTER(transfer);
    if (transfer->state != TRANSFER_RUNNING || (HAS_STRIPS && transfer->send))
        return 0;
    transfer_note_progress(transfer);
    int32_t unit = (int32_t)cycles_per_microsecond, elapsed = (int32_t)transfer->head;
    unsigned pin = transfer->pin_after - 1;
    BusResult result = BUS_TIMEOUT;
    for (;;) {
        int32_t gap = take_cycles();
        elapsed = transfer->send_count ? elapsed + gap : 0;
        transfer->send_count = 1;
        uint32_t *step = (void *)transfer->receive, order = *step & ~STEP_SAW_HIGH;
        int32_t left = (int32_t)(order & STEP_MICROSECONDS) * unit - elapsed;
        int32_t rest = left - GUARD_CYCLES;
        if (order & STEP_WAITS) {
            if (gap > STEP_LONGEST_LOOK_MICROSECONDS * unit)
                break;
            rest = STEP_LOOK_MICROSECONDS * unit;
            if (train_read_pin(pin) == !!(order & STEP_IS_HIGH)) {
                order = (order & ~STEP_MICROSECONDS) | (uint32_t)(elapsed / unit);
                left = rest = 0;
            } else if (left <= 0) {
                result = TRAIN_WAITED_IN_VAIN;
                break;
            }
        }
        if (rest >= 2 * unit) {
            transfer->head = (uint32_t)elapsed;
            return (uint32_t)(rest < LONGEST_REST_CYCLES ? rest : LONGEST_REST_CYCLES) /
                   cycles_per_microsecond;
        }
        if (left < -unit / 2)
            break;
        while (left > 0)
            left -= take_cycles();
        firmware_hardware.events.are_edges_late = train_holds_edge();
        *step++ = order | train_read_pin(pin) * STEP_SAW_HIGH;
        transfer->receive = (void *)step;
        if (!(transfer->count -= sizeof *step)) {
            result = BUS_OK;
            break;
        }
        if (!(*step & STEP_WAITS))
            train_write_pin(pin, *step & STEP_IS_HIGH);
        /* What a step leaves over counts for the next, so errors do not add up. */
        elapsed = -left;
        serve_clock();
    }
    firmware_end_transfer(transfer, result);
    return 0;
}
#endif
