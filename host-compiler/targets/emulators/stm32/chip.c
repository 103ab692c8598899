/* The chip as a whole: resets, and the loop that takes turns between the core and the events. */
#include "host-compiler/targets/emulators/stm32/chip.h"

#include <string.h>

/* RAM holds rubbish after power-on, and the firmware must not count on zeroes. */
#define RUBBISH 0xA5

/* A wait moves on in steps that are short beside the firmware's tick. */
#define LONGEST_SKIP (2 * MILLISECOND)

Peripheral *chip_block(Chip *chip, const PeripheralKind *kind, unsigned unit) {
    for (size_t i = 0; i < chip->block_count; i++)
        if (chip->blocks[i].place->kind == kind && chip->blocks[i].place->unit == unit)
            return &chip->blocks[i];
    return NULL;
}

bool chip_open(Chip *chip, Arena *arena, const Board *board) {
    chip->board = board;
    chip->crystal_hz = board->crystal_hz;
    chip->world.arena = arena;
    parts_connect(chip);
    if (!layout_choose(chip))
        return false;
    chip->rcc = chip_block(chip, &RCC_KIND, 0);
    chip->pacer = chip->is_f4 ? chip_block(chip, &TIMER_KIND, 1) : NULL;
    chip->console = chip_block(chip, &USART_KIND, board->console.unit);
    chip->ram = arena_alloc(arena, board->ram.size);
    return cpu_open(chip) && (!chip->is_f4 || (otg_open(chip) && system_memory_map(chip)));
}

void chip_reset_block(Chip *chip, Peripheral *block) {
    *block = (Peripheral){.place = block->place, .due = NEVER};
    if (block->place->kind->reset)
        block->place->kind->reset(chip, block);
}

void chip_reset(Chip *chip, uint32_t cause) {
    chip->reset_causes |= cause | CAUSE_PIN;
    chip->pending_reset = 0;
    memset(&chip->system, 0, sizeof chip->system);
    chip->system.due = NEVER;
    for (size_t i = 0; i < chip->block_count; i++)
        chip_reset_block(chip, &chip->blocks[i]);
    rcc_check(chip);
    gpio_review(chip);
    cpu_reset(chip);
    chip_review(chip);
}

void chip_power_on(Chip *chip) {
    memset(chip->ram, RUBBISH, chip->board->ram.size);
    chip->reset_causes = chip->debug_control = 0;
    chip_reset(chip, CAUSE_POWER);
}

bool chip_expect(Chip *chip, bool condition, const char *format, ...) {
    bool is_script = chip->block_address - chip->script_access.start < chip->script_access.size;
    if (condition || is_script || chip->complaint[0])
        return condition;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(chip->complaint, sizeof chip->complaint, format, arguments);
    va_end(arguments);
    chip->next_event = 0;
    return false;
}

void chip_skip_wait(Chip *chip, Time ready) {
    Time end = earlier(earlier(ready, chip->next_event), chip->now + LONGEST_SKIP);
    if (chip->is_polling && end > chip->now)
        chip->now = end;
    pacing_catch_up(chip);
}

Time chip_wake_time(const Chip *chip) {
    Time next = earlier(chip->system.due, world_next_stimulus(&chip->world));
    next = earlier(next, world_next_part_event(&chip->world));
    for (size_t i = 0; i < chip->block_count; i++)
        next = earlier(next, chip->blocks[i].due);
    return next > chip->now ? next : chip->now;
}

void chip_review(Chip *chip) {
    bool is_urgent = chip->complaint[0] || chip->pending_reset;
    chip->next_event = is_urgent ? 0 : earlier(chip_wake_time(chip), chip->run_end);
    chip->request = system_request(chip);
}

static void serve_events(Chip *chip) {
    chip->block_address = 0;
    pacing_catch_up(chip);
    if (chip->system.due <= chip->now)
        system_tick(chip);
    while (world_next_stimulus(&chip->world) <= chip->now) {
        world_apply_stimulus(&chip->world);
        gpio_review(chip);
    }
    breadboard_advance(chip->world.parts, world_time(&chip->world, chip->now));
    usart_listen(chip);
    for (Peripheral *block = chip->blocks; block < chip->blocks + chip->block_count; block++) {
        if (block->due <= chip->now) {
            block->due = NEVER;
            block->place->kind->expire(chip, block);
        }
    }
    if (chip->pending_reset)
        chip_reset(chip, chip->pending_reset);
    chip_review(chip);
    if (chip->request)
        chip->is_asleep = false;
}

bool chip_run(Chip *chip, Time until) {
    chip->run_end = until;
    serve_events(chip);
    while (!chip->complaint[0] && !chip->is_asleep && chip->now < until) {
        cpu_execute(chip);
        serve_events(chip);
    }
    return !chip->complaint[0];
}
