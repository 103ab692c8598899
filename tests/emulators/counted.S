/* For test_counter.py: each call of `counted` executes a known number of instructions, while
 * SysTick interrupts it thousands of times. */
    .syntax unified
    .thumb
    .text

    .macro function name
    .type \name, %function
\name:
    .endm

    .word 0x20002000, start
    .fill 13, 4, 0
    .word tick_interrupt

    .global start
function start
    ldr r0, =0xE000E010
    ldr r1, =2000
    str r1, [r0, #4]
    movs r1, #7
    str r1, [r0]
    movs r4, #0
1:  bl counted
    bl shared
    adds r4, #1
    cmp r4, #4
    bne 1b
    /* Exits through semihosting, with failure unless the handler has run. */
    ldr r1, =0x20026
    ldr r0, =0x20000000
    ldr r0, [r0]
    cmp r0, #0
    bne 2f
    subs r1, #3
2:  movs r0, #0x18
    bkpt 0xAB
    .size start, . - start

/* 3 instructions, and 4 for each of 250,000 rounds. */
function counted
    push {lr}
    ldr r2, =250000
1:  bl shared
    subs r2, #1
    bne 1b
    pop {pc}
    .size counted, . - counted

function shared
    bx lr
    .size shared, . - shared

function tick_interrupt
    push {lr}
    bl shared
    ldr r0, =0x20000000
    str r0, [r0]
    pop {pc}
    .size tick_interrupt, . - tick_interrupt
