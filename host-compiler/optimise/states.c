/* A loop that chooses by a state, which it only ever sets to constants, is copied once for each
 * state. A copy keeps just the arms of its own state, and setting the state becomes a jump to
 * another copy, so no round has to ask what the state is. */
#include "host-compiler/optimise/passes.h"

enum {
    MOST_STATE_PHIS = 16,
    MOST_VERSIONS = 96,
    MOST_GROWTH = 14,
    MOST_TRIES = 256,
    MOST_LOOPS = 8
};

/* A block of the loop, as it runs while the latest of the state's phis has that value. */
typedef struct {
    Block *block;
    const Node *phi;
    int64_t value;
    Block *copy;
} Version;

typedef struct {
    Graph *graph;
    Block *header;
    const Node *phis[MOST_STATE_PHIS];
    uint32_t phi_count;
    Version versions[MOST_VERSIONS];
    uint32_t version_count;
} Machine;

static bool is_state(const Machine *machine, const Node *node) {
    for (uint32_t i = 0; i < machine->phi_count; i++)
        if (machine->phis[i] == node)
            return true;
    return false;
}

/* False unless the phis that feed this one are fed by constants alone. */
static bool gather_phis(Machine *machine, const Node *first) {
    machine->phis[0] = first;
    machine->phi_count = 1;
    for (uint32_t next = 0; next < machine->phi_count; next++) {
        const Node *phi = machine->phis[next];
        for (uint32_t i = 0; i < phi->operand_count; i++) {
            const Node *value = operand(phi, i);
            if (value->op == SSA_CONSTANT || is_state(machine, value))
                continue;
            if (value->op != SSA_PHI || machine->phi_count == MOST_STATE_PHIS ||
                !is_in_loop(value->block, machine->header))
                return false;
            machine->phis[machine->phi_count++] = value;
        }
    }
    return true;
}

/* The one edge that the version leaves by, or NULL if the state does not decide that. */
static Edge *decided_edge(const Version *version) {
    if (version->block->successors.count < 2)
        return NULL;
    const Node *condition = operand(version->block->last, 0);
    int64_t value = version->value;
    bool is_decided = condition == version->phi ||
                      (is_comparison(condition) && operand(condition, 0) == version->phi &&
                       operand(condition, 1)->op == SSA_CONSTANT &&
                       fold_numbers(condition->op, value, operand(condition, 1)->constant, &value));
    return is_decided ? edge_taken(version->block, value) : NULL;
}

/* The version that an edge leads to, or NULL if the state cannot be followed there. */
static Version *follow(Machine *machine, const Version *from, const Edge *edge) {
    Version next = {edge->to, from->phi, from->value, NULL};
    EACH_PHI(phi, edge->to) {
        const Node *value = operand(phi, edge->slot);
        if (!is_state(machine, phi))
            continue;
        if (value->op != SSA_CONSTANT && value != from->phi)
            return NULL;
        next.phi = phi;
        next.value = value->op == SSA_CONSTANT ? value->constant : from->value;
    }
    for (Version *known = machine->versions; known < machine->versions + machine->version_count;
         known++)
        if (known->block == next.block && known->phi == next.phi && known->value == next.value)
            return known;
    if (machine->version_count == MOST_VERSIONS)
        return NULL;
    machine->versions[machine->version_count] = next;
    return &machine->versions[machine->version_count++];
}

static bool is_first_of_block(const Machine *machine, const Version *version) {
    const Version *first = machine->versions;
    while (first->block != version->block)
        first++;
    return first == version;
}

/* Finds the versions, and returns whether they are worth their size. */
static bool plan(Machine *machine, const Edge *entry) {
    machine->version_count = 0;
    if (!follow(machine, &(Version){0}, entry))
        return false;
    uint32_t growth = 0;
    bool decides_any = false;
    for (uint32_t i = 0; i < machine->version_count; i++) {
        const Version *version = &machine->versions[i];
        const Edge *decided = decided_edge(version);
        decides_any |= decided != NULL;
        if (!is_first_of_block(machine, version))
            EACH_NODE(node, version->block)
                growth += node->next || !decided ? node_size(node) : 0;
        VEC_EACH(edge, version->block->successors)
            if ((!decided || *edge == decided) && is_in_loop((*edge)->to, machine->header) &&
                (growth > MOST_GROWTH || !follow(machine, version, *edge)))
                return false;
    }
    return decides_any && growth <= MOST_GROWTH;
}

static void build(Machine *machine, Edge *entry) {
    Graph *graph = machine->graph;
    Version *end = machine->versions + machine->version_count;
    for (Version *version = machine->versions; version < end; version++) {
        version->copy = copy_as_variables(graph, version->block);
        node_append(version->copy, node_copy(graph, version->block->last));
    }
    for (const Version *version = machine->versions; version < end; version++) {
        const Edge *decided = decided_edge(version);
        if (decided) {
            version->copy->last->op = IR_JUMP;
            version->copy->last->operand_count = 0;
        }
        VEC_EACH(edge, version->block->successors) {
            if (decided && *edge != decided)
                continue;
            Block *target = is_in_loop((*edge)->to, machine->header)
                                ? follow(machine, version, *edge)->copy
                                : (*edge)->to;
            edge_copy_operands(edge_new(graph, version->copy, target), *edge);
        }
    }
    edge_redirect_like(graph, entry, machine->versions[0].copy);
}

/* The one edge into the loop, or NULL. */
static Edge *entry_of(const Block *header) {
    Edge *entry = NULL;
    VEC_EACH(edge, header->predecessors) {
        if (dominates(header, (*edge)->from))
            continue;
        if (entry)
            return NULL;
        entry = *edge;
    }
    return entry;
}

/* A few loops a function are enough, since each needs the flow analysed afresh. */
bool thread_states(Graph *graph) {

    unsigned built = 0, tries = 0;
    analyse_flow(graph);
    for (uint32_t order = graph->blocks.count;
         order-- > 0 && built < MOST_LOOPS && tries < MOST_TRIES;) {
        Block *header = graph->blocks.items[order];
        Edge *entry = header->loop == header ? entry_of(header) : NULL;
        if (!entry)
            continue;
        Machine machine = {.graph = graph, .header = header};
        EACH_PHI(phi, header) {
            if (!gather_phis(&machine, phi))
                continue;
            tries++;
            if (plan(&machine, entry)) {
                build(&machine, entry);
                resolve_variables(graph);
                built++;
                break;
            }
        }
    }
    return built > 0;
}
