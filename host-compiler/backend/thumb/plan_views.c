/* Decides which accesses share a view, and which views are made before a loop.
 *
 * Time is divided into epochs, in which views stay good. Steps and calls end an epoch for all
 * views, and a store that may hit the length or the data of a List or a str ends it for views of
 * those. A rare step makes views again instead, but for those of structs, which cost little. */
#include "host-compiler/backend/thumb/selector.h"
#include "host-compiler/ssa/flow.h"
#include "host-compiler/ssa/range_arithmetic.h"

typedef enum { OF_STRUCTS, OF_PLACES, OF_HEADERS, EPOCH_KINDS } EpochKind;

typedef struct {
    uint32_t at_end[EPOCH_KINDS];
    bool loop_ends[EPOCH_KINDS]; /* of a loop's header: something in the loop ends an epoch */
} BlockEpochs;

typedef struct {
    Selector *selector;
    Arena *arena;
    BlockEpochs *blocks;
    uint32_t epoch_count;
    Table latest;    /* the views of each routine, root and displacement */
    Table stored_to; /* the roots of stores, with their routines */
    Nodes appends;
} Planner;

bool is_static_table(const IrProgram *program, const Node *node) {
    return node->op == IR_TABLE && program->tables.items[node->index].is_read_only;
}

bool gives_new_object(const Node *node) {
    return node->block && node->op < IR_OP_COUNT && node->op != IR_CLOSURE &&
           (ir_op_effects(node->op) & IR_ALLOCATES);
}

static bool is_raw(const Node *node) {
    return node->op >= IR_LOAD8 && node->op <= IR_STORE64;
}

static bool is_of_bytes(const Node *node) {
    return node->op >= IR_GET_BYTES8 && node->op <= IR_SET_BYTES32;
}

static unsigned width_bits(const Node *node) {
    return is_raw(node) ? (node->op - IR_LOAD8) % 4 : (node->op - IR_GET_BYTES8) % 3;
}

unsigned access_width(const Node *node) {
    return 1U << width_bits(node);
}

static bool is_store(const Node *node) {
    return ir_op_effects(node->op) & IR_WRITES;
}

static bool ends_epoch(const Planner *planner, const Node *node, EpochKind kind) {
    if (is_step(planner->selector, node))
        return kind == OF_STRUCTS || !is_rare_step(planner->selector, node);
    if (kind != OF_HEADERS)
        return false;
    if (node->op == IR_SET_FIELD)
        return node->index <= IR_LENGTH_FIELD || operand(node, 0)->op == IR_ADD ||
               operand(node, 0)->op == IR_SUB;
    return is_raw(node) && is_store(node);
}

static bool is_made_outside(const Node *node, const Block *loop) {
    return !node->block || !is_in_loop(node->block, loop);
}

/* Which operand of a sum is an offset from the other, or -1. A view reaches nothing before its
 * root, so a negative offset will do only from the very start of an object. */
static int offset_operand(const Planner *planner, const Node *sum, Range so_far) {
    for (int i = 1; i >= 0 && sum->op == IR_ADD; i--) {
        Range offset = range_calculate(IR_ADD, so_far, range_at(planner->selector, sum, i));
        if (gives_new_object(operand(sum, 1 - i)) ||
            range_is_within(offset, 0, cell_of(FUNCTION_TAG, 0) - 1))
            return i;
    }
    return -1;
}

static const Node *split_address(const Planner *planner, const Node *access, Reach *reach) {
    const Node *root = operand(access, 0);
    const Block *loop = access->block->loop;
    *reach = (Reach){0};
    while (reach->term_count < MOST_TERMS && !(loop && is_made_outside(root, loop))) {
        int index = offset_operand(planner, root, reach->offset);
        if (index < 0)
            break;
        reach->terms[reach->term_count++] = (OperandOf){root, index};
        reach->offset =
            range_calculate(IR_ADD, reach->offset, range_at(planner->selector, root, index));
        root = operand(root, 1 - index);
    }
    return root;
}

static const Node *root_of(const Planner *planner, const Node *access) {
    Reach *reach = &planner->selector->reaches[access->mark];
    return is_raw(access) ? split_address(planner, access, reach) : operand(access, 0);
}

