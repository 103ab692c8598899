/* See fault.h. This uses only Armv6-M instructions, so it serves every core. */
#include BOARD_FILE

#define FRAME_PC 24
#define FRAME_SIZE 32

    .syntax unified
    .thumb
    .section .text.fault, "ax", %progbits

    .global fault_guarded_access
    .type fault_guarded_access, %function
fault_guarded_access:
    cmp r3, #0
    ldr r3, [sp]
    beq .Lload
    ldr r0, [r3]
    cmp r2, #2
    bhi 4f
    beq 2f
    strb r0, [r1]
    b .Lsettle
2:  strh r0, [r1]
    b .Lsettle
4:  str r0, [r1]
    b .Lsettle
.Lload:
    cmp r2, #2
    bhi 4f
    beq 2f
    ldrb r0, [r1]
    b .Lsettle
2:  ldrh r0, [r1]
    b .Lsettle
4:  ldr r0, [r1]
.Lsettle:
    /* A store is buffered, and its error must arrive before this function ends. */
    dsb
    isb
    str r0, [r3]
    movs r0, #1
    bx lr
.Lrefuse:
    movs r0, #0
    bx lr
    .size fault_guarded_access, . - fault_guarded_access

    .global fault_interrupt
    .type fault_interrupt, %function
fault_interrupt:
    /* After an overflow the frame lies outside the stack, and reading it would lock the core. */
    movs r0, #0
    mov r1, sp
    ldr r2, =MAP_RAM_START
    subs r1, r1, r2
    ldr r2, =MAP_STACK_SIZE - FRAME_SIZE
    cmp r1, r2
    bhi .Lrecover

    /* Only a hard fault can be a bus error. An NMI is never forgiven. */
    ldr r0, [sp, #FRAME_PC]
    mrs r1, ipsr
    cmp r1, #3
    bne .Lrecover
    ldr r1, =.Lrefuse
    subs r2, r1, r0
    cmp r2, #.Lrefuse - fault_guarded_access
    bhi .Lrecover
    str r1, [sp, #FRAME_PC]
    bx lr

.Lrecover:
    ldr r1, =stack_top
    mov sp, r1
    bl fault_recover
    .ltorg
    .size fault_interrupt, . - fault_interrupt
