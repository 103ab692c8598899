/* What the STM32F4 chips share. */
#include "boards/chips/stm32.h"

#define CHIP_CPU "cortex-m4"
#define CHIP_FAMILY "stm32f4"
#define CHIP_MODULES STM32_MODULES " neopixel"
#define CHIP_NESTS_INTERRUPTS
#define CHIP_HEADER "ports/stm32f4/family.h"

/* clang-format off */
#define CHIP_WINDOWS(WINDOW) \
    WINDOW(0x40000000, 0x00080000) /* APB1, APB2 and AHB1 */ \
    WINDOW(0x50000000, 0x00061000) /* AHB2 */ \
    WINDOW(0xE000E000, 0x00001000) /* the core's own */

/* The selector is the number of the alternate function. */
#define STM32F4_PIN_ROLES(ROLE) \
    STM32_ADC_ROLES(ROLE) \
    ROLE(PA(0), PWM, 2, 1, 1) \
    ROLE(PA(1), PWM, 2, 2, 1) \
    ROLE(PA(2), PWM, 2, 3, 1) \
    ROLE(PA(3), PWM, 2, 4, 1) \
    ROLE(PA(5), PWM, 2, 1, 1) \
    ROLE(PA(15), PWM, 2, 1, 1) \
    ROLE(PB(3), PWM, 2, 2, 1) \
    ROLE(PB(10), PWM, 2, 3, 1) \
    ROLE(PA(6), PWM, 3, 1, 2) \
    ROLE(PA(7), PWM, 3, 2, 2) \
    ROLE(PB(0), PWM, 3, 3, 2) \
    ROLE(PB(1), PWM, 3, 4, 2) \
    ROLE(PB(4), PWM, 3, 1, 2) \
    ROLE(PB(5), PWM, 3, 2, 2) \
    ROLE(PC(6), PWM, 3, 1, 2) \
    ROLE(PC(7), PWM, 3, 2, 2) \
    ROLE(PC(8), PWM, 3, 3, 2) \
    ROLE(PC(9), PWM, 3, 4, 2) \
    ROLE(PB(6), PWM, 4, 1, 2) \
    ROLE(PB(7), PWM, 4, 2, 2) \
    ROLE(PB(8), PWM, 4, 3, 2) \
    ROLE(PB(9), PWM, 4, 4, 2) \
    ROLE(PB(6), SCL, 1, 0, 4) \
    ROLE(PB(8), SCL, 1, 0, 4) \
    ROLE(PB(7), SDA, 1, 0, 4) \
    ROLE(PB(9), SDA, 1, 0, 4) \
    ROLE(PB(10), SCL, 2, 0, 4) \
    ROLE(PA(5), SCK, 1, 0, 5) \
    ROLE(PB(3), SCK, 1, 0, 5) \
    ROLE(PA(6), MISO, 1, 0, 5) \
    ROLE(PB(4), MISO, 1, 0, 5) \
    ROLE(PA(7), MOSI, 1, 0, 5) \
    ROLE(PB(5), MOSI, 1, 0, 5) \
    ROLE(PB(10), SCK, 2, 0, 5) \
    ROLE(PB(13), SCK, 2, 0, 5) \
    ROLE(PB(14), MISO, 2, 0, 5) \
    ROLE(PC(2), MISO, 2, 0, 5) \
    ROLE(PB(15), MOSI, 2, 0, 5) \
    ROLE(PC(3), MOSI, 2, 0, 5) \
    ROLE(PA(9), TX, 1, 0, 7) \
    ROLE(PB(6), TX, 1, 0, 7) \
    ROLE(PA(10), RX, 1, 0, 7) \
    ROLE(PB(7), RX, 1, 0, 7) \
    ROLE(PA(2), TX, 2, 0, 7) \
    ROLE(PA(3), RX, 2, 0, 7) \
    ROLE(PC(6), TX, 6, 0, 8) \
    ROLE(PC(7), RX, 6, 0, 8)
/* clang-format on */
