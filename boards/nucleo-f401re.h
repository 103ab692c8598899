#include "boards/chips/stm32f401.h"

#define BOARD_NAME "nucleo-f401re"
#define BOARD_TITLE "NUCLEO-F401RE"
#define BOARD_CRYSTAL_HZ 8000000
#define BOARD_CRYSTAL_BYPASS /* the ST-LINK supplies the clock */
#define BOARD_CPU_HZ 84000000

#define BOARD_CONSOLE_UNIT 2
#define BOARD_CONSOLE_TX PA(2)
#define BOARD_CONSOLE_RX PA(3)

/* clang-format off */
#define BOARD_PINS(RANGE) \
    RANGE(PA, 0, 1) \
    RANGE(PA, 4, 12) \
    RANGE(PA, 15, 15) \
    RANGE(PB, 0, 10) \
    RANGE(PB, 12, 15) \
    RANGE(PC, 0, 13)

#define BOARD_NAMED_PINS(NAME) \
    NAME(LED, PA(5)) \
    NAME(BUTTON, PC(13)) \
    NAME(IO0, PA(10)) \
    NAME(IO1, PB(5)) \
    NAME(A0, PA(0)) \
    NAME(PWM0, PB(4)) \
    NAME(SCL, PB(8)) \
    NAME(SDA, PB(9)) \
    NAME(SCK, PA(5)) \
    NAME(MISO, PA(6)) \
    NAME(MOSI, PA(7)) \
    NAME(CS, PB(6)) \
    NAME(TX, PC(6)) \
    NAME(RX, PC(7))
/* clang-format on */

#define BOARD_SCRIPT_RAM (92 * 1024)
#define BOARD_WINDOWS CHIP_WINDOWS

#define BOARD_EMULATOR UNICORN
#define BOARD_TESTED "register models under Unicorn"
