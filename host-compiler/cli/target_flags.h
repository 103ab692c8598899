/* The flags that say where code runs, which `run` and `console` share. */
#ifndef CLI_TARGET_FLAGS_H
#define CLI_TARGET_FLAGS_H

#include "host-compiler/cli/command.h"
#include "ports/x86/machine.h"

#include <stdio.h>

#define X86_ONLY_FLAGS (WITH(HEAP) | WITH(PROFILE) | WITH(CLOCK_START) | WITH(SETTINGS))
#define SIMULATION_FLAGS (WITH(TRACE) | WITH(STIMULUS) | WITH(SCREEN) | WITH(UNTIL))

/* Refuses a flag that the chosen target has no use for. Returns an exit status. */
int target_check_flags(const Arguments *arguments);

/* The x86 port as the flags describe it, or NULL after reporting wrong usage. */
Machine *target_open_machine(const Arguments *arguments);

/* After a fault's report: says how to plug in a simulated part, if the lack of one was the cause.
 */
void target_hint_parts(const Arguments *arguments, const CasitaReport *report, FILE *stream);

#endif
