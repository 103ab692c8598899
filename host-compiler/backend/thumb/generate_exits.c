/* Calls, steps, traps and pauses: see core/vm/machine_code.h. */
#include "core/vm/opcodes.h"
#include "host-compiler/backend/thumb/generator.h"
#include "host-compiler/support/little_endian.h"

enum { CALLS_PER_POLL = 2 };

Detour add_detour(Generator *generator, const Operation *operation) {
    Detour detour = {operation, new_label(generator->code), new_label(generator->code)};
    VEC_PUSH(generator->procedure->arena, generator->detours, detour);
    return detour;
}

/* Control comes back to the first even address past this and its one byte of operand. */
static void add_way_back(Assembler *code) {
    add_data(code, SPAN_BYTECODE, (uint8_t[]){OP_MACHINE, 0}, 2);
    add_padding(code, 2);
}

/* The hot loop of a Cortex-M4 makes these in less time than the general path, even with the way
 * there and back. */
static bool is_quicker_in_hot_loop(const Generator *generator, Opcode opcode) {
    return generator->program->has_fpu && (opcode == OP_RECORD || opcode == OP_SUBSTRING);
}

static void add_step(Generator *generator, const Operation *step) {
    Assembler *code = generator->code;
    /* No pool may be left waiting behind a long text. */
    expect_bytes(code, step->bytecode.count);
    Label start = new_label(code);
    bool is_hot = !step->is_run_once && is_quicker_in_hot_loop(generator, step->bytecode.items[0]);
    add_call(code, label_of_routine(generator, is_hot ? ROUTINE_HOT_STEP : SERVICE_STEP));
    place_label(code, start);
    add_data(code, SPAN_BYTECODE, step->bytecode.items, step->bytecode.count);
    if (step->action == DO_CALL)
        add_distance_to_bytecode(code, start,
                                 generator->program->assembly->function_offsets[step->number]);
    add_way_back(code);
}

static void describe_word(const Procedure *procedure, Bytes *codes, const Word32 *use) {
    const VregInfo *info = vreg_info(procedure, use->vreg);
    uint8_t code = use->is_sign                            ? TRAP_SIGN
                   : use->reg != NO_REG                    ? use->reg
                   : info->kind == VREG_VARIABLE           ? TRAP_FRAME + (unsigned)info->slot
                   : info->value < TRAP_FRAME - TRAP_SMALL ? TRAP_SMALL + info->value
                                                           : TRAP_WORD;
    VEC_PUSH(procedure->arena, *codes, code);
    if (code == TRAP_WORD)
        append_word(procedure->arena, codes, info->value);
}

static void add_trap(Generator *generator, Detour detour) {
    Assembler *code = generator->code;
    const Operation *operation = detour.operation;
    Bytes codes = {0};
    VEC_EACH(use, operation->uses)
        if (use->need == ONLY_FOR_TRAP)
            describe_word(generator->procedure, &codes, use);
    VEC_PUSH(generator->procedure->arena, codes, operation->adds_last_cells ? TRAP_ADD : TRAP_END);
    add_call(code, label_of_routine(generator, SERVICE_TRAP));
    add_data(code, SPAN_DATA, codes.items, codes.count);
    add_data(code, SPAN_BYTECODE, operation->bytecode.items, operation->bytecode.count);

    uint8_t results = 0;
    for (unsigned i = 0; i < 2; i++)
        results |=
            (result_register(operation, i) == NO_REG ? TRAP_DISCARD : result_register(operation, i))
            << 4 * i;
    Label end = new_label(code);
    place_label(code, end);
    add_data(code, SPAN_DATA, &results, 1);
    add_distance(code, 2, detour.resume, end, 0);
    add_padding(code, 2);
}

static Place home_of(const Procedure *procedure, Vreg vreg) {
    return is_variable(procedure, vreg) ? (Place){PLACE_FRAME, vreg_info(procedure, vreg)->slot}
                                        : (Place){PLACE_HOME, vreg};
}

static bool is_listed(Indices vregs, Vreg vreg) {
    VEC_EACH(other, vregs)
        if (*other == vreg)
            return true;
    return false;
}

static void renew_view(Generator *generator, const View *view, Indices live, unsigned kept) {
    const Procedure *procedure = generator->procedure;
    Move loads[] = {{.to = {PLACE_REGISTER, R0}, .from = home_of(procedure, view->reference.low)},
                    {.to = {PLACE_REGISTER, R1}, .from = home_of(procedure, view->reference.high)}};
    Move stores[2];
    uint32_t count = 0;
    for (unsigned reg = R0; reg <= R1; reg++)
        if (is_listed(live, reg == R0 ? view->base : view->limit))
            stores[count++] = (Move){.to = home_of(procedure, reg == R0 ? view->base : view->limit),
                                     .from = {PLACE_REGISTER, reg}};
    if (count == 0)
        return;
    generate_moves(generator, (Moves){loads, 2, 2}, kept);
    add_call(generator->code, label_of_routine(generator, view->routine));
    generate_moves(generator, (Moves){stores, count, count}, kept | 1 << R0 | 1 << R1);
}

