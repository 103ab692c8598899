#include "ports/rp2040/rp2040.h"

#define ADC_CS REGISTER(0x4004C000)
#define ADC_RESULT REGISTER(0x4004C004)
#define CS_EN BIT(0)
#define CS_START_ONCE BIT(2)
#define CS_READY BIT(8)
#define CS_AINSEL(channel) ((channel) << 12)

static bool await_ready(void) {
    return await_bits(&ADC_CS, CS_READY, CS_READY, BUS_DEADLINE_MICROSECONDS);
}

static void open(Hardware *hardware, unsigned pin) {
    (void)hardware;
    /* A pull or the digital input would load the voltage. */
    gpio_connect(pin, FUNCTION_NONE, 0);
    resets_release(BLOCK_ADC);
    ADC_CS = CS_EN;
    await_ready();
}

static int read(Hardware *hardware, unsigned pin) {
    (void)hardware;
    ADC_CS = CS_EN | CS_AINSEL(pin - FIRST_ADC_PIN);
    SET_BITS(ADC_CS, CS_START_ONCE);
    return await_ready() ? (int)(ADC_RESULT & ADC_MAX) : -1;
}

static void close(Hardware *hardware) {
    (void)hardware;
    resets_hold(BLOCK_ADC);
}

const AdcDriver chip_adc = {open, read, close};
