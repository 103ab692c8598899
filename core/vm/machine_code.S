/* Enters machine code from a hot loop, and serves it: see machine_code.h. The code has the
 * accumulator in r0 and r1, the frame in r7, the budget in r8, and the heap's floor and table in r10
 * and r11. On Armv6-M, r9 is -1. */
#include "core/vm/layout.h"

#if !defined(HOT_LOOP_IN_C) && !IS_LEAN

#include "core/vm/machine_code.h"

    .syntax unified
    .thumb
    .section .text.machine_code, "ax", %progbits

/* Stores the VM's registers, with lr as the place in the bytecode. Gives the VM in r0. */
.macro save_registers
    mov     r4, lr
    subs    r4, #1
    mov     r6, r7
#ifdef HOT_LOOP_IN_THUMB2
    asr     r7, r8, #BUDGET_SHIFT
#else
    mov     r7, r8
    asrs    r7, #BUDGET_SHIFT
#endif
    ldr     r2, [sp, #CONTEXT_VM]
    stm     r2!, {r0, r1, r4, r6, r7}
    ldr     r0, [sp, #CONTEXT_VM]
.endm

/* Like vm_step, at a MACHINE instruction. Of the caller's registers it keeps only r6, since a hot
 * loop reloads the others. */
    .global machine_code_run
    .type   machine_code_run, %function
    .thumb_func
machine_code_run:
    adr     r1, services
    ldr     r4, [r0, #VM_LITERALS]
    ldr     r5, [r0, #VM_LITERALS + 4]
#ifdef HOT_LOOP_IN_THUMB2
    add     r3, r0, #VM_GLOBALS
#else
    ldr     r3, =VM_GLOBALS
    adds    r3, r0
    movs    r2, #0
    mvns    r2, r2
    mov     r9, r2
#endif
    push    {r0-r6, lr}
    b       .Lresume

.Lstep:
    save_registers
    bl      vm_step
    cmp     r0, #0
    bne     .Lleave
.Lresume:
    ldr     r3, [sp, #CONTEXT_VM]
#ifdef HOT_LOOP_IN_THUMB2
    ldm     r3, {r0, r1, r2, r7, r8, r9, r10, r11}
    usat    r8, #31 - BUDGET_SHIFT, r8
    lsl     r8, r8, #BUDGET_SHIFT
    str     r9, [sp, #CONTEXT_STACK_END]
#else
    ldm     r3!, {r0, r1, r2, r7}
    ldm     r3, {r3, r4, r5, r6}
    str     r4, [sp, #CONTEXT_STACK_END]
    lsrs    r4, r3, #31 - BUDGET_SHIFT
    beq     1f
    mvns    r3, r3
    asrs    r3, #31
    lsrs    r3, #1 + BUDGET_SHIFT
1:  lsls    r3, #BUDGET_SHIFT
    mov     r8, r3
    mov     r10, r5
    mov     r11, r6
#endif
    ldrb    r3, [r2]
    cmp     r3, #MACHINE_OPCODE
    bne     .Lgo_on
    adds    r2, #3
    movs    r3, #1
    orrs    r2, r3
    bx      r2

.Linterpret:
    save_registers
    movs    r0, #STATUS_PAUSED
    cmp     r7, #0
    ble     .Lleave
.Lgo_on:
    movs    r0, #0
.Lleave:
    add     sp, #24
    pop     {r6, pc}

.Ltrap:
#ifdef HOT_LOOP_IN_THUMB2
    push    {r0-r12, lr}
#else
    push    {r2-r6, lr} /* of these, only the places of r8 and lr count */
    push    {r0-r7}
    mov     r0, r8
    str     r0, [sp, #32]
#endif
    ldr     r0, [sp, #56 + CONTEXT_VM]
    mov     r1, sp
#ifdef __ARM_FP
    vpush   {s0-s15}
    bl      machine_code_trap
    vpop    {s0-s15}
#else
    bl      machine_code_trap
#endif
    cmp     r0, #0
    bne     1f
#ifdef HOT_LOOP_IN_THUMB2
    pop     {r0-r12, pc}
#else
    ldr     r0, [sp, #32]
    mov     r8, r0
    pop     {r0-r7}
    add     sp, #20
    pop     {pc}
#endif
1:  add     sp, #56
    b       .Lleave

    .balign 4
services:
    .word   .Linterpret + 1, .Lstep + 1, .Ltrap + 1
    .word   float_add, float_subtract, float_multiply, float_divide
    .word   float_is_equal, float_is_less, float_is_at_most, float_from_int
    .word   __aeabi_ldivmod, machine_code_find_pin
#ifdef HOT_LOOP_IN_THUMB1
    .word   __aeabi_idivmod, __aeabi_uidivmod, f32_add, f32_subtract, f32_multiply
#endif
    .ltorg
    .size   machine_code_run, . - machine_code_run

#endif
