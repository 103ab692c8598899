/* The compiler's routines for doubles, rounding to nearest and keeping subnormals. They take less
 * than half the flash of libgcc's, whose subtraction also rounds some results the wrong way when the
 * exponents are 33 apart (as of GCC 12). Each takes its operands apart, and `pack` does the rest. */
    .syntax unified
    .thumb

/* Doubles come in r0:r1 and r2:r3. A result is worked out in these, and r3, r5 and r7 are scratch. */
low         .req r0
high        .req r1 /* a normal number's first digit is at HIDDEN_BIT */
guard       .req r2 /* the digits after the last; its lowest bit stands for all that were lost */
exponent    .req r4 /* biased, less the one that the first digit will add */
sign        .req r6 /* in the top bit */

#define SIGN_BIT 0x80000000
#define HIDDEN_BIT 0x100000
#define BIAS 1023
#define SINGLE_BIAS 127
#define TOP_EXPONENT 0x7FF

/* The kinds of two factors, ORed, give that of their product. */
#define KIND_ZERO 1
#define KIND_INFINITE 2
#define KIND_NAN 3

#define IS_LESS 1
#define IS_EQUAL 2

.macro helper name
    .type   \name, %function
\name:
.endm

.macro routine names:vararg
.irp name, \names
    .global \name
    helper  \name
.endr
.endm

/* The linker drops those that nothing calls. */
.macro optional name
    .section .text.\name, "ax", %progbits
    routine \name
.endm

.macro swap_operands
    push    {r0, r1}
    mov     r0, r2
    mov     r1, r3
    pop     {r2, r3}
.endm

.macro shift_left low, high, places
    lsls    \high, #\places
    orr     \high, \high, \low, lsr #32 - \places
    lsls    \low, #\places
.endm

/* Gives the condition HI for a NaN. */
.macro compare_with_infinity scratch, low, high
    cmp     \low, #1
    adc     \scratch, \high, \high
    cmn     \scratch, #2 * HIDDEN_BIT
.endm

/* Sets the carry if `guard` rounds `low` up. */
.macro round_to_even
    lsrs    r3, low, #1
    sbcs    guard, guard, #SIGN_BIT
.endm

    .section .text.doubles, "ax", %progbits

/* These give the VM's own NaN, so they also stand in for its functions of floats.c. */
    routine __aeabi_dsub, float_subtract
    eor     r3, #SIGN_BIT
    routine __aeabi_dadd, float_add
    push    {r4-r7, lr}
    lsls    r4, r1, #1
    lsls    r5, r3, #1
    cmp     r2, r0
    sbcs    r5, r4
    bhs     1f
    swap_operands
    /* The larger is in r2:r3, and gives the sign and the exponent. */
1:  mov     sign, r3
    ubfx    exponent, r3, #20, #11
    ubfx    r5, r1, #20, #11
    adds    r7, exponent, #1
    lsrs    r7, #11
    bne     add_to_infinite
    subs    r7, exponent, r5
    cmp     r7, #55
    bhi     give_larger
    eor     r7, r1, r3
.macro take_digits high, exponent
    cbz     \exponent, 2f
    subs    \exponent, #1
2:  sub     \high, \high, \exponent, lsl #20
    bic     \high, #SIGN_BIT
.endm
    take_digits r3, exponent
    take_digits r1, r5
    push    {r2, r3, r7}
    movs    guard, #0
    subs    r3, exponent, r5
    it      ne
    blne    shift_right
    pop     {r3, r5, r7}
    lsls    r7, #1
    bcs     3f
    adds    low, r3
    adcs    high, r5
    b       pack
3:  negs    guard, guard
    sbcs    low, r3, low
    sbc     high, r5, high
    /* A number less itself is a positive zero. */
    orrs    r3, low, high
    orrs    r3, guard
    bne     pack
    pop     {r4-r7, pc}

add_to_infinite:
    orrs    r7, r2, r3, lsl #12
    bne     give_nan
    eors    r1, r3
    cmp     r1, #SIGN_BIT
    beq     give_nan
