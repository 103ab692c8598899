/* The least and the most that each value can be, across calls. What a branch or a passed check says
 * of a value holds from there on, so a value may be known better where it is used than where it is
 * made. */
#ifndef SSA_RANGES_H
#define SSA_RANGES_H

#include "host-compiler/ssa/graph.h"

/* Empty, with `least` above `most`, in code that never runs. */
typedef struct {
    int64_t least, most;
} Range;

typedef struct {
    Range value;
    Range *operands; /* as they are at this node, or for a phi on each edge */
    unsigned steps;  /* by which a phi has grown on a way back */
} NodeRanges;

typedef struct {
    Graph *graph;         /* NULL for a function that is left out */
    bool has_all_callers; /* every call of it is in one of the graphs */
    NodeRanges *nodes;    /* by mark */
    uint32_t node_count;
} GraphRanges;

/* Takes an entry for each function of the program. Sets each node's mark to its number. No edge
 * may lead from a block with several successors to one with several predecessors. */
void find_ranges(Arena *arena, const IrProgram *program, GraphRanges *functions);

static inline bool range_is_within(Range range, int64_t least, int64_t most) {
    return range.least >= least && range.most <= most;
}

#endif
