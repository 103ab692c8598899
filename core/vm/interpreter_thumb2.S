/* The hot loop for Cortex-M3 and later: interpreter.c handler for handler, with two instructions
 * to a dispatch and all hot state in registers. A handler either finishes its instruction, or
 * changes nothing and goes to the general path. */
#include "core/vm/layout.h"

#ifdef HOT_LOOP_IN_THUMB2

#include "core/vm/attempts.h"
#include "core/vm/calculate.h"
#include "core/vm/opcodes.h"
#include "core/vm/value.h"

    .syntax unified
    .thumb

/* The first eight are in the order of the VM's structure, so that one LDM fetches them. r2, r3,
 * r7 and r12 are scratch; an operand x arrives in r2 (low) and r3 (high). */
low         .req r0
high        .req r1
code        .req r4
frame       .req r5
budget      .req r8
stack_end   .req r9
floor       .req r10
table       .req r11
handlers    .req r6
vm          .req lr

/* A tiny loop, for the leanest firmware, is a small one with fewer handlers still and a table of
 * halfwords. Those count from one place, so most dispatches take a branch more. */
.macro enter_handler
#ifdef HOT_LOOP_IS_TINY
    b       table_branch
#else
    ldr     pc, [handlers, r2, lsl #2]
#endif
.endm

.macro next_at_once size
#ifdef HOT_LOOP_IS_TINY
.if \size == 1
    b       shared_1
    .exitm
.endif
#endif
    .set    shared_\size, .
    ldrb    r2, [code, #\size]!
    enter_handler
.endm

/* In a small loop most handlers jump to the latest such dispatch. Busy ones have their own, and lie
 * near enough to the rest for a short branch. */
#ifdef HOT_LOOP_IS_SMALL
.macro next size
.ifdef shared_\size
    b       shared_\size
.else
    next_at_once \size
.endif
.endm
#else
.macro next size
    next_at_once \size
.endm
#endif

/* Writes the handlers of a row of packed opcodes as `body k`. A small loop has one for the whole row,
 * which works out `k` from the opcode in r2. */
.macro packed name, body, numbers:vararg
.irp k, \numbers
op_\name\()_\k:
#ifndef HOT_LOOP_IS_SMALL
    \body   \k
#endif
.endr
#ifdef HOT_LOOP_IS_SMALL
    \body   (-OP_\name)
#endif
.endm

/* In such a body, loads or stores cell k from `base` on. */
.macro cell instruction, first, second, base, k
#ifdef HOT_LOOP_IS_SMALL
    add     r7, \base, r2, lsl #3
    \instruction \first, \second, [r7, #8 * \k]
#else
    \instruction \first, \second, [\base, #8 * \k]
#endif
.endm

/* Stores the accumulator in the slot that `cell` has just loaded. */
.macro store_back k
#ifdef HOT_LOOP_IS_SMALL
    strd    low, high, [r7, #8 * \k]
#else
    strd    low, high, [frame, #8 * \k]
#endif
.endm

/* Leaves those instructions to the general path, which must be able to run them: see step_plain. */
.macro without_handlers first, rest:vararg
    .set    op_\first\()_0, general
.ifnb \rest
    without_handlers \rest
.endif
.endm

.macro dispatch
    ldrb    r2, [code]
    enter_handler
.endm

.macro spend_and_dispatch
    subs    budget, #1
    ble     pause
    dispatch
.endm

/* Operands. An LDRD never has its base as its first register, here or below: an interrupt could
 * corrupt that on the Cortex-M3 of the STM32F1 (Arm erratum 602117). Where there is no offset, LDM
 * and STM do the same in half the bytes. */

.macro x_S at=1
    ldrb    r2, [code, #\at]
    add     r3, frame, r2, lsl #3
    ldm     r3, {r2, r3}
.endm
.macro x_8
    ldrb    r2, [code, #1]
.endm
.macro x_16
    ldrh    r2, [code, #1]
.endm
.macro x_32
    ldr     r2, [code, #1]
.endm
.macro signed_8 into=r2
    ldrsb   \into, [code, #1]
.endm
.macro signed_16 into=r2
    ldrsh   \into, [code, #1]
.endm
.macro signed_32 into=r2
    ldr     \into, [code, #1]
.endm

/* Runs `body bits, size` for each width of constant. */
.macro each_width body
    \body   8, 2
    \body   16, 3
    \body   32, 5
.endm

/* Gives the address and size of the object with that tag, or goes to 9f. */
.macro object tag, address, size
    cmp     \tag, floor
    ble     9f
    object_in_table \tag, \address, \size
.endm
.macro object_in_table tag, address, size
    add     \size, table, \tag, lsl #3
    ldm     \size, {\address, \size}
.endm

/* CBNZ and the short conditional branches reach the general path by way of this. */
.macro or_general
9:  b       general
.endm

    .section .text.hot_loop, "ax", %progbits
    .global vm_interpret
    .type   vm_interpret, %function
    .thumb_func
vm_interpret:
    push    {r0, r4-r11, lr}
    adr     handlers, dispatch_table
resume:
    ldr     vm, [sp]
    ldm     vm, {low, high, code, frame, budget, stack_end, floor, table}
    dispatch

    .set    opcode_count, 0
#define NUMBER(NAME, count, ...) .set OP_##NAME, opcode_count; .set opcode_count, opcode_count + count;
    OPCODES(NUMBER)

.macro entry handler
#ifdef HOT_LOOP_IS_TINY
    .hword  (\handler - dispatch_table) / 2
#else
    .word   \handler + 1
#endif
.endm

.macro cold_entry name
#ifndef HOT_LOOP_IS_SMALL
.ifc \name, TASK
    .word   op_TASK + 1
    .exitm
.endif
#endif
    entry   general
.endm

#define HOT_ENTRY(k, NAME) entry op_##NAME##_##k;
#define COLD_ENTRY(k, NAME) cold_entry NAME;
#define ENTRIES(NAME, count, packed, x, y, flow, path, meaning) EACH_OF_##count(path##_ENTRY, NAME)
    .balign 4
#ifdef HOT_LOOP_IS_TINY
    .set    shared_1, .
    ldrb    r2, [code, #1]!
table_branch:
    tbh     [handlers, r2, lsl #1]
#endif
dispatch_table:
    OPCODES(ENTRIES)

/* Slots, globals and constants. */

.macro load k
    cell    ldrd, low, high, frame, \k
    next_at_once 1
.endm
.macro store k
    cell    strd, low, high, frame, \k
    next_at_once 1
.endm
.macro clear k
    movs    low, #0
    movs    high, #0
    store   \k
.endm
.macro add_slot k
    cell    ldrd, r2, r3, frame, \k
    adds    low, r2
    adcs    high, r3
.endm
.macro add_and_go k
    add_slot \k
    next_at_once 1
.endm
.macro add_to k
    add_slot \k
    store_back \k
    next_at_once 1
.endm
.macro increment k
    cell    ldrd, low, high, frame, \k
    adds    low, #1
    adc     high, high, #0
    store_back \k
    next_at_once 1
.endm
    packed  LOAD, load, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11
    packed  STORE, store, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11
    packed  CLEAR, clear, 0, 1, 2, 3, 4, 5, 6, 7
    packed  ADD, add_and_go, 0, 1, 2, 3, 4, 5, 6, 7
    packed  ADD_TO, add_to, 0, 1, 2, 3, 4, 5, 6, 7
    packed  INCREMENT, increment, 0, 1, 2, 3, 4, 5, 6, 7

.macro small_constant k, size
    movs    low, #\k
    movs    high, #0
    next    \size
.endm

op_IS_ZERO_0:
    orrs    low, high
    beq     op_CONST_1
op_CONST_0:         small_constant 0, 1
op_IS_NONZERO_0:
    orrs    low, high
    beq     op_CONST_0
op_CONST_1:         small_constant 1, 1
op_CONST_2:         small_constant 2, 1
op_CONST_3:         small_constant 3, 1

.macro move_cell instruction, base, offset
    x_8
    add     r2, \base, r2, lsl #3
    \instruction low, high, [r2, #\offset]
    next    2
.endm
op_STORE_S_0:       move_cell strd, frame, 0
op_GLOBAL_0:        move_cell ldrd, vm, VM_GLOBALS
op_SET_GLOBAL_0:    move_cell strd, vm, VM_GLOBALS

.macro constants bits, size
op_CONST_\bits\()_0:
    signed_\bits low
    asrs    high, low, #31
    next    \size
op_LITERAL_\bits\()_0:
    x_\bits
    add     high, r2, #STRING_TAG
    movs    low, #0
    next    \size
.endm
    each_width constants

op_CONST_TOP_0:
    x_16
    lsls    high, r2, #16
    movs    low, #0
    next    3

op_CONST_64_0:
    ldr     low, [code, #1]
    ldr     high, [code, #5]
    next    9

/* Arithmetic. */

.macro arithmetic bits, size
op_ADD_\bits\()_0:
    signed_\bits
    adds    low, r2
    adc     high, high, r2, asr #31
    next    \size
op_MUL_\bits\()_0:
    x_\bits
    umull   low, r3, low, r2
    mla     high, high, r2, r3
    next    \size
op_AND_\bits\()_0:
    x_\bits
    ands    low, r2
    movs    high, #0
    next    \size
op_OR_\bits\()_0:
    x_\bits
    orrs    low, r2
    next    \size
op_XOR_\bits\()_0:
    x_\bits
    eors    low, r2
    next    \size
.endm
    each_width arithmetic

.macro with_slot name, on_low, on_high
op_\name\()_S_0:
    x_S
    \on_low low, low, r2
    \on_high high, high, r3
    next    2
.endm
    with_slot ADD, adds, adcs
    with_slot SUB, subs, sbcs
    with_slot AND, ands, ands
    with_slot OR, orrs, orrs
    with_slot XOR, eors, eors

op_SUB_FROM_S_0:
    x_S
    subs    low, r2, low
    sbc     high, r3, high
    next    2

op_SUB_FROM_8_0:
    signed_8
    asrs    r3, r2, #31
    subs    low, r2, low
    sbc     high, r3, high
    next    2

op_MUL_S_0:
    x_S
    muls    r3, low
    mla     r3, high, r2, r3
    umull   low, high, low, r2
    add     high, r3
    next    2

/* SDIV does it when the dividend fits in 32 bits and the divisor is positive and does too, and
 * UDIV takes an unsigned word. The other cases go to libgcc, with r7 holding the instruction's size. */

.macro quotient divide=sdiv
    \divide   low, low, r2
.endm
.macro remainder divide=sdiv
    \divide   r3, low, r2
    mls     low, r3, r2, low
.endm

.macro divide_short name, result, size
    cmp     high, low, asr #31
    bne     1f
    \result
    asrs    high, low, #31
    next    \size
1:  movs    r7, #\size
    b       \name\()_by_word
.endm

.macro divisions bits, size
op_DIV_\bits\()_0:
    x_\bits
    divide_short DIV, quotient, \size
op_MOD_\bits\()_0:
    x_\bits
    divide_short MOD, remainder, \size
.endm
    each_width divisions

.macro divide_by_slot name, result
op_\name\()_S_0:
    x_S
    cbnz    r3, 2f
    cmp     r2, #0
    ble     2f
    divide_short \name, \result, 2
2:  orrs    r7, r2, r3
    beq     general
    movs    r7, #2
    b       3f
\name\()_by_word:
#ifndef HOT_LOOP_IS_SMALL
    cbnz    high, 4f
    \result udiv
    add     code, r7
    dispatch
#endif
4:  movs    r3, #0
3:  bl      __aeabi_ldivmod
    ldr     vm, [sp]
    add     code, r7
.endm
    divide_by_slot DIV, quotient
    dispatch
    divide_by_slot MOD, remainder
    mov     low, r2
    mov     high, r3
    dispatch

/* A shift by a register gives 0 for counts from 32 to 255, which covers the word that a count does
 * not reach. */

op_SHL_S_0:
    x_8
    ldr     r2, [frame, r2, lsl #3]
    and     r2, r2, #63
    subs    r3, r2, #32
    bcc     1f
    lsl     high, low, r3
    movs    low, #0
    next    2
op_SHL_8_0:
    x_8
1:  movs    r3, #1
    lsls    r3, r2
    umull   low, r2, low, r3
    mla     high, high, r3, r2
    next    2

op_SHR_S_0:
    x_8
    ldr     r2, [frame, r2, lsl #3]
    and     r2, r2, #63
    subs    r3, r2, #32
    bcc     2f
    asr     low, high, r3
    asrs    high, #31
    next    2
op_SHR_8_0:
    x_8
2:
#ifndef HOT_LOOP_IS_SMALL
    cbnz    high, 1f
    lsrs    low, r2
    next    2
#endif
1:  rsb     r3, r2, #32
    lsl     r3, high, r3
    lsrs    low, r2
    asrs    high, r2
    orrs    low, r3
    next    2

op_SHR_HIGH_0:
    x_8
    asr     low, high, r2
    asrs    high, #31
    next    2

op_ROTATE_0:
    x_8
#ifndef HOT_LOOP_IS_TINY
    cbnz    high, 1f
    lsr     high, low, r2
    rors    low, r2
    next    2
#endif
1:  rsb     r3, r2, #32
    lsl     r7, high, r3
    asrs    high, r2
    orrs    high, r7
    lsr     r3, low, r2
    orrs    high, r3
    rors    low, r2
    orrs    low, r7
    next    2

op_HALVE_0:
    asrs    high, #1
    rrx     low, low
    next    1

op_DOUBLE_0:
    adds    low, low
    adcs    high, high
    next    1

op_MASK_0:
    x_8
    lsls    low, r2
    lsrs    low, r2
    movs    high, #0
    next    2

/* Comparisons. Each test sets the flags for the conditions that its name suggests. */

.macro equal_S
    x_S
    cmp     low, r2
    bne     7f
    cmp     high, r3
7:
.endm
.macro less_S
    x_S
    cmp     low, r2
    sbcs    r3, high, r3
.endm
.macro greater_S
    x_S
    cmp     r2, low
    sbcs    r3, high
.endm
.macro equal_8
    x_8
    eors    r2, low
    orrs    r2, high
.endm
.macro less_8
    x_8
    cmp     low, r2
    sbcs    r3, high, #0
.endm
.macro equal_16
    signed_16
    cmp     low, r2
    it      eq
    cmpeq   high, r2, asr #31
.endm
.macro less_16
    signed_16
    cmp     low, r2
    sbcs    r3, high, r2, asr #31
.endm
.macro zero
    orrs    r2, low, high
.endm
.macro bits
    x_8
    tst     low, r2
.endm

/* The tail that is taken is shared, and costs nothing for it: the branch to it is the test's. Few
 * loops run on equality, so those borrow the other tail too. */
.macro JUMP_if name, test, condition, size
op_JUMP_\name\()_0:
    \test
    b\condition JUMP_taken_\size
JUMP_\name\()_not_taken:
    next    \size
.endm
.macro LOOP_if name, test, condition, size
op_LOOP_\name\()_0:
    \test
    b\condition LOOP_taken_\size
LOOP_\name\()_not_taken:
.ifc \condition, eq
    b       1f
.else
1:  next    \size
.endif
.endm
.macro set_if name, test, condition
op_\name\()_0:
    \test
    b\condition is_true
    b       is_false
.endm

.macro JUMP_taken size
JUMP_taken_\size:
    ldrb    r3, [code, #\size - 1]
    add     code, r3
    dispatch
.endm
.macro LOOP_taken size
LOOP_taken_\size:
    ldrb    r3, [code, #\size - 1]
    subs    code, r3
    spend_and_dispatch
.endm

/* The last test before a taken tail falls into it, or else leaves as its opposite does. */
.macro last_if form, name, test, opposite, condition, size
op_\form\()_\name\()_0:
    \test
    b\condition \form\()_\opposite\()_not_taken
    \form\()_taken \size
.endm

.macro three_ways form, suffix, size
    \form\()_if EQ\suffix, equal\suffix, eq, \size
    \form\()_if NE\suffix, equal\suffix, ne, \size
    \form\()_if LT\suffix, less\suffix, lt, \size
.endm

.macro all_ways form
    three_ways \form, _S, 3
    \form\()_if GE_S, less_S, ge, 3
    \form\()_if GT_S, greater_S, lt, 3
    last_if \form, LE_S, greater_S, GT_S, lt, 3
    three_ways \form, _8, 3
    \form\()_if GE_8, less_8, ge, 3
    three_ways \form, _16, 4
    last_if \form, GE_16, less_16, LT_16, lt, 4
.endm

    all_ways JUMP
    JUMP_if CLEAR, bits, eq, 3
    JUMP_if SET, bits, ne, 3
    JUMP_if ZERO, zero, eq, 2
op_JUMP_NONZERO_0:
    zero
    beq     JUMP_ZERO_not_taken
op_JUMP_0:
    JUMP_taken 2
    all_ways LOOP
op_LOOP_0:
    LOOP_taken 2

op_JUMP_32_0:
    signed_32
    b       1f
op_JUMP_16_0:
    signed_16
1:  add     code, r2
    spend_and_dispatch

#ifdef HOT_LOOP_IS_TINY
    without_handlers CALL_VALUE
#else
op_CALL_VALUE_0:
    mov     r2, low
    mov     r3, high
    cmp     high, floor
    ble     1f
    cmp     low, #0
    bne     general
    object_in_table high, r2, r3
    cmp     r3, #8
    blo     general
    ldm     r2, {r2, r3}
1:  cmp     r3, #FUNCTION_TAG
    bne     general
    ldrd    r3, r7, [vm, #VM_FUNCTIONS]
    subs    r7, r3
    cmp     r2, r7
    bhs     general
    add     r2, r2, r2, lsl #1
    cmp     r2, r7
    bhs     general
    ldr     r2, [r3, r2]
    bics    r2, #0xFF000000
    beq     general
    ldr     r3, [vm, #VM_CODE]
    add     r2, r3
    ldrb    r3, [code, #1]
    add     r12, code, #2
    cmp     r3, #0x80
    blo     1f
    b       general
#endif
op_CALL_0:
    ldrb    r3, [code, #1]
    ldrsh   r2, [code, #2]
    add     r2, code
    add     r12, code, #4
1:  add     r3, frame, r3, lsl #3
    ldrb    r7, [r2, #1]
    add     r7, r3, r7, lsl #3
    cmp     r7, stack_end
    bhs     general
    strd    r12, frame, [r3], #8
    mov     frame, r3
    adds    code, r2, #2
    spend_and_dispatch

op_RETURN_0:
    ldrd    code, frame, [frame, #-8]
    dispatch

pause:
    stm     vm, {low, high, code, frame, budget}
    movs    r0, #STATUS_PAUSED
    pop     {r3-r11, pc}

op_MACHINE_0:
#if !IS_LEAN
    stm     vm, {low, high, code, frame, budget}
    mov     r0, vm
    bl      machine_code_run
    b       1f
#endif
general:
    stm     vm, {low, high, code, frame, budget}
    mov     r0, vm
    bl      vm_step
1:  cmp     r0, #0
    beq     resume
    pop     {r3-r11, pc}

op_SWITCH_0:
    x_8
    cbnz    high, 1f
    cmp     low, r2
    bhs     1f
    add     r2, code, low, lsl #1
    ldrh    r2, [r2, #2]
    add     code, r2
    dispatch
1:  add     code, code, r2, lsl #1
    next    2

    set_if  EQ, equal_S, eq
    set_if  NE, equal_S, ne
    set_if  LT, less_S, lt
    set_if  GE, less_S, ge
op_GT_0:
    greater_S
    blt     is_true
is_false:
    small_constant 0, 2
op_LE_0:
    greater_S
    blt     is_false
is_true:
    small_constant 1, 2

/* Fields. An object starts on a word, so LDRD is safe for a reference without an offset. */

/* Gives the address of field `index` of the object at r2 whose size is r3, and the condition LO if
 * it has that field. */
.macro field index
    cmp     \index, r3, lsr #3
    add     r2, r2, \index, lsl #3
.endm

#ifdef HOT_LOOP_IS_SMALL

op_TAG_0:
    cbz     high, 1f
    movs    r2, #OP_FIELD
.irp k, 0, 1, 2, 3
op_FIELD_\k:
.endr
    sub     r7, r2, #OP_FIELD
    cbnz    low, 9f
    object  high, r2, r3
    field   r7
    bhs     9f
    ldm     r2!, {low, high}
1:  next_at_once 1

.irp k, 0, 1, 2, 3
op_SET_FIELD_\k:
.endr
    sub     r7, r2, #OP_SET_FIELD
    x_S
    cbnz    r2, 9f
    object  r3, r2, r3
    field   r7
    bhs     9f
    stm     r2!, {low, high}
    next    2

#else

op_TAG_0:
    cbz     high, after_field_0
.irp k, 0, 1, 2, 3
op_FIELD_\k:
    cbnz    low, 9f
    object  high, r2, r3
    cmp     r3, #8 * \k + 8
    blo     9f
    ldrd    low, high, [r2, #8 * \k]
after_field_\k:
    next    1
.endr
    or_general

.irp k, 0, 1, 2, 3
op_SET_FIELD_\k:
    x_S
    cbnz    r2, 9f
    object  r3, r2, r3
    cmp     r3, #8 * \k + 8
    blo     9f
    strd    low, high, [r2, #8 * \k]
    next    2
.if \k % 2 == 1
    or_general
.endif
.endr

#endif

op_SET_FIELD_8_0:
    x_S
    cbnz    r2, 9f
    object  r3, r2, r3
    ldrb    r7, [code, #2]
    field   r7
    blo     store_item
    or_general

op_FIELD_8_0:
    cbnz    low, 9f
    object  high, r2, r3
    ldrb    r7, [code, #1]
    field   r7
    blo     load_item
    or_general

/* Elements. */

/* From the tag in r3 of an array that is in the heap, does the same for an element. */
.macro element index
    object_in_table r3, r2, r3
    cmp     r3, #16
    blo     9f
    ldm     r2, {r2, r3, r12}
#ifdef HOT_LOOP_IS_SMALL
    cbnz    r2, 9f
#else
    cbnz    r2, 8f
#endif
    cmp     \index, r12
    bhs     9f
    object  r3, r2, r3
    field   \index
.endm

/* Where that goes on for a slice, whose items start within their object. */
.macro or_slice index, transfer
#ifndef HOT_LOOP_IS_SMALL
8:  cmp     \index, r12
    bhs     9f
    tst     r2, #7
    bne     9f
    adds    r7, \index, r2, lsr #3
    bcs     9f
    object  r3, r2, r3
    field   r7
    blo     \transfer
    or_general
#endif
.endm

op_SET_ELEMENT_0:
    x_S     2
    cbnz    r3, 9f
    mov     r7, r2
    x_S
    cbnz    r2, 9f
    cmp     r3, floor
    ble     9f
    element r7
    bhs     9f
store_item:
    stm     r2!, {low, high}
    next_at_once 3
    or_general
    or_slice r7, store_item

op_ELEMENT_0:
    x_S
    orrs    r2, high
    bne     9f
    cmp     r3, floor
    ble     table_element
    element low
    blo     load_item
    or_general
    or_slice low, load_item

op_LOAD_S_0:
    x_8
    add     r2, frame, r2, lsl #3
load_item:
    ldm     r2!, {low, high}
    next_at_once 2

/* Gives the address of the literal with the tag in r3, and in r12 the bytes of the section from
 * there on. */
.macro literal first_tag, base=vm
    ldrd    r2, r12, [\base, #VM_LITERALS]
    sub     r3, r3, #STRING_TAG
.if \first_tag != STRING_TAG
    sub     r3, r3, #\first_tag - STRING_TAG
.endif
    subs    r12, r12, r3
    bls     9f
    add     r2, r3
.endm

/* An item of up to 32 bits is read as the word that ends with it, which a shift then narrows. */
#ifdef HOT_LOOP_IS_TINY
table_element:
    or_general
#else
table_element:
    literal TABLE_TAG
    subs    r12, #TABLE_HEADER
    blo     9f
    ldr     r7, [r2]
    cmp     low, r7, lsr #8
    bhs     9f
    ubfx    r3, r7, #1, #2
    lsr     r12, r12, r3
    cmp     r12, r7, lsr #8
    blo     9f
    cmp     r3, #3
    beq     2f
    adds    low, #1
    lsls    low, r3
    ldr     low, [r2, low]
    movs    r2, #8
    lsls    r2, r3
    rsb     r2, r2, #32
    lsls    r7, #31
    beq     1f
    asrs    low, r2
    asrs    high, low, #31
    next    2
1:  lsrs    low, r2
    next    2
2:  add     r2, r2, low, lsl #3
    ldr     low, [r2, #TABLE_HEADER]
    ldr     high, [r2, #TABLE_HEADER + 4]
    next    2
    or_general
#endif

.macro look_up kind, load, shift, is_signed
op_LOOK_UP_\kind:
    x_16
    ldr     r3, [vm, #VM_LITERALS]
    cbnz    high, 9f
    add     r2, r3
    ldr     r3, [r2], #TABLE_HEADER
    cmp     low, r3, lsr #8
    bhs     9f
    \load   low, [r2, low, lsl #\shift]
.if \is_signed
    asrs    high, low, #31
.endif
    next    3
.endm
    look_up 0, ldrb, 0, 0
    look_up 1, ldrsb, 0, 1
    look_up 2, ldrh, 1, 0
    or_general
    look_up 3, ldrsh, 1, 1
    look_up 4, ldr, 2, 0
    look_up 5, ldr, 2, 1
    or_general

/* Strings. */

/* Gives in r2 and r7 the bytes and the length of the literal with the tag in r3. */
.macro literal_string base=vm
    literal STRING_TAG, \base
    ldrb    r7, [r2], #1
    usat    r12, #8, r12 /* so that LONG_LITERAL fails too */
    cmp     r7, r12
    bhs     9f
.endm

op_STRING_LENGTH_0:
    cbnz    low, 9f
    cmp     high, floor
    ble     1f
    object_in_table high, r2, r3
    cmp     r3, #STRING_HEADER
    blo     9f
    ldr     r7, [r2]
2:  mov     low, r7
    movs    high, #0
    next    1
1:  mov     r3, high
    literal_string
    b       2b
    or_general

/* The same for an object. */
.macro heap_string
    object_in_table r3, r2, r3
    subs    r3, #STRING_HEADER
    blo     9f
    ldr     r7, [r2], #STRING_HEADER
    cmp     r7, r3
    bhi     9f
.endm

op_STRING_AT_0:
    x_S
    orrs    r2, high
    bne     9f
    cmp     r3, floor
    ble     1f
    heap_string
    cmp     low, r7
    bhs     9f
2:  ldrb    low, [r2, low]
    next    2
1:  literal_string
    cmp     low, r7
    blo     2b
    or_general

/* Calls overwrite `vm`, so from here to the end of the floats it is fetched from the stack. */

#ifdef HOT_LOOP_IS_TINY

    without_handlers STRING_EQ, STRING_HASH

#else

op_STRING_EQ_0:
    x_S
    bl      find_string
    ldr     r3, [sp]
    stm     r3!, {r2, r7} /* over the saved accumulator, which is stale */
    bl      find_string_in_accumulator
    ldr     vm, [sp]
    ldm     vm, {r3, r12}
    cmp     r7, r12
    bne     is_false
    cmp     r7, #LONGEST_HOT_STRING
    bhi     9f
1:  subs    r7, #1
    blo     is_true
    ldrb    low, [r2, r7]
    ldrb    high, [r3, r7]
    cmp     low, high
    beq     1b
    b       is_false

op_STRING_HASH_0:
    bl      find_string_in_accumulator
    cmp     r7, #LONGEST_HOT_STRING
    bhi     9f
    movw    low, #FIRST_HASH
    movs    high, #0
    mov     r12, #33
    cbz     r7, after_call_1
1:  ldrb    r3, [r2], #1
    add     high, high, high, lsl #5
    umlal   r3, high, low, r12
    mov     low, r3
    subs    r7, #1
    bne     1b
    cmp     high, #0
    bge     after_call_1
    negs    low, low
    sbc     high, r7, high
    b       after_call_1

find_string_in_accumulator:
    mov     r2, low
    mov     r3, high
find_string:
    cbnz    r2, 9f
    cmp     r3, floor
    ble     1f
    heap_string
    bx      lr
1:  ldr     r7, [sp]
    literal_string r7
    bx      lr
9:  ldr     vm, [sp]
    b       general

#endif

/* Floats. The accumulator and an operand are just where a C function wants its arguments. */

op_INT_TO_FLOAT_0:
    bl      float_from_int
after_call_1:
    ldr     vm, [sp]
    next    1

.macro with_float name, function
op_FLOAT_\name\()_0:
    x_S
    bl      float_\function
    b       1f
.endm
    with_float ADD, add
    with_float SUB, subtract
    with_float MUL, multiply
    with_float DIV, divide
    with_float EQ, is_equal
    with_float LE, is_at_most
    with_float LT, is_less
1:  ldr     vm, [sp]
    next    2

/* Single precision. Without an FPU it all takes the general path. */

#ifdef HOT_LOOP_HAS_FPU

    .fpu    fpv4-sp-d16

/* An f32 has no use for its high word, and a result wants 0 there. */
.macro needs_fpu
    ldrb    high, [vm, #VM_LACKS_FPU]
    cbnz    high, 9f
.endm

/* Gives the accumulator in s0 and the slot in s1. */
.macro two_f32s
    needs_fpu
    x_8
    ldr     r2, [frame, r2, lsl #3]
    vmov    s0, s1, low, r2
.endm

.macro f32_result size
    vmov    low, s0
    next    \size
.endm

.macro with_f32 name, instruction, left, right
op_F32_\name\()_0:
    two_f32s
    \instruction\().f32 s0, \left, \right
    f32_result 2
.endm
    with_f32 ADD, vadd, s0, s1
    with_f32 SUB, vsub, s0, s1
    with_f32 SUB_FROM, vsub, s1, s0
    with_f32 MUL, vmul, s0, s1
    or_general

#define BINARY_ENTRY(NAME, name) .byte(binary_##NAME - 1b) / 2;
op_BINARY_0:
    ldrb    r3, [code, #2]
    cmp     r3, #(2f - 1f)
    bhs     9f
    two_f32s
    tbb     [pc, r3]
1:  BINARY_OPERATIONS(BINARY_ENTRY)
2:  .balign 2
binary_F32_DIV:
    vdiv.f32 s0, s0, s1
    f32_result 3

.macro compare_f32 name, condition
binary_F32_\name:
    vcmp.f32 s0, s1
    vmrs    APSR_nzcv, fpscr
    mov     low, #0
    it      \condition
    mov\condition low, #1
    next    3
.endm
    compare_f32 EQ, eq
    compare_f32 LT, mi
    compare_f32 LE, ls
    or_general

#define UNARY_ENTRY(NAME, name) .byte(unary_##NAME - 1b) / 2;
op_UNARY_0:
    ldrb    r3, [vm, #VM_LACKS_FPU]
    cbnz    r3, 9f
    x_8
    vmov    s0, low
    cmp     r2, #(2f - 1f)
    bhs     9f
    tbb     [pc, r2]
1:  UNARY_OPERATIONS(UNARY_ENTRY)
2:  .balign 2
unary_F32_SQRT:
    vsqrt.f32 s0, s0
    movs    high, #0
    f32_result 2
unary_INT_TO_F32:
    cmp     high, low, asr #31
    bne     9f
    vcvt.f32.s32 s0, s0
    movs    high, #0
    f32_result 2
unary_F32_TO_INT:
    ubfx    r2, low, #23, #8
    cmp     r2, #127 + 31
    bhs     9f
    vcvt.s32.f32 s0, s0
    vmov    low, s0
    asrs    high, low, #31
    next    2
unary_F32_TO_FLOAT:
unary_FLOAT_TO_F32:
    or_general

#else

    without_handlers F32_ADD, F32_SUB, F32_SUB_FROM, F32_MUL, BINARY, UNARY

#endif

/* Raw memory, which may be unaligned. */

/* Checks that an object of r7 bytes has `width` of them at `low`. */
.macro index_fits width
.if \width > 1
    subs    r7, #\width - 1
    blo     9f
.endif
    cmp     low, r7
    bhs     9f
.endm

/* Gives in r3 the start of the object that has `width` bytes at the accumulator. */
.macro reach width
    object  high, r3, r7
    index_fits \width
.endm

.macro raw bits, load, store
op_READ\bits\()_0:
    reach   (\bits / 8)
    \load   low, [r3, low]
    movs    high, #0
    next    1
op_WRITE\bits\()_0:
    reach   (\bits / 8)
    x_8
    ldr     r2, [frame, r2, lsl #3]
    \store  r2, [r3, low]
    next    2
    or_general
.endm
    raw     8, ldrb, strb

op_WRITE8_8_0:
    reach   1
    x_8
    strb    r2, [r3, low]
    next    2

#ifdef HOT_LOOP_IS_TINY

    without_handlers READ16, WRITE16, READ32, WRITE32, READ64, WRITE64

#else

    raw     16, ldrh, strh
    raw     32, ldr, str

op_READ64_0:
    reach   8
    add     r3, low
    ldr     low, [r3]
    ldr     high, [r3, #4]
    next    1

/* The collector must hear of a reference that may land anywhere. */
op_WRITE64_0:
    reach   8
    adds    r7, r3, low
    x_S
    cmp     r3, #FUNCTION_TAG
    bge     9f
    str     r2, [r7]
    str     r3, [r7, #4]
    next    2

#endif
    or_general

/* Bytes. In a small loop only single bytes of a whole object are hot. */

op_BYTES_LENGTH_0:
    lsrs    r2, low, #BYTES_LENGTH_SHIFT
    beq     9f
    mov     low, r2
    movs    high, #0
    next    1

/* Gives in r3 and r7 the address and size of a whole object. A slice or a huge index goes to
 * `slice`, with the low word in r2. */
.macro whole_bytes slice, literal=9f
    x_S
    cmp     r3, floor
    ble     \literal
    object_in_table r3, r3, r7
    orrs    r12, high, r2, lsl #31
    bne     \slice
.endm

.macro put store, index
    ldrb    r7, [code, #2]
    ldr     r7, [frame, r7, lsl #3]
    \store  r7, [r3, \index]
    next    3
.endm

#ifdef HOT_LOOP_IS_SMALL

op_GET_BYTE_0:
    whole_bytes 9f
    index_fits 1
    ldrb    low, [r3, low]
    next    2

op_SET_BYTE_0:
    whole_bytes 9f
    index_fits 1
    put     strb, low

op_GET_BYTES_0:
op_SET_BYTES16_0:
op_SET_BYTES32_0:
    or_general

#else

/* Turns the low word of a slice, in r2, into the offset of the byte in its object. */
.macro byte_of_slice
    cbnz    high, 9f
    cmp     low, r2, lsr #BYTES_LENGTH_SHIFT
    bhs     9f
    ubfx    r2, r2, #1, #15
    add     r2, low
    cmp     r2, r7
    bhs     9f
.endm

/* Narrows r3 and r7 to the slice, and goes on. */
.macro narrow onward
    cbnz    high, 9f
    ubfx    r12, r2, #1, #15
    add     r3, r12
    subs    r12, r7, r12
    blo     9f
    lsrs    r7, r2, #BYTES_LENGTH_SHIFT
    cmp     r7, r12
    bls     \onward
.endm

op_GET_BYTE_0:
    whole_bytes 2f, 3f
1:  index_fits 1
    ldrb    low, [r3, low]
    next    2
2:  byte_of_slice
    ldrb    low, [r3, r2]
    next    2
3:  mov     r7, r2
    literal STRING_TAG
    adds    r3, r2, #1
    mov     r2, r7
    ldrb    r7, [r3, #-1]
    cmp     r7, #LONG_LITERAL
    bne     4f
    subs    r12, #LONG_LENGTH_SIZE
    bls     9f
    ldr     r7, [r3, #-1]
    lsrs    r7, #8
    adds    r3, #LONG_LENGTH_SIZE
4:  cmp     r7, r12
    bhs     9f
    orrs    r12, high, r2, lsl #31
    beq     1b
    b       2b
    or_general

op_SET_BYTE_0:
    whole_bytes 2f
    index_fits 1
    put     strb, low
2:  byte_of_slice
    put     strb, r2

op_GET_BYTES_0:
    whole_bytes 3f
1:  ldrb    r2, [code, #2]
    cbnz    r2, 2f
    index_fits 2
    ldrh    low, [r3, low]
    next    3
2:  index_fits 4
    ldr     low, [r3, low]
    next    3
3:  narrow  1b
    or_general

.macro set_bytes bits, store
op_SET_BYTES\bits\()_0:
    whole_bytes 2f
1:  index_fits (\bits / 8)
    put     \store, low
2:  narrow  1b
    or_general
.endm
    set_bytes 16, strh
    set_bytes 32, str

#endif

#ifdef HOT_LOOP_IS_SMALL

    without_handlers RECORD, SUBSTRING, STRING_FIND
op_TRY_APPEND_0:
op_TRY_FIND_INT_0:
op_TRY_FIND_STRING_0:

#else
#include "core/vm/interpreter_thumb2_objects.inc"
#endif

declined:
    mov     low, #DECLINED
    asrs    high, low, #31
    next    2

#ifndef HOT_LOOP_IS_SMALL
#include "core/vm/interpreter_thumb2_tasks.inc"
#endif

#ifdef HOT_LOOP_HAS_FPU
    /* A program that links this needs no FPU. */
    .fpu    softvfp
#endif

    .size   vm_interpret, . - vm_interpret

#endif
