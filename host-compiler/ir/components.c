/* Tarjan's algorithm, with a stack of its own since graphs grow with the program. */
#include "host-compiler/ir/components.h"

typedef struct {
    uint32_t number; /* in order of arrival, from 1 */
    uint32_t lowest; /* the least number that it is known to reach */
    uint32_t edges_followed;
} Visit;

typedef struct {
    Arena *arena;
    const Indices *edges;
    Visit *visits;
    uint32_t visit_count;
    Indices path;
    Indices undecided;
    Components found;
} Search;

static void arrive(Search *search, uint32_t vertex) {
    search->visit_count++;
    search->visits[vertex] = (Visit){search->visit_count, search->visit_count, 0};
    VEC_PUSH(search->arena, search->path, vertex);
    VEC_PUSH(search->arena, search->undecided, vertex);
}

static void close_component(Search *search, uint32_t first) {
    uint32_t component = search->found.order.count;
    bool has_several = VEC_LAST(search->undecided) != first;
    uint32_t member;
    do {
        member = VEC_POP(search->undecided);
        search->found.component[member] = component;
        search->found.is_in_cycle[member] |= has_several;
        VEC_PUSH(search->arena, search->found.order, member);
    } while (member != first);
}

static void step(Search *search) {
    uint32_t vertex = VEC_LAST(search->path);
    Visit *visit = &search->visits[vertex];
    const Indices *edges = &search->edges[vertex];
    for (; visit->edges_followed < edges->count; visit->edges_followed++) {
        uint32_t target = edges->items[visit->edges_followed];
        const Visit *next = &search->visits[target];
        if (!next->number) {
            arrive(search, target);
            return;
        }
        search->found.is_in_cycle[vertex] |= target == vertex;
        if (search->found.component[target] == NO_COMPONENT && next->lowest < visit->lowest)
            visit->lowest = next->lowest;
    }
    search->path.count--;
    if (visit->lowest == visit->number)
        close_component(search, vertex);
}

Components find_components(Arena *arena, const Indices *edges, uint32_t vertex_count,
                           Indices roots) {
    Search search = {.arena = arena,
                     .edges = edges,
                     .visits = ARENA_ARRAY(arena, Visit, vertex_count),
                     .found = {.component = ARENA_ARRAY(arena, uint32_t, vertex_count),
                               .is_in_cycle = ARENA_ARRAY(arena, bool, vertex_count)}};
    for (uint32_t vertex = 0; vertex < vertex_count; vertex++)
        search.found.component[vertex] = NO_COMPONENT;
    VEC_EACH(root, roots) {
        if (!search.visits[*root].number)
            arrive(&search, *root);
        while (search.path.count)
            step(&search);
    }
    return search.found;
}

Components find_block_components(Arena *arena, const IrFunction *function) {
    Indices *edges = ARENA_ARRAY(arena, Indices, function->blocks.count);
    for (uint32_t block = 0; block < function->blocks.count; block++)
        edges[block] = function->blocks.items[block].successors;
    uint32_t entry = 0;
    return find_components(arena, edges, function->blocks.count, (Indices){&entry, 1, 1});
}
