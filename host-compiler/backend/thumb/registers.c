/* Allocates registers in one walk through each block. When none is free, the word whose next use
 * lies furthest off gives up its own. */
#include "host-compiler/backend/thumb/allocator.h"

#include <assert.h>

enum {
    THUMB1_REGISTERS = 0x7F,
    THUMB2_REGISTERS = THUMB1_REGISTERS | 1 << R9 | 1 << R12,
    SOON = 4
};

typedef struct {
    Allocator *allocator;
    Procedure *procedure;
    Holdings now;
    uint16_t next[REGISTER_COUNT]; /* of the word in each */
    unsigned loop_registers;       /* those that the loop around has at its start */
    Operation *operation;
    uint32_t position;
    bool has_loaded_uses;
} Walk;

unsigned register_of(const Holdings *holdings, Vreg vreg) {
    for (unsigned reg = 0; reg < REGISTER_COUNT && vreg; reg++)
        if (holdings->held[reg] == vreg)
            return reg;
    return NO_REG;
}

unsigned occupied_registers(const Holdings *holdings) {
    unsigned mask = 0;
    for (unsigned reg = 0; reg < REGISTER_COUNT; reg++)
        mask |= (unsigned)(holdings->held[reg] != 0) << reg;
    return mask;
}

Place place_of(const Holdings *holdings, Vreg vreg) {
    unsigned reg = register_of(holdings, vreg);
    return reg == NO_REG ? (Place){PLACE_HOME, vreg} : (Place){PLACE_REGISTER, reg};
}

unsigned favourite_among(const Allocator *allocator, Vreg vreg, unsigned registers) {
    enum { LONGEST_CHAIN = 4 };
    for (unsigned i = 0; vreg && i < LONGEST_CHAIN;
         i++, vreg = vreg_info(allocator->procedure, vreg)->phi)
        if (allocator->favourites[vreg] && registers >> (allocator->favourites[vreg] - 1) & 1)
            return allocator->favourites[vreg] - 1;
    return NO_REG;
}

void hold(Allocator *allocator, Holdings *holdings, unsigned reg, Vreg vreg) {
    Vreg phi = vreg_info(allocator->procedure, vreg)->phi;
    holdings->held[reg] = vreg;
    allocator->favourites[vreg] = reg + 1;
    if (phi && !allocator->favourites[phi])
        allocator->favourites[phi] = reg + 1;
}

/* All of these moves read what was there before any of them, so one that reads a register which
 * another has just filled takes that one's source. */
static void add_move_before(Walk *walk, Place to, Place from, bool is_sign) {
    VEC_EACH(move, walk->operation->before)
        if (walk->has_loaded_uses && from.kind == PLACE_REGISTER &&
            move->to.kind == PLACE_REGISTER && move->to.number == from.number) {
            from = move->from;
            break;
        }
    VEC_PUSH(walk->procedure->arena, walk->operation->before, (Move){to, from, is_sign});
}

static bool needs_storing(const Walk *walk, Vreg vreg) {
    return is_variable(walk->procedure, vreg) && !walk->now.is_at_home[vreg];
}

static void evict(Walk *walk, unsigned reg) {
    Vreg vreg = walk->now.held[reg];
    if (needs_storing(walk, vreg)) {
        add_move_before(walk, (Place){PLACE_HOME, vreg}, (Place){PLACE_REGISTER, reg}, false);
        walk->now.is_at_home[vreg] = true;
    }
    walk->now.held[reg] = 0;
}

static unsigned furthest_among(const Walk *walk, unsigned registers) {
    unsigned best = NO_REG;
    uint32_t best_score = 0;
    EACH_REGISTER(reg, registers) {
        uint32_t distance = walk->next[reg] - walk->position + 1;
        uint32_t score = needs_storing(walk, walk->now.held[reg]) ? distance : 3 * distance;
        if (best == NO_REG || score > best_score) {
            best = reg;
            best_score = score;
        }
    }
    return best;
}

