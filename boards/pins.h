/* How descriptions spell pins and what the pins can do. */
#ifndef BOARDS_PINS_H
#define BOARDS_PINS_H

#include <stdint.h>

/* A pin's number, from its bank and its index. Scripts join the two: PA5, GP25, P0_13. */
#define PA(index) (index)
#define PB(index) (16 + (index))
#define PC(index) (32 + (index))
#define PD(index) (48 + (index))
#define GP(index) (index)
#define P0_(index) (index)

typedef enum {
    ROLE_ADC,
    ROLE_PWM,
    ROLE_I2C_SCL,
    ROLE_I2C_SDA,
    ROLE_SPI_SCK,
    ROLE_SPI_MISO,
    ROLE_SPI_MOSI,
    ROLE_UART_TX,
    ROLE_UART_RX,
} PinRole;

/* One job that a pin can do. Units and channels are numbered as in the chip's manual. */
typedef struct {
    uint8_t pin;
    uint8_t role; /* a PinRole */
    uint8_t unit;
    uint8_t channel;  /* of an ADC or a timer */
    uint8_t selector; /* what tells the pin's multiplexer to do this job */
} PinFunction;

/* CHIP_PIN_ROLES(PIN_FUNCTION) initialises an array of PinFunction. */
#define PIN_FUNCTION(pin, role, unit, channel, selector) \
    {pin, ROLE_##role, unit, channel, selector},

#endif
