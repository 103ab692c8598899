/* The description of the board that is being built. A description is a header of plain macros, so
 * that the firmware, the linker script, make and the compiler all read the same one.
 *
 * boards/NAME.h includes its chip and defines:
 *   BOARD_NAME, BOARD_TITLE    the file's name, and the maker's name for the board
 *   BOARD_CRYSTAL_HZ           the external clock
 *   BOARD_OTHER_CRYSTAL_HZ     for an STM32F4 board that is also sold with that one
 *   BOARD_CPU_HZ               the core's clock
 *   BOARD_CONSOLE_UNIT         the UART of the link, with BOARD_CONSOLE_TX and BOARD_CONSOLE_RX
 *   BOARD_HAS_USB              if the console is also on the chip's own USB
 *   BOARD_PINS(RANGE)          RANGE(bank, first, last) for the pins that scripts may use
 *   BOARD_INPUT_ONLY_PIN       if there is one that the board itself drives
 *   BOARD_NAMED_PINS(NAME)     NAME(name, pin) for their other names
 *   BOARD_SCRIPT_RAM           bytes for a script's globals, stack and heap
 *   BOARD_WINDOWS(WINDOW)      WINDOW(start, size) for the addresses open to scripts
 *   BOARD_EMULATOR             QEMU, UNICORN or RP2040JS
 *   BOARD_TESTED               what has been tested, and under what
 *
 * boards/chips/CHIP.h includes its memory map and defines:
 *   CHIP_NAME, CHIP_CPU        the part, and its core as -mcpu spells it
 *   CHIP_FAMILY                the folder of its drivers below ports/
 *   CHIP_PIN_PREFIX            with CHIP_PINS_PER_PORT, how messages spell a pin
 *   CHIP_MODULES               the hardware modules that it serves, with spaces between
 *   CHIP_WINDOWS(WINDOW)       its peripherals
 *   CHIP_EDGE_INTERRUPTS(X)    X(number) for the interrupts that edges on pins raise
 *   CHIP_NESTS_INTERRUPTS      if its stack has room for an urgent interrupt on top of another
 *   CHIP_WATCHED_PIN_LIMIT     if only so many pins can have edge handlers
 *   CHIP_RAM_POWER(SET)        if need be, SET(address, bits) for what turns its RAM on
 *   CHIP_PIN_ROLES(ROLE)       ROLE(pin, use, unit, channel, selector); see boards/pins.h
 *
 * linker/CHIP.h defines the MAP_ macros that linker/sections.ld lists. */
#ifndef BOARDS_BOARD_H
#define BOARDS_BOARD_H

#include "boards/pins.h"

#include BOARD_FILE

#endif
