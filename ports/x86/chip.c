#include "ports/x86/chip.h"

#include "core/vm/vm.h"

/* An ordinary round of a script looks at the clock a few times, and should take no time. */
#define FREE_POLLS 8

/* The call of the native, and the loop around it. A poll's own time covers both. */
#define ROUNDS_IN_POLL 2

static void observe(Chip *chip) {
    if (!chip->is_observed && chip->vm) {
        casita_pause(chip->vm);
        chip->unpaid_budget = 0;
    }
    chip->is_observed = true;
}

/* The rounds that the script has run since this was last asked. */
static uint32_t take_rounds(Chip *chip) {
    if (!chip->unpaid_budget)
        return 0;
    int32_t left = chip->vm->registers.budget;
    uint32_t rounds = chip->unpaid_budget - (left > 0 ? (uint32_t)left : 0);
    chip->unpaid_budget -= rounds;
    return rounds;
}

/* Were computing charged only as a slice ends, time would jump in the middle of a pulse. */
void chip_poll(Chip *chip) {
    observe(chip);
    uint32_t rounds = take_rounds(chip);
    if (chip->polls < FREE_POLLS) {
        chip->polls++;
        return;
    }
    /* With no round since the last look, it is the core that is waiting. */
    chip->owed_nanoseconds += rounds ? chip->setup.pins->poll_nanoseconds : 1000;
    uint32_t microseconds = chip->owed_nanoseconds / 1000;
    chip->owed_nanoseconds %= 1000;
    if (rounds > ROUNDS_IN_POLL)
        microseconds += rounds - ROUNDS_IN_POLL;
    chip_advance(chip, chip->now + microseconds);
}

static uint64_t microseconds(Hardware *hardware) {
    Chip *chip = chip_of(hardware);
    chip_poll(chip);
    return chip->setup.clock_start + chip->now;
}

static void skip(Hardware *hardware, uint32_t duration) {
    Chip *chip = chip_of(hardware);
    chip_advance(chip, chip->now + duration);
    chip->polls = 0;
}

static int route(Hardware *hardware, unsigned pin, PinUse use) {
    Chip *chip = chip_of(hardware);
    observe(chip);
    return chip->setup.pins->pins[pin].units[use];
}

static RateRange rates(Hardware *hardware, PinUse use, unsigned unit) {
    const MappedPin *pin = chip_of(hardware)->setup.pins->pins;
    while (pin->units[use] != (int)unit)
        pin++;
    return pin->rates[use];
}

void chip_open(Chip *chip, const ChipSetup *setup) {
    *chip = (Chip){
        .setup = *setup,
        .flash = flash_of_chip(chip),
        .last_drive = HARDWARE_NEVER,
        .uart.incoming = -1,
        .watchdog_due = HARDWARE_NEVER,
    };
    chip->peripherals = (Peripherals){
        .pin_prefix = setup->pins->prefix,
        .pins_per_port = setup->pins->pins_per_port,
        .is_simulated = true,
        .microseconds = microseconds,
        .spin = skip,
        .route = route,
        .rates = rates,
        .gpio = &X86_GPIO,
        .adc = &X86_ADC,
        .pwm = &X86_PWM,
        .i2c = &X86_I2C,
        .spi = &X86_SPI,
        .uart = &X86_UART,
        .watchdog = &X86_WATCHDOG,
        .strip = &X86_STRIP,
        .train = &X86_TRAIN,
        .flash = &chip->flash,
        .settings = {setup->settings, setup->settings_size, setup->settings_size / 2},
    };
    parts_open(chip);
    hardware_open(&chip->hardware, &chip->peripherals);
    chip_advance(chip, 0);
}

static uint64_t next_stimulus(const Chip *chip) {
    const Stimuli *stimuli = &chip->setup.stimuli;
    return chip->applied < stimuli->count ? stimuli->items[chip->applied].time : HARDWARE_NEVER;
}