static void **store_note(Planner *planner, const Node *access) {
    uintptr_t key[] = {(uintptr_t)root_of(planner, access), width_bits(access), is_raw(access)};
    return table_slot(planner->arena, &planner->stored_to, key, sizeof key);
}

/* The one block that leads into the loop, or NULL. */
static const Block *way_into(const Block *loop) {
    VEC_EACH(edge, loop->predecessors)
        if (!dominates(loop, (*edge)->from) && (*edge)->from != loop->dominator)
            return NULL;
    return loop->dominator;
}

/* A new object is none of those that were there before it. */
static bool may_be_same(const Node *a, const Node *b) {
    const Node *later = !b->block || (a->block && a->mark > b->mark) ? a : b;
    return a == b || !gives_new_object(later);
}

/* A List's view is still right after an append, but each access to a new item would trap. This
 * tells whether one may come between the two, if the view is made in that block at that mark. */
static bool may_grow_between(const Planner *planner, const PlannedView *view, const Block *block,
                             uint32_t mark, const Node *access) {
    if (view->routine != VIEW_OF_ELEMENTS)
        return false;
    const Block *repeated = NULL;
    for (const Block *loop = access->block->loop; loop && !is_in_loop(block, loop);
         loop = loop->outer_loop)
        repeated = loop;
    VEC_EACH(append, planner->appends)
        if ((((*append)->mark > mark && (*append)->mark < access->mark) ||
             (repeated && is_in_loop((*append)->block, repeated))) &&
            may_be_same(operand(*append, 0), view->root))
            return true;
    return false;
}

/* A view costs a register or a reload for as long as it lives, and code at every pause. So it goes
 * no further out once enough work is sure to share it. */
static void hoist(const Planner *planner, PlannedView *view, const Node *access, EpochKind kind) {
    enum { WORK_WORTH_A_VIEW = 160 };
    const Selector *selector = planner->selector;
    uint32_t worth = view->routine == VIEW_OF_FIELDS ? 1 : WORK_WORTH_A_VIEW;
    for (const Block *loop = view->block->loop; loop; loop = view->block->loop) {
        const Block *way = way_into(loop);
        if (!way || !is_made_outside(view->root, loop) ||
            planner->blocks[way->order].at_end[kind] != view->epoch ||
            may_grow_between(planner, view, way, way->last->mark, access) ||
            (view->routine == VIEW_OF_FIELDS && selector->loops[loop->order].has_inner_loop))
            return;
        view->block = way;
        view->mark = way->last->mark;
        if (selector->loops[loop->order].likely_work >= worth)
            return;
    }
}

static PlannedView *find_view(Planner *planner, const Node *access, PlannedView wanted) {
    EpochKind kind = wanted.routine == VIEW_OF_ELEMENTS || wanted.routine == VIEW_OF_STRING
                         ? OF_HEADERS
                     : wanted.routine == VIEW_OF_FIELDS ? OF_STRUCTS
                                                        : OF_PLACES;
    wanted.block = access->block;
    wanted.mark = access->mark;
    wanted.epoch = planner->blocks[access->block->order].at_end[kind];
    uintptr_t key[] = {wanted.routine, (uintptr_t)wanted.root, wanted.displacement};
    void **latest = table_slot(planner->arena, &planner->latest, key, sizeof key);
    for (PlannedView *view = *latest; view; view = view->earlier)
        if (view->epoch == wanted.epoch && dominates(view->block, access->block) &&
            !may_grow_between(planner, view, view->block, view->mark, access))
            return view;
    hoist(planner, &wanted, access, kind);
    wanted.earlier = *latest;
    PlannedView *view = *latest = arena_copy(planner->arena, &wanted, sizeof wanted);
    if (view->block != access->block)
        VEC_PUSH(planner->arena, planner->selector->endings[view->block->order].views, view);
    return view;
}

/* What is also stored to is no literal, so its loads share the stores' view. Other loads start
 * after the header where they can, since a literal's header is not there to be read. */
static void plan_byte_access(Planner *planner, const Node *node, Reach *reach) {
    bool is_stored_to = *store_note(planner, node);
    Routine first = is_raw(node) ? (is_stored_to ? VIEW_FOR_STORES : VIEW_FOR_LOADS)
                                 : (is_stored_to ? VIEW_FOR_SETTING_BYTES : VIEW_FOR_GETTING_BYTES);
    PlannedView wanted = {.routine = first + width_bits(node), .root = root_of(planner, node)};
    if (first == VIEW_FOR_LOADS && reach->offset.least >= STRING_HEADER &&
        !gives_new_object(wanted.root))
        wanted.displacement = STRING_HEADER;
    reach->views[0] = find_view(planner, node, wanted);
}

