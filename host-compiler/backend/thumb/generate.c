/* Turns a procedure's blocks into instructions. */
#include "core/vm/opcodes.h"
#include "host-compiler/backend/thumb/generator.h"

/* Detours go wherever no code runs into them, which keeps branches to them short. A trap finds its
 * way back by 16 bits, so they cannot wait for ever.
 */
enum { MOST_ITEMS_BEFORE_DETOURS = 4000 };

/* Further returns share a routine. */
enum { MOST_OWN_RETURNS = 2 };

static Label target_of(const Generator *generator, const ProcedureBlock *block, uint32_t index) {
    return destination_of(generator->procedure, successor(block->source, index))->label;
}

static void jump(Generator *generator, Label target) {
    if (target != generator->following)
        add_branch(generator->code, ALWAYS, target);
}

static void branch(Generator *generator, const ProcedureBlock *block, const Operation *test) {
    Label if_true = target_of(generator, block, 0), if_false = target_of(generator, block, 1);
    bool is_reversed = if_true == generator->following;
    Label taken = is_reversed ? if_false : if_true;
    if (test->condition <= IF_NE && !test->tests_bits && !test->uses.items[0].is_float &&
        !has_use(test, 2) && is_zero_word(generator->procedure, test->uses.items[1].vreg)) {
        add_zero_branch(generator->code, test->condition ^ is_reversed, use_register(test, 0),
                        taken);
    } else {
        add_branch(generator->code, generate_comparison(generator, test) ^ is_reversed, taken);
    }
    jump(generator, is_reversed ? if_true : if_false);
}

/* Searches by halves among the cases from `first` to `last`; the very last takes all that is left.
 */
static void choose(Generator *generator, const ProcedureBlock *block, unsigned subject,
                   uint32_t first, uint32_t last) {
    Assembler *code = generator->code;
    uint32_t middle = (first + last) / 2 + (last - first == 1 ? 0 : (last - first) % 2);
    if (first == last) {
        add_branch(code, ALWAYS, target_of(generator, block, first));
        allow_pool(code, false);
        return;
    }
    Label above = middle + 1 == last ? target_of(generator, block, last) : new_label(code);
    add_compare_constant(code, subject, middle);
    add_branch(code, IF_HI, above);
    if (middle > first)
        add_branch(code, IF_EQ, target_of(generator, block, middle));
    choose(generator, block, subject, first, middle > first ? middle - 1 : first);
    if (middle + 1 < last) {
        place_label(code, above);
        choose(generator, block, subject, middle + 1, last);
    }
}

/* Where a jump follows that needs no moves, the poll's own branch makes it. */
static bool poll(Generator *generator, const ProcedureBlock *block, const Operation *operation) {
    Label target = target_of(generator, block, 0);
    Detour detour = add_detour(generator, operation);
    Condition is_spent = add_spending(generator->code);
    if (operation[1].before.count == 0 && target != generator->following) {
        add_branch(generator->code, is_spent ^ 1, target);
        add_branch(generator->code, ALWAYS, detour.start);
        VEC_LAST(generator->detours).resume = target;
        return true;
    }
    add_branch(generator->code, is_spent, detour.start);
    place_label(generator->code, detour.resume);
    return false;
}

/* A caller in machine code gives the place of the link in r2. */
static void enter(Generator *generator, const Operation *operation) {
    Assembler *code = generator->code;
    place_label(code, generator->procedure->entry);
    if (generator->procedure->is_called_directly) {
        if (!code->has_thumb2)
            add_move(code, R3, LR);
        add_offset(code, R3, code->has_thumb2 ? LR : R3, -1);
        ADD(code, STM, .n = R2, .i = 1 << R3 | 1 << FRAME);
        add_move(code, FRAME, R2);
    }
    place_label(code, generator->procedure->entry_from_bytecode);
    generate_moves(generator, operation->after, 1 << R0 | 1 << R1);
}

static void generate_ending(Generator *generator, const ProcedureBlock *block,
                            const Operation *last) {
    Assembler *code = generator->code;
    uint32_t otherwise = block->source->successors.count - 1;
    if (last->action == DO_JUMP) {
        jump(generator, target_of(generator, block, 0));
    } else if (last->action == DO_BRANCH) {
        branch(generator, block, last);
    } else if (last->action == DO_SWITCH) {
        if (has_use(last, 1))
            add_zero_branch(code, IF_NE, use_register(last, 1),
                            target_of(generator, block, otherwise));
        choose(generator, block, use_register(last, 0), 0, otherwise);
    } else if (last->action == DO_RETURN && generator->procedure->is_called_directly &&
               generator->return_count++ < MOST_OWN_RETURNS) {
        add_return(code, &generator->program->routines);
    } else if (last->action == DO_RETURN &&
               generator->procedure == generator->program->procedures[0]) {
        add_call(code, label_of_routine(generator, SERVICE_INTERPRET));
        add_data(code, SPAN_BYTECODE, &(uint8_t){OP_RETURN}, 1);
        add_padding(code, 2);
    } else if (last->action == DO_RETURN) {
        add_branch(code, ALWAYS, label_of_routine(generator, ROUTINE_RETURN));
    }
}

/* Puts in the detours and the pool that are waiting, if they should not wait longer. */
static void make_room(Generator *generator) {
    Assembler *code = generator->code;
    bool is_reachable = falls_through(code);
    if (generator->detours.count == 0)
        generator->items_at_first_detour = code->items.count;
    if (code->items.count - generator->items_at_first_detour > MOST_ITEMS_BEFORE_DETOURS ||
        !is_reachable) {
        Label after = new_label(code);
        if (is_reachable)
            add_branch(code, ALWAYS, after);
        generate_detours(generator);
        place_label(code, after);
    }
    allow_pool(code, is_reachable);
}

static void generate_block(Generator *generator, const ProcedureBlock *block) {
    place_label(generator->code, block->label);
    generator->calls_in_block = 0;
    VEC_EACH(operation, block->operations) {
        generator->code->site = operation->site;
        generate_moves(generator, operation->before, operation->occupied);
        if (operation->action == DO_ENTER)
            enter(generator, operation);
        else if (operation->action <= DO_COMPARE)
            generate_arithmetic(generator, operation);
        else if (operation->action <= DO_ROUTINE)
            generate_access(generator, operation);
        else if (has_window(operation))
            generate_call(generator, operation);
        else if (operation->action == DO_SPEND)
            add_spending_of(generator->code, operation->scratch, operation->number);
        else if (operation->action != DO_POLL)
            generate_ending(generator, block, operation);
        else if (poll(generator, block, operation))
            return;
        make_room(generator);
    }
}

void generate_procedure(ThumbProgram *program, Procedure *procedure) {
    Generator generator = {.program = program, .procedure = procedure, .code = &program->code};
    VEC_EACH(block, procedure->blocks)
        block->label = new_label(generator.code);
    for (uint32_t i = 0; i < procedure->layout.count; i++) {
        generator.following = i + 1 < procedure->layout.count
                                  ? procedure->blocks.items[procedure->layout.items[i + 1]].label
                                  : 0;
        generate_block(&generator, &procedure->blocks.items[procedure->layout.items[i]]);
    }
    generate_detours(&generator);
    flush_pool(generator.code);
}