uint64_t chip_next_event(const Chip *chip) {
    uint64_t time = next_stimulus(chip);
    if (uart_next_event(chip) < time)
        time = uart_next_event(chip);
    if (parts_next_event(chip) < time)
        time = parts_next_event(chip);
    for (const Wave *wave = chip->waves; wave < chip->waves + TRANSFER_LIMIT; wave++)
        if (wave->draw && wave->due < time)
            time = wave->due;
    return chip->watchdog_due < time ? chip->watchdog_due : time;
}

static void apply(Chip *chip, const Stimulus *stimulus) {
    switch (stimulus->kind) {
    case STIMULUS_PIN:
        chip->pins[stimulus->target].outside =
            stimulus->value == STIMULUS_RELEASED ? LEVEL_FLOATING : level_of(stimulus->value);
        gpio_refresh(chip, stimulus->target);
        break;
    case STIMULUS_ADC:
        chip->pins[stimulus->target].analog = stimulus->value;
        break;
    case STIMULUS_I2C_STUCK:
        chip->is_sda_stuck = stimulus->value;
        for (unsigned pin = 0; pin < PIN_LIMIT; pin++)
            if (chip->pins[pin].use == PIN_SDA)
                gpio_refresh(chip, pin);
        break;
    case STIMULUS_PART:
        breadboard_apply(chip->parts, chip_nanoseconds(chip), stimulus->bytes.items,
                         stimulus->bytes.count);
        break;
    default: /* The buses look their replies up when they need them. */
        break;
    }
}

void chip_advance(Chip *chip, uint64_t time) {
    for (uint64_t next; (next = chip_next_event(chip)) <= time;) {
        chip->now = next;
        breadboard_advance(chip->parts, chip_nanoseconds(chip));
        while (next_stimulus(chip) == next)
            apply(chip, &chip->setup.stimuli.items[chip->applied++]);
        uart_receive(chip);
        for (Wave *wave = chip->waves; wave < chip->waves + TRANSFER_LIMIT; wave++)
            if (wave->draw && wave->due == next)
                wave->draw(chip, wave);
        if (chip->watchdog_due == next) {
            chip->watchdog_due = HARDWARE_NEVER;
            chip->has_watchdog_bitten = true;
            trace_text(&chip->setup.trace, next, "watchdog\n");
            casita_pause(chip->vm);
        }
    }
    if (time > chip->now)
        chip->now = time;
}

int chip_take_byte(Chip *chip, StimulusKind kind, ByteCursor *cursor) {
    for (; cursor->line < chip->applied; cursor->line++, cursor->offset = 0) {
        const Stimulus *line = &chip->setup.stimuli.items[cursor->line];
        if (line->kind == kind && cursor->offset < line->bytes.count)
            return line->bytes.items[cursor->offset++];
    }
    return -1;
}

static Wave *wave_of(Chip *chip, const Transfer *transfer) {
    return &chip->waves[transfer - chip->hardware.transfers];
}

Wave *chip_start_wave(Chip *chip, Transfer *transfer, PinUse use, DrawStep draw) {
    unsigned pin = 0;
    while (pin < PIN_LIMIT - 1 &&
           (chip->pins[pin].use != use || chip->setup.pins->pins[pin].units[use] != transfer->unit))
        pin++;
    uint64_t hertz = chip->pins[pin].hertz;
    Wave *wave = wave_of(chip, transfer);
    *wave = (Wave){
        .draw = draw,
        .due = chip->now,
        .transfer = transfer,
        .clock_pin = pin,
        .half_period = hertz ? (MICROSECONDS_PER_SECOND / 2 + hertz - 1) / hertz : 1,
    };
    return wave;
}

void chip_end_wave(Chip *chip, Wave *wave, BusResult result) {
    wave->draw = NULL;
    hardware_end_transfer(&chip->hardware, wave->transfer, result);
}

const Wave *chip_drop_wave(Chip *chip, const Transfer *transfer) {
    Wave *wave = wave_of(chip, transfer);
    wave->draw = NULL;
    return wave;
}

void chip_close_nothing(Hardware *hardware) {
    (void)hardware;
}
