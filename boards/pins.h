/* How descriptions spell pins and what the pins can do. */
#ifndef BOARDS_PINS_H
#define BOARDS_PINS_H

#include "core/hardware/peripherals.h"

/* A pin's number, from its bank and its index. Scripts join the two: PA5, GP25, P0_13. */
#define PA(index) (index)
#define PB(index) (16 + (index))
#define PC(index) (32 + (index))
#define PD(index) (48 + (index))
#define GP(index) (index)
#define P0_(index) (index)

/* One job that a pin can do. Units and channels are numbered as in the chip's manual. */
typedef struct {
    uint8_t pin;
    uint8_t use : 4; /* a PinUse, from PIN_ADC on */
    uint8_t unit : 4;
    uint8_t channel : 4;  /* of an ADC or a timer */
    uint8_t selector : 4; /* what tells the pin's multiplexer to do this job */
} PinFunction;

/* CHIP_PIN_ROLES(PIN_FUNCTION) initialises an array of PinFunction. */
#define PIN_FUNCTION(pin, use, unit, channel, selector) {pin, PIN_##use, unit, channel, selector},

#endif
