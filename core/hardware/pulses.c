/* Busy waits. Trains and strips go as transfers do, so buses.c has their natives. */
#include "core/hardware/events.h"

/* Then the firmware may look at the link. */
#define LONGEST_SPIN_MICROSECONDS 1000

/* What the first argument of `spin` is. Images hold these numbers. */
enum { SPIN_FOR, SPIN_UNTIL, SPIN_AS_SLEEP };

/* A short sleep would end late on a board, after a round of the main loop. It can spin instead if
 * there is no handler to run. */
CasitaStatus native_spin(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    const Peripherals *peripherals = hardware->peripherals;
    uint32_t manner = (uint32_t)values[1], length = (uint32_t)values[0];
    values[0] = false;
    if (manner == SPIN_UNTIL)
        length -= (uint32_t)hardware_now(hardware);
    if (length > LONGEST_SPIN_MICROSECONDS ||
        (manner == SPIN_AS_SLEEP &&
         (peripherals->is_simulated || events_have_handlers(&hardware->events, 0))))
        return CASITA_OK;
    values[0] = true;
    peripherals->spin(hardware, length);
    return CASITA_OK;
}
