/* The order of the passes. Every loop here has a fixed limit, which keeps the time near linear. */
#include "host-compiler/optimise/optimise.h"

#include "host-compiler/optimise/passes.h"
#include "host-compiler/ssa/convert.h"
#include "host-compiler/ssa/validate.h"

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

static bool validated(Graph *graph, const char *pass, bool has_changed) {
    validate_after(graph, pass);
    return has_changed;
}

static void validate_all(const Optimiser *optimiser, const char *pass) {
    VEC_EACH(graph, optimiser->live)
        validate_after(*graph, pass);
}

/* For a pass that says whether it changed anything, one that does not, and one on the program. */
#define TRY(pass, graph) validated(graph, #pass, (pass)(graph))
#define RUN(pass, graph) ((pass)(graph), validate_after(graph, #pass))
#define RUN_ON_ALL(pass, optimiser) ((pass)(optimiser), validate_all(optimiser, #pass))

static bool is_huge(const Graph *graph) {
    return summary_of(graph)->size > HUGE_SIZE;
}

static void simplify(Graph *graph) {
    bool has_changed = true;
    for (unsigned round = 0; has_changed && round < MOST_SIMPLIFYING_ROUNDS; round++) {
        if (is_huge(graph) && (round > 0 || summary_of(graph)->huge_rounds++ >= MOST_HUGE_ROUNDS))
            break;
        bool has_folded = TRY(number_values, graph);
        RUN(remove_dead_nodes, graph);
        has_changed = TRY(tidy_blocks, graph);
        has_changed |= TRY(thread_jumps, graph);
        has_changed |= TRY(replace_records, graph);
        has_changed |= has_folded;
    }
    if (has_changed)
        RUN(remove_dead_nodes, graph);
    summary_of(graph)->is_simplified = true;
}

/* Returns whether any function needed it. */
static bool simplify_changed(Optimiser *optimiser) {
    bool has_changed = false;
    VEC_EACH(graph, optimiser->live) {
        if (!summary_of(*graph)->is_simplified) {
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
        for (unsigned round = 0; round < MOST_INLINING_ROUNDS && TRY(inline_calls, *graph);
             round++) {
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
    RUN_ON_ALL(simplify_globals, optimiser);
    RUN_ON_ALL(simplify_parameters, optimiser);
    RUN_ON_ALL(find_read_only_tables, optimiser);
    RUN_ON_ALL(find_read_only_bytes, optimiser);
    has_changed |= simplify_changed(optimiser);
    RUN_ON_ALL(unbox_variants, optimiser);
    has_changed |= simplify_changed(optimiser);
    RUN_ON_ALL(simplify_text, optimiser);
    return simplify_changed(optimiser) || has_changed;
}

/* These shape the code for a back end, in ways that would hinder the other passes. */
static void finish(Graph *graph, const Shaping *shaping) {
    if (is_huge(graph))
        return;
    if (TRY(unroll_loops, graph))
        simplify(graph);
    if (TRY(split_conditions, graph))
        simplify(graph);
    bool has_changed = TRY(hoist_invariants, graph);
    if (TRY(invert_loops, graph)) {
        simplify(graph);
        has_changed |= TRY(hoist_invariants, graph);
    }
    RUN(shaping->shape_loops, graph);
    if (TRY(thread_states, graph))
        simplify(graph);
    has_changed |= TRY(thread_loop_entries, graph);
    has_changed |= TRY(duplicate_returns, graph);
    if (has_changed || !graph->has_current_flow)
        simplify(graph);
    RUN(shaping->place_nodes, graph);
}

static bool enter_all(Optimiser *optimiser) {
    const IrProgram *program = optimiser->context.program;
    optimiser->graphs = ARENA_ARRAY(&optimiser->context.arena, Graph, program->functions.count);
    optimiser->summaries =
        ARENA_ARRAY(&optimiser->context.arena, Summary, program->functions.count);
    for (uint32_t i = 0; i < program->functions.count; i++) {
        Graph *graph = &optimiser->graphs[i];
        *graph = (Graph){
            .context = &optimiser->context, .function = program->functions.items[i], .index = i};
        optimiser->has_noalloc |= graph->function->is_noalloc;
        if (graph->function->blocks.count && !enter_ssa(graph))
            return false;
        validate_after(graph, "enter_ssa");
    }
    return true;
}

/* The graphs say it all now, and only the functions that stay in use get blocks again. */
static void discard_blocks(IrProgram *program) {
    VEC_EACH(function, program->functions)
        memset(&(*function)->blocks, 0, sizeof(*function)->blocks);
    arena_free(program->code_arena);
}

static void leave_all(Optimiser *optimiser, const Shaping *shaping) {
    VEC_EACH(graph, optimiser->live) {
        finish(*graph, shaping);
        leave_ssa(*graph);
    }
}

void optimise_program(IrProgram *program, const Shaping *shaping) {
    Optimiser optimiser = {.context.program = program, .growth_left = INLINING_GROWTH};
    if (enter_all(&optimiser)) {
        discard_blocks(program);
        take_census(&optimiser);
        find_volatile_globals(&optimiser);
        RUN_ON_ALL(forbid_far_slices_for_noalloc, &optimiser);
        RUN_ON_ALL(simplify_globals, &optimiser);
        simplify_changed(&optimiser);
        for (unsigned round = 0; round < MOST_PROGRAM_ROUNDS && run_round(&optimiser); round++)
            continue;
        leave_all(&optimiser, shaping);
    }
    arena_free(&optimiser.context.arena);
}
