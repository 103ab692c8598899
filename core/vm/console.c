/* The console's memory lies after the heap. From the top down it holds its stack, the earlier
 * entries in which tasks still rest, and the latest entry's globals, image and bindings. */
#include "core/vm/console.h"

#include "core/vm/access.h"
#include "core/vm/incremental.h"
#include "core/vm/natives.h"
#include "core/vm/tasks.h"

#include <string.h>

typedef struct {
    const CasitaVm *vm;
    const uint8_t *lowest; /* of the places that were found in the console's memory */
} Search;

static void note_place(void *user, const uint8_t *ip) {
    Search *search = user;
    if ((uintptr_t)ip >= (uintptr_t)search->vm->heap.table &&
        (uintptr_t)ip < (uintptr_t)search->lowest)
        search->lowest = ip;
}

/* The lowest of the console's code that the fiber may go on with, or else `console_end`. */
static const Cell *lowest_in_use(CasitaVm *vm, const Fiber *fiber) {
    Search search = {vm, (uint8_t *)vm->console_end};
    const uint8_t *const *functions = &vm->console.parts.sections[IMAGE_FUNCTIONS];
    if (fiber == &vm->fibers[CASITA_GUEST]) {
        /* Until a task has been adopted, there is no need to look through the heap. */
        if (!IS_LEAN && fiber->task)
            task_visit_resting(vm, vm->console_stack + LINK_CELLS, note_place, &search);
    } else if (fiber->status == CASITA_PAUSED && functions[0] != functions[1]) {
        /* A script gets into the console's code only through a function value. */
        vm_visit_calls(vm, fiber, note_place, &search);
        if (!IS_LEAN && fiber->task)
            task_visit_resting(vm, fiber->stack, note_place, &search);
    }
    return (const Cell *)((uintptr_t)search.lowest & ~(sizeof(Cell) - 1));
}

void *vm_spare_memory(CasitaVm *vm) {
    if (!vm->console_end) {
        Cell *end = (Cell *)((uintptr_t)vm->heap.table & ~(sizeof(Cell) - 1));
        Cell *spare = end - SPARE_MEMORY_SIZE / sizeof(Cell);
        vm->has_spare_memory =
            HAS_STEPS && heap_size(&vm->heap) >= HEAP_WITH_SPARE_MEMORY && heap_move_end(vm, spare);
        vm->console_end = vm->has_spare_memory ? spare : end;
    }
    return HAS_STEPS && vm->has_spare_memory ? vm->console_end : NULL;
}

CasitaStatus vm_console_reserve(CasitaVm *vm, size_t size, uint32_t global_count,
                                uint32_t stack_cells, uint8_t **image) {
    Fiber *guest = &vm->fibers[CASITA_GUEST];
    vm_spare_memory(vm);
    vm_clear_report(vm);
    Cell *end = vm->console_end;
    if (guest->status == CASITA_PAUSED || lowest_in_use(vm, &vm->fibers[CASITA_SCRIPT]) != end)
        return CASITA_BUSY;

    /* While tasks rest in it, the stack stays as it is, and so does their code. */
    const Cell *in_use = lowest_in_use(vm, guest);
    Cell stack_size = (Cell)stack_cells + LINK_CELLS;
    if (!IS_LEAN && in_use != end) {
        Cell *top = vm->console_globals + vm->console_global_count;
        stack_size = 0;
        end = in_use < top ? (Cell *)vm->heap.table : top;
    }
    Cell needed =
        (stack_size + global_count + (Cell)(size / sizeof(Cell) + 1)) * (Cell)sizeof(Cell);
    size_t room = (uint8_t *)end - vm->heap.start;
    Cell *start = cell_count(needed) <= room ? end - needed / (Cell)sizeof(Cell) : NULL;
    if (!start || ((uintptr_t)start < (uintptr_t)vm->heap.table && !heap_move_end(vm, start)))
        return vm_report_cell(vm, CASITA_DOES_NOT_FIT, &needed,
                              (int32_t)(room - heap_used(&vm->heap)));

    if (stack_size)
        vm->console_stack = end -= stack_size;
    Cell *globals = end - global_count;
    if (global_count < vm->console_global_count)
        vm->console_global_count = global_count;
    if (vm->console_global_count > 0)
        memmove(globals, vm->console_globals, vm->console_global_count * sizeof(Cell));
    vm->console_globals = globals;
    while (vm->console_global_count < global_count)
        globals[vm->console_global_count++] = 0;
    heap_move_end(vm, start);
    *image = (uint8_t *)start;
    vm->console = (Unit){.parts = {.start = *image}};
    guest->stack = NULL;
    vm->result_count = 0;
    return CASITA_OK;
}

static CasitaStatus start_entry(CasitaVm *vm, Unit *entry, void (*meanwhile)(CasitaVm *vm)) {
    const uint8_t *image = vm->console.parts.start;
    Cell *stack = vm->console_stack;
    CasitaStatus status = image_parse_intact(image, (uint8_t *)vm->console_globals - image,
                                             &entry->parts, &vm->report, meanwhile != NULL);
    if (status != CASITA_OK)
        return status;
    size_t stack_size = (vm->console_end - stack) * sizeof(Cell);
    size_t gap = heap_gap(&vm->heap);
    status = gap > stack_size && !meanwhile
                 ? vm_verify(vm, &entry->parts, vm->heap.next, gap, NULL)
                 : vm_verify(vm, &entry->parts, (uint8_t *)stack, stack_size, meanwhile);
    Cell *bindings = (Cell *)image - vm_binding_cells(&entry->parts);
    if (status == CASITA_OK && !heap_move_end(vm, bindings))
        status = CASITA_DOES_NOT_FIT;
    if (status == CASITA_OK)
        status = natives_bind(vm, entry, (Binding *)bindings);
    if (status == CASITA_OK)
        status = vm_start_fiber(vm, &vm->fibers[CASITA_GUEST], entry->parts.code, stack,
                                vm->console_end);
    return status;
}

CasitaStatus vm_console_start_beside(CasitaVm *vm, void (*meanwhile)(CasitaVm *vm)) {
    vm_clear_report(vm);
    if (!vm->console.parts.start || vm->console.parts.code)
        return CASITA_NOT_AN_IMAGE;
    /* The script must not call into the entry before that is verified. */
    Unit entry;
    CasitaStatus status = start_entry(vm, &entry, HAS_STEPS ? meanwhile : NULL);
    vm->console = status == CASITA_OK ? entry : (Unit){0};
    return status;
}

void vm_console_abandon(CasitaVm *vm) {
    if (!vm->console.parts.code)
        vm->console.parts.start = NULL;
}

void vm_console_live_functions(CasitaVm *vm, uint8_t *bits, size_t byte_count) {
    memset(bits, 0, byte_count);
    heap_collect(vm, bits, byte_count);
    bits[0] |= lowest_in_use(vm, &vm->fibers[CASITA_GUEST]) != vm->console_end;
}

bool vm_console_owns(CasitaVm *vm, const CasitaValue *function) {
    return cell_high(vm_function_of(vm, function)) == CONSOLE_FUNCTION_TAG;
}

bool vm_console_peek(CasitaVm *vm, CasitaValue *address) {
    return cell_high(*address) == 0 && access_load(vm, address, 4, address) == CASITA_OK;
}
