#include "host-compiler/commands/slot_fit.h"

#include <stdio.h>

uint32_t slot_fit(const Script *script, const char *board_name, uint32_t capacity) {
    if (script->file.count <= capacity)
        return script->file.count;
    if (script->image_size > capacity) {
        command_fail(EXIT_BAD_PROGRAM,
                     "%s does not fit in flash: its image needs %u bytes, and the %s has %u; "
                     "`casita size` shows what takes them",
                     script->name, script->image_size, board_name, capacity);
        return 0;
    }
    fprintf(stderr,
            "casita: note: the sources do not fit and are left out (%u bytes with them, room for "
            "%u); keep your copy, as `pull` cannot recover them\n",
            script->file.count, capacity);
    return script->image_size;
}
