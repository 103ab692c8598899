/* Which hot loop is built, and the offsets by which those in assembly know a 32-bit CasitaVm.
 * vm.c checks each against the structure. */
#ifndef CORE_VM_LAYOUT_H
#define CORE_VM_LAYOUT_H

/* Defining CASITA_PORTABLE picks the C loop on any processor. */
#if defined(CASITA_PORTABLE) || !defined(__thumb__) || __ARM_ARCH_PROFILE != 'M'
#define HOT_LOOP_IN_C
#elif __ARM_ARCH_ISA_THUMB == 2
#define HOT_LOOP_IN_THUMB2
#else
#define HOT_LOOP_IN_THUMB1
#endif

/* Lean firmware leaves its flash to extensions: see docs/embedding.md. */
#ifdef CASITA_LEAN
#define IS_LEAN 1
#else
#define IS_LEAN 0
#endif

#if defined(HOT_LOOP_IN_THUMB2) && defined(__ARM_ARCH_7EM__) && !IS_LEAN
#define HOT_LOOP_HAS_FPU
#endif

/* The Cortex-M3 chips have little flash, so their loop gives up some speed for size. */
#if defined(HOT_LOOP_IN_THUMB2) && (defined(__ARM_ARCH_7M__) || IS_LEAN)
#define HOT_LOOP_IS_SMALL
#endif

#define VM_REGISTERS 0 /* a, ip, fp, budget, stack_end */
#define VM_HEAP 24     /* floor, table */
#define VM_NEXT 36
#define VM_ALLOWANCE 40
#define VM_STRAY_COUNT 44
#define VM_FIRST_FREE 48 /* first_free, free_count */
#define VM_ALLOCATIONS 60
#define VM_LITERALS 68 /* literals, literal_size */
#define VM_LACKS_FPU 99
#define VM_FUNCTIONS 192 /* the start and the end of the script's function table */
#define VM_CODE 204
#define VM_GLOBALS 352
#define STATUS_PAUSED 1
#define KIND_TEXT 0
#define KIND_FIELDS 1

/* For a yield. tasks.c checks these. */
#define VM_RUNNING 84
#define VM_POLLED_STRETCH 97
#define VM_PHASE 98
#define FIBER_STACK 24
#define FIBER_TASK_MODE 33
#define FIBER_TASK 36
#define MODE_TASK_RUNNING 1
#define TASK_NEXT_TAG 4
#define TASK_STACK_TAG 28
#define TASK_FIELDS_SIZE 48
#define RESTING_SIZE 0
#define RESTING_USED 4
#define RESTING_A 8
#define RESTING_BASE 24
#define RESTING_CELLS 32

/* A yield goes to the scheduler once the budget has left the stretch of this many bits in which
 * that last looked at the world. */
#define POLL_BITS 6

#endif
