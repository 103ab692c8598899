#include "ports/x86/chip.h"

static void open_adc(Hardware *hardware, unsigned pin) {
    chip_of(hardware)->pins[pin].use = PIN_ADC;
}

static int read_adc(Hardware *hardware, unsigned pin) {
    Chip *chip = chip_of(hardware);
    chip_poll(chip);
    return (int)chip->pins[pin].analog;
}

const AdcDriver X86_ADC = {open_adc, read_adc, chip_close_nothing};
