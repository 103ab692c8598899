#include "boards/chips/stm32f4.h"
#include "linker/stm32f405.h"

#define CHIP_NAME "STM32F405RG"
#define CHIP_VOLTAGE_SCALE 1 /* the VOS field that allows the full speed */
#define CHIP_APB1_MAX_HZ 42000000

/* clang-format off */
#define CHIP_PIN_ROLES(ROLE) \
    STM32F4_PIN_ROLES(ROLE) \
    ROLE(PB(11), PWM, 2, 4, 1) \
    ROLE(PB(11), SDA, 2, 0, 4) \
    ROLE(PB(10), TX, 3, 0, 7) \
    ROLE(PC(10), TX, 3, 0, 7) \
    ROLE(PB(11), RX, 3, 0, 7) \
    ROLE(PC(11), RX, 3, 0, 7)
/* clang-format on */
