/* Value change dumps (IEEE 1364). They hold nothing but one-bit wires on a scale of 1 us, which is
 * what PulseView copes with. */
#ifndef PORTS_X86_VCD_H
#define PORTS_X86_VCD_H

#include "ports/x86/pin_map.h"

#include <stdio.h>

#define MICROSECONDS_PER_SECOND 1000000

typedef enum { LEVEL_FLOATING, LEVEL_LOW, LEVEL_HIGH } Level;

static inline Level level_of(bool is_high) {
    return is_high ? LEVEL_HIGH : LEVEL_LOW;
}

static inline char level_letter(Level level) {
    return "z01"[level];
}

typedef struct Vcd Vcd;

/* NULL, with errno set, on failure. */
Vcd *vcd_new(void);

void vcd_level(Vcd *vcd, uint64_t time, unsigned pin, Level level);

/* Draws that wave until the pin is given a level. A new duty waits for the next period. */
void vcd_pwm(Vcd *vcd, uint64_t time, unsigned pin, uint32_t hertz, uint32_t duty);

/* Writes the dump, with the pins that were used, and frees the Vcd. False on failure. */
bool vcd_finish(Vcd *vcd, uint64_t time, const PinMap *pins, FILE *file);

#endif
