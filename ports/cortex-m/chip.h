/* What a Cortex-M chip's drivers supply to the shared start-up code and main, besides the functions
 * of core/device/port.h and the peripherals of core/hardware/. */
#ifndef PORTS_CORTEX_M_CHIP_H
#define PORTS_CORTEX_M_CHIP_H

#include "boards/board.h"
#include "core/device/device.h"
#include "core/hardware/hardware.h"
#include "ports/cortex-m/cpu.h"
#include "ports/cortex-m/edges.h"

typedef void (*Handler)(void);

/* Marks the chip's array of Handler, indexed by interrupt number. An interrupt without a handler
 * is reported as a hard fault. */
#define CHIP_VECTORS __attribute__((section(".vectors.chip"), used))

/* Starts the clocks, the time and the console's transmitter. */
void chip_start(void);

/* Starts to pass what the console receives to `firmware_device`. */
void chip_listen(void);

/* Sends one byte and waits for the UART, with a deadline: for a firmware without the device. */
void port_send(uint8_t byte);

/* As in core/flash.h. The chip's memory map gives the units: MAP_SLOT_ERASE_SIZE and
 * MAP_BANK_ERASE_SIZE. */
bool chip_flash_erase(void *user, const uint8_t *unit);
bool chip_flash_program(void *user, const uint8_t *at, const void *bytes, size_t count);

/* As `spin` and `remind` in core/hardware/peripherals.h. */
void chip_spin(Hardware *hardware, uint32_t microseconds);
bool chip_remind(Hardware *hardware, uint64_t time);

/* A chip defines the drivers that it has. */
extern const GpioDriver chip_gpio __attribute__((weak));
extern const AdcDriver chip_adc __attribute__((weak));
extern const PwmDriver chip_pwm __attribute__((weak));
extern const I2cDriver chip_i2c __attribute__((weak));
extern const SpiDriver chip_spi __attribute__((weak));
extern const UartDriver chip_uart __attribute__((weak));
extern const WatchdogDriver chip_watchdog __attribute__((weak));
extern const StripDriver chip_strip __attribute__((weak));
extern const BusDriver chip_train __attribute__((weak));

/* As `rates` in core/hardware/peripherals.h, for a chip that has PWM or a bus. */
RateRange chip_rates(Hardware *hardware, PinUse use, unsigned unit) __attribute__((weak));

/* A chip that uses SysTick defines this. */
void systick_interrupt(void);

/* The shared code supplies the rest. */

extern Device firmware_device;
extern Hardware firmware_hardware;

/* The row of CHIP_PIN_ROLES for that pin and use, or NULL. */
const PinFunction *route_function(unsigned pin, PinUse use);

/* As `route` in core/hardware/peripherals.h. */
int route_unit(Hardware *hardware, unsigned pin, PinUse use);

/* As hardware_transfer and hardware_end_transfer. The second also wakes the main loop. */
Transfer *firmware_transfer(BusKind kind, unsigned unit);
void firmware_end_transfer(Transfer *transfer, BusResult result);

/* The linker script places it. */
extern const Handler vector_table[];

#endif
