/* Follows one register at a time back from its reads to its writes, so the work is in step with
 * the size of the lifetimes, not with registers times blocks. */
#include "host-compiler/emit/lifetimes.h"

#include <stdlib.h>

typedef struct {
    uint32_t position; /* of the block */
    uint32_t moment;
} Mention;

typedef VEC(Mention) Mentions;

/* Each of the first four holds the register + 1 of which it was last true. */
typedef struct {
    uint32_t is_listed;
    uint32_t is_written;
    uint32_t is_live_in;
    uint32_t is_live_out;
    uint32_t start;
    uint32_t end;
} BlockState;

typedef struct {
    const Routine *routine;
    BlockState *states; /* by position */
    Indices listed;
    Indices pending;
} Finder;

uint64_t block_weight(const Block *block) {
    enum { DEEPEST_COUNTED = 10 };
    return UINT64_C(1) << 3 * (block->loop_depth < DEEPEST_COUNTED ? block->loop_depth
                                                                   : DEEPEST_COUNTED);
}

void lifetime_extend(Arena *arena, Lifetime *lifetime, Interval interval) {
    if (lifetime->intervals.count == 0 || VEC_LAST(lifetime->intervals).end < interval.start)
        VEC_PUSH(arena, lifetime->intervals, interval);
    else if (VEC_LAST(lifetime->intervals).end < interval.end)
        VEC_LAST(lifetime->intervals).end = interval.end;
}

static bool is_read(Mention mention) {
    return mention.moment % MOMENTS_PER_STEP == MOMENT_READ;
}

static void list(Finder *finder, uint32_t position, uint32_t stamp) {
    if (finder->states[position].is_listed != stamp)
        VEC_PUSH(finder->routine->scratch, finder->listed, position);
    finder->states[position].is_listed = stamp;
}

static void enter(Finder *finder, uint32_t position, uint32_t stamp) {
    BlockState *state = &finder->states[position];
    if (state->is_written != stamp && state->is_live_in != stamp) {
        state->is_live_in = stamp;
        VEC_PUSH(finder->routine->scratch, finder->pending, position);
    }
}

static int compare_positions(const void *left, const void *right) {
    return (*(const uint32_t *)left > *(const uint32_t *)right) -
           (*(const uint32_t *)left < *(const uint32_t *)right);
}

static void find_blocks(Finder *finder, const Mentions *mentions, uint32_t stamp) {
    const Routine *routine = finder->routine;
    finder->listed.count = 0;
    VEC_EACH(mention, *mentions) {
        list(finder, mention->position, stamp);
        if (is_read(*mention))
            enter(finder, mention->position, stamp);
        else
            finder->states[mention->position].is_written = stamp;
    }
    uint32_t mentioning = finder->listed.count;
    while (finder->pending.count > 0) {
        const Block *block = &routine->blocks.items[routine->order.items[VEC_POP(finder->pending)]];
        VEC_EACH(predecessor, block->predecessors) {
            uint32_t position = routine->blocks.items[*predecessor].position;
            finder->states[position].is_live_out = stamp;
            list(finder, position, stamp);
            enter(finder, position, stamp);
        }
    }
    if (finder->listed.count > mentioning)
        qsort(finder->listed.items, finder->listed.count, sizeof(uint32_t), compare_positions);
}

static void find_intervals(Finder *finder, const Mentions *mentions, uint32_t stamp,
                           Lifetime *lifetime) {
    Arena *arena = finder->routine->scratch;
    uint32_t next = 0;
    VEC_EACH(position, finder->listed) {
        const BlockState *state = &finder->states[*position];
        uint32_t since = state->start;
        for (; next < mentions->count && mentions->items[next].position == *position; next++) {
            uint32_t moment = mentions->items[next].moment;
            if (!is_read(mentions->items[next]))
                since = moment;
            /* Whatever a step writes, it holds until the step is over. */
            uint32_t end = is_read(mentions->items[next])
                               ? moment + 1
                               : moment - moment % MOMENTS_PER_STEP + MOMENTS_PER_STEP;
            lifetime_extend(arena, lifetime, (Interval){since, end});
        }
        if (state->is_live_out == stamp)
            lifetime_extend(arena, lifetime, (Interval){since, state->end});
    }
}

static void mention_step(Arena *arena, Mentions *mentions, Step *step, uint32_t position,
                         uint32_t moment) {
    for (uint32_t i = 0; i < step_read_count(step); i++)
        if (is_register(*step_read(step, i)))
            VEC_PUSH(arena, mentions[step_read(step, i)->reg],
                     (Mention){position, moment + MOMENT_READ});
    VEC_EACH(output, step->extras->more_outputs)
        VEC_PUSH(arena, mentions[*output], (Mention){position, moment + MOMENT_RUN});
    if (step->output != NO_REGISTER)
        VEC_PUSH(
            arena, mentions[step->output],
            (Mention){position,
                      moment + (step->extras->more_outputs.count > 0 ? MOMENT_RUN : MOMENT_WRITE)});
}

Lifetimes find_lifetimes(const Routine *routine) {
    Arena *arena = routine->scratch;
    Lifetimes lifetimes = {ARENA_ARRAY(arena, Lifetime, routine->registers.count), 0};
    Mentions *mentions = ARENA_ARRAY(arena, Mentions, routine->registers.count);
    Finder finder = {.routine = routine,
                     .states = ARENA_ARRAY(arena, BlockState, routine->order.count)};
    for (uint32_t position = 0; position < routine->order.count; position++) {
        finder.states[position].start = lifetimes.moment_count;
        VEC_EACH(step, routine->blocks.items[routine->order.items[position]].steps) {
            mention_step(arena, mentions, step, position, lifetimes.moment_count);
            lifetimes.moment_count += MOMENTS_PER_STEP;
        }
        finder.states[position].end = lifetimes.moment_count;
    }
    for (uint32_t reg = 0; reg < routine->registers.count; reg++) {
        Lifetime *lifetime = &lifetimes.of_register[reg];
        find_blocks(&finder, &mentions[reg], reg + 1);
        find_intervals(&finder, &mentions[reg], reg + 1, lifetime);
        VEC_EACH(mention, mentions[reg])
            lifetime->weight +=
                block_weight(&routine->blocks.items[routine->order.items[mention->position]]);
    }
    return lifetimes;
}
