/* What a Cortex-M chip's drivers supply to the shared start-up code and main, besides the functions
 * of core/device/port.h and the peripherals of core/hardware/. */
#ifndef PORTS_CORTEX_M_CHIP_H
#define PORTS_CORTEX_M_CHIP_H

#include "boards/board.h"
#include "core/device/device.h"
#include "ports/cortex-m/cpu.h"

typedef void (*Handler)(void);

/* Marks the chip's array of Handler, indexed by interrupt number. An interrupt without a handler
 * is reported as a hard fault. */
#define CHIP_VECTORS __attribute__((section(".vectors.chip"), used))

/* Starts the clocks, the time and the console's transmitter. */
void chip_start(void);

/* Starts to pass what the console receives to `firmware_device`. */
void chip_listen(void);

/* As in core/flash.h. The chip's memory map gives the units: MAP_SLOT_ERASE_SIZE and
 * MAP_BANK_ERASE_SIZE. */
bool chip_flash_erase(void *user, const uint8_t *unit);
bool chip_flash_program(void *user, const uint8_t *at, const void *bytes, size_t count);

/* A chip that uses SysTick defines this. */
void systick_interrupt(void);

/* The shared code supplies the rest. */

extern Device firmware_device;

/* The linker script places it. */
extern const Handler vector_table[];

#endif
