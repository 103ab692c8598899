/* The console's memory lies before the heap: its globals, its stack, its image, its bindings. */
#include "core/vm/console.h"

#include "core/vm/natives.h"
#include "core/vm/vm.h"

#include <string.h>

static bool script_is_in_console(const CasitaVm *vm) {
    const Fiber *script = &vm->fibers[CASITA_SCRIPT];
    if (script->status != CASITA_PAUSED)
        return false;
    const uint8_t *ip = script->saved.ip;
    for (Cell *fp = script->saved.fp; !vm_unit_holds(&vm->console, ip); fp = link_frame(fp)) {
        if (fp == script->stack)
            return false;
        ip = link_ip(fp);
    }
    return true;
}

CasitaStatus vm_console_reserve(CasitaVm *vm, size_t size, uint32_t global_count,
                                uint32_t stack_cells, uint8_t **image) {
    Fiber *guest = &vm->fibers[CASITA_GUEST];
    if (guest->status == CASITA_PAUSED || script_is_in_console(vm))
        return CASITA_BUSY;
    if (global_count < vm->console_global_count)
        vm->console_global_count = global_count;
    uint64_t cells = (uint64_t)global_count + LINK_CELLS + stack_cells + size / sizeof(Cell) + 1;
    size_t room = (uint8_t *)vm->heap.table - (uint8_t *)vm->console_globals;
    if (cells > room / sizeof(Cell) ||
        heap_move_start(vm, (uint8_t *)(vm->console_globals + cells)) != CASITA_OK)
        return vm_report(vm, CASITA_DOES_NOT_FIT, (int64_t)(cells * sizeof(Cell)),
                         (int64_t)(room - heap_used(&vm->heap)));
    while (vm->console_global_count < global_count)
        vm->console_globals[vm->console_global_count++] = 0;
    *image = (uint8_t *)(vm->console_globals + global_count + LINK_CELLS + stack_cells);
    vm->console = (Unit){.parts = {.start = *image}};
    guest->stack = NULL;
    vm->result_count = 0;
    return CASITA_OK;
}

CasitaStatus vm_console_start(CasitaVm *vm) {
    Unit entry = vm->console;
    Cell *stack = vm->console_globals + vm->console_global_count;
    Cell *stack_end = (Cell *)entry.parts.start;
    uint8_t *bindings = vm->heap.start;
    vm->report = (CasitaReport){0};
    if (!entry.parts.start || entry.parts.code)
        return CASITA_NOT_AN_IMAGE;
    CasitaStatus status =
        image_parse(entry.parts.start, bindings - entry.parts.start, &entry.parts, &vm->report);
    size_t stack_size = (stack_end - stack) * sizeof(Cell);
    if (status == CASITA_OK)
        status = heap_gap(&vm->heap) > stack_size
                     ? vm_verify(vm, &entry.parts, vm->heap.next, heap_gap(&vm->heap))
                     : vm_verify(vm, &entry.parts, (uint8_t *)stack, stack_size);
    if (status != CASITA_OK)
        return status;
    size_t bindings_size = vm_binding_cells(&entry.parts) * sizeof(Cell);
    if (bindings_size > heap_size(&vm->heap))
        return vm_report(vm, CASITA_DOES_NOT_FIT, (int64_t)bindings_size, heap_size(&vm->heap));
    status = heap_move_start(vm, bindings + bindings_size);
    if (status == CASITA_OK)
        status = natives_bind(vm, &entry, (Binding *)bindings);
    if (status == CASITA_OK)
        status = vm_start_fiber(vm, &vm->fibers[CASITA_GUEST], entry.parts.code, stack, stack_end);
    vm->console = status == CASITA_OK ? entry : (Unit){0};
    return status;
}

void vm_console_live_functions(CasitaVm *vm, uint8_t *bits, size_t byte_count) {
    memset(bits, 0, byte_count);
    heap_collect(vm, bits, byte_count);
}
