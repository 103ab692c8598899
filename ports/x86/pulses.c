/* Trains of pulses and the bits of LED strips, whose times are exact here. */
#include "ports/x86/chip.h"

static void set_level(Chip *chip, const Transfer *transfer, bool level) {
    unsigned pin = transfer->pin_after - 1U;
    PinUse use = chip->pins[pin].use;
    if (use >= PIN_OUTPUT && use <= PIN_OPEN_DRAIN) {
        chip->last_drive = chip->now;
        gpio_set_bus_line(chip, pin, use, level);
    }
}

/* Ends the steps that are over. A wave's `symbol_start` is that of the step under way. */
static void run_steps(Chip *chip, Wave *wave) {
    Transfer *transfer = wave->transfer;
    transfer_note_progress(transfer);
    for (;;) {
        uint32_t *step = (void *)transfer->receive;
        uint64_t end = wave->symbol_start + (*step & STEP_MICROSECONDS);
        bool is_high = chip->pins[transfer->pin_after - 1].was_high, waits = *step & STEP_WAITS;
        bool has_come = waits && is_high == !!(*step & STEP_IS_HIGH);
        if (chip->now < end && !has_come) {
            uint64_t look = chip->now + (waits ? 1 : BUS_DEADLINE_MICROSECONDS / 2);
            wave->due = look < end ? look : end;
            return;
        }
        *step = (*step & (STEP_IS_HIGH | STEP_WAITS)) | is_high * STEP_SAW_HIGH |
                (uint32_t)(chip->now - wave->symbol_start);
        wave->symbol_start = chip->now;
        transfer->receive += sizeof *step;
        transfer->count -= sizeof *step;
        if (waits != has_come || !transfer->count) {
            chip_end_wave(chip, wave, waits != has_come ? TRAIN_WAITED_IN_VAIN : BUS_OK);
            return;
        }
        if (!(step[1] & STEP_WAITS))
            set_level(chip, transfer, step[1] & STEP_IS_HIGH);
    }
}

static void start_train(Hardware *hardware, Transfer *transfer) {
    Wave *wave = chip_start_wave(chip_of(hardware), transfer, PIN_OUTPUT, run_steps);
    wave->symbol_start = wave->due;
}

static BusResult finish_train(Hardware *hardware, Transfer *transfer, BusResult result) {
    chip_drop_wave(chip_of(hardware), transfer);
    if (result == BUS_TIMEOUT)
        set_level(chip_of(hardware), transfer, transfer->address);
    return result;
}

const BusDriver X86_TRAIN = {.start = start_train, .finish = finish_train};

/* A wave's `step` counts the edges, two to a bit. */
static Nanoseconds time_of_edge(const Wave *wave) {
    unsigned bit = wave->step / 2;
    Nanoseconds rise = nanoseconds_of(wave->symbol_start) + (uint64_t)bit * STRIP_BIT_NANOSECONDS;
    if (wave->step % 2 == 0)
        return rise;
    bool is_one = wave->transfer->send[bit / 8] << bit % 8 & 0x80;
    return rise + (is_one ? STRIP_ONE_NANOSECONDS : STRIP_ZERO_NANOSECONDS);
}

static void draw_edge(Chip *chip, Wave *wave) {
    unsigned pin = wave->transfer->pin_after - 1U;
    Level level = level_of(wave->step % 2 == 0);
    if (chip->pins[pin].use == PIN_OUTPUT) {
        breadboard_drive(chip->parts, time_of_edge(wave), pin, level);
        trace_level(&chip->setup.trace, time_of_edge(wave), pin, level);
    }
    wave->step++;
}

/* Draws the edges that fall within this microsecond. */
static void draw(Chip *chip, Wave *wave) {
    transfer_note_progress(wave->transfer);
    unsigned edge_count = 16U * wave->transfer->send_count;
    if (wave->step == edge_count)
        chip_end_wave(chip, wave, BUS_OK);
    wave->due++;
    while (wave->step < edge_count && time_of_edge(wave) < nanoseconds_of(wave->due))
        draw_edge(chip, wave);
}

static void start(Hardware *hardware, Transfer *transfer) {
    Wave *wave = chip_start_wave(chip_of(hardware), transfer, PIN_OUTPUT, draw);
    wave->symbol_start = ++wave->due;
}

/* A bit that has begun gets its end. */
static BusResult finish(Hardware *hardware, Transfer *transfer, BusResult result) {
    Chip *chip = chip_of(hardware);
    Wave wave = *chip_drop_wave(chip, transfer);
    if (wave.step % 2)
        draw_edge(chip, &wave);
    return result;
}

const StripDriver X86_STRIP = {.bus = {.start = start, .finish = finish}};
