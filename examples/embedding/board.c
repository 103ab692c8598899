/* The lamp on a board, in place of ports/cortex-m/main.c. It borrows the port's start-up code,
 * clock and pins, where your firmware would use its own. */
#include "lamp.h"
#include "ports/cortex-m/chip.h"
#include "ports/cortex-m/fault.h"

#include <limits.h>

#define PIN_CONSTANT(name, pin) BOARD_##name = (pin),
enum { BOARD_NAMED_PINS(PIN_CONSTANT) };

/* The bytes of `casita build lamp.casa --strip`, as C. They run in place, from flash. */
extern const uint8_t lamp_image[];
extern const size_t lamp_image_size;

/* The borrowed drivers name these in interrupts that this firmware never enables. */
Device firmware_device;
Hardware firmware_hardware;

void fault_recover(uint32_t address) {
    (void)address;
    port_reset();
}

void platform_set_lamp(bool is_on) {
    chip_gpio.write(&firmware_hardware, BOARD_LED, is_on);
}

void platform_wait(uint32_t milliseconds) {
    uint64_t deadline = port_microseconds() + (uint64_t)milliseconds * 1000;
    while (port_microseconds() < deadline)
        port_idle(deadline);
}

int main(void) {
    chip_start();
    for (const char *greeting = "lamp\r\n"; *greeting; greeting++)
        port_send((uint8_t)*greeting);
    chip_gpio.configure(&firmware_hardware, BOARD_LED, PIN_OUTPUT);
    for (;;)
        lamp_run(lamp_image, lamp_image_size, UINT_MAX);
}
