#include "ports/x86/stimulus.h"

#include <stddef.h>

const StimulusBytes *stimuli_i2c_reply(const Stimuli *stimuli, uint32_t applied, uint32_t address,
                                       uint32_t selected_register) {
    static const StimulusBytes NO_BYTES = {0};
    const StimulusBytes *reply = NULL;
    while (applied--) {
        const Stimulus *line = &stimuli->items[applied];
        if (line->kind == STIMULUS_I2C_ABSENT && line->target == address)
            break;
        if (line->kind != STIMULUS_I2C || line->target != address)
            continue;
        if (line->value == selected_register)
            return &line->bytes;
        if (!reply || reply == &NO_BYTES)
            reply = line->value == STIMULUS_ANY_REGISTER ? &line->bytes : &NO_BYTES;
    }
    return reply;
}
