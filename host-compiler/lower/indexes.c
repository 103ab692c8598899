/* The program's lists: its functions, globals, literals and natives. */
#include "host-compiler/check/types/limits.h"
#include "host-compiler/lower/lowering.h"

#include <string.h>

/* Where a table keeps 1 + the index for a key, which is 0 if the key is new. */
static uint32_t *number_for(Lowering *lowering, Table *table, const void *key, size_t length) {
    void **slot = table_slot(lowering->scratch, table, key, length);
    if (!*slot)
        *slot = ARENA_NEW(lowering->scratch, uint32_t);
    return *slot;
}

/* A copy that outlasts the checker. */
static const char *kept_text(const Lowering *lowering, const char *text) {
    return arena_text(lowering->program->arena, text, strlen(text));
}

Instance instance_of(Lowering *lowering, InstanceKind kind, Call call) {
    Function *function = call.function;
    TypeList variables = function->state.signature.variables;
    /* In the console, a function that this one calls may yet be redefined to need them. */
    bool needs_arguments = function->state.uses_bounds || lowering->options.is_console_entry;
    TypeList arguments = type_list_new(lowering->scratch, variables.count);
    for (uint32_t i = 0; i < variables.count; i++) {
        const Type *argument = call.arguments ? call.arguments[i] : NULL;
        bool matters = needs_arguments && variables.items[i]->bound.trait && argument &&
                       !type_is_open(argument);
        arguments.items[i] = matters ? argument : &OPEN_TYPE;
    }
    return (Instance){kind, kind == INSTANCE_FUNCTION ? function->state.body : NULL, function,
                      arguments};
}

static void count_specialisation(Lowering *lowering, Instance instance, Span blame) {
    bool is_specialised = false;
    VEC_EACH(argument, instance.arguments)
        is_specialised |= *argument != &OPEN_TYPE;
    if (!is_specialised)
        return;
    lowering->specialised_step_count += instance.body ? instance.body->steps.count : 0;
    if (++lowering->specialisation_count <= MAX_SPECIALISATIONS &&
        lowering->specialised_step_count <= MAX_SPECIALISED_STEPS)
        return;
    report_error(checker_diagnostics(lowering->checker), ERROR_LIMIT_EXCEEDED, blame,
                 "too many specialisations of generic code, at `%s`: a program may have %d, of %d "
                 "operations in all",
                 instance.function->full_name, MAX_SPECIALISATIONS, MAX_SPECIALISED_STEPS);
}

static IrFunction *new_function(Lowering *lowering, Instance instance) {
    IrFunction *function = ARENA_NEW(lowering->program->arena, IrFunction);
    const Body *body = instance.body;
    if (instance.kind != INSTANCE_REFERENCE) {
        *function = (IrFunction){.name = kept_text(lowering, body->name),
                                 .span = body->span,
                                 .parameter_count = body->parameter_count,
                                 .result_count = body->result_count};
    } else {
        const Function *target = instance.function;
        *function =
            (IrFunction){.name = arena_format(lowering->program->arena, "&%s", target->full_name),
                         .span = target->entity.span,
                         .parameter_count = target->state.signature.parameters.count,
                         .result_count = target->state.signature.results.count};
    }
    function->is_library =
        instance.kind != INSTANCE_TOP_LEVEL && is_in_library(lowering, function->span);
    return function;
}

static IrRole role_of(const IrFunction *function) {
    static const struct {
        const char *name;
        IrRole role;
    } ROLES[] = {
        {"array::to_bytes", IR_ROLE_TO_BYTES},
        {"str::to_bytes", IR_ROLE_TO_BYTES},
        {"Bytes::__source", IR_ROLE_READS_BYTES},
        {"Bytes::__distance_to_slice", IR_ROLE_READS_BYTES},
        {"Bytes::as_ptr", IR_ROLE_WRITES_BYTES},
        {"__far_slice", IR_ROLE_FAR_SLICE},
    };
    for (size_t i = 0; function->is_library && i < COUNT_OF(ROLES); i++)
        if (strcmp(function->name, ROLES[i].name) == 0)
            return ROLES[i].role;
    return IR_ROLE_NONE;
}

static void mark_function(Lowering *lowering, IrFunction *function, Instance instance) {
    bool is_console_entry = lowering->options.is_console_entry;
    if (instance.kind == INSTANCE_LAMBDA || instance.kind == INSTANCE_REFERENCE) {
        function->parameter_count++;
        function->task_role = function->is_library ? ir_task_role(function->name) : IR_NO_TASK;
        if (is_console_entry)
            function->console_number =
                residents_number(lowering->options.residents, lowering->scratch, instance);
    } else if (instance.kind == INSTANCE_FUNCTION) {
        const FunctionSyntax *syntax = instance.function->syntax;
        function->is_noalloc = syntax->is_noalloc;
        function->is_fast = syntax->is_fast;
        function->role = role_of(function);
        function->is_fallback = function->is_library && strstr(function->name, "_by_hand");
        function->is_dispatcher = function->is_library && strcmp(function->name, "__dispatch") == 0;
        if (syntax->is_export && !is_console_entry)
            function->export_signature =
                kept_text(lowering, checker_native_signature(lowering->checker, instance.function));
    }
}