/* Short lives take the low registers, which calls want anyway, and long ones those that routines
 * leave alone. */
static unsigned choose_free(const Walk *walk, unsigned free, uint32_t next) {
    if (free & ~walk->loop_registers)
        free &= ~walk->loop_registers;
    if (free & UINT8_MAX && next < COLD)
        free &= UINT8_MAX;
    return next - walk->position < SOON ? __builtin_ctz(free) : 31 - __builtin_clz(free);
}

/* Empties one of those registers for the word. `reused` is one that the operation has just freed.
 */
static unsigned take_register(Walk *walk, unsigned registers, Vreg vreg, uint32_t next,
                              unsigned reused) {
    unsigned free = registers & ~occupied_registers(&walk->now);
    if (!free) {
        unsigned reg = furthest_among(walk, registers);
        evict(walk, reg);
        return reg;
    }
    unsigned favourite = favourite_among(walk->allocator, vreg, free);
    if (favourite != NO_REG)
        return favourite;
    return reused != NO_REG && free >> reused & 1 ? reused : choose_free(walk, free, next);
}

static bool needs_scratch(const Operation *operation) {
    switch (operation->action) {
    case DO_COMPARE:
    case DO_BRANCH:
        return operation->tests_bits
                   ? operation->uses.items[1].need == IS_IMMEDIATE
                   : operation->uses.items[2].vreg && operation->condition > IF_NE;
    case DO_ACCESS:
        return operation->may_be_unaligned || (operation->is_indexed && operation->scale);
    case DO_SPEND:
        return true;
    default:
        return false;
    }
}

/* A bit for each use whose register the result may take, as it is written only after that is read.
 */
static unsigned shareable_uses(const Procedure *procedure, const Operation *operation,
                               unsigned result) {
    enum { A = 1, B = 2, C = 4, D = 8, ANY = 0xFF };
    switch (operation->action) {
    case DO_SHIFT:
        return procedure->has_thumb2 ? ANY : A;
    case DO_LONG_ALU:
        return result == 0                                           ? A | B
               : procedure->has_thumb2 || operation->alu == WIDE_ADD ? ANY
                                                                     : A | B | C;
    case DO_LONG_MUL:
        return operation->uses.count == 2 ? ANY : result == 0 ? C : D;
    case DO_CLAMP:
    case DO_COMPARE:
        return 0;
    case DO_VIEW_FIELDS:
        return result == 0 ? ANY : 0;
    case DO_TAG:
        return C;
    default:
        return ANY;
    }
}

static unsigned bit_of(unsigned reg) {
    assert(reg < 32);
    return 1U << reg;
}

static bool is_in_its_bank(const Walk *walk, const Word32 *use) {
    unsigned reg = register_of(&walk->now, use->vreg);
    return reg != NO_REG && (reg >= S0) == use->is_float;
}

/* Gives the registers that hold the uses. A trap cannot read those of the FPU. */
static unsigned load_uses(Walk *walk) {
    unsigned locked = 0;
    VEC_EACH(use, walk->operation->uses)
        if (use->need == NEEDS_REGISTER && is_in_its_bank(walk, use))
            locked |= bit_of(register_of(&walk->now, use->vreg));
    VEC_EACH(use, walk->operation->uses) {
        Place from = place_of(&walk->now, use->vreg);
        if (use->need == ONLY_FOR_TRAP && from.kind == PLACE_REGISTER && from.number >= S0)
            evict(walk, from.number);
        if (use->need != NEEDS_REGISTER || !use->vreg || is_in_its_bank(walk, use))
            continue;
        if (from.kind == PLACE_REGISTER)
            walk->now.held[from.number] = 0;
        unsigned reg =
            take_register(walk, bank_of(walk->allocator, use->is_float) & ~locked, use->vreg,
                          use->next == DEAD ? walk->position : use->next, NO_REG);
        add_move_before(walk, (Place){PLACE_REGISTER, reg}, from, false);
        walk->now.held[reg] = use->vreg;
        locked |= 1U << reg;
    }
    return locked;
}

