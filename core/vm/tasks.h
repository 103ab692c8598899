/* What a scheduler, which is library code, needs of the VM.
 *
 * The tasks of a fiber take turns on its one stack. The cells that a resting task has in use wait
 * in a heap object that no script can reach, and come back to the same addresses. So a task takes
 * only what it needs, and none leaves a hole.
 *
 * Once a fiber has adopted a task, an instruction that has to wait suspends only that task: the VM
 * starts its scheduler, and runs the instruction again when the task is resumed. */
#ifndef CORE_VM_TASKS_H
#define CORE_VM_TASKS_H

#include "core/vm/layout.h"
#include "core/vm/task_operations.h"
#include "core/vm/vm.h"

/* The fields of a task that the VM knows. Going on with a task that has nothing to resume calls its
 * body, held, on the empty stack. The arguments are the task that ran before, and whether that was
 * suspended by an instruction that had to wait. */
enum { TASK_NEXT = 0, TASK_STACK = 3, TASK_BODY, TASK_SCHEDULER, TASK_FIELD_COUNT };

/* A fiber's `task_mode`. */
enum { WITHOUT_TASKS, TASK_RUNNING, TASK_HELD };

static inline bool has_tasks(const Fiber *fiber) {
    return !IS_LEAN && fiber->task_mode;
}

/* The loop rounds and calls for which a held fiber may outrun its budget. */
enum { LONGEST_HOLD = 4096 };

/* No stretch has this number. */
enum { POLL_DUE = UINT8_MAX };

static inline uint8_t task_stretch(const CasitaVm *vm) {
    return vm->registers.budget >> POLL_BITS & POLL_DUE / 2;
}

/* Sends the next yield to the scheduler. Unlike all else, an interrupt may call this. */
static inline void task_request_poll(CasitaVm *vm) {
    if (!IS_LEAN)
        vm->polled_stretch = POLL_DUE;
}

/* Runs the TASK instruction at `ip`. */
CasitaStatus task_step(CasitaVm *vm);

/* Suspends the running task, whose instruction has given CASITA_WAITING. */
CasitaStatus task_preempt(CasitaVm *vm);

/* Visits the calls of each resting task whose first frame belongs at `base`. */
void task_visit_resting(const CasitaVm *vm, const Cell *base, PlaceVisitor visit, void *user);

#endif
