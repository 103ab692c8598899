/* Loading a script, and running its fibers. */
#include "core/vm/vm.h"

#include "core/vm/incremental.h"
#include "core/vm/layout.h"
#include "core/vm/lean.h"
#include "core/vm/machine_code.h"
#include "core/vm/natives.h"
#include "core/vm/opcodes.h"
#include "core/vm/tasks.h"
#include "core/vm/verify.h"

#include <string.h>

_Static_assert(sizeof(CasitaVm) <= CASITA_STATE_SIZE, "the public header promises this");
#ifndef HOT_LOOP_IN_C
_Static_assert(offsetof(CasitaVm, registers) == VM_REGISTERS &&
                   offsetof(CasitaVm, heap) == VM_HEAP &&
                   offsetof(CasitaVm, literals) == VM_LITERALS &&
                   offsetof(CasitaVm, lacks_fpu) == VM_LACKS_FPU &&
                   offsetof(CasitaVm, script.parts.sections[IMAGE_FUNCTIONS]) == VM_FUNCTIONS &&
                   offsetof(CasitaVm, script.parts.code) == VM_CODE &&
                   CASITA_STATE_SIZE == VM_GLOBALS && CASITA_PAUSED == STATUS_PAUSED,
               "layout.h is out of date");
_Static_assert(offsetof(CasitaVm, heap.next) == VM_NEXT &&
                   offsetof(CasitaVm, heap.allowance) == VM_ALLOWANCE &&
                   offsetof(CasitaVm, heap.stray_count) == VM_STRAY_COUNT &&
                   offsetof(CasitaVm, heap.first_free) == VM_FIRST_FREE &&
                   offsetof(CasitaVm, heap.allocations) == VM_ALLOCATIONS &&
                   HOLDS_TEXT == KIND_TEXT && HOLDS_FIELDS == KIND_FIELDS,
               "layout.h is out of date");
#endif

/* The stack starts out filled with this byte, which shows how far it has been used. */
enum { UNUSED_STACK = 0x5A };

/* A 32-bit machine uses too little to run out of handles, which spares it that check. */
enum { MOST_MEMORY = IS_HOST ? HEAP_MAX_SIZE : HEAP_MAX_SIZE / 8 };

static const uint8_t halt[] = {OP_HALT};

NEVER_INLINE CasitaStatus vm_report_cell(CasitaVm *vm, CasitaStatus status, const Cell *first,
                                         int32_t second) {
    vm->report.details[0] = *first;
    vm->report.details[1] = second;
    return status;
}

NEVER_INLINE CasitaStatus vm_report(CasitaVm *vm, CasitaStatus status, int32_t first,
                                    int32_t second) {
    return vm_report_cell(vm, status, &(Cell){first}, second);
}

/* Member by member, since a call of memset would add to every slice. */
NEVER_INLINE void vm_clear_report(CasitaVm *vm) {
    vm->report.details[0] = vm->report.details[1] = 0;
    vm->report.text = NULL;
    vm->report.text_length = 0;
}

void vm_spend(CasitaVm *vm, size_t bytes) {
    enum { BYTES_PER_ROUND = 16 };
    int32_t rounds = (int32_t)((uint32_t)bytes / BYTES_PER_ROUND);
    vm->registers.budget = vm->registers.budget > rounds ? vm->registers.budget - rounds : 0;
}

static size_t script_memory(const CasitaVm *vm) {
    return vm->memory_end - (uint8_t *)vm_globals(vm);
}

static void start_heap(CasitaVm *vm, Cell *start) {
    size_t size = vm->memory_end - (uint8_t *)start;
    size_t limit = vm->config->heap_limit;
    heap_init(&vm->heap, (uint8_t *)start, limit && limit < size ? limit : size);
    if (collects_in_steps(vm))
        incremental_restart(vm);
}