/* Notes where each use is, and frees the registers of those that are not wanted again. */
static void finish_uses(Walk *walk) {
    VEC_EACH(use, walk->operation->uses)
        use->reg = use->need == IS_IMMEDIATE ? NO_REG : register_of(&walk->now, use->vreg);
    VEC_EACH(use, walk->operation->uses) {
        if (use->reg == NO_REG)
            continue;
        walk->next[use->reg] = use->next;
        if (use->next == DEAD)
            walk->now.held[use->reg] = 0;
    }
}

static void give(Walk *walk, Word32 *result, unsigned reg) {
    result->reg = reg;
    walk->now.is_at_home[result->vreg] = false;
    if (result->next != DEAD)
        hold(walk->allocator, &walk->now, reg, result->vreg);
    walk->next[reg] = result->next;
}

static void allocate_plain(Walk *walk) {
    Operation *operation = walk->operation;
    unsigned locked = load_uses(walk), taken = 0;
    walk->has_loaded_uses = true;
    if (walk->procedure->has_thumb2) {
        operation->scratch = LR;
    } else if (needs_scratch(operation)) {
        operation->scratch =
            take_register(walk, walk->allocator->usable & ~locked, 0, walk->position, NO_REG);
        taken = bit_of(operation->scratch);
    }
    finish_uses(walk);
    for (uint32_t i = 0; i < operation->results.count; i++) {
        Word32 *result = &operation->results.items[i];
        if (!result->vreg)
            continue;
        unsigned registers = bank_of(walk->allocator, result->is_float) & ~taken;
        for (uint32_t use = 0; use < operation->uses.count; use++)
            if (operation->uses.items[use].need == NEEDS_REGISTER &&
                operation->uses.items[use].vreg &&
                !(shareable_uses(walk->procedure, operation, i) >> use & 1))
                registers &= ~(1U << operation->uses.items[use].reg);
        uint32_t twin = operation->action == DO_TAG                                     ? 2
                        : operation->action == DO_LONG_ALU                              ? 2 * i
                        : operation->action == DO_LONG_MUL && operation->uses.count > 2 ? 2 + i
                                                                                        : 0;
        give(walk, result,
             take_register(walk, registers, result->vreg, result->next,
                           operation->uses.items[twin].reg));
        taken |= 1U << result->reg;
    }
}

static bool is_wanted_by_trap(const Operation *operation, Vreg vreg) {
    VEC_EACH(use, operation->uses)
        if (use->need == ONLY_FOR_TRAP && use->vreg == vreg)
            return true;
    return false;
}

/* Moves what outlives the operation out of those registers: to others if it can, or else home. */
static void vacate(Walk *walk, unsigned registers) {
    VEC_EACH(use, walk->operation->uses)
        if (register_of(&walk->now, use->vreg) != NO_REG)
            walk->next[register_of(&walk->now, use->vreg)] = use->next;
    EACH_REGISTER(reg, occupied_registers(&walk->now))
    if (walk->next[reg] == DEAD && !is_wanted_by_trap(walk->operation, walk->now.held[reg]))
        walk->now.held[reg] = 0;
    EACH_REGISTER(reg, registers & occupied_registers(&walk->now)) {
        Vreg vreg = walk->now.held[reg];
        unsigned free =
            bank_of(walk->allocator, reg >= S0) & ~registers & ~occupied_registers(&walk->now);
        if (free && is_variable(walk->procedure, vreg) &&
            (walk->next[reg] < COLD || needs_storing(walk, vreg))) {
            unsigned other = take_register(walk, free, vreg, walk->next[reg], NO_REG);
            add_move_before(walk, (Place){PLACE_REGISTER, other}, (Place){PLACE_REGISTER, reg},
                            false);
            walk->now.held[other] = vreg;
            walk->next[other] = walk->next[reg];
            walk->now.held[reg] = 0;
        } else {
            evict(walk, reg);
        }
    }
}

