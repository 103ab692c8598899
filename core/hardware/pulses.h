/* What needs exact timing: trains of pulses, and the bits of an LED strip. */
#ifndef CORE_HARDWARE_PULSES_H
#define CORE_HARDWARE_PULSES_H

#include <stdint.h>

/* A train is an array of steps, which library/drivers/pulse.scaly builds. A step writes its level
 * and holds it for so many microseconds, or else it waits at most that long for the level, and then
 * has the time that it took. Afterwards each has the level that the pin showed at its end, though a
 * wait that was in vain may be left as it was. The first step only leads in, and writes nothing. */
#define STEP_MICROSECONDS 0x00FFFFFFU
#define STEP_IS_HIGH (1U << 24)
#define STEP_WAITS (1U << 25)
#define STEP_SAW_HIGH (1U << 26)

/* A chip looks at the pin this often during a wait, and gives up if it could not for longer. */
#define STEP_LOOK_MICROSECONDS 8
#define STEP_LONGEST_LOOK_MICROSECONDS 20

/* A strip's bit lies within the data sheets of the WS2812, WS2812B and SK6812 alike. */
#define STRIP_BIT_NANOSECONDS 1250
#define STRIP_ZERO_NANOSECONDS 340
#define STRIP_ONE_NANOSECONDS 720

/* So that a driver can count the bits in 16. */
#define STRIP_MAX_BYTES 8191

#endif