static void forget_script(CasitaVm *vm) {
    const CasitaConfig *config = vm->config;
    uint8_t *memory_end = vm->memory_end;
    memset(vm, 0, offsetof(CasitaVm, report));
    vm->config = config;
    vm->memory_end = memory_end;
#ifdef HOT_LOOP_HAS_FPU
    vm->lacks_fpu = !config->has_fpu;
#endif
    vm->fibers[CASITA_SCRIPT].status = vm->fibers[CASITA_GUEST].status = CASITA_FINISHED;
    start_heap(vm, vm_globals(vm));
}

CasitaVm *casita_open(void *memory, size_t size, const CasitaConfig *config) {
    static const CasitaConfig nothing;
    if (!memory || (uintptr_t)memory % sizeof(Cell) != 0 || size < CASITA_STATE_SIZE)
        return NULL;
    CasitaVm *vm = memory;
    vm->config = config ? config : &nothing;
    vm->memory_end = (uint8_t *)memory + (size < MOST_MEMORY ? size : MOST_MEMORY);
    vm_clear_report(vm);
    forget_script(vm);
    return vm;
}

CasitaStatus vm_verify(CasitaVm *vm, const ImageParts *parts, uint8_t *scratch, size_t size,
                       void (*meanwhile)(CasitaVm *vm)) {
    Verification job = {parts, &vm->script.parts, scratch, size, 0, 0, false, meanwhile, vm};
    if (!verify_code(&job)) {
        const uint8_t *at = parts->code + job.offset;
        if (at < parts->end && is_left_out(*at))
            return natives_refuse(vm, *at == OP_TASK ? LEAN_TASKS : LEAN_F32);
        return vm_report(vm, CASITA_INVALID_IMAGE, (int32_t)(at - parts->start), 0);
    }
    unsigned accepted = MACHINE_NONE;
    if (!IS_LEAN && vm->config->accepts_machine_code)
        accepted = MACHINE_OWN;
    if (accepted == MACHINE_ARMV7EM && vm->lacks_fpu)
        accepted = MACHINE_ARMV7M;
    if (job.has_machine_code &&
        (!accepted || parts->end[-1] != accepted || (uintptr_t)parts->code % sizeof(Word)))
        return vm_report(vm, CASITA_WRONG_MACHINE, parts->end[-1], (int32_t)accepted);
    if (job.largest_frame > vm->largest_frame)
        vm->largest_frame = job.largest_frame;
    return CASITA_OK;
}

/* A host's stack may be so large that filling it all would take longer than the script. */
static void ready_more_stack(Registers *registers, Cell *limit) {
    enum { MOST_AT_ONCE = MAX_FRAME_CELLS };
    Cell *start = registers->stack_end;
    registers->stack_end = IS_HOST && limit - start > MOST_AT_ONCE ? start + MOST_AT_ONCE : limit;
    memset(start, UNUSED_STACK, (registers->stack_end - start) * sizeof(Cell));
}

CasitaStatus vm_start_fiber(CasitaVm *vm, Fiber *fiber, const uint8_t *code, Cell *memory,
                            Cell *end) {
    Cell *frame = memory + LINK_CELLS;
    if (code[1] > end - frame)
        return vm_report(vm, CASITA_DOES_NOT_FIT, (int32_t)(code[1] * sizeof(Cell)),
                         (int32_t)((end - frame) * sizeof(Cell)));
    *memory = link_of(halt, frame, frame);
    fiber->saved = (Registers){.ip = code + FUNCTION_HEADER, .fp = frame, .stack_end = frame};
    /* Only the script's use of its stack is measured, and it must not wait while another's is
     * filled. */
    if (IS_HOST || fiber == &vm->fibers[CASITA_SCRIPT])
        ready_more_stack(&fiber->saved, end);
    else
        fiber->saved.stack_end = end;
    fiber->limit = end;
    fiber->stack = frame;
    fiber->status = CASITA_PAUSED;
    fiber->task_mode = WITHOUT_TASKS;
    return CASITA_OK;
}

