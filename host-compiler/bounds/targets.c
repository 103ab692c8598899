/* Follows objects and function values from where they are made to wherever they may be held.
 *
 * A holder is a register, a global, a result or a field of the objects that one instruction makes.
 * Each keeps a set of objects, which only grows. Types play no part, so casts and raw memory are
 * covered; a reference that a script takes apart and rebuilds is not, and is left to the VM's own
 * check of the stack. */
#include "host-compiler/bounds/targets.h"

#include "host-compiler/support/table.h"

#include <string.h>

/* A trace of depth 0 is the last resort before guessing, and a script with files and tasks needs
 * over 300,000 steps for it. */
enum { MOST_FINE_STEPS = 300000, MOST_COARSE_STEPS = 3000000 };

#define EVERY_FIELD UINT32_MAX

/* What to do with each object that reaches a holder. */
typedef enum { COPY_TO, LOAD_TO, STORE_FROM, BLUR, CALL } Action;

typedef struct {
    Action action;
    uint32_t other; /* a holder; for CALL, the calling routine */
    uint32_t field;
    const IrInstruction *call;
} Rule;

typedef struct {
    Indices objects;
    uint32_t served; /* how many of them the rules have seen */
    VEC(Rule) rules;
} Holder;

typedef struct {
    const IrInstruction *maker;
    uint32_t first_field, field_count; /* with one field, that stands for all */
    uint32_t routine;                  /* of a closure, once it is called, or else 0 */
} Object;

typedef struct {
    uint32_t holder;
    Rule rule;
} NewRule;

typedef struct {
    Arena *arena, *result_arena;
    const IrProgram *program;
    Routines *routines;
    Indices first_holders; /* of each routine: its registers and then its results, or 0 */
    Indices depths; /* of each routine: how many calls in a row have had routines of their own */
    uint32_t most_depth;
    const bool *is_traced_by_call; /* of each function */
    VEC(Holder *) holders;
    VEC(Object *) objects;
    Table object_numbers, facts;
    Indices unread_routines, unserved_holders;
    VEC(NewRule) new_rules;
    uint64_t steps;
} Tracer;

/* What natives are given, the tasks that the VM is given, and the globals. */
enum { FIRMWARE, TASKS, FIRST_GLOBAL };

static uint32_t add_holders(Tracer *tracer, uint32_t count) {
    uint32_t first = tracer->holders.count;
    for (uint32_t i = 0; i < count; i++)
        VEC_PUSH(tracer->arena, tracer->holders, NULL);
    tracer->steps += count / 8;
    return first;
}

static Holder *holder_at(Tracer *tracer, uint32_t number) {
    Holder **holder = &tracer->holders.items[number];
    return *holder ? *holder : (*holder = ARENA_NEW(tracer->arena, Holder));
}

static bool is_new_fact(Tracer *tracer, uint32_t kind, uint32_t a, uint32_t b) {
    uint32_t key[] = {kind, a, b};
    void **slot = table_slot(tracer->arena, &tracer->facts, key, sizeof key);
    bool is_new = !*slot;
    *slot = tracer;
    tracer->steps++;
    return is_new;
}

static void hold(Tracer *tracer, uint32_t number, uint32_t object) {
    if (!is_new_fact(tracer, 0, number, object))
        return;
    Holder *holder = holder_at(tracer, number);
    VEC_PUSH(tracer->arena, holder->objects, object);
    VEC_PUSH(tracer->arena, tracer->unserved_holders, number);
}

static void add_rule(Tracer *tracer, uint32_t holder, Rule rule) {
    VEC_PUSH(tracer->arena, tracer->new_rules, (NewRule){holder, rule});
}

static void flow(Tracer *tracer, uint32_t from, uint32_t to) {
    if (from != to && is_new_fact(tracer, 1, from, to))
        add_rule(tracer, from, (Rule){.action = COPY_TO, .other = to});
}

static uint32_t first_holder(Tracer *tracer, uint32_t routine) {
    const IrFunction *function = tracer->routines->items[routine].function;
    if (!tracer->first_holders.items[routine]) {
        tracer->first_holders.items[routine] =
            add_holders(tracer, function->register_count + function->result_count);
        VEC_PUSH(tracer->arena, tracer->unread_routines, routine);
    }
    return tracer->first_holders.items[routine];
}

static void add_operand_rule(Tracer *tracer, uint32_t base, IrOperand operand, Rule rule) {
    if (!ir_is_constant(operand))
        add_rule(tracer, base + operand.reg, rule);
}

