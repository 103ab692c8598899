#include "linker/rp2040.h"

#define CHIP_NAME "RP2040"
#define CHIP_CPU "cortex-m0plus"
#define CHIP_FAMILY "rp2040"
#define CHIP_MODULES "gpio time task adc pwm i2c spi uart watchdog settings pulse neopixel"
#define CHIP_PIN_PREFIX "GP"
#define CHIP_PINS_PER_PORT 0
#define CHIP_NESTS_INTERRUPTS
#define CHIP_EDGE_INTERRUPTS(X) X(13) /* IO_IRQ_BANK0 */

/* clang-format off */
#define CHIP_WINDOWS(WINDOW) \
    WINDOW(0x40000000, 0x00070000) /* APB */ \
    WINDOW(0x50000000, 0x00304000) /* DMA, USB and PIO */ \
    WINDOW(0xD0000000, 0x00000180) /* SIO */ \
    WINDOW(0xE000E000, 0x00001000) /* the core's own */

/* The pins' jobs repeat in a pattern. The selector is the number of the function. */
#define RP2040_TWO_PINS(ROLE, first) \
    ROLE(GP(first), PWM, (first) / 2 % 8, 0, 4) \
    ROLE(GP((first) + 1), PWM, (first) / 2 % 8, 1, 4) \
    ROLE(GP(first), SDA, (first) / 2 % 2, 0, 3) \
    ROLE(GP((first) + 1), SCL, (first) / 2 % 2, 0, 3)

#define RP2040_FOUR_PINS(ROLE, first) \
    RP2040_TWO_PINS(ROLE, first) \
    RP2040_TWO_PINS(ROLE, (first) + 2) \
    ROLE(GP(first), MISO, (first) / 8 % 2, 0, 1) \
    ROLE(GP((first) + 2), SCK, (first) / 8 % 2, 0, 1) \
    ROLE(GP((first) + 3), MOSI, (first) / 8 % 2, 0, 1) \
    ROLE(GP(first), TX, ((first) + 4) / 8 % 2, 0, 2) \
    ROLE(GP((first) + 1), RX, ((first) + 4) / 8 % 2, 0, 2)

#define CHIP_PIN_ROLES(ROLE) \
    RP2040_FOUR_PINS(ROLE, 0) \
    RP2040_FOUR_PINS(ROLE, 4) \
    RP2040_FOUR_PINS(ROLE, 8) \
    RP2040_FOUR_PINS(ROLE, 12) \
    RP2040_FOUR_PINS(ROLE, 16) \
    RP2040_FOUR_PINS(ROLE, 20) \
    RP2040_FOUR_PINS(ROLE, 24) \
    RP2040_TWO_PINS(ROLE, 28) \
    ROLE(GP(28), MISO, 1, 0, 1) \
    ROLE(GP(28), TX, 0, 0, 2) \
    ROLE(GP(29), RX, 0, 0, 2) \
    ROLE(GP(26), ADC, 0, 0, 0) \
    ROLE(GP(27), ADC, 0, 1, 0) \
    ROLE(GP(28), ADC, 0, 2, 0) \
    ROLE(GP(29), ADC, 0, 3, 0)
/* clang-format on */
