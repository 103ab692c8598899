/* The optimiser's passes, by file. One that returns a bool says whether it changed anything. */
#ifndef OPTIMISE_PASSES_H
#define OPTIMISE_PASSES_H

#include "host-compiler/optimise/ssa.h"

/* flow.c */

/* Drops unreachable blocks, finds dominators and loops, and orders the blocks so that each comes
 * after its predecessors, back edges aside, and is directly followed by those it dominates. */
void analyse_flow(Graph *graph);
Block *common_dominator(Block *a, const Block *b);
bool is_in_loop(const Block *block, const Block *header);

/* variables.c */

/* A variable lets a pass step outside single assignment. Every node with the same `variable`
 * assigns it, and an operand that names any of them reads its latest value, or 0 before the first.
 */
Node *variable_new(Graph *graph);
Node *variable_assignment(Graph *graph, const Node *variable, Node *value);

/* An unended copy of the block, with no edges yet. Each of its values now has two sources, and so
 * becomes a variable. */
Block *copy_as_variables(Graph *graph, Block *block);

/* Restores single assignment. Returns false, with the graph unusable, if that would take more
 * than `operand_limit` operands of phis. */
bool resolve_variables_within(Graph *graph, uint64_t operand_limit);
void resolve_variables(Graph *graph);

/* enter.c and leave.c: from the function to its graph, and back. */

/* False if the function is too tangled to convert in reasonable space. */
bool enter_ssa(Graph *graph);
void leave_ssa(Graph *graph);

/* effects.c */

enum { REGION_COUNT = 32 };

Regions regions_read(const Node *node);
Regions regions_written(const Graph *graph, const Node *node);

/* For each block by order that is a loop target: what may be written before it is entered again. */
Regions *find_loop_writes(Graph *graph);

bool can_fault(const Graph *graph, const Node *node);

/* Whether it neither faults, allocates, nor touches memory that can change. */
bool is_pure(const Graph *graph, const Node *node);
bool is_removable(const Graph *graph, const Node *node);

/* bits.c */

/* A mask of the bits that may be set. */
uint64_t possible_bits(const Node *node);
bool is_boolean(const Node *node);

/* fold.c */

/* False if the instruction is none on two numbers, or must be left to run time. */
bool fold_numbers(unsigned op, int64_t a, int64_t b, int64_t *result);

IrOp opposite_comparison(unsigned op);

/* The edge that a branch or switch takes on that value. */
Edge *edge_taken(const Block *block, int64_t value);

/* Returns NULL if nothing simpler is known, the node if it was rewritten, or else an equal value.
 */
Node *fold_node(Graph *graph, Node *node);

/* Passes on one function. */

bool number_values(Graph *graph);     /* numbering.c */
void remove_dead_nodes(Graph *graph); /* tidy.c */
uint32_t node_size(const Node *node); /* tidy.c; about how many instructions */
bool tidy_blocks(Graph *graph);       /* tidy.c; needs the uses counted */
bool thread_jumps(Graph *graph);      /* threading.c */
bool thread_loop_entries(Graph *graph);
bool duplicate_returns(Graph *graph);
bool thread_states(Graph *graph);       /* states.c */
bool split_conditions(Graph *graph);    /* conditions.c; needs the uses counted */
bool replace_records(Graph *graph);     /* records.c */
bool inline_calls(Graph *graph);        /* inline.c */
bool hoist_invariants(Graph *graph);    /* invariants.c */
void delay_counter_steps(Graph *graph); /* schedule.c */
void schedule_nodes(Graph *graph);      /* schedule.c; needs the uses counted */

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
void simplify_text(Optimiser *optimiser);         /* text.c */

#endif