give_larger:
    mov     low, r2
    mov     high, r3
    pop     {r4-r7, pc}

    routine __aeabi_dmul, float_multiply
    push    {r4-r7, lr}
    mov     r12, #0
    bl      unpack_factors
    add     exponent, r5
    subw    exponent, exponent, #BIAS - 2
    shift_left r0, r1, 11
    umull   r12, r7, r0, r2
    movs    r5, #0
    umlal   r7, r5, r0, r3
    movs    r0, #0
    umlal   r7, r0, r1, r2
    movs    r2, #0
    adds    low, r5
    adcs    r2, r2
    umlal   low, r2, r1, r3
    mov     high, r2
    usat    guard, #1, r12
    orr     guard, guard, r12, lsr #31
    orrs    guard, r7
    lsls    r3, high, #11
    bmi     pack
    adds    guard, guard
    adcs    low, low
    adcs    high, high
    subs    exponent, #1

/* Brings the first digit to its place, as far as the least exponent allows, and rounds. */
    helper  pack
    clz     r3, high
    subs    r3, #11
    cmp     r3, exponent
    ble     1f
    mov     r3, exponent
1:  cbnz    r3, 2f
    round_to_even
    adcs    low, low, #0
    adc     high, high, exponent, lsl #20
    add     r3, high, #HIDDEN_BIT
    cmp     r3, #SIGN_BIT
    blo     give_with_sign
give_infinity:
    ldr     high, =TOP_EXPONENT << 20
    movs    low, #0
give_with_sign:
    and     sign, #SIGN_BIT
    orrs    high, sign
    pop     {r4-r7, pc}
give_nan:
    movs    low, #0
    ldr     high, =TOP_EXPONENT << 20 | HIDDEN_BIT >> 1
    pop     {r4-r7, pc}
2:  subs    exponent, r3
    negs    r3, r3
    bmi     3f
    bl      shift_right
    b       pack
3:  add     r5, r3, #32
    negs    r3, r3
    lsls    high, r3
    lsr     r7, low, r5
    orrs    high, r7
    lsls    low, r3
    lsr     r7, guard, r5
    orrs    low, r7
    lsls    guard, r3
    b       pack

/* By r3 places, of which more than 63 make no difference. */
    helper  shift_right
    usat    r12, #6, r3
1:  usat    r3, #5, r12
    rsb     r5, r3, #32
    lsls    r7, guard, r5
    lsr     guard, guard, r3
    beq     2f
    orr     guard, #1
2:  lsl     r7, low, r5
    orrs    guard, r7
    lsrs    low, r3
    lsl     r7, high, r5
    orrs    low, r7
    lsrs    high, r3
    subs    r12, r3
    bne     1b
    bx      lr

/* Long division, ten bits at a time. A digit may be guessed one too small, which the next makes up
 * for, so the rest stays below twice the divisor. */
    routine __aeabi_ddiv, float_divide
    push    {r4-r7, lr}
    mov     r12, #KIND_ZERO ^ KIND_INFINITE
    bl      unpack_factors
    subs    exponent, r5
    addw    exponent, exponent, #BIAS - 1 + 52 - 60
    negs    r2, r2
    sbc     r3, r3, r3, lsl #1
    rsb     lr, r3, #0
    movs    r5, #0
    movs    r7, #0
1:  shift_left r0, r1, 10
    udiv    r12, r1, lr
    umlal   r0, r1, r12, r2
    mla     r1, r12, r3, r1
    shift_left r5, r7, 10
    adds    r5, r12
    adc     r7, #0
    cmp     r7, #HIDDEN_BIT
    blo     1b
    adds    r2, r0
    adcs    r3, r1
    itt     cs
    movcs   r0, r2
    movcs   r1, r3
    orr     guard, r0, r1
    adcs    low, r5, #0
    adc     high, r7, #0
    b       pack

/* Leaves the digits of both, the sign of their product, and their exponents in r4 and r5. If one is
 * zero or infinite it gives the result instead. A divisor counts as its reciprocal, so r12 holds
 * the bits that turn the second's kind into that. */
    helper  unpack_factors
    eor     sign, r1, r3
    ubfx    r4, r1, #20, #11
    ubfx    r5, r3, #20, #11
    subs    r4, #1
    subs    r5, #1
    movw    r7, #TOP_EXPONENT - 1
    cmp     r4, r7
    it      lo
    cmplo   r5, r7
    bhs     2f
1:  movs    r7, #1
    bfi     r1, r7, #20, #12
    bfi     r3, r7, #20, #12
    bx      lr