static void renew_views(Generator *generator, Indices live, unsigned kept) {
    VEC_EACH(view, generator->procedure->views) {
        renew_view(generator, view, live, kept);
        allow_pool(generator->code, true);
    }
}

static void add_pause(Generator *generator, Detour detour) {
    const Operation *poll = detour.operation;
    generate_moves(generator, poll->saves, poll->occupied);
    add_call(generator->code, label_of_routine(generator, SERVICE_INTERPRET));
    add_way_back(generator->code);
    renew_views(generator, poll->live, 0);
    generate_moves(generator, poll->after, 0);
    add_branch(generator->code, ALWAYS, detour.resume);
}

void generate_detours(Generator *generator) {
    VEC_EACH(detour, generator->detours) {
        generator->code->site = detour->operation->site;
        place_label(generator->code, detour->start);
        if (detour->operation->action == DO_POLL) {
            add_pause(generator, *detour);
        } else if (has_window(detour->operation)) {
            add_step(generator, detour->operation);
            add_branch(generator->code, ALWAYS, detour->resume);
        } else {
            add_trap(generator, *detour);
        }
        allow_pool(generator->code, false);
    }
    generator->detours.count = 0;
}

static void add_frame_address(Assembler *code, unsigned reg, uint32_t cells) {
    if (code->has_thumb2 || cells == 0 || cells * sizeof(Cell) > UINT8_MAX) {
        add_offset(code, reg, FRAME, (int32_t)(cells * sizeof(Cell)));
    } else {
        add_constant(code, reg, cells * sizeof(Cell));
        add_alu(code, WIDE_ADD, reg, reg, FRAME, false);
    }
}

/* If the budget or the stack may run out, the call is made by bytecode, which pauses or faults. */
static void call_directly(Generator *generator, const Operation *call, const Procedure *callee) {
    Assembler *code = generator->code;
    bool checks_stack = generator->procedure->checks_stack || callee->is_recursive;
    bool polls = callee->makes_calls && generator->calls_in_block++ % CALLS_PER_POLL == 0;
    Detour detour = checks_stack || polls ? add_detour(generator, call) : (Detour){0};
    if (polls)
        add_branch(code, add_spending(code), detour.start);
    if (checks_stack) {
        add_frame_address(code, R2, call->window + LINK_CELLS + callee->frame_size);
        add_transfer(code, LOAD_WORD, R3, SP, CONTEXT_STACK_END);
        add_compare(code, R2, R3);
        add_branch(code, IF_HI, detour.start);
    }
    add_frame_address(code, R2, call->window);
    add_call(code, callee->entry);
    add_way_back(code);
    if (detour.resume)
        place_label(code, detour.resume);
}

static void call_value(Generator *generator, const Operation *call) {
    Assembler *code = generator->code;
    Detour detour = add_detour(generator, call);
    add_frame_address(code, R2, call->window);
    add_call(code, label_of_routine(generator, ROUTINE_FIND_CALLEE));
    add_branch(code, IF_HS, detour.start);
    ADD(code, BLX, .m = R3);
    add_way_back(code);
    place_label(code, detour.resume);
}

/* All that outlives a call is in the frame, but for its result. */
static void renew_views_after(Generator *generator, const Operation *call) {
    bool has_view = false;
    VEC_EACH(vreg, call->live)
        has_view |= vreg_info(generator->procedure, *vreg)->view != 0;
    unsigned word_count = has_view && call->results.count ? 2 : 0;
    for (unsigned i = 0; i < word_count; i++)
        add_move(generator->code, R4 + i, R0 + i);
    renew_views(generator, call->live, BIT(R4) | BIT(R5));
    for (unsigned i = 0; i < word_count; i++)
        add_move(generator->code, R0 + i, R4 + i);
}

/* The frame's own address does to overwrite a dead reference with. */
void generate_call(Generator *generator, const Operation *operation) {
    VEC_EACH(cell, operation->stale_cells) {
        add_transfer(generator->code, STORE_WORD, FRAME, FRAME, *cell * sizeof(Cell) + 4);
        allow_pool(generator->code, true);
    }
    const Procedure *callee =
        operation->action == DO_CALL ? generator->program->procedures[operation->number] : NULL;
    if (callee)
        call_directly(generator, operation, callee);
    else if (operation->action == DO_STEP && operation->link_cells &&
             !generator->program->assembly->program->is_console_entry)
        call_value(generator, operation);
    else
        add_step(generator, operation);
    generate_moves(generator, operation->after, 1 << R0 | 1 << R1);
    if (operation->is_rare)
        renew_views_after(generator, operation);
}