static void plan_access(Planner *planner, const Node *node) {
    Reach *reach = &planner->selector->reaches[node->mark];
    PlannedView wanted = {.routine = VIEW_OF_STRING};
    switch (node->op) {
    case IR_GET_FIELD ... IR_TAG:
        if (node->op == IR_TAG && is_unsigned(range_at(planner->selector, node, 0)))
            return;
        wanted.routine = VIEW_OF_FIELDS;
        break;
    case IR_GET_ELEMENT:
    case IR_SET_ELEMENT:
        if (node->op == IR_GET_ELEMENT &&
            is_static_table(program_of(planner->selector), operand(node, 0)))
            return;
        wanted.routine = VIEW_OF_ELEMENTS;
        break;
    case IR_CALL_NATIVE: {
        PinAction actions[3];
        for (unsigned i = 0; i < find_pin_actions(planner->selector, node, actions); i++)
            reach->views[i] = find_view(
                planner, node,
                (PlannedView){.routine = VIEW_OF_PIN + actions[i], .root = operand(node, 0)});
        return;
    }
    case IR_TRY_FIND_STRING:
        wanted.root = operand(node, 1);
        reach->views[0] = find_view(planner, node, wanted);
        return;
    case IR_STRING_EQ:
    case IR_STRING_FIND:
        if (is_step(planner->selector, node))
            return;
        wanted.root = operand(node, 1);
        reach->views[1] = find_view(planner, node, wanted);
        break;
    case IR_STRING_LENGTH:
    case IR_STRING_AT:
    case IR_STRING_HASH:
        break;
    default:
        if ((is_raw(node) || is_of_bytes(node)) && !is_step(planner->selector, node))
            plan_byte_access(planner, node, reach);
        return;
    }
    wanted.root = operand(node, 0);
    reach->views[0] = find_view(planner, node, wanted);
}

static void survey(Planner *planner, Node *node) {
    if ((is_raw(node) || is_of_bytes(node)) && is_store(node))
        *store_note(planner, node) = node;
    if (node->op == IR_TRY_APPEND)
        VEC_PUSH(planner->arena, planner->appends, node);
    for (EpochKind kind = 0; kind < EPOCH_KINDS; kind++)
        if (ends_epoch(planner, node, kind))
            for (const Block *loop = node->block->loop; loop; loop = loop->outer_loop)
                planner->blocks[loop->order].loop_ends[kind] = true;
}

static uint32_t epoch_at_start(Planner *planner, const Block *block, EpochKind kind) {
    uint32_t epoch = 0;
    bool is_new = planner->blocks[block->order].loop_ends[kind];
    VEC_EACH(edge, block->predecessors) {
        const Block *from = (*edge)->from;
        if (from->order >= block->order) {
            is_new |= !dominates(block, from);
        } else {
            is_new |= epoch && epoch != planner->blocks[from->order].at_end[kind];
            epoch = planner->blocks[from->order].at_end[kind];
        }
    }
    return is_new || !epoch ? ++planner->epoch_count : epoch;
}

void plan_views(Selector *selector) {
    const Graph *graph = selector->ranges->graph;
    Arena *arena = selector->procedure->arena;
    Planner planner = {.selector = selector,
                       .arena = arena,
                       .blocks = ARENA_ARRAY(arena, BlockEpochs, graph->blocks.count)};
    EACH_GRAPH_NODE(node, graph)
        survey(&planner, node);
    VEC_EACH(block, graph->blocks) {
        uint32_t *epochs = planner.blocks[(*block)->order].at_end;
        for (EpochKind kind = 0; kind < EPOCH_KINDS; kind++)
            epochs[kind] = epoch_at_start(&planner, *block, kind);
        EACH_NODE(node, *block) {
            plan_access(&planner, node);
            for (EpochKind kind = 0; kind < EPOCH_KINDS; kind++)
                if (ends_epoch(&planner, node, kind))
                    epochs[kind] = ++planner.epoch_count;
        }
    }
}
