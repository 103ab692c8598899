/* Drops what nothing needs, fuses what one instruction can do, and finds the immediates. */
#include "host-compiler/backend/thumb/procedure.h"

typedef struct {
    Operation *operation; /* or else */
    const Phi *phi;
    const ProcedureBlock *block;
    uint32_t use_count;
    Vreg equal; /* another that is used in its place */
} Definition;

typedef struct {
    Procedure *procedure;
    Definition *definitions;
    Indices pending;
} Simplifier;

static Vreg resolved(const Simplifier *simplifier, Vreg vreg) {
    while (simplifier->definitions[vreg].equal)
        vreg = simplifier->definitions[vreg].equal;
    return vreg;
}

/* The one other value that the phi can have, or 0. */
static Vreg sole_operand(const Simplifier *simplifier, const ProcedureBlock *block,
                         const Phi *phi) {
    Vreg sole = 0;
    for (uint32_t i = 0; i < block->source->predecessors.count; i++) {
        Vreg operand = resolved(simplifier, phi->operands[i]);
        if (operand != phi->result && sole && operand != sole)
            return 0;
        sole = operand == phi->result ? sole : operand;
    }
    return sole;
}

/* The two words of a reference must stay each other's alone, so only a constant replaces those. */
static bool replace_needless_phis(Simplifier *simplifier) {
    const Procedure *procedure = simplifier->procedure;
    bool has_changed = false;
    VEC_EACH(block, procedure->blocks) {
        VEC_EACH(phi, block->phis) {
            const VregInfo *info = vreg_info(procedure, phi->result);
            Vreg sole = sole_operand(simplifier, block, phi);
            if (sole && !simplifier->definitions[phi->result].equal &&
                !((info->is_low || info->low) && is_variable(procedure, sole))) {
                simplifier->definitions[phi->result].equal = sole;
                has_changed = true;
            }
        }
    }
    return has_changed;
}

static void find_definitions(Simplifier *simplifier) {
    Procedure *procedure = simplifier->procedure;
    VEC_EACH(info, procedure->vregs)
        info->low = resolved(simplifier, info->low);
    VEC_EACH(view, procedure->views)
        view->reference = (Pair){resolved(simplifier, view->reference.low),
                                 resolved(simplifier, view->reference.high)};
    VEC_EACH(block, procedure->blocks) {
        VEC_EACH(phi, block->phis) {
            simplifier->definitions[phi->result].phi = phi;
            simplifier->definitions[phi->result].block = block;
            for (uint32_t i = 0; i < block->source->predecessors.count; i++)
                phi->operands[i] = resolved(simplifier, phi->operands[i]);
        }
        VEC_EACH(operation, block->operations) {
            VEC_EACH(use, operation->uses)
                use->vreg = resolved(simplifier, use->vreg);
            VEC_EACH(result, operation->results)
                if (result->vreg)
                    simplifier->definitions[result->vreg] =
                        (Definition){.operation = operation, .block = block};
        }
    }
}

static bool has_effects(const Operation *operation) {
    if (operation->action == DO_ROUTINE)
        return operation->bytecode.count > 0 || operation->routine == ROUTINE_TRY_APPEND;
    if (operation->action == DO_ACCESS)
        return operation->bytecode.count > 0 || operation->results.count == 0;
    return operation->action == DO_ENTER || operation->action >= DO_TAG;
}

static bool is_long_product(const Operation *operation) {
    return operation->action == DO_LONG_MUL ||
           (operation->action == DO_ROUTINE && operation->routine == ROUTINE_MULTIPLY);
}

/* Whether its low word comes from the first few uses alone. */
static bool can_shorten(const Operation *operation) {
    return operation->action == DO_LONG_ALU || is_long_product(operation);
}

static uint32_t low_use_count(const Operation *operation) {
    return operation->action == DO_LONG_MUL && operation->uses.count > 2 ? 3 : 2;
}

static void need(Simplifier *simplifier, Vreg vreg) {
    if (vreg && simplifier->definitions[vreg].use_count++ == 0)
        VEC_PUSH(simplifier->procedure->arena, simplifier->pending, vreg);
}

static void need_uses(Simplifier *simplifier, const Operation *operation, uint32_t first,
                      uint32_t end) {
    for (uint32_t i = first; i < end && i < operation->uses.count; i++)
        need(simplifier, operation->uses.items[i].vreg);
}

/* A use may be counted more than once, but a count of 1 is exact. */
static void count_uses(Simplifier *simplifier) {
    const Procedure *procedure = simplifier->procedure;
    VEC_EACH(block, procedure->blocks)
        VEC_EACH(operation, block->operations)
            if (has_effects(operation))
                need_uses(simplifier, operation, 0, UINT32_MAX);
    while (simplifier->pending.count) {
        Vreg vreg = VEC_POP(simplifier->pending);
        const Definition *definition = &simplifier->definitions[vreg];
        const Operation *operation = definition->operation;
        need(simplifier, vreg_info(procedure, vreg)->low);
        for (uint32_t i = 0; definition->phi && i < definition->block->source->predecessors.count;
             i++)
            need(simplifier, definition->phi->operands[i]);
        if (operation && !has_effects(operation))
            need_uses(simplifier, operation, 0,
                      can_shorten(operation) && operation->results.items[0].vreg == vreg
                          ? low_use_count(operation)
                          : UINT32_MAX);
    }
}