2:  push    {lr}
    bl      classify
    push    {r7}
    mov     r12, #0
    bl      classify
    pop     {r12, lr}
    orrs    r7, r12
    beq     1b
    cmp     r7, #KIND_INFINITE
    beq     give_infinity
    bhi     give_nan
    movs    low, #0
    movs    high, #0
    b       give_with_sign

/* Gives in r7 the kind of the second operand, or 0, and normalises it. Then swaps the two. */
    helper  classify
    adds    r7, r5, #2
    lsrs    r7, #11
    bne     2f
    cmp     r5, #0
    bge     4f
    orrs    r7, r2, r3, lsl #12
    beq     3f
    movs    r5, #0
1:  subs    r5, #1
    adds    r2, r2
    adcs    r3, r3
    lsls    r7, r3, #11
    bpl     1b
    movs    r7, #0
    b       4f
2:  orrs    r7, r2, r3, lsl #12
    mov     r7, #KIND_NAN
    bne     4f
    movs    r7, #KIND_INFINITE - KIND_ZERO
3:  adds    r7, #KIND_ZERO
    eor     r7, r12
4:  push    {r0, r1, r4}
    mov     r0, r2
    mov     r1, r3
    mov     r4, r5
    pop     {r2, r3, r5}
    bx      lr

/* The VM's comparisons. r12 has a bit for each order that is true, and `rank` gives an int that
 * orders as the double does. */
    routine float_is_equal
    mov     r12, #IS_EQUAL
    b       compare
    routine float_is_less
    mov     r12, #IS_LESS
    b       compare
    routine float_is_at_most
    mov     r12, #IS_LESS | IS_EQUAL
    helper  compare
    push    {r4, lr}
.macro rank low, high
    compare_with_infinity r4, \low, \high
    bhi     1f
    asrs    r4, \high, #31
    eors    \low, r4
    eor     \high, \high, r4, lsr #1
    subs    \low, r4
    sbcs    \high, r4
.endm
    rank    r0, r1
    rank    r2, r3
    subs    r0, r2
    sbcs    r1, r3
    blt     2f
    orrs    r0, r1
    lsr     r12, r12, #1
    beq     2f
1:  mov     r12, #0
2:  and     low, r12, #1
    movs    high, #0
    pop     {r4, pc}

    routine __aeabi_l2d, float_from_int
    push    {r4-r7, lr}
    movs    sign, high
    bpl     from_magnitude
    negs    low, low
    sbc     high, high, high, lsl #1
from_magnitude:
    movw    exponent, #BIAS - 1 + 52
    movs    guard, #0
pack_or_zero:
    orrs    r3, low, high
    beq     give_with_sign
    b       pack
    .ltorg

    optional __aeabi_f2d
    push    {r4-r7, lr}
    mov     sign, r0
    ubfx    exponent, r0, #23, #8
    ubfx    high, r0, #3, #20
    lsls    guard, r0, #9
    lsls    low, #29
    cmp     exponent, #0xFF
    bne     1f
    cbz     guard, 3f
    b       give_nan
1:  cbz     exponent, 2f
    subs    exponent, #1
    orr     high, #HIDDEN_BIT
2:  add     exponent, #BIAS - SINGLE_BIAS
    movs    guard, #0
    b       pack_or_zero
3:  b       give_infinity

    optional __aeabi_d2f
    push    {r4-r7, lr}
    lsrs    sign, r1, #31
    compare_with_infinity r3, r0, r1
    bhi     2f
    ubfx    r5, r1, #20, #11
    movs    guard, #1
    bfi     high, guard, #20, #12
    movs    guard, #0
    subw    r5, r5, #BIAS - SINGLE_BIAS + 1
    usat    exponent, #8, r5
    and     r5, r5, r5, asr #31
    rsb     r3, r5, #52 - 23
    bl      shift_right
    round_to_even
    adc     r0, low, exponent, lsl #23
    cmp     r0, #0xFF << 23
    blo     1f
    mov     r0, #0xFF << 23
1:  orr     r0, r0, sign, lsl #31
    pop     {r4-r7, pc}
2:  mvn     r0, #SIGN_BIT
    b       1b

/* libgcc has the rest in one piece with its addition, which an extension must not bring in. */
    optional __aeabi_ul2d
    push    {r4-r7, lr}
    movs    sign, #0
    b       from_magnitude

    optional __aeabi_ui2d
    movs    high, #0
    b       __aeabi_l2d

    optional __aeabi_i2d
    asrs    high, low, #31
    b       __aeabi_l2d