static void flow_operand(Tracer *tracer, uint32_t base, IrOperand operand, uint32_t to) {
    add_operand_rule(tracer, base, operand, (Rule){.action = COPY_TO, .other = to});
}

static void connect_call(Tracer *tracer, uint32_t caller, const IrInstruction *call,
                         uint32_t callee, uint32_t argument_count) {
    uint32_t from = first_holder(tracer, caller), to = first_holder(tracer, callee);
    uint32_t results = to + tracer->routines->items[callee].function->register_count;
    VEC_PUSH(tracer->result_arena, tracer->routines->items[caller].calls, (Call){call, callee});
    for (uint32_t i = 0; i < argument_count; i++)
        flow_operand(tracer, from, call->operands[i], to + i);
    for (uint32_t i = 0; i < call->result_count; i++)
        add_rule(tracer, results + i, (Rule){.action = COPY_TO, .other = from + call->results[i]});
}

static uint32_t add_routine(Tracer *tracer, uint32_t function, uint32_t depth) {
    VEC_PUSH(tracer->result_arena, *tracer->routines,
             (Routine){.function = tracer->program->functions.items[function]});
    VEC_PUSH(tracer->arena, tracer->first_holders, 0);
    VEC_PUSH(tracer->arena, tracer->depths, depth);
    return tracer->routines->count - 1;
}

static void read_call(Tracer *tracer, uint32_t caller, const IrInstruction *call) {
    uint32_t depth = tracer->depths.items[caller];
    bool is_own = depth < tracer->most_depth && tracer->is_traced_by_call[call->index];
    connect_call(tracer, caller, call,
                 is_own ? add_routine(tracer, call->index, depth + 1) : call->index,
                 call->operand_count);
}

static void call_closure(Tracer *tracer, Rule rule, uint32_t number) {
    Object *closure = tracer->objects.items[number];
    if (closure->maker->op != IR_CLOSURE)
        return;
    const IrFunction *function = tracer->program->functions.items[closure->maker->index];
    if (function->parameter_count != rule.call->operand_count ||
        function->result_count != rule.call->result_count)
        return;
    if (!closure->routine)
        closure->routine = add_routine(tracer, closure->maker->index, 0);
    uint32_t last = function->parameter_count - 1;
    connect_call(tracer, rule.other, rule.call, closure->routine, last);
    hold(tracer, first_holder(tracer, closure->routine) + last, number);
}

static void apply(Tracer *tracer, Rule rule, uint32_t number) {
    const Object *object = tracer->objects.items[number];
    if (rule.action == COPY_TO) {
        hold(tracer, rule.other, number);
        return;
    }
    if (rule.action == CALL) {
        call_closure(tracer, rule, number);
        return;
    }
    for (uint32_t i = 0; i < object->field_count; i++) {
        uint32_t field = object->first_field + i;
        if (rule.action == BLUR)
            flow(tracer, field, object->first_field + (i + 1) % object->field_count);
        else if (rule.field == i || rule.field == EVERY_FIELD || object->field_count == 1)
            flow(tracer, rule.action == LOAD_TO ? field : rule.other,
                 rule.action == LOAD_TO ? rule.other : field);
    }
}

/* Every use of one table is the same object, and its elements are its own one field. Closures do
 * not go by routine, since each makes another routine and there would be no end of them. */
static uint32_t object_made_by(Tracer *tracer, uint32_t base, const IrInstruction *maker,
                               uint32_t field_count) {
    uintptr_t key[] = {maker->op == IR_TABLE ? 0 : (uintptr_t)maker,
                       maker->op == IR_TABLE || maker->op == IR_CLOSURE ? maker->index : base};
    void **slot = table_slot(tracer->arena, &tracer->object_numbers, key, sizeof key);
    if (!*slot) {
        Object object = {maker, add_holders(tracer, field_count), field_count, 0};
        *slot = arena_copy(tracer->arena, &tracer->objects.count, sizeof(uint32_t));
        VEC_PUSH(tracer->arena, tracer->objects, arena_copy(tracer->arena, &object, sizeof object));
        if (maker->op == IR_TABLE)
            hold(tracer, object.first_field, tracer->objects.count - 1);
    }
    return *(const uint32_t *)*slot;
}

