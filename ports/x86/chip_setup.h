#ifndef PORTS_X86_CHIP_SETUP_H
#define PORTS_X86_CHIP_SETUP_H

#include "ports/x86/pin_map.h"
#include "ports/x86/stimulus.h"
#include "ports/x86/trace.h"

typedef struct {
    const PinMap *pins;
    Stimuli stimuli;
    Trace trace;          /* started, or else zero */
    uint64_t clock_start; /* what the script's clock reads at first */
    uint8_t *settings;    /* two banks of flash, from mmap */
    uint32_t settings_size;
} ChipSetup;

#endif