static void pass(Walk *walk, const Word32 *use, Place to) {
    if (use->vreg)
        add_move_before(walk, to, place_of(&walk->now, use->vreg), use->is_sign);
}

static void allocate_routine(Walk *walk) {
    Operation *operation = walk->operation;
    for (unsigned i = 0; i < operation->uses.count; i++)
        if (operation->uses.items[i].need == TAKES_ANYWHERE)
            pass(walk, &operation->uses.items[i], (Place){PLACE_REGISTER, i});
    /* A trap cannot read the registers of the FPU, and a function in C may change them. */
    bool spoils_floats = operation->bytecode.count || routine_is_in_c(operation->routine);
    vacate(walk, routine_clobbers(operation->routine) | (spoils_floats ? FLOAT_REGISTERS : 0));
    finish_uses(walk);
    for (uint32_t i = 0; i < operation->results.count; i++)
        if (operation->results.items[i].vreg)
            give(walk, &operation->results.items[i], i);
}

/* The last cell travels in r0 and r1, and the others from `first` on. */
static Place place_in_cells(Place first, uint32_t index, uint32_t count, bool uses_accumulator) {
    if (uses_accumulator && index + 2 >= count)
        return (Place){PLACE_REGISTER, index % 2};
    return (Place){first.kind, first.number + index};
}

static void receive_cells(Walk *walk, Place first) {
    Operation *operation = walk->operation;
    for (uint32_t i = 0; i < operation->results.count; i++) {
        Word32 *result = &operation->results.items[i];
        Place place = place_in_cells(first, i, operation->results.count, true);
        if (!result->vreg || result->next == DEAD)
            continue;
        if (place.kind == PLACE_REGISTER) {
            give(walk, result, place.number);
            continue;
        }
        walk->now.is_at_home[result->vreg] = true;
        if (operation->action == DO_ENTER)
            vreg_info(walk->procedure, result->vreg)->slot = place.number;
        VEC_PUSH(walk->procedure->arena, operation->after,
                 (Move){.to = {PLACE_HOME, result->vreg}, .from = place});
    }
}

static void allocate_cells(Walk *walk, Place first, bool uses_accumulator) {
    Operation *operation = walk->operation;
    for (uint32_t i = 0; i < operation->uses.count; i++)
        pass(walk, &operation->uses.items[i],
             place_in_cells(first, i, operation->uses.count, uses_accumulator));
    vacate(walk, walk->allocator->usable);
    receive_cells(walk, first);
}

/* A pause puts the registers away and fetches them again, without the hot path knowing. */
static void allocate_poll(Walk *walk) {
    Operation *poll = walk->operation;
    EACH_REGISTER(reg, occupied_registers(&walk->now)) {
        Vreg vreg = walk->now.held[reg];
        Place home = {PLACE_HOME, vreg}, place = {PLACE_REGISTER, reg};
        if (needs_storing(walk, vreg) && !vreg_info(walk->procedure, vreg)->view)
            VEC_PUSH(walk->procedure->arena, poll->saves, (Move){.to = home, .from = place});
        VEC_PUSH(walk->procedure->arena, poll->after, (Move){.to = place, .from = home});
    }
}

static void allocate_block(Allocator *allocator, ProcedureBlock *block) {
    Procedure *procedure = allocator->procedure;
    const Block *source = block->source;
    Walk walk = {.allocator = allocator, .procedure = procedure};
    walk.now = allocator->at_start[source->order] = holdings_at_start(allocator, block);
    walk.now.is_at_home = arena_copy(procedure->arena, walk.now.is_at_home, procedure->vregs.count);
    walk.loop_registers =
        source->loop ? occupied_registers(&allocator->at_start[source->loop->order]) : 0;
    EACH_REGISTER(reg, allocator->usable)
    walk.next[reg] = block->distances[walk.now.held[reg]];
    for (; walk.position < block->operations.count; walk.position++) {
        Operation *operation = walk.operation = &block->operations.items[walk.position];
        operation->occupied = occupied_registers(&walk.now);
        walk.has_loaded_uses = false;
        if (operation->action == DO_ENTER || operation->action == DO_RETURN)
            allocate_cells(&walk, (Place){PLACE_FRAME, 0}, true);
        else if (has_window(operation))
            allocate_cells(&walk, (Place){PLACE_WINDOW, 2 * operation->link_cells},
                           operation->takes_accumulator);
        else if (operation->action == DO_ROUTINE)
            allocate_routine(&walk);
        else if (operation->action == DO_POLL)
            allocate_poll(&walk);
        else
            allocate_plain(&walk);
    }
    allocator->at_end[source->order] = walk.now;
}