static void read_maker(Tracer *tracer, uint32_t base, const IrInstruction *maker) {
    bool has_header = maker->op == IR_VARIANT || maker->op == IR_CLOSURE;
    uint32_t part_count = has_header || maker->op == IR_RECORD ? maker->operand_count : 0;
    uint32_t object = object_made_by(tracer, base, maker, part_count ? part_count + has_header : 1);
    hold(tracer, base + maker->results[0], object);
    for (uint32_t i = 0; i < part_count; i++)
        flow_operand(tracer, base, maker->operands[i],
                     tracer->objects.items[object]->first_field + has_header + i);
}

static void load(Tracer *tracer, uint32_t base, IrOperand object, uint32_t field, uint32_t to) {
    add_operand_rule(tracer, base, object, (Rule){LOAD_TO, to, field, NULL});
}

static void read_element(Tracer *tracer, uint32_t base, const IrInstruction *access) {
    uint32_t data = add_holders(tracer, 1);
    load(tracer, base, access->operands[0], 0, data);
    if (access->op == IR_GET_ELEMENT)
        add_rule(tracer, data, (Rule){LOAD_TO, base + access->results[0], EVERY_FIELD, NULL});
    else if (!ir_is_constant(access->operands[2]))
        add_rule(tracer, data,
                 (Rule){STORE_FROM, base + access->operands[2].reg, EVERY_FIELD, NULL});
}

static void read_native(Tracer *tracer, uint32_t base, const IrInstruction *call) {
    const IrNative *native = &tracer->program->natives.items[call->index];
    const char *parameters = native->signature;
    bool is_about_tasks = tracer->program->has_tasks && strncmp(native->name, "task_", 5) == 0 &&
                          strcmp(native->name, "task_wait") != 0;
    uint32_t keeper = is_about_tasks ? TASKS : FIRMWARE;
    const char *results = strchr(parameters, ':') + 1;
    for (uint32_t i = 0; i < call->operand_count; i++)
        if (parameters[i] == 'p')
            flow_operand(tracer, base, call->operands[i], keeper);
    for (uint32_t i = 0; i < call->result_count; i++)
        if (results[i] == 'p')
            flow(tracer, keeper, base + call->results[i]);
}

static void read_memory_access(Tracer *tracer, uint32_t base, const IrInstruction *access) {
    IrOp op = access->op;
    const IrOperand *operands = access->operands;
    uint32_t field = op == IR_LOAD64 || op == IR_STORE64 ? EVERY_FIELD : access->index;
    if (op == IR_COPY) {
        uint32_t copied = add_holders(tracer, 1);
        load(tracer, base, operands[1], EVERY_FIELD, copied);
        add_operand_rule(tracer, base, operands[0], (Rule){STORE_FROM, copied, EVERY_FIELD, NULL});
    } else if (access->result_count) {
        load(tracer, base, operands[0], field, base + access->results[0]);
    } else if (!ir_is_constant(operands[1])) {
        add_operand_rule(tracer, base, operands[0],
                         (Rule){STORE_FROM, base + operands[1].reg, field, NULL});
    }
}

/* An address that is moved may come to point at any field. */
static void read_arithmetic(Tracer *tracer, uint32_t base, const IrInstruction *instruction) {
    for (uint32_t i = 0; i < instruction->operand_count; i++)
        flow_operand(tracer, base, instruction->operands[i], base + instruction->results[0]);
    if (instruction->op != IR_MOVE)
        add_rule(tracer, base + instruction->results[0], (Rule){.action = BLUR});
}

static void read_instruction(Tracer *tracer, uint32_t routine, const IrInstruction *instruction) {
    uint32_t base = first_holder(tracer, routine);
    const IrOperand *operands = instruction->operands;
    switch (instruction->op) {
    case IR_MOVE:
    case IR_ADD:
    case IR_SUB:
        read_arithmetic(tracer, base, instruction);
        break;
    case IR_GET_GLOBAL:
        flow(tracer, FIRST_GLOBAL + instruction->index, base + instruction->results[0]);
        break;
    case IR_SET_GLOBAL:
        flow_operand(tracer, base, operands[0], FIRST_GLOBAL + instruction->index);
        break;
    case IR_TABLE:
    case IR_RECORD:
    case IR_VARIANT:
    case IR_CLOSURE:
    case IR_ALLOC:
    case IR_ALLOC_CELLS:
        read_maker(tracer, base, instruction);
        break;
    case IR_GET_FIELD:
    case IR_SET_FIELD:
    case IR_GET_FIXED:
    case IR_LOAD64:
    case IR_STORE64:
    case IR_COPY:
        read_memory_access(tracer, base, instruction);
        break;
    case IR_GET_ELEMENT:
    case IR_SET_ELEMENT:
        read_element(tracer, base, instruction);
        break;
    case IR_CALL:
        read_call(tracer, routine, instruction);
        break;
    case IR_CALL_VALUE:
        add_operand_rule(tracer, base, operands[instruction->operand_count - 1],
                         (Rule){.action = CALL, .other = routine, .call = instruction});
        break;
    case IR_CALL_NATIVE:
        read_native(tracer, base, instruction);
        break;
    case IR_RETURN:
        for (uint32_t i = 0; i < instruction->operand_count; i++)
            flow_operand(tracer, base, operands[i],
                         base + tracer->routines->items[routine].function->register_count + i);
        break;
    default:
        break;
    }
}

