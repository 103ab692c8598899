#include "host-compiler/emulators/stm32/world.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    bool has_target, has_value;
} FORMS[] = {
    [STIMULUS_PIN] = {"pin", true, true},
    [STIMULUS_ADC] = {"adc", true, true},
    [STIMULUS_I2C] = {"i2c", true, true},
    [STIMULUS_I2C_ABSENT] = {"i2c-absent", true, false},
    [STIMULUS_I2C_STUCK] = {"i2c-stuck", false, true},
    [STIMULUS_SPI] = {"spi", false, false},
    [STIMULUS_UART] = {"uart", false, false},
};

static bool read_line(World *world, char *line) {
    Stimulus stimulus = {.time = strtoull(line, &line, 10)};
    line += strspn(line, " ");
    size_t length = strcspn(line, " \n");
    while (strlen(FORMS[stimulus.kind].name) != length ||
           memcmp(FORMS[stimulus.kind].name, line, length) != 0)
        if (++stimulus.kind == COUNT_OF(FORMS))
            return false;
    line += length;
    if (FORMS[stimulus.kind].has_target)
        stimulus.target = strtoul(line, &line, 10);
    if (FORMS[stimulus.kind].has_value)
        stimulus.value = strtoul(line, &line, 10);
    Bytes bytes = {0};
    for (char *end;; line = end) {
        uint8_t byte = strtoul(line, &end, 10);
        if (end == line)
            break;
        VEC_PUSH(world->arena, bytes, byte);
    }
    stimulus.bytes = (StimulusBytes){bytes.items, bytes.count};
    VEC_PUSH(world->arena, world->stimuli, stimulus);
    return stimulus.target < PIN_LIMIT;
}

bool world_read_stimuli(World *world, const char *path) {
    FILE *file = fopen(path, "r");
    if (!file)
        return false;
    char *line = NULL;
    size_t capacity = 0;
    bool is_sound = true;
    while (is_sound && getline(&line, &capacity, file) > 0)
        is_sound = read_line(world, line);
    free(line);
    fclose(file);
    return is_sound;
}

Time world_next_stimulus(const World *world) {
    if (!world->has_started || world->applied == world->stimuli.count)
        return NEVER;
    uint64_t microseconds = world->stimuli.items[world->applied].time;
    return microseconds < NEVER / 2 / MICROSECOND ? world->start + microseconds * MICROSECOND
                                                  : NEVER;
}

void world_apply_stimulus(World *world) {
    const Stimulus *stimulus = &world->stimuli.items[world->applied++];
    const StimulusBytes *bytes = &stimulus->bytes;
    switch (stimulus->kind) {
    case STIMULUS_PIN:
        world->driven[stimulus->target] =
            stimulus->value == STIMULUS_RELEASED ? 0 : 1 + stimulus->value;
        break;
    case STIMULUS_ADC:
        world->voltages[stimulus->target] = stimulus->value;
        break;
    case STIMULUS_I2C_STUCK:
        world->is_sda_stuck = stimulus->value;
        break;
    case STIMULUS_SPI:
        bytes_append(world->arena, &world->spi_replies.bytes, bytes->items, bytes->count);
        break;
    case STIMULUS_UART:
        bytes_append(world->arena, &world->uart_input.bytes, bytes->items, bytes->count);
        break;
    case STIMULUS_I2C:
    case STIMULUS_I2C_ABSENT:
        break; /* Replies are looked up when they are wanted. */
    }
}

void world_trace(World *world, Time now, const char *format, ...) {
    if (!world->trace || !world->has_started)
        return;
    va_list arguments;
    va_start(arguments, format);
    fprintf(world->trace, "%" PRIu64 " ", (now - world->start) / MICROSECOND);
    vfprintf(world->trace, format, arguments);
    fputc('\n', world->trace);
    va_end(arguments);
}

uint8_t queue_take(ByteQueue *queue) {
    uint8_t byte = queue->bytes.items[queue->taken++];
    if (queue_is_empty(queue))
        queue->taken = queue->bytes.count = 0;
    return byte;
}
