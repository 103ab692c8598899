#ifndef COMMANDS_HELP_H
#define COMMANDS_HELP_H

#include "host-compiler/commands/command.h"

#include <stdio.h>

void help_print_overview(FILE *stream);
void help_print_command(Arena *arena, const Command *command);

#endif
