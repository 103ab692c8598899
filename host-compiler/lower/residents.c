#include "host-compiler/lower/residents.h"

Residents *residents_new(Arena *arena) {
    Residents *residents = ARENA_NEW(arena, Residents);
    residents->arena = residents->journal.arena = arena;
    return residents;
}

ResidentGlobal *residents_global(Residents *residents, const void *owner, const char *name) {
    void **slot = table_slot(residents->arena, &residents->globals_by_owner, &owner, sizeof owner);
    ResidentGlobal *global = *slot;
    if (global && global->owner == owner)
        return global;
    global = residents->free_globals;
    if (global) {
        JOURNAL_NOTE(&residents->journal, residents->free_globals);
        residents->free_globals = global->next_free;
    } else {
        global = ARENA_NEW(residents->arena, ResidentGlobal);
        global->index = residents->globals.count;
        JOURNAL_NOTE(&residents->journal, residents->globals.count);
        VEC_PUSH(residents->arena, residents->globals, global);
    }
    JOURNAL_NOTE(&residents->journal, *global);
    *global = (ResidentGlobal){.owner = owner, .name = name, .index = global->index};
    *slot = global;
    return global;
}

void residents_follow_script(Residents *residents, uint32_t count) {
    while (residents->globals.count < count) {
        ResidentGlobal unused = {.name = "unused", .index = residents->globals.count};
        VEC_PUSH(residents->arena, residents->globals,
                 arena_copy(residents->arena, &unused, sizeof unused));
    }
    residents->script_global_count = count;
    journal_commit(&residents->journal);
}

ResidentGlobal *residents_stack_place(Residents *residents, uint32_t depth) {
    while (residents->stack_places.count <= depth)
        VEC_PUSH(residents->arena, residents->stack_places,
                 arena_format(residents->arena, "stack %u", residents->stack_places.count));
    const char *name = residents->stack_places.items[depth];
    return residents_global(residents, name, name);
}

void residents_free_global(Residents *residents, ResidentGlobal *global) {
    JOURNAL_NOTE(&residents->journal, *global);
    JOURNAL_NOTE(&residents->journal, residents->free_globals);
    *global = (ResidentGlobal){
        .name = "unused", .index = global->index, .next_free = residents->free_globals};
    residents->free_globals = global;
}

const Instance *residents_function(const Residents *residents, uint32_t number) {
    const ResidentFunction *function = residents->functions.items[number - 1];
    return function->number == number ? &function->instance : NULL;
}

uint32_t residents_number(Residents *residents, Arena *scratch, Instance instance) {
    Arena *arena = residents->arena;
    Bytes key = instance_key(scratch, instance);
    void **slot = table_slot(arena, &residents->functions_by_key, key.items, key.count);
    if (!*slot) {
        TypeList arguments = type_list_new(arena, instance.arguments.count);
        for (uint32_t i = 0; i < arguments.count; i++)
            arguments.items[i] = instance.arguments.items[i];
        instance.arguments = arguments;
        *slot = arena_copy(arena, &(ResidentFunction){instance, 0}, sizeof(ResidentFunction));
    }
    ResidentFunction *function = *slot;
    if (function->number)
        return function->number;
    uint32_t number = 1;
    while (number <= residents->functions.count && residents_function(residents, number))
        number++;
    if (number > residents->functions.count)
        VEC_PUSH(arena, residents->functions, function);
    residents->functions.items[number - 1] = function;
    JOURNAL_NOTE(&residents->journal, function->number);
    function->number = number;
    return number;
}

void residents_free_number(Residents *residents, uint32_t number) {
    if (residents_function(residents, number))
        residents->functions.items[number - 1]->number = 0;
}