static void shorten(Operation *operation) {
    operation->uses.count = low_use_count(operation);
    operation->action = is_long_product(operation) ? DO_MUL : DO_ALU;
    operation->results.count = 1;
    VEC_EACH(use, operation->uses)
        use->need = NEEDS_REGISTER;
}

/* These write a register for each result, wanted or not. */
static bool keeps_all_results(const Operation *operation) {
    return operation->action != DO_ENTER && operation->action != DO_ROUTINE &&
           operation->action != DO_ACCESS && !has_window(operation);
}

static bool trim_results(const Simplifier *simplifier, Operation *operation) {
    bool is_wanted = has_effects(operation);
    if (can_shorten(operation) &&
        !simplifier->definitions[operation->results.items[1].vreg].use_count)
        shorten(operation);
    VEC_EACH(result, operation->results) {
        if (simplifier->definitions[result->vreg].use_count)
            is_wanted = true;
        else if (!keeps_all_results(operation))
            result->vreg = 0;
    }
    return is_wanted;
}

static void drop_unused(Simplifier *simplifier) {
    Procedure *procedure = simplifier->procedure;
    for (Vreg vreg = 0; vreg < procedure->vregs.count; vreg++)
        simplifier->definitions[vreg] = (Definition){.equal = simplifier->definitions[vreg].equal};
    find_definitions(simplifier);
    count_uses(simplifier);
    VEC_EACH(block, procedure->blocks) {
        uint32_t kept = 0;
        VEC_EACH(phi, block->phis)
            if (simplifier->definitions[phi->result].use_count)
                block->phis.items[kept++] = *phi;
        block->phis.count = kept;
        kept = 0;
        VEC_EACH(operation, block->operations)
            if (trim_results(simplifier, operation))
                block->operations.items[kept++] = *operation;
        block->operations.count = kept;
    }
}

/* The operation of this block that makes a word for one use alone, if it is of that kind. */
static const Operation *sole_maker(const Simplifier *simplifier, const ProcedureBlock *block,
                                   Word32 use, Action action) {
    const Definition *definition = &simplifier->definitions[use.vreg];
    const Operation *maker = definition->operation;
    return maker && maker->action == action && definition->block == block &&
                   definition->use_count == 1
               ? maker
               : NULL;
}

static uint32_t constant_of(const Procedure *procedure, Word32 use) {
    return vreg_info(procedure, use.vreg)->value;
}

static bool has_constant(const Procedure *procedure, const Operation *operation, unsigned index) {
    return is_constant_word(procedure, operation->uses.items[index].vreg);
}

static void swap_uses(Operation *operation) {
    Word32 first = operation->uses.items[0];
    operation->uses.items[0] = operation->uses.items[1];
    operation->uses.items[1] = first;
}

static bool fuse_product(Simplifier *simplifier, const ProcedureBlock *block, Operation *sum) {
    Word32 *uses = sum->uses.items;
    const Operation *product = sole_maker(simplifier, block, uses[1], DO_MUL);
    if (!product || product->uses.count > 2 || has_constant(simplifier->procedure, sum, 0) ||
        (sum->alu != WIDE_ADD && sum->alu != WIDE_SUB))
        return false;
    Word32 addend = uses[0];
    sum->action = DO_MUL;
    uses[0] = product->uses.items[0];
    uses[1] = product->uses.items[1];
    VEC_PUSH(simplifier->procedure->arena, sum->uses, addend);
    return true;
}

static bool fuse_shift(const Simplifier *simplifier, const ProcedureBlock *block, Operation *user) {
    const Procedure *procedure = simplifier->procedure;
    Word32 *uses = user->uses.items;
    const Operation *shift = sole_maker(simplifier, block, uses[1], DO_SHIFT);
    if (!shift || !has_constant(procedure, shift, 1) || has_constant(procedure, user, 0))
        return false;
    user->shift = shift->shift;
    user->bits = constant_of(procedure, shift->uses.items[1]);
    uses[1] = shift->uses.items[0];
    const Operation *other = sole_maker(simplifier, block, uses[0], DO_SHIFT);
    if (user->alu == WIDE_ORR && other && has_constant(procedure, other, 1) &&
        other->uses.items[0].vreg == uses[1].vreg &&
        other->shift + user->shift == SHIFT_LSL + SHIFT_LSR &&
        constant_of(procedure, other->uses.items[1]) + user->bits == 32) {
        uses[0] = uses[1];
        uses[1] = (other->shift == SHIFT_LSR ? other : shift)->uses.items[1];
        *user = (Operation){.action = DO_SHIFT,
                            .shift = SHIFT_ROR,
                            .uses = user->uses,
                            .results = user->results,
                            .site = user->site,
                            .scratch = NO_REG};
    }
    return true;
}

