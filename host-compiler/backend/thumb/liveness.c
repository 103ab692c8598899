#include "host-compiler/backend/thumb/liveness.h"

#include "host-compiler/ssa/flow.h"

#include <assert.h>
#include <string.h>

Liveness liveness_new(Procedure *procedure) {
    return (Liveness){procedure, ARENA_ARRAY(procedure->arena, uint16_t, procedure->vregs.count),
                      0};
}

static void set_next(Liveness *liveness, Vreg vreg, uint32_t next) {
    if (!vreg_info(liveness->procedure, vreg)->is_float)
        liveness->near_count +=
            (next < LOOP_EXIT_DISTANCE) - (liveness->next[vreg] < LOOP_EXIT_DISTANCE);
    liveness->next[vreg] = (uint16_t)next;
}

static void note_use(Liveness *liveness, Vreg vreg, uint32_t position) {
    if (vreg && position < liveness->next[vreg])
        set_next(liveness, vreg, position);
}

static uint32_t further(uint32_t distance, uint32_t by) {
    return distance >= COLD ? distance : distance + by < COLD ? distance + by : COLD - 1;
}

void start_at_end(Liveness *liveness, const ProcedureBlock *block) {
    assert(block);
    const Procedure *procedure = liveness->procedure;
    memset(liveness->next, UINT8_MAX, procedure->vregs.count * sizeof *liveness->next);
    liveness->near_count = 0;
    VEC_EACH(edge, block->source->successors) {
        const ProcedureBlock *target = block_for(procedure, (*edge)->to);
        bool leaves_loop = block->source->loop && !is_in_loop(target->source, block->source->loop);
        uint32_t way = block->operations.count + (leaves_loop ? LOOP_EXIT_DISTANCE : 0);
        for (Vreg vreg = 1; vreg < procedure->vregs.count; vreg++)
            note_use(liveness, vreg, further(target->distances[vreg], way));
        VEC_EACH(phi, target->phis)
            set_next(liveness, phi->result, DEAD);
        VEC_EACH(phi, target->phis)
            note_use(liveness, phi->operands[(*edge)->slot],
                     further(target->distances[phi->result], way));
    }
}

/* Objects may move or be collected here. */
static void pass_safe_point(Liveness *liveness, bool keeps_registers) {
    const Procedure *procedure = liveness->procedure;
    VEC_EACH(view, procedure->views) {
        if (is_variable(procedure, view->base) &&
            (liveness->next[view->base] != DEAD || liveness->next[view->limit] != DEAD)) {
            note_use(liveness, view->reference.low, COLD);
            note_use(liveness, view->reference.high, COLD);
        }
    }
    for (Vreg vreg = 1; vreg < procedure->vregs.count; vreg++) {
        if (liveness->next[vreg] == DEAD)
            continue;
        note_use(liveness, vreg_info(procedure, vreg)->low, COLD);
        if (!keeps_registers)
            set_next(liveness, vreg, COLD);
    }
}

void pass_results(Liveness *liveness, Operation *operation) {
    VEC_EACH(result, operation->results) {
        result->next = liveness->next[result->vreg];
        set_next(liveness, result->vreg, DEAD);
    }
    if (has_window(operation) || operation->action == DO_POLL)
        pass_safe_point(liveness, operation->action == DO_POLL);
}

void pass_uses(Liveness *liveness, Operation *operation, uint32_t position) {
    VEC_EACH(use, operation->uses)
        use->next = liveness->next[use->vreg];
    VEC_EACH(use, operation->uses) {
        bool is_wanted_in_register =
            use->need == NEEDS_REGISTER ||
            (use->need == TAKES_ANYWHERE && is_variable(liveness->procedure, use->vreg));
        if (is_wanted_in_register || is_variable(liveness->procedure, use->vreg))
            note_use(liveness, use->vreg, is_wanted_in_register ? further(0, position) : COLD);
    }
}

static uint32_t registers_spoiled_by(const Operation *operation) {
    if (has_window(operation) && !operation->is_rare)
        return REGISTER_COUNT;
    return operation->action == DO_ROUTINE
               ? __builtin_popcount(routine_clobbers(operation->routine))
               : operation->results.count;
}

static bool update_block(Liveness *liveness, ProcedureBlock *block) {
    size_t size = liveness->procedure->vregs.count * sizeof *liveness->next;
    start_at_end(liveness, block);
    block->pressure = liveness->near_count;
    for (uint32_t i = block->operations.count; i-- > 0;) {
        Operation *operation = &block->operations.items[i];
        pass_results(liveness, operation);
        uint32_t during = liveness->near_count + registers_spoiled_by(operation);
        pass_uses(liveness, operation, i);
        during = during > liveness->near_count ? during : liveness->near_count;
        block->pressure = during > block->pressure ? during : block->pressure;
    }
    bool has_changed = memcmp(block->distances, liveness->next, size) != 0;
    memcpy(block->distances, liveness->next, size);
    return has_changed;
}

void find_distances(Procedure *procedure) {
    Liveness liveness = liveness_new(procedure);
    VEC_EACH(block, procedure->blocks) {
        block->distances = ARENA_ARRAY(procedure->arena, uint16_t, procedure->vregs.count);
        memset(block->distances, UINT8_MAX, procedure->vregs.count * sizeof *block->distances);
    }
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (uint32_t i = procedure->blocks.count; i-- > 0;)
            has_changed |= update_block(&liveness, &procedure->blocks.items[i]);
    }
}
