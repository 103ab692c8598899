/* The device's loop on this computer: a port whose console and clock a test supplies. */
#ifndef TESTS_DEVICE_SIMULATED_BOARD_H
#define TESTS_DEVICE_SIMULATED_BOARD_H

#include "core/device/device.h"
#include "tests/device/flash_model.h"

#define SIMULATED_SCRIPT_RAM 16384

typedef struct {
    void (*send)(uint8_t byte);
    /* Stands for the receive interrupt: gives the device what has come, waiting for that if it may.
     * Returns the time in microseconds. It is called whenever the device looks at the clock. */
    uint64_t (*receive)(Device *device, bool may_wait);
    bool is_locked;
} Surroundings;

/* Boots, and boots again after each reset, until simulated_board_switch_off. */
void simulated_board_run(const Surroundings *surroundings, FlashModel *flash);

_Noreturn void simulated_board_switch_off(void);

#endif
