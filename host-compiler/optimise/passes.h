/* The optimiser's passes, by file. One that returns a bool says whether it changed anything. */
#ifndef OPTIMISE_PASSES_H
#define OPTIMISE_PASSES_H

#include "host-compiler/optimise/optimiser.h"
#include "host-compiler/ssa/effects.h"
#include "host-compiler/ssa/flow.h"
#include "host-compiler/ssa/known_bits.h"
#include "host-compiler/ssa/variables.h"

/* A console may want to tune a short table that it can reach, so that goes to RAM all the same. */
enum { LONGEST_TUNABLE = 32 };

/* regions.c */

enum { REGION_COUNT = 32 };

Regions regions_read(const Node *node);
Regions regions_written(const Graph *graph, const Node *node);

/* For each block by order that is a loop target: what may be written before it is entered again. */
Regions *find_loop_writes(Graph *graph);

/* fold.c */

/* False if the instruction is none on two numbers, or must be left to run time. */
bool fold_numbers(unsigned op, int64_t a, int64_t b, int64_t *result);

/* The edge that a branch or switch takes on that value. */
Edge *edge_taken(const Block *block, int64_t value);

/* Returns NULL if nothing simpler is known, the node if it was rewritten, or else an equal value.
 */
Node *fold_node(Graph *graph, Node *node);

/* Passes on one function. */

bool number_values(Graph *graph);     /* numbering.c */
void remove_dead_nodes(Graph *graph); /* dead_code.c */
uint32_t node_size(const Node *node); /* dead_code.c; about how many instructions */
bool tidy_blocks(Graph *graph);       /* dead_code.c; needs the uses counted */
bool thread_jumps(Graph *graph);      /* threading.c */
bool thread_loop_entries(Graph *graph);
bool duplicate_returns(Graph *graph);
bool thread_states(Graph *graph);    /* states.c */
bool split_conditions(Graph *graph); /* conditions.c; needs the uses counted */
bool replace_records(Graph *graph);  /* records.c */
bool inline_calls(Graph *graph);     /* inline.c */
bool unroll_loops(Graph *graph);     /* unroll.c */
bool hoist_invariants(Graph *graph); /* invariants.c */
bool invert_loops(Graph *graph);     /* invariants.c */

/* bytes.c */

bool is_to_bytes(const Graph *graph, const Node *node);

/* Passes on the whole program, like those below. */
void find_read_only_bytes(Optimiser *optimiser);
void forbid_far_slices_for_noalloc(Optimiser *optimiser);

/* census.c */

void take_census(Optimiser *optimiser);

/* Whether the function has callers that the census cannot see, or that name it by value. */
bool has_unknown_callers(const Graph *graph);
void find_volatile_globals(Optimiser *optimiser);

/* Passes on the whole program. They need a census, and clear `is_simplified` where they act. */

void simplify_globals(Optimiser *optimiser);      /* globals.c */
void simplify_parameters(Optimiser *optimiser);   /* parameters.c */
void unbox_variants(Optimiser *optimiser);        /* unbox.c */
void find_read_only_tables(Optimiser *optimiser); /* tables.c */
void simplify_text(Optimiser *optimiser);         /* merge_formats.c */

#endif
