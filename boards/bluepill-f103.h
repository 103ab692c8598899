#include "boards/chips/stm32f103.h"

#define BOARD_NAME "bluepill-f103"
#define BOARD_TITLE "Blue Pill"
#define BOARD_CRYSTAL_HZ 8000000
#define BOARD_CPU_HZ 72000000

#define BOARD_CONSOLE_UNIT 1
#define BOARD_CONSOLE_TX PA(9)
#define BOARD_CONSOLE_RX PA(10)

/* clang-format off */
#define BOARD_PINS(RANGE) \
    RANGE(PA, 0, 8) \
    RANGE(PA, 11, 12) \
    RANGE(PA, 15, 15) \
    RANGE(PB, 0, 15) \
    RANGE(PC, 13, 13)

#define BOARD_NAMED_PINS(NAME) \
    NAME(LED, PC(13)) \
    STM32_USUAL_NAMES(NAME)
/* clang-format on */

#define BOARD_SCRIPT_RAM (17 * 1024)
#define BOARD_WINDOWS CHIP_WINDOWS

#define BOARD_EMULATOR UNICORN
#define BOARD_TESTED "register models under Unicorn"
