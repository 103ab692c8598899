/* The stimulus file: what the outside world does to a simulated board, and when. docs/simulation.md
 * describes it. Emulators are given the plain form, in which a line is one of these, in order of
 * time, with decimal numbers alone:
 *
 *     MICROSECONDS pin PIN 0|1|2            2 lets go of the pin
 *     MICROSECONDS adc PIN VALUE
 *     MICROSECONDS i2c ADDRESS REGISTER BYTE...   register 256 stands for any
 *     MICROSECONDS i2c-absent ADDRESS
 *     MICROSECONDS i2c-stuck 0|1
 *     MICROSECONDS spi BYTE...
 *     MICROSECONDS uart BYTE...
 */
#ifndef PORTS_X86_STIMULUS_H
#define PORTS_X86_STIMULUS_H

#include "host-compiler/support/vec.h"

#include <stdbool.h>
#include <stdio.h>

struct Board;

#define STIMULUS_RELEASED 2
#define STIMULUS_ANY_REGISTER 256

typedef enum {
    STIMULUS_PIN,        /* drives pin `target` to `value` */
    STIMULUS_ADC,        /* pin `target` reads `value` */
    STIMULUS_I2C,        /* device `target` answers, and its register `value` reads `bytes` */
    STIMULUS_I2C_ABSENT, /* device `target` stops answering, and forgets its registers */
    STIMULUS_I2C_STUCK,  /* SDA is held low if `value` is 1 */
    STIMULUS_SPI,        /* `bytes` join the queue of replies; an empty queue gives 0xFF */
    STIMULUS_UART,       /* `bytes` arrive one after another, at the port's rate */
} StimulusKind;

typedef struct {
    uint64_t time;
    StimulusKind kind;
    uint32_t target;
    uint32_t value;
    Bytes bytes;
} Stimulus;

typedef VEC(Stimulus) Stimuli;

/* Gives the lines in order of time. Returns NULL, or an error with its file and line. */
const char *stimuli_read(Arena *arena, const char *path, const struct Board *board,
                         Stimuli *stimuli);

void stimuli_write_plain(const Stimuli *stimuli, FILE *file);

/* What an I2C read gets once the first `applied` stimuli have happened: the bytes of the latest
 * line for that register, or else for any, and then 0xFF. The register is the first byte of the
 * latest write to the device. Returns NULL if the device does not acknowledge. */
const Bytes *stimuli_i2c_reply(const Stimuli *stimuli, uint32_t applied, uint32_t address,
                               uint32_t selected_register);

#endif
