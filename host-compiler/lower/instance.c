#include "host-compiler/lower/instance.h"

Bytes instance_key(Arena *arena, Instance instance) {
    Bytes key = {0};
    const void *identity =
        instance.body ? (const void *)instance.body : instance.function->original;
    bytes_append(arena, &key, &identity, sizeof identity);
    VEC_EACH(argument, instance.arguments)
        bytes_append(arena, &key, argument, sizeof *argument);
    return key;
}
