/* Chooses a board's emulator and writes its command line. Every emulator has the console UART on
 * its standard input and output, and complains on its standard error. */
#ifndef BOARD_EMULATOR_COMMAND_H
#define BOARD_EMULATOR_COMMAND_H

#include "host-compiler/board/catalogue.h"
#include "host-compiler/board/child.h"
#include "host-compiler/board/emulator.h"

typedef struct {
    Words words;
    const char *remedy; /* what to do if the program is missing */
    int flash;          /* the descriptor of the flash file, or zero */
    int counts;         /* that of the file which the count of instructions goes to, or zero */
} EmulatorCommand;

/* Returns false with the cause in `error`. The caller closes the descriptors, even then. */
bool emulator_command_make(Arena *arena, const Board *board, const EmulatorOptions *options,
                           EmulatorCommand *command, const char **error);

#endif