static CasitaStatus load(CasitaVm *vm, const uint8_t *image, size_t size) {
    ImageParts *parts = &vm->script.parts;
    CasitaStatus status = image_parse(image, size, parts, &vm->report);
    if (status != CASITA_OK)
        return status;
    Cell needed = (Cell)image_memory_needed(parts);
    if (cell_count(needed) > script_memory(vm))
        return vm_report_cell(vm, CASITA_DOES_NOT_FIT, &needed, (int32_t)script_memory(vm));
    status = vm_verify(vm, parts, (uint8_t *)vm_globals(vm), script_memory(vm), NULL);
    if (status != CASITA_OK)
        return status;

    memset(vm_globals(vm), 0, parts->global_count * sizeof(Cell));
    Cell *bindings = vm_globals(vm) + parts->global_count;
    status = natives_bind(vm, &vm->script, (Binding *)bindings);
    if (status != CASITA_OK)
        return status;
    vm->literals = parts->sections[IMAGE_LITERALS];
    vm->literal_size = parts->sections[IMAGE_LITERALS + 1] - vm->literals;

    size_t spare_cells = (script_memory(vm) - (size_t)needed) / sizeof(Cell);
    Cell *stack = bindings + vm_binding_cells(parts);
    Cell *end = stack + LINK_CELLS + parts->stack_cells + spare_cells / 4 * parts->stack_quarters;
    start_heap(vm, end + LINK_CELLS + parts->export_cells);
    return vm_start_fiber(vm, &vm->fibers[CASITA_SCRIPT], parts->code, stack, end);
}

CasitaStatus casita_load(CasitaVm *vm, const uint8_t *image, size_t size) {
    if (vm->running)
        return CASITA_BUSY;
    vm_clear_report(vm);
    forget_script(vm);
    CasitaStatus status = load(vm, image, size);
    if (status != CASITA_OK) {
        forget_script(vm);
        vm->fibers[CASITA_SCRIPT].status = status;
    }
    return status;
}

INLINE CasitaStatus interpret(CasitaVm *vm) {
    CasitaStatus status = vm_interpret(vm);
    while (IS_HOST && status == CASITA_STACK_OVERFLOW &&
           vm->registers.stack_end != vm->running->limit) {
        ready_more_stack(&vm->registers, vm->running->limit);
        status = vm_interpret(vm);
    }
    return status;
}

/* A wait ends the run only if the fiber is held, and a pause only if it is not. */
static CasitaStatus run_on_with_tasks(CasitaVm *vm, CasitaStatus status) {
    for (unsigned overtime = 0; overtime < LONGEST_HOLD;) {
        bool is_held = vm->running->task_mode == TASK_HELD;
        if (status != (is_held ? CASITA_PAUSED : CASITA_WAITING))
            break;
        overtime += is_held;
        status = is_held ? CASITA_OK : task_preempt(vm);
        if (status == CASITA_OK)
            status = interpret(vm);
    }
    task_request_poll(vm);
    return status;
}

/* Instruction counters watch for this function, so it must stay one. */
NEVER_INLINE CasitaStatus casita_run(CasitaVm *vm, CasitaFiber fiber, uint32_t budget) {
    Fiber *chosen = &vm->fibers[fiber];
    if (vm->running)
        return CASITA_BUSY;
    if (chosen->status != CASITA_PAUSED)
        return chosen->status;
    vm_clear_report(vm);
    if (is_in_cycle(vm))
        incremental_catch_up(vm);
    vm->running = chosen;
    vm->registers = chosen->saved;
    vm->registers.budget = budget < INT32_MAX ? (int32_t)budget : INT32_MAX;
    CasitaStatus status = interpret(vm);
    if (has_tasks(chosen))
        status = run_on_with_tasks(vm, status);
    chosen->saved = vm->registers;
    vm->running = NULL;
    if (status != CASITA_WAITING)
        chosen->status = status;
    if (status > CASITA_WAITING) {
        /* For the debugger, what the stack refers to stays alive. A deadlock leaves nothing there.
         */
        if (!IS_LEAN && chosen->debug && status >= CASITA_ZERO_DIVISOR && status < CASITA_DEADLOCK)
            chosen->status = CASITA_PAUSED;
        heap_settle_stack(vm, chosen);
    }
    return status;
}

