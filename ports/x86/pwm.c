#include "ports/x86/chip.h"

#define FASTEST_HERTZ 8000000

static bool can_share(const Chip *chip, unsigned pin, uint32_t hertz) {
    const MappedPin *mapped = chip->setup.pins->pins;
    for (unsigned other = 0; other < PIN_LIMIT; other++)
        if (other != pin && chip->pins[other].use == PIN_PWM &&
            mapped[other].units[PIN_PWM] == mapped[pin].units[PIN_PWM] &&
            (chip->pins[other].hertz != hertz ||
             mapped[other].pwm_channel == mapped[pin].pwm_channel))
            return false;
    return true;
}

static bool open_pwm(Hardware *hardware, unsigned number, uint32_t hertz, bool is_shared) {
    Chip *chip = chip_of(hardware);
    if (hertz > FASTEST_HERTZ || (is_shared && !can_share(chip, number, hertz)))
        return false;
    ChipPin *pin = &chip->pins[number];
    pin->use = PIN_PWM;
    pin->hertz = hertz;
    pin->duty = 0;
    trace_pwm(&chip->setup.trace, chip->now, number, hertz, 0);
    return true;
}

static void set_duty(Hardware *hardware, unsigned number, uint32_t duty) {
    Chip *chip = chip_of(hardware);
    ChipPin *pin = &chip->pins[number];
    if (pin->duty != duty && pin->hertz)
        trace_pwm(&chip->setup.trace, chip->now, number, pin->hertz, duty);
    pin->duty = duty;
}

const PwmDriver X86_PWM = {open_pwm, set_duty, chip_close_nothing};
