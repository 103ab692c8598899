/* What the optimiser knows of a program and of each function, beside their graphs. */
#ifndef OPTIMISE_OPTIMISER_H
#define OPTIMISE_OPTIMISER_H

#include "host-compiler/ssa/graph.h"

/* A set of the regions that regions.c divides memory into. */
typedef uint32_t Regions;

typedef struct {
    uint32_t size;         /* about how many instructions, as remove_dead_nodes last counted */
    uint32_t inline_depth; /* the longest chain of sites in it */
    uint32_t huge_rounds;  /* of simplifying, spent while it was huge */
    bool is_simplified;

    /* The rest is set by take_census. */
    uint32_t call_count;
    Regions writes;
    bool is_value; /* an IR_CLOSURE names it */
    bool is_recursive;
    bool is_hot; /* a loop or a recursion leads to it */
} Summary;

typedef struct {
    SsaContext context; /* first, so that a graph leads back here */
    Graph *graphs;      /* one for each function */
    Summary *summaries; /* the same */
    VEC(Graph *) live;  /* those in use, callees before their callers */
    bool *is_volatile;  /* of each global: code from outside may use it while the script runs */
    bool has_guests;    /* a console or an export may change the heap in any loop or call */
    bool has_noalloc;
    int64_t growth_left; /* nodes that inlining may still copy */
    uint32_t promoted_globals;
} Optimiser;

static inline Optimiser *optimiser_of(const Graph *graph) {
    return (Optimiser *)graph->context;
}

static inline Summary *summary_of(const Graph *graph) {
    return &optimiser_of(graph)->summaries[graph->index];
}

static inline Graph *callee_of(const Graph *graph, const Node *call) {
    return &optimiser_of(graph)->graphs[call->index];
}

#endif
