/* What the RP2040's drivers share. Registers have the names that the pico-sdk gives them. */
#ifndef PORTS_RP2040_RP2040_H
#define PORTS_RP2040_RP2040_H

#include "boards/chips/rates.h"
#include "ports/cortex-m/await.h"
#include "ports/cortex-m/chip.h"

/* Most registers have aliases through which a write sets or clears bits in one step. */
#define SET_BITS(name, bits) (*(Register *)((uintptr_t) & (name) | 0x2000) = (bits))
#define CLEAR_BITS(name, bits) (*(Register *)((uintptr_t) & (name) | 0x3000) = (bits))

enum {
    IRQ_TIMER_0 = 0,
    IRQ_TIMER_1 = 1,
    IRQ_TIMER_2 = 2,
    IRQ_USBCTRL = 5,
    IRQ_DMA_1 = 12,
    IRQ_IO_BANK0 = 13,
    IRQ_UART0 = 20,
    IRQ_I2C0 = 23,
    IRQ_COUNT = 32
};

/* resets.c */

#define BLOCK_ADC BIT(0)
#define BLOCK_DMA BIT(2)
#define BLOCK_I2C(unit) BIT(3 + (unit))
#define BLOCK_IO_BANK0 BIT(5)
#define BLOCK_IO_QSPI BIT(6)
#define BLOCK_PADS_BANK0 BIT(8)
#define BLOCK_PADS_QSPI BIT(9)
#define BLOCK_PIO1 BIT(11)
#define BLOCK_PLL_SYS BIT(12)
#define BLOCK_PLL_USB BIT(13)
#define BLOCK_PWM BIT(14)
#define BLOCK_SPI(unit) BIT(16 + (unit))
#define BLOCK_SYSCFG BIT(18)
#define BLOCK_SYSINFO BIT(19)
#define BLOCK_TIMER BIT(21)
#define BLOCK_UART(unit) BIT(22 + (unit))
#define BLOCK_USBCTRL BIT(24)
#define BLOCK_ALL 0x01FFFFFFU

void resets_hold(uint32_t blocks);

/* Does nothing to a block that is already running. */
void resets_release(uint32_t blocks);

/* Waits for all the bits to be set, and counts rounds for its deadline, so it needs no timer. */
bool spin_until_set(const Register *status, uint32_t bits);

/* clocks.c: clk_sys and clk_peri run at BOARD_CPU_HZ, and clk_usb and clk_adc at 48 MHz. */
void clocks_start(void);

/* timer.c */

#define TIMER_TIMERAWL REGISTER(0x40054028)

void timer_start(void);
void timer_interrupt(void);
void train_interrupt(void);

/* Calls uart_alarm_interrupt once, after that long. */
void timer_set_uart_alarm(uint32_t microseconds);
void timer_cancel_uart_alarm(void);

/* watchdog.c */

void watchdog_start_tick(void);
_Noreturn void watchdog_reboot(void);

/* Whether a script has it. */
bool watchdog_is_running(void);

/* From the first call to the second, the watchdog is a deadline for a wait that has none of its
 * own. A script then gets it back freshly fed. */
void watchdog_borrow(uint32_t milliseconds);
void watchdog_return(void);

/* flash.c */

#define FLASH_ID_SIZE 8

/* The RP2040 has no number of its own, but its flash chip has. */
void flash_read_id(uint8_t id[FLASH_ID_SIZE]);

/* The ROM's routine with that code. */
Handler rom_function(char first, char second);

/* gpio.c */

#define FIRST_ADC_PIN 26

typedef enum {
    FUNCTION_SPI = 1,
    FUNCTION_UART = 2,
    FUNCTION_I2C = 3,
    FUNCTION_PWM = 4,
    FUNCTION_SIO = 5,
    FUNCTION_PIO1 = 7,
    FUNCTION_NONE = 31,
} GpioFunction;

/* As the bits of a pad's register. */
typedef enum { PAD_PULL_DOWN = 0x04, PAD_PULL_UP = 0x08, PAD_INPUT = 0x40 } PadOptions;

void gpio_start(void);
void gpio_connect(unsigned pin, GpioFunction function, unsigned pad_options);
GpioFunction gpio_function(unsigned pin);

/* i2c.c */
void i2c0_interrupt(void);
void i2c1_interrupt(void);

/* spi.c. It takes the DMA channels from 8 on, and the second of the DMA's interrupts. */
void spi_interrupt(void);

/* Waits until no transfer is sending a constant out of flash, which is about to be unmapped. */
void spi_await_flash_readers(void);

/* console.c and uart.c */
void console_start(void);
void console_interrupt(void);
void uart_interrupt(void);
void uart_alarm_interrupt(void);

#endif