static void read_routine(Tracer *tracer, uint32_t routine) {
    const IrFunction *function = tracer->routines->items[routine].function;
    if (function->task_role)
        flow(tracer, TASKS, first_holder(tracer, routine));
    VEC_EACH(block, function->blocks)
        VEC_EACH(instruction, block->code)
            read_instruction(tracer, routine, instruction);
}

/* Each rule meets each object of its holder once, whichever of the two comes first. */
static void adopt_rule(Tracer *tracer, NewRule added) {
    Holder *holder = holder_at(tracer, added.holder);
    VEC_PUSH(tracer->arena, holder->rules, added.rule);
    for (uint32_t i = 0; i < holder->served; i++)
        apply(tracer, added.rule, holder->objects.items[i]);
}

static void serve_holder(Tracer *tracer, Holder *holder) {
    uint32_t object = holder->objects.items[holder->served++];
    VEC_EACH(rule, holder->rules)
        apply(tracer, *rule, object);
}

/* The functions whose callers it pays to keep apart: those that lead to a call of a value, or to
 * the storage of a container. */
static const bool *choose_traced_by_call(Arena *arena, const IrProgram *program, Indices roots) {
    uint32_t count = program->functions.count;
    bool *is_chosen = ARENA_ARRAY(arena, bool, count);
    Indices *callees = ARENA_ARRAY(arena, Indices, count);
    Indices all = {0};
    for (uint32_t function = 0; function < count; function++) {
        VEC_PUSH(arena, all, function);
        VEC_EACH(block, program->functions.items[function]->blocks) {
            VEC_EACH(instruction, block->code) {
                is_chosen[function] |=
                    instruction->op == IR_CALL_VALUE || instruction->op == IR_ALLOC_CELLS;
                if (instruction->op == IR_CALL)
                    VEC_PUSH(arena, callees[function], instruction->index);
            }
        }
    }
    Components calls = find_components(arena, callees, count, all);
    VEC_EACH(function, calls.order) {
        VEC_EACH(callee, callees[*function])
            is_chosen[*function] |= is_chosen[*callee];
        is_chosen[*function] &= !calls.is_in_cycle[*function];
    }
    VEC_EACH(root, roots)
        is_chosen[*root] = false;
    return is_chosen;
}

bool trace_targets(Arena *arena, const IrProgram *program, Indices roots, uint32_t depth,
                   Routines *routines) {
    Arena scratch = {0};
    Tracer tracer = {.arena = &scratch,
                     .result_arena = arena,
                     .program = program,
                     .routines = routines,
                     .most_depth = depth,
                     .is_traced_by_call = choose_traced_by_call(&scratch, program, roots)};
    add_holders(&tracer, FIRST_GLOBAL + program->globals.count);
    uint32_t count = routines->count;
    tracer.first_holders = (Indices){ARENA_ARRAY(&scratch, uint32_t, count), count, count};
    tracer.depths = (Indices){ARENA_ARRAY(&scratch, uint32_t, count), count, count};
    VEC_EACH(root, roots)
        first_holder(&tracer, *root);
    uint64_t most_steps = depth ? MOST_FINE_STEPS : MOST_COARSE_STEPS;
    while (tracer.steps < most_steps) {
        if (tracer.new_rules.count)
            adopt_rule(&tracer, VEC_POP(tracer.new_rules));
        else if (tracer.unread_routines.count)
            read_routine(&tracer, VEC_POP(tracer.unread_routines));
        else if (tracer.unserved_holders.count)
            serve_holder(&tracer, holder_at(&tracer, VEC_POP(tracer.unserved_holders)));
        else
            break;
    }
    arena_free(&scratch);
    return tracer.steps < most_steps;
}