uint32_t function_index(Lowering *lowering, Instance instance, Span blame) {
    Bytes key = instance_key(lowering->scratch, instance);
    uint32_t *number = number_for(lowering, &lowering->instances, key.items, key.count);
    if (*number == 0) {
        IrFunction *function = new_function(lowering, instance);
        mark_function(lowering, function, instance);
        count_specialisation(lowering, instance, blame);
        VEC_PUSH(lowering->program->arena, lowering->program->functions, function);
        VEC_PUSH(lowering->scratch, lowering->worklist, (WorkItem){instance, function, blame});
        *number = lowering->program->functions.count;
    }
    return *number - 1;
}

static uint32_t owned_global_index(Lowering *lowering, const void *owner, const char *name) {
    uint32_t *number = number_for(lowering, &lowering->globals, &owner, sizeof owner);
    if (*number > 0)
        return *number - 1;
    Residents *residents = lowering->options.residents;
    IrProgram *program = lowering->program;
    if (!lowering->options.is_console_entry) {
        VEC_PUSH(program->arena, program->globals,
                 (IrGlobal){name, lowering->options.is_attachable});
        *number = program->globals.count;
        if (residents)
            residents_global(residents, owner, name);
    } else {
        *number = residents_global(residents, owner, name)->index + 1;
    }
    return *number - 1;
}

uint32_t global_index(Lowering *lowering, const Global *global) {
    return owned_global_index(lowering, global, global->entity.name->text);
}

uint32_t flag_index(Lowering *lowering, const Global *global) {
    const Residents *residents = lowering->options.residents;
    Arena *arena = residents ? residents->arena : lowering->program->arena;
    return owned_global_index(lowering, &global->has_flag,
                              arena_format(arena, "whether %s is set", global->entity.name->text));
}

uint32_t builder_index(Lowering *lowering, const StaticArray *array, Span blame) {
    return function_index(lowering, (Instance){.kind = INSTANCE_BUILDER, .body = array->builder},
                          blame);
}

uint32_t static_global_index(Lowering *lowering, const StaticArray *array, Span blame) {
    bool is_new = !table_get(&lowering->globals, &array, sizeof array);
    uint32_t global = owned_global_index(lowering, array, array->builder->name);
    if (is_new)
        VEC_PUSH(lowering->scratch, lowering->statics,
                 (StaticUse){array, global, builder_index(lowering, array, blame)});
    return global;
}

uint32_t table_index(Lowering *lowering, const StaticArray *array) {
    uint32_t *number = number_for(lowering, &lowering->tables, &array, sizeof array);
    if (*number == 0) {
        Arena *arena = lowering->program->arena;
        int64_t *items = ARENA_ARRAY(arena, int64_t, array->count + 1);
        const IrString *strings = array->strings;
        for (uint32_t i = 0; i < array->count; i++)
            items[i] = strings ? string_index(lowering, strings[i].bytes, strings[i].length)
                               : array->numbers[i];
        VEC_PUSH(
            arena, lowering->program->tables,
            (IrTable){.items = items, .count = array->count, .holds_strings = strings != NULL});
        *number = lowering->program->tables.count;
    }
    return *number - 1;
}

uint32_t string_index(Lowering *lowering, const char *bytes, uint32_t length) {
    uint32_t *number = number_for(lowering, &lowering->strings, bytes, length);
    if (*number == 0) {
        Arena *arena = lowering->program->arena;
        VEC_PUSH(arena, lowering->program->strings,
                 (IrString){arena_text(arena, bytes, length), length});
        *number = lowering->program->strings.count;
    }
    return *number - 1;
}

uint32_t native_index(Lowering *lowering, const Function *function) {
    uint32_t *number = number_for(lowering, &lowering->natives, &function, sizeof function);
    if (*number == 0) {
        /* The library's private `__name` binds `name`, so natives take no names from programs. */
        const char *name = function->full_name;
        if (is_in_library(lowering, function->entity.span) && strncmp(name, "__", 2) == 0)
            name += 2;
        IrProgram *program = lowering->program;
        const char *signature = checker_native_signature(lowering->checker, function);
        for (uint32_t i = 0; i < program->kept_native_count; i++)
            if (strcmp(program->natives.items[i].name, name) == 0 &&
                strcmp(program->natives.items[i].signature, signature) == 0)
                return (*number = i + 1) - 1;
        VEC_PUSH(program->arena, program->natives,
                 (IrNative){kept_text(lowering, name), kept_text(lowering, signature)});
        *number = program->natives.count;
    }
    return *number - 1;
}
