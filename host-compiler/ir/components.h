/* Strongly connected components: the loops among blocks, and the recursion among functions. */
#ifndef IR_COMPONENTS_H
#define IR_COMPONENTS_H

#include "host-compiler/ir/ir.h"

#define NO_COMPONENT UINT32_MAX

typedef struct {
    /* The vertices that were reached. Each comes after all that it leads to, except those of its
     * own component, which stand together. */
    Indices order;
    uint32_t *component; /* of each vertex, rising along `order`, or NO_COMPONENT */
    bool *is_in_cycle;   /* of each vertex */
} Components;

/* `edges[v]` lists where vertex v leads. Only what the roots reach is visited. */
Components find_components(Arena *arena, const Indices *edges, uint32_t vertex_count,
                           Indices roots);

/* The same for a function's blocks, from its entry. */
Components find_block_components(Arena *arena, const IrFunction *function);

#endif
