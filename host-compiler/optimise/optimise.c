/* The order of the passes. Every loop here has a fixed limit, which keeps the time near linear. */
#include "host-compiler/optimise/optimise.h"

#include "host-compiler/optimise/passes.h"

#include <string.h>

enum {
    MOST_PROGRAM_ROUNDS = 6,
    MOST_INLINING_ROUNDS = 6,
    MOST_SIMPLIFYING_ROUNDS = 8,
    /* In nodes: far more than fits on a board, and yet quickly copied. */
    INLINING_GROWTH = 100000,
    /* A function of this size is too large for any board, and gets only a few rounds in all. */
    HUGE_SIZE = 30000,
    MOST_HUGE_ROUNDS = 1,
};

static bool is_huge(const Graph *graph) {
    return graph->size > HUGE_SIZE;
}

static void simplify(Graph *graph) {
    bool has_changed = true;
    for (unsigned round = 0; has_changed && round < MOST_SIMPLIFYING_ROUNDS; round++) {
        if (is_huge(graph) && (round > 0 || graph->huge_rounds++ >= MOST_HUGE_ROUNDS))
            break;
        bool has_folded = number_values(graph);
        remove_dead_nodes(graph);
        has_changed = tidy_blocks(graph);
        has_changed |= thread_jumps(graph);
        has_changed |= replace_records(graph);
        has_changed |= has_folded;
    }
    if (has_changed)
        remove_dead_nodes(graph);
    graph->is_simplified = true;
}

/* Returns whether any function needed it. */
static bool simplify_changed(Optimiser *optimiser) {
    bool has_changed = false;
    VEC_EACH(graph, optimiser->live) {
        if (!(*graph)->is_simplified) {
            simplify(*graph);
            has_changed = true;
        }
    }
    if (has_changed)
        take_census(optimiser);
    return has_changed;
}

static bool inline_everywhere(Optimiser *optimiser) {
    bool has_changed = false;
    VEC_EACH(graph, optimiser->live) {
        for (unsigned round = 0; round < MOST_INLINING_ROUNDS && inline_calls(*graph); round++) {
            simplify(*graph);
            has_changed = true;
        }
    }
    if (has_changed)
        take_census(optimiser);
    return has_changed;
}

static bool run_round(Optimiser *optimiser) {
    bool has_changed = inline_everywhere(optimiser);
    simplify_globals(optimiser);
    simplify_parameters(optimiser);
    find_read_only_tables(optimiser);
    has_changed |= simplify_changed(optimiser);
    unbox_variants(optimiser);
    has_changed |= simplify_changed(optimiser);
    simplify_text(optimiser);
    return simplify_changed(optimiser) || has_changed;
}

/* These shape the code for the emitter, in ways that would hinder the other passes. */
static void finish(Graph *graph) {
    if (is_huge(graph))
        return;
    if (split_conditions(graph))
        simplify(graph);
    bool has_changed = hoist_invariants(graph);
    delay_counter_steps(graph);
    if (thread_states(graph))
        simplify(graph);
    has_changed |= thread_loop_entries(graph);
    has_changed |= duplicate_returns(graph);
    if (has_changed || !graph->has_current_flow)
        simplify(graph);
    schedule_nodes(graph);
}

static bool enter_all(Optimiser *optimiser) {
    const IrProgram *program = optimiser->program;
    optimiser->graphs = ARENA_ARRAY(&optimiser->arena, Graph, program->functions.count);
    for (uint32_t i = 0; i < program->functions.count; i++) {
        Graph *graph = &optimiser->graphs[i];
        *graph =
            (Graph){.optimiser = optimiser, .function = program->functions.items[i], .index = i};
        optimiser->has_noalloc |= graph->function->is_noalloc;
        if (graph->function->blocks.count && !enter_ssa(graph))
            return false;
    }
    return true;
}

/* The graphs say it all now, and only the functions that stay in use get blocks again. */
static void discard_blocks(IrProgram *program) {
    VEC_EACH(function, program->functions)
        memset(&(*function)->blocks, 0, sizeof(*function)->blocks);
    arena_free(program->code_arena);
}

static void leave_all(Optimiser *optimiser) {
    VEC_EACH(graph, optimiser->live) {
        finish(*graph);
        leave_ssa(*graph);
    }
}

void optimise_program(IrProgram *program) {
    Optimiser optimiser = {.program = program, .growth_left = INLINING_GROWTH};
    if (enter_all(&optimiser)) {
        discard_blocks(program);
        take_census(&optimiser);
        find_volatile_globals(&optimiser);
        simplify_globals(&optimiser);
        simplify_changed(&optimiser);
        for (unsigned round = 0; round < MOST_PROGRAM_ROUNDS && run_round(&optimiser); round++)
            continue;
        leave_all(&optimiser);
    }
    arena_free(&optimiser.arena);
}