void casita_pause(CasitaVm *vm) {
    vm->registers.budget = 0;
}

void casita_stop(CasitaVm *vm, CasitaFiber fiber) {
    Fiber *chosen = &vm->fibers[fiber];
    if (chosen->status == CASITA_PAUSED && chosen != vm->running) {
        chosen->status = CASITA_FINISHED;
        heap_settle_stack(vm, chosen);
    }
}

const Cell *vm_live_top(const CasitaVm *vm, const Fiber *fiber) {
    if (fiber == vm->running)
        return vm->window_end;
    const Registers *saved = &fiber->saved;
    return (size_t)(saved->stack_end - saved->fp) > vm->largest_frame
               ? saved->fp + vm->largest_frame
               : saved->stack_end;
}

const CasitaReport *casita_report(const CasitaVm *vm) {
    return &vm->report;
}

typedef struct {
    const CasitaVm *vm;
    uint32_t *offsets;
    size_t skip, capacity, depth;
} Backtrace;

static void add_call(void *user, const uint8_t *ip) {
    Backtrace *backtrace = user;
    const CasitaVm *vm = backtrace->vm;
    size_t index = backtrace->depth++ - backtrace->skip;
    if (backtrace->depth > backtrace->skip && index < backtrace->capacity)
        backtrace->offsets[index] =
            vm_unit_holds(&vm->script, ip)
                ? (uint32_t)(ip - vm->script.parts.start)
                : (uint32_t)((uintptr_t)ip - (uintptr_t)vm->console.parts.start) |
                      CASITA_IN_CONSOLE;
}

void vm_visit_calls(const CasitaVm *vm, const Fiber *fiber, PlaceVisitor visit, void *user) {
    const Registers *registers = vm_registers(vm, fiber);
    visit(user, registers->ip);
    for (Cell *fp = registers->fp; fp != fiber->stack; fp = link_frame(fp))
        visit(user, vm_link_ip(vm, fiber, fp) - 1);
}

size_t casita_backtrace(const CasitaVm *vm, CasitaFiber fiber, size_t skip, uint32_t *offsets,
                        size_t capacity) {
    const Fiber *chosen = &vm->fibers[fiber];
    Backtrace backtrace = {vm, offsets, skip, capacity, 0};
    if (!IS_LEAN && chosen->status == CASITA_DEADLOCK)
        task_visit_resting(vm, chosen->stack, add_call, &backtrace);
    else if (chosen->stack && vm_registers(vm, chosen)->ip != halt)
        vm_visit_calls(vm, chosen, add_call, &backtrace);
    return backtrace.depth;
}

void casita_stats(const CasitaVm *vm, CasitaStats *stats) {
    const Fiber *script = &vm->fibers[CASITA_SCRIPT];
    const Cell *top = script->saved.stack_end;
    while (top != script->stack && top[-1] == UNUSED_STACK * 0x0101010101010101)
        top--;
    uint32_t used = heap_used(&vm->heap);
    *stats = (CasitaStats){
        .globals_size = (vm->script.parts.global_count + vm->console_global_count) * sizeof(Cell),
        .stack_size = (uintptr_t)script->limit - (uintptr_t)script->stack,
        .stack_peak = (uintptr_t)top - (uintptr_t)script->stack,
        .heap_size = heap_size(&vm->heap),
        .heap_used = used,
        .heap_peak = used > vm->heap.peak ? used : vm->heap.peak,
        .allocations = vm->heap.allocations,
        .collections = vm->heap.collections,
    };
}

void casita_collect(CasitaVm *vm) {
    heap_collect(vm, NULL, 0);
}
