#include "boards/chips/stm32f4.h"
#include "linker/stm32f401.h"

#define CHIP_NAME "STM32F401RE"
#define CHIP_VOLTAGE_SCALE 2 /* the VOS field that allows the full speed */
#define CHIP_APB1_MAX_HZ 42000000

/* clang-format off */
#define CHIP_PIN_ROLES(ROLE) \
    STM32F4_PIN_ROLES(ROLE) \
    ROLE(PB(3), SDA, 2, 0, 9) \
    ROLE(PA(11), TX, 6, 0, 8) \
    ROLE(PA(12), RX, 6, 0, 8)
/* clang-format on */
