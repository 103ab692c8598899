/* The entries that the compiler calls for a 64-bit division, at a third of the size of libgcc's.
 * They take the dividend in r0:r1 and the divisor in r2:r3, and give the quotient and the remainder
 * in the same places. divide.c does the work. */
    .syntax unified
    .thumb

/* `sign` is 0 or -1. */
.macro negate_if sign, low, high
    eors    \low, \sign
    eors    \high, \sign
    subs    \low, \sign
    sbcs    \high, \sign
.endm

    .section .text.divide_entries, "ax", %progbits
    .global __aeabi_ldivmod, __aeabi_uldivmod

    .thumb_func
__aeabi_ldivmod:
    orrs    r12, r1, r3
    bpl     unsigned_division
    push    {r4-r6, lr}
    asrs    r4, r1, #31
    asrs    r5, r3, #31
    negate_if r4, r0, r1
    negate_if r5, r2, r3
    bl      __aeabi_uldivmod
    eors    r5, r4
    negate_if r5, r0, r1
    negate_if r4, r2, r3
    pop     {r4-r6, pc}

/* The stack holds a pointer to the remainder, a spare word, and the remainder. */
    .thumb_func
__aeabi_uldivmod:
unsigned_division:
    push    {r0-r4, lr}
    add     r4, sp, #8
    str     r4, [sp]
    bl      __udivmoddi4
    add     sp, #8
    pop     {r2-r4, pc}