static void fuse_into_alu(Simplifier *simplifier, const ProcedureBlock *block,
                          Operation *operation) {
    if (fuse_product(simplifier, block, operation) || fuse_shift(simplifier, block, operation) ||
        operation->alu == WIDE_SUB)
        return;
    swap_uses(operation);
    if (!fuse_product(simplifier, block, operation) && !fuse_shift(simplifier, block, operation))
        swap_uses(operation);
}

static void fuse_into_test(const Simplifier *simplifier, const ProcedureBlock *block,
                           Operation *test) {
    Word32 *uses = test->uses.items;
    const Operation *mask = sole_maker(simplifier, block, uses[0], DO_ALU);
    if (test->condition > IF_NE || uses[0].is_float || uses[2].vreg ||
        !is_zero_word(simplifier->procedure, uses[1].vreg) || !mask || mask->alu != WIDE_AND ||
        mask->bits)
        return;
    test->tests_bits = true;
    uses[0] = mask->uses.items[0];
    uses[1] = mask->uses.items[1];
}

static void fuse(Simplifier *simplifier) {
    find_definitions(simplifier);
    for (Vreg vreg = 0; vreg < simplifier->procedure->vregs.count; vreg++)
        simplifier->definitions[vreg].use_count = 0;
    count_uses(simplifier);
    VEC_EACH(block, simplifier->procedure->blocks) {
        VEC_EACH(operation, block->operations) {
            if (operation->action == DO_ALU && simplifier->procedure->has_thumb2)
                fuse_into_alu(simplifier, block, operation);
            else if (operation->action == DO_BRANCH || operation->action == DO_COMPARE)
                fuse_into_test(simplifier, block, operation);
        }
    }
}

static bool is_immediate(const Procedure *procedure, const Operation *operation, unsigned index) {
    bool has_thumb2 = procedure->has_thumb2;
    uint32_t value = constant_of(procedure, operation->uses.items[index]), field;
    bool is_high_immediate =
        index == 3 && has_thumb2 && alu_takes_constant(true, WIDE_SBC, value, true);
    switch (operation->action) {
    case DO_ALU:
        return index == 1 && !operation->bits &&
               alu_takes_constant(has_thumb2, operation->alu, value, false);
    case DO_SHIFT:
        return index == 1;
    case DO_LONG_ALU:
        return is_high_immediate ||
               (index == 1 && alu_takes_constant(has_thumb2, operation->alu, value, true));
    case DO_COMPARE:
    case DO_BRANCH:
        if (operation->tests_bits)
            return index == 1 &&
                   (has_thumb2 ? encode_constant(value, &field) : value && !(value & (value - 1)));
        if (index == 3 && operation->condition > IF_NE)
            return is_high_immediate;
        return index % 2 == 1 && compare_takes_constant(has_thumb2, value);
    case DO_VIEW_FIELDS:
        return index == 0 && value == 0;
    case DO_GUARD:
        return index == 1;
    case DO_ACCESS:

        if (index == USE_LIMIT)
            return !has_constant(procedure, operation, USE_INDEX) &&
                   compare_takes_constant(has_thumb2, value);
        return index == USE_INDEX && !operation->is_indexed &&
               compare_takes_constant(has_thumb2, value);
    default:
        return false;
    }
}

static void find_immediates(const Procedure *procedure, Operation *operation) {
    if (operation->action == DO_ALU && !operation->bits && has_constant(procedure, operation, 0) &&
        !has_constant(procedure, operation, 1) &&
        (operation->alu != WIDE_SUB ||
         alu_takes_constant(procedure->has_thumb2, WIDE_RSB,
                            constant_of(procedure, operation->uses.items[0]), false))) {
        operation->alu = operation->alu == WIDE_SUB ? WIDE_RSB : operation->alu;
        swap_uses(operation);
    }
    for (uint32_t i = 0; i < operation->uses.count; i++) {
        Word32 *use = &operation->uses.items[i];
        if (use->need == NEEDS_REGISTER && !use->is_sign && !use->is_float &&
            has_constant(procedure, operation, i) && is_immediate(procedure, operation, i))
            use->need = IS_IMMEDIATE;
    }
}

void simplify_operations(Procedure *procedure) {
    Simplifier simplifier = {.procedure = procedure,
                             .definitions =
                                 ARENA_ARRAY(procedure->arena, Definition, procedure->vregs.count)};
    while (replace_needless_phis(&simplifier))
        continue;
    drop_unused(&simplifier);
    fuse(&simplifier);
    drop_unused(&simplifier);
    VEC_EACH(block, procedure->blocks)
        VEC_EACH(operation, block->operations)
            find_immediates(procedure, operation);
}