static void find_floats(Procedure *procedure, const ProcedureBlock *block) {
    VEC_EACH(phi, block->phis)
        for (uint32_t i = 0; i < block->source->predecessors.count; i++)
            if (is_variable(procedure, phi->operands[i]))
                vreg_info(procedure, phi->result)->is_float |=
                    vreg_info(procedure, phi->operands[i])->is_float;
    VEC_EACH(operation, block->operations)
        VEC_EACH(use, operation->uses)
            vreg_info(procedure, use->vreg)->is_float |=
                use->is_float && !is_zero_word(procedure, use->vreg);
}

/* Notes where each word would best be made: where a phi or a routine wants it. */
static void survey(Allocator *allocator, const ProcedureBlock *block) {
    Procedure *procedure = allocator->procedure;
    VEC_EACH(phi, block->phis)
        for (uint32_t i = 0; i < block->source->predecessors.count; i++)
            if (is_variable(procedure, phi->operands[i]) && phi->operands[i] != phi->result &&
                (!vreg_info(procedure, phi->operands[i])->phi || block->source->is_loop_target))
                vreg_info(procedure, phi->operands[i])->phi = phi->result;
    VEC_EACH(operation, block->operations) {
        bool takes_cell = operation->takes_accumulator || operation->action == DO_RETURN;
        for (uint32_t i = 0; i < operation->uses.count; i++) {
            const Word32 *use = &operation->uses.items[i];
            if (use->need == TAKES_ANYWHERE && !use->is_sign && (use->next == DEAD || takes_cell) &&
                (operation->action == DO_ROUTINE || (takes_cell && i + 2 >= operation->uses.count)))
                allocator->favourites[use->vreg] = (takes_cell ? i % 2 : i) + 1;
        }
    }
    for (const Block *loop = block->source->loop; loop; loop = loop->outer_loop) {
        uint32_t *most = &allocator->loop_pressures[loop->order],
                 pressure = block->pressure + !procedure->has_thumb2;
        *most = pressure > *most ? pressure : *most;
        allocator->has_inner_loop[loop->order] |= loop != block->source->loop;
    }
}

void allocate_registers(Procedure *procedure) {
    Arena *arena = procedure->arena;
    Allocator allocator = {.procedure = procedure,
                           .usable = (procedure->has_thumb2 ? THUMB2_REGISTERS : THUMB1_REGISTERS) |
                                     (procedure->has_fpu ? FLOAT_REGISTERS : 0),
                           .at_start = ARENA_ARRAY(arena, Holdings, procedure->blocks.count),
                           .at_end = ARENA_ARRAY(arena, Holdings, procedure->blocks.count),
                           .favourites = ARENA_ARRAY(arena, uint8_t, procedure->vregs.count),
                           .has_inner_loop = ARENA_ARRAY(arena, bool, procedure->blocks.count),
                           .loop_pressures = ARENA_ARRAY(arena, uint32_t, procedure->blocks.count)};
    VEC_EACH(block, procedure->blocks)
        find_floats(procedure, block);
    find_distances(procedure);
    VEC_EACH(block, procedure->blocks)
        survey(&allocator, block);
    VEC_EACH(block, procedure->blocks)
        allocate_block(&allocator, block);
    connect_blocks(&allocator);
}
