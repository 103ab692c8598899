/* The hot loop for Cortex-M0 and M0+: interpreter.c handler for handler. With eight low registers
 * a compiler keeps the accumulator in memory; here it stays in registers. These processors fault on
 * an unaligned access, so operands are read by the byte, and odd addresses take the general path. */
#include "core/vm/layout.h"

#ifdef HOT_LOOP_IN_THUMB1

#include "core/vm/opcodes.h"
#include "core/vm/value.h"

    .syntax unified
    .thumb

/* r2, r3, r7 and lr are scratch; an operand x arrives in r2 (low) and r3 (high). */
low         .req r0
high        .req r1
code        .req r4
frame       .req r5
handlers    .req r6
budget      .req r8
stack_end   .req r9
floor       .req r10
table       .req r11
vm          .req r12

.macro enter_handler
    lsls    r2, #2
    ldr     r2, [handlers, r2]
    mov     pc, r2
.endm

.macro next size
    ldrb    r2, [code, #\size]
    adds    code, #\size
    enter_handler
.endm

.macro dispatch
    ldrb    r2, [code]
    enter_handler
.endm

.macro spend_and_dispatch
    mov     r2, budget
    subs    r2, #1
    mov     budget, r2
    ble     8f
    dispatch
8:  bl      pause
.endm

/* Operands. */

.macro slot_offset into, at=1
    ldrb    \into, [code, #\at]
    lsls    \into, #3
.endm
.macro x_S at=1
    slot_offset r2, \at
    adds    r2, frame
    ldm     r2, {r2, r3}
.endm
.macro x_8
    ldrb    r2, [code, #1]
.endm
.macro append_byte at
    ldrb    r3, [code, #\at]
    lsls    r2, #8
    orrs    r2, r3
.endm
.macro x_16 at=1
    ldrb    r2, [code, #\at + 1]
    append_byte \at
.endm
.macro x_32 at=1
    x_16    (\at + 2)
    append_byte (\at + 1)
    append_byte \at
.endm
.macro signed_8
    x_8
    sxtb    r2, r2
.endm
.macro signed_16 at=1
    x_16    \at
    sxth    r2, r2
.endm
.macro signed_32
    x_32
.endm

/* Runs `body bits, size` for each width of constant. */
.macro each_width body
    \body   8, 2
    \body   16, 3
    \body   32, 5
.endm

/* Gives in r2 and r3 the address and size of the object with that tag, or goes to 9f. */
.macro object tag
    cmp     \tag, floor
    ble     9f
    object_in_table \tag
.endm
.macro object_in_table tag
    lsls    r2, \tag, #3
    add     r2, table
    ldm     r2, {r2, r3}
.endm

/* A conditional branch reaches only 256 bytes, so it goes to the general path by way of this. */
.macro or_general
9:  bl      general
.endm

    .section .text.hot_loop, "ax", %progbits
    .global vm_interpret
    .type   vm_interpret, %function
    .thumb_func
vm_interpret:
    push    {r4-r7, lr}
    mov     r4, r8
    mov     r5, r9
    mov     r6, r10
    mov     r7, r11
    push    {r0, r4-r7}
    adr     handlers, dispatch_table
resume:
    ldr     r7, [sp]
    mov     vm, r7
    ldm     r7!, {low, high, code, frame}
    ldm     r7!, {r2, r3}
    mov     budget, r2
    mov     stack_end, r3
    ldm     r7!, {r2, r3}
    mov     floor, r2
    mov     table, r3
    dispatch

.macro save_registers
    mov     r2, vm
    mov     r7, budget
    stm     r2!, {low, high, code, frame, r7}
.endm

pause:
    save_registers
    movs    r0, #STATUS_PAUSED
    b       1f
op_MACHINE_0:
    save_registers
    mov     r0, vm
    bl      machine_code_run
    b       2f
general:
    save_registers
    mov     r0, vm
    bl      vm_step
2:  cmp     r0, #0
    beq     resume
1:  pop     {r3-r7}
    mov     r8, r4
    mov     r9, r5
    mov     r10, r6
    mov     r11, r7
    pop     {r4-r7, pc}

#define HOT_ENTRY(k, NAME) .word op_##NAME##_##k;
#define COLD_ENTRY(...) .word general;
#define ENTRIES(NAME, count, packed, x, y, flow, path, meaning) EACH_OF_##count(path##_ENTRY, NAME)
    .balign 4
dispatch_table:
    OPCODES(ENTRIES)

/* Slots, globals and constants. */

.macro cell instruction, first, second, base, index
    \instruction \first, [\base, #8 * \index]
    \instruction \second, [\base, #8 * \index + 4]
.endm

.irp k, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11
op_LOAD_\k:
    cell    ldr, low, high, frame, \k
    next    1
.if \k < 8
op_CLEAR_\k:
    movs    low, #0
    movs    high, #0
.endif
op_STORE_\k:
    cell    str, low, high, frame, \k
    next    1
.endr

.irp k, 0, 1, 2, 3, 4, 5, 6, 7
op_ADD_\k:
    cell    ldr, r2, r3, frame, \k
    adds    low, r2
    adcs    high, r3
    next    1
op_INCREMENT_\k:
    movs    low, #1
    movs    high, #0
op_ADD_TO_\k:
    cell    ldr, r2, r3, frame, \k
    adds    low, r2
    adcs    high, r3
    cell    str, low, high, frame, \k
    next    1
.endr

.irp k, 0, 1, 2, 3
op_CONST_\k:
    movs    low, #\k
    movs    high, #0
    next    1
.endr

op_GLOBAL_0:
    x_8
    adds    r2, #VM_GLOBALS / 8
    lsls    r2, #3
    add     r2, vm
    ldm     r2!, {low, high}
    next    2

op_SET_GLOBAL_0:
    x_8
    adds    r2, #VM_GLOBALS / 8
    lsls    r2, #3
    add     r2, vm
    stm     r2!, {low, high}
    next    2

op_LOAD_S_0:
    slot_offset r2
    adds    r2, frame
    ldm     r2!, {low, high}
    next    2

op_STORE_S_0:
    slot_offset r2
    adds    r2, frame
    stm     r2!, {low, high}
    next    2

.macro tag_in into, tag
    movs    \into, #\tag >> 24
    lsls    \into, #24
.endm

.macro constants bits, size
op_CONST_\bits\()_0:
    signed_\bits
    movs    low, r2
    asrs    high, r2, #31
    next    \size
op_LITERAL_\bits\()_0:
    x_\bits
    tag_in  high, STRING_TAG
    adds    high, r2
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
    x_32
    movs    low, r2
    x_32    5
    movs    high, r2
    next    9

/* Arithmetic. */

.macro arithmetic bits, size
op_ADD_\bits\()_0:
    signed_\bits
    asrs    r3, r2, #31
    adds    low, r2
    adcs    high, r3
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

op_SUB_FROM_8_0:
    signed_8
    asrs    r3, r2, #31
    b       1f
op_SUB_FROM_S_0:
    x_S
1:  subs    low, r2, low
    sbcs    r3, high
    movs    high, r3
    next    2

/* MULS keeps only 32 bits, so products are built from 16-bit halves. */

.macro add_shifted_16 product, scratch
    lsls    \scratch, \product, #16
    lsrs    \product, #16
    adds    low, \scratch
    adcs    high, \product
.endm

op_MUL_16_0:
    x_16
    adds    code, #1
    b       1f
op_MUL_8_0:
    x_8
1:  muls    high, r2
    lsrs    r3, low, #16
    muls    r3, r2
    uxth    low, low
    muls    low, r2
    add_shifted_16 r3, r2
    next    2

op_MUL_32_0:
    x_32
    adds    code, #3
    movs    r3, #0
    b       1f
op_MUL_S_0:
    x_S
1:  muls    high, r2
    muls    r3, low
    adds    high, r3
    lsrs    r3, low, #16
    lsrs    r7, r2, #16
    muls    r3, r7
    adds    high, r3
    lsrs    r3, low, #16
    uxth    low, low
    uxth    r2, r2
    muls    r3, r2
    muls    r7, low
    muls    low, r2
    add_shifted_16 r3, r2
    add_shifted_16 r7, r2
    next    2

/* libgcc divides, in 32 bits where both numbers allow it. */

.macro divisions name, from_words, from_cells
op_\name\()_32_0:
    x_32
    adds    code, #3
    b       1f
op_\name\()_16_0:
    x_16
    adds    code, #1
    b       1f
op_\name\()_8_0:
    x_8
1:  movs    r3, #0
    b       2f
op_\name\()_S_0:
    x_S
    movs    r7, r2
    orrs    r7, r3
    beq     9f
2:  mov     r7, vm
    cmp     high, #0
    bne     3f
    cmp     r3, #0
    bne     3f
    movs    r1, r2
    bl      __aeabi_uidivmod
    \from_words
    movs    high, #0
    b       4f
3:  bl      __aeabi_ldivmod
    \from_cells
4:  mov     vm, r7
    next    2
.endm
.macro as_it_is
.endm
.macro word_remainder
    movs    low, r1
.endm
.macro cell_remainder
    movs    low, r2
    movs    high, r3
.endm
    divisions DIV, as_it_is, as_it_is
    divisions MOD, word_remainder, cell_remainder
    or_general

/* A shift by a register gives 0 for counts from 32 to 255, which covers the word that a count does
 * not reach. `near` is the word whose bits cross over, and `far` the one that they enter. */

.macro shifts name, near, far, shift_near, shift_far, shift_back
op_\name\()_S_0:
    x_S
    movs    r3, #63
    ands    r2, r3
    cmp     r2, #32
    blo     1f
    subs    r2, #32
    movs    \far, \near
    \shift_near \far, r2
    \shift_near \near, r3
    next    2
op_\name\()_8_0:
    x_8
1:  movs    r3, #32
    subs    r3, r2
    movs    r7, \near
    \shift_back r7, r3
    \shift_near \near, r2
    \shift_far \far, r2
    orrs    \far, r7
    next    2
.endm
    shifts  SHL, low, high, lsls, lsls, lsrs
    shifts  SHR, high, low, asrs, lsrs, lsls

op_SHR_HIGH_0:
    x_8
    asrs    high, r2
    movs    low, high
    asrs    high, #31
    next    2

op_ROTATE_0:
    x_8
    movs    r3, #32
    subs    r3, r2
    movs    r7, high
    lsls    r7, r3
    asrs    high, r2
    orrs    high, r7
    movs    r3, low
    lsrs    r3, r2
    orrs    high, r3
    rors    low, r2
    orrs    low, r7
    next    2

op_HALVE_0:
    lsls    r2, high, #31
    lsrs    low, #1
    asrs    high, #1
    orrs    low, r2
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

.macro equal_cell
    eors    r2, low
    eors    r3, high
    orrs    r2, r3
.endm
.macro less_cell
    movs    r7, high
    cmp     low, r2
    sbcs    r7, r3
.endm
.macro equal_S
    x_S
    equal_cell
.endm
.macro less_S
    x_S
    less_cell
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
    movs    r3, #0
    less_cell
.endm
.macro equal_16
    signed_16
    asrs    r3, r2, #31
    equal_cell
.endm
.macro less_16
    signed_16
    asrs    r3, r2, #31
    less_cell
.endm
.macro zero
    movs    r2, low
    orrs    r2, high
.endm
.macro bits
    x_8
    tst     low, r2
.endm

/* Each of these goes to the next label 7 if its condition holds. */
.macro branch name, test, condition, size
op_\name\()_0:
    \test
    b\condition 7f
    next    \size
.endm
.macro set_if name, test, condition, size
op_\name\()_0:
    \test
    b\condition 7f
    movs    low, #0
    movs    high, #0
    next    \size
.endm

.macro ahead size
7:  ldrb    r3, [code, #\size - 1]
    adds    code, r3
    dispatch
.endm
.macro back size
7:  ldrb    r3, [code, #\size - 1]
    subs    code, r3
    spend_and_dispatch
.endm
.macro true size
7:  movs    low, #1
    movs    high, #0
    next    \size
.endm

.macro four_ways prefix, suffix, size
    branch  \prefix\()_EQ\suffix, equal\suffix, eq, \size
    branch  \prefix\()_NE\suffix, equal\suffix, ne, \size
    branch  \prefix\()_LT\suffix, less\suffix, lt, \size
    branch  \prefix\()_GE\suffix, less\suffix, ge, \size
.endm

.macro all_ways prefix, tail
    four_ways \prefix, _16, 4
    \tail   4
    four_ways \prefix, _S, 3
    branch  \prefix\()_GT_S, greater_S, lt, 3
    branch  \prefix\()_LE_S, greater_S, ge, 3
    four_ways \prefix, _8, 3
.endm

    all_ways JUMP, ahead
    ahead   3
    branch  JUMP_CLEAR, bits, eq, 3
    branch  JUMP_SET, bits, ne, 3
    ahead   3
    branch  JUMP_ZERO, zero, eq, 2
    branch  JUMP_NONZERO, zero, ne, 2
op_JUMP_0:
    ahead   2
    all_ways LOOP, back
    back    3
op_LOOP_0:
    back    2

    set_if  EQ, equal_S, eq, 2
    set_if  NE, equal_S, ne, 2
    set_if  LT, less_S, lt, 2
    set_if  GE, less_S, ge, 2
    set_if  GT, greater_S, lt, 2
    set_if  LE, greater_S, ge, 2
    true    2
    set_if  IS_ZERO, zero, eq, 1
    set_if  IS_NONZERO, zero, ne, 1
    true    1

op_JUMP_32_0:
    signed_32
    b       1f
op_JUMP_16_0:
    signed_16
1:  adds    code, r2
    spend_and_dispatch

op_SWITCH_0:
    x_8
    cmp     high, #0
    bne     1f
    cmp     low, r2
    bhs     1f
    lsls    r7, low, #1
    adds    r7, code
    ldrb    r2, [r7, #3]
    ldrb    r3, [r7, #2]
    lsls    r2, #8
    adds    code, r2
    adds    code, r3
    dispatch
1:  adds    code, r2
    adds    code, r2
    next    2

op_CALL_VALUE_0:
    ldrb    r2, [code, #1]
    cmp     r2, #0x80
    bhs     9f
    movs    r2, low
    movs    r3, high
    cmp     high, floor
    ble     1f
    cmp     low, #0
    bne     9f
    object_in_table high
    cmp     r3, #8
    blo     9f
    ldm     r2, {r2, r3}
1:  tag_in  r7, FUNCTION_TAG
    cmp     r3, r7
    bne     9f
    mov     r3, vm
    adds    r3, #VM_FUNCTIONS
    ldm     r3, {r3, r7}
    subs    r7, r3
    cmp     r2, r7
    bhs     9f
    adds    r3, r2
    subs    r7, r2
    lsls    r2, #1
    cmp     r2, r7
    bhs     9f
    adds    r7, r3, r2
    ldrb    r2, [r7, #2]
.irp at, 1, 0
    ldrb    r3, [r7, #\at]
    lsls    r2, #8
    orrs    r2, r3
.endr
    beq     9f
    mov     r3, vm
    adds    r3, #VM_CODE
    ldr     r3, [r3]
    adds    r2, r3
    adds    r3, code, #2
    b       1f
op_CALL_0:
    signed_16 2
    adds    r2, code
    adds    r3, code, #4
1:  mov     lr, r3
    slot_offset r3
    adds    r3, frame
    ldrb    r7, [r2, #1]
    lsls    r7, #3
    adds    r7, r3
    cmp     r7, stack_end
    bhs     9f
    mov     code, lr
    stm     r3!, {code, frame}
    movs    frame, r3
    adds    code, r2, #2
    spend_and_dispatch
    or_general

op_RETURN_0:
    subs    frame, #8
    ldm     frame, {code, frame}
    dispatch

/* Fields. An object starts on a word, so a reference without an offset is aligned. */

.macro whole_object offset, tag
    cmp     \offset, #0
    bne     9f
    object  \tag
.endm

.macro packed_field instruction, k
    cmp     r3, #8 * \k + 8
    blo     9f
    cell    \instruction, low, high, r2, \k
.endm

op_TAG_0:
    cmp     high, #0
    bne     op_FIELD_0
    next    1

.irp k, 0, 1, 2, 3
op_FIELD_\k:
    whole_object low, high
    packed_field ldr, \k
    next    1
.endr
    or_general

.irp k, 0, 1, 2, 3
op_SET_FIELD_\k:
    x_S
    whole_object r2, r3
    packed_field str, \k
    next    2
.endr
    or_general

/* Gives in r2 the address of field `index` of the object at r2 whose size is r3. */
.macro field index
    lsrs    r3, #3
    cmp     \index, r3
    bhs     9f
    lsls    r3, \index, #3
    adds    r2, r3
.endm

op_FIELD_8_0:
    whole_object low, high
    ldrb    r7, [code, #1]
    field   r7
    ldm     r2!, {low, high}
    next    2

op_SET_FIELD_8_0:
    x_S
    whole_object r2, r3
    ldrb    r7, [code, #2]
    field   r7
    stm     r2!, {low, high}
    next    3
    or_general

/* Elements. */

/* From the tag in r3 of an array that is in the heap, gives in r2 the address of an element. */
.macro element index
    object_in_table r3
    cmp     r3, #16
    blo     9f
    ldr     r3, [r2, #8]
    cmp     \index, r3
    bhs     9f
    ldm     r2, {r2, r3}
    cmp     r2, #0
    bne     8f
    object  r3
    field   \index
.endm

/* Where that goes on for a slice, whose items start within their object. */
.macro slice_element index
8:
.rept 3
    lsrs    r2, #1
    bcs     9f
.endr
    adds    r7, \index, r2
    bcs     9f
    object  r3
    field   r7
.endm

op_SET_ELEMENT_0:
    x_S     2
    cmp     r3, #0
    bne     9f
    movs    r7, r2
    x_S
    cmp     r2, #0
    bne     9f
    cmp     r3, floor
    ble     9f
    element r7
    stm     r2!, {low, high}
    next    3
    slice_element r7
    stm     r2!, {low, high}
    next    3

op_ELEMENT_0:
    x_S
    orrs    r2, high
    bne     9f
    cmp     r3, floor
    ble     table_element
    element low
    ldm     r2!, {low, high}
    next    2
    slice_element low
    ldm     r2!, {low, high}
    next    2
    or_general

/* Gives in r2 the address of the literal at the offset in r3, and in r3 the bytes of the section
 * from there on. */
.macro literal
    mov     r2, vm
    ldr     r7, [r2, #VM_LITERALS + 4]
    ldr     r2, [r2, #VM_LITERALS]
    adds    r2, r3
    subs    r3, r7, r3
    bls     9f
.endm

/* Gives in r7 the count of the table at r2, using `scratch`. */
.macro table_count scratch
    ldrb    r7, [r2, #3]
.irp at, 2, 1
    ldrb    \scratch, [r2, #\at]
    lsls    r7, #8
    orrs    r7, \scratch
.endr
.endm

table_element:
    ldr     r2, =TABLE_TAG
    subs    r3, r2
    literal
    subs    r3, #TABLE_HEADER
    blo     9f
    ldrb    r7, [r2]
    cmp     r7, #TABLE_KINDS
    bhs     9f
    lsrs    r7, #1
    lsrs    r3, r7
    mov     lr, r3
    table_count r3
    cmp     r7, lr
    bhi     9f
    cmp     low, r7
    bhs     9f
    ldrb    r3, [r2]
    cmp     r3, #6
    blo     1f
    /* An item of 64 bits, such as a string. */
    lsls    low, #3
    adds    r2, low
    movs    r7, #3
2:  ldrb    r3, [r2, #TABLE_HEADER + 3]
    lsls    low, #8
    orrs    low, r3
    ldrb    r3, [r2, #TABLE_HEADER + 7]
    lsls    high, #8
    orrs    high, r3
    subs    r2, #1
    subs    r7, #1
    bhs     2b
    next    2
    or_general
    .ltorg

.irp k, 0, 1, 2, 3, 4, 5
op_LOOK_UP_\k:
.endr
    x_16
    mov     r3, vm
    ldr     r3, [r3, #VM_LITERALS]
    adds    r2, r3
    table_count r3
    cmp     high, #0
    bne     9b
    cmp     low, r7
    bhs     9b
    adds    code, #1
    /* The item is read from its top byte down, and r7 counts its bytes. */
1:  ldrb    high, [r2]
    lsrs    r3, high, #1
    movs    r7, #1
    lsls    r7, r3
    muls    low, r7
    adds    r2, low
    adds    r2, #TABLE_HEADER - 1
    ldrb    low, [r2, r7]
    lsls    high, #31
    beq     3f
    sxtb    low, low
    asrs    high, low, #31
    b       3f
2:  ldrb    r3, [r2, r7]
    lsls    low, #8
    orrs    low, r3
3:  subs    r7, #1
    bne     2b
    next    2

/* Strings. */

/* Gives in r2 and r7 the bytes and the length of the literal with the tag in r3. */
.macro literal_string
    tag_in  r2, STRING_TAG
    subs    r3, r2
    literal
    ldrb    r7, [r2]
    adds    r2, #1
    cmp     r7, #LONG_LITERAL
    beq     9f
    cmp     r7, r3
    bhs     9f
.endm

/* The same for an object. */
.macro heap_string
    object_in_table r3
    subs    r3, #STRING_HEADER
    blo     9f
    ldr     r7, [r2]
    adds    r2, #STRING_HEADER
    cmp     r7, r3
    bhi     9f
.endm

op_STRING_LENGTH_0:
    cmp     low, #0
    bne     9f
    movs    r3, high
    cmp     r3, floor
    ble     1f
    object_in_table r3
    cmp     r3, #STRING_HEADER
    blo     9f
    ldr     r7, [r2]
    b       2f
1:  literal_string
2:  movs    low, r7
    movs    high, #0
    next    1

op_STRING_AT_0:
    x_S
    orrs    r2, high
    bne     9f
    cmp     r3, floor
    ble     1f
    heap_string
    cmp     low, r7
    bhs     9f
    ldrb    low, [r2, low]
    next    2
1:  literal_string
    cmp     low, r7
    bhs     9f
    ldrb    low, [r2, low]
    next    2
    or_general

/* Gives in r2 and r7 the bytes and the length of the string in r2 and r3. */
find_string:
    cmp     r2, #0
    bne     9f
    cmp     r3, floor
    ble     1f
    heap_string
    bx      lr
1:  literal_string
    bx      lr
    or_general

op_STRING_EQ_0:
    x_S
    bl      find_string
    mov     r3, vm
    stm     r3!, {r2, r7} /* over the saved accumulator, which is stale */
    movs    r2, low
    movs    r3, high
    bl      find_string
    mov     r3, vm
    ldr     r3, [r3, #4]
    cmp     r7, r3
    bne     2f
    cmp     r7, #LONGEST_HOT_STRING
    bhi     9b
    mov     r3, vm
    ldr     r3, [r3]
1:  subs    r7, #1
    blo     3f
    ldrb    low, [r2, r7]
    ldrb    high, [r3, r7]
    cmp     low, high
    beq     1b
2:  movs    low, #0
    b       4f
3:  movs    low, #1
4:  movs    high, #0
    next    2

op_STRING_HASH_0:
    movs    r2, low
    movs    r3, high
    bl      find_string
    cmp     r7, #LONGEST_HOT_STRING
    bhi     9b
    adds    r7, r2
    mov     lr, r7
    ldr     low, =FIRST_HASH
    movs    high, #0
    b       2f
1:  lsls    r3, high, #5
    adds    high, r3
    lsrs    r3, low, #27
    lsls    r7, low, #5
    adds    low, r7
    adcs    high, r3
    ldrb    r7, [r2]
    adds    r2, #1
    movs    r3, #0
    adds    low, r7
    adcs    high, r3
2:  cmp     r2, lr
    bne     1b
    asrs    r2, high, #31
    eors    low, r2
    eors    high, r2
    subs    low, r2
    sbcs    high, r2
    next    1
    .ltorg

/* Floats. The accumulator and an operand are just where a C function wants its arguments. */

.macro call_c function, size
    mov     r7, vm
    bl      \function
    mov     vm, r7
    next    \size
.endm

op_INT_TO_FLOAT_0:
    call_c  float_from_int, 1

.macro with_float name, function
op_FLOAT_\name\()_0:
    x_S
    call_c  float_\function, 2
.endm
    with_float ADD, add
    with_float SUB, subtract
    with_float MUL, multiply
    with_float DIV, divide
    with_float EQ, is_equal
    with_float LT, is_less
    with_float LE, is_at_most

.macro with_f32 name, function
op_F32_\name\()_0:
    x_S
    call_c  f32_\function, 2
.endm
    with_f32 ADD, add
    with_f32 SUB, subtract
    with_f32 SUB_FROM, subtract_from
    with_f32 MUL, multiply

.macro attempt name, function
op_TRY_\name\()_0:
    slot_offset r2
    adds    r2, frame
    mov     r3, vm
    call_c  attempt_\function, 2
.endm
    attempt APPEND, append
    attempt FIND_INT, find_int
    attempt FIND_STRING, find_string

.irp name, BINARY, UNARY, RECORD, SUBSTRING, STRING_FIND
    .set    op_\name\()_0, general
.endr

/* Raw memory. */

/* Gives in r2 the start of the object that has `width` aligned bytes at the accumulator. */
.macro reach width, alignment_bits
.if \width > 1
    lsls    r2, low, #32 - \alignment_bits
    bne     9f
.endif
    object  high
.if \width > 1
    subs    r3, #\width - 1
    blo     9f
.endif
    cmp     low, r3
    bhs     9f
.endm

.macro raw bits, alignment_bits, load, store
op_READ\bits\()_0:
    reach   (\bits / 8), \alignment_bits
    \load   low, [r2, low]
    movs    high, #0
    next    1
op_WRITE\bits\()_0:
    reach   (\bits / 8), \alignment_bits
    slot_offset r3
    ldr     r3, [frame, r3]
    \store  r3, [r2, low]
    next    2
.endm
    raw     8, 0, ldrb, strb
    raw     16, 1, ldrh, strh
    raw     32, 2, ldr, str
    or_general

op_WRITE8_8_0:
    reach   1, 0
    ldrb    r3, [code, #1]
    strb    r3, [r2, low]
    next    2

op_READ64_0:
    reach   8, 2
    adds    r2, low
    ldm     r2!, {low, high}
    next    1

/* The collector must hear of a reference that may land anywhere. */
op_WRITE64_0:
    reach   8, 2
    adds    r7, r2, low
    x_S
    mov     lr, r2
    tag_in  r2, FUNCTION_TAG
    cmp     r3, r2
    bge     9f
    mov     r2, lr
    stm     r7!, {r2, r3}
    next    2
    or_general

/* Bytes. */

op_BYTES_LENGTH_0:
    lsrs    r2, low, #BYTES_LENGTH_SHIFT
    beq     9f
    movs    low, r2
    movs    high, #0
    next    1

/* Gives in r2 and r3 the address and size of a whole object. A slice or a huge index goes to 2f. */
.macro whole_bytes literal=9f
    x_S
    cmp     r3, floor
    ble     \literal
    lsls    r7, r2, #31
    orrs    r7, high
    bne     2f
    object_in_table r3
.endm

/* Gives the same for a slice, and goes back to 1b. */
.macro narrow
2:  lsrs    r7, r2, #1
    object_in_table r3
5:  cmp     high, #0
    bne     9f
    lsls    high, r7, #17
    lsrs    high, #17
    lsrs    r7, #BYTES_LENGTH_SHIFT - 1
    adds    r2, high
    adds    high, r7
    cmp     r3, high
    eors    high, high /* which leaves the carry */
    mov     r3, r7
    bhs     1b
    or_general
.endm

/* Goes to 9f unless `width` aligned bytes lie at the index. */
.macro index_fits width, alignment_bits
.if \width > 1
    subs    r3, #\width - 1
    blo     9f
.endif
    cmp     low, r3
    bhs     9f
.if \width > 1
    adds    r3, r2, low
    lsls    r3, #32 - \alignment_bits
    bne     9f
.endif
.endm

op_GET_BYTE_0:
    whole_bytes 3f
1:  index_fits 1
    ldrb    low, [r2, low]
    next    2
3:  mov     lr, r2
    tag_in  r2, STRING_TAG
    subs    r3, r2
    literal
    ldrb    r7, [r2]
    cmp     r7, #LONG_LITERAL
    bne     4f
    subs    r3, #LONG_LENGTH_SIZE
    bls     9f
    push    {r3}
    table_count r3
    pop     {r3}
    adds    r2, #LONG_LENGTH_SIZE
4:  adds    r2, #1
    cmp     r7, r3
    bhs     9f
    movs    r3, r7
    mov     r7, lr
    lsrs    r7, #1
    bcs     5f
    cmp     high, #0
    beq     1b
    b       9f
    narrow

op_GET_BYTES_0:
    whole_bytes
1:  ldrb    r7, [code, #2]
    cmp     r7, #0
    bne     3f
    index_fits 2, 1
    ldrh    low, [r2, low]
    next    3
3:  index_fits 4, 2
    ldr     low, [r2, low]
    next    3
    narrow

.macro set_bytes name, width, alignment_bits, store
op_\name\()_0:
    whole_bytes
1:  index_fits \width, \alignment_bits
    slot_offset r3, 2
    ldr     r3, [frame, r3]
    \store  r3, [r2, low]
    next    3
    narrow
.endm
    set_bytes SET_BYTE, 1, 0, strb
    set_bytes SET_BYTES16, 2, 1, strh
    set_bytes SET_BYTES32, 4, 2, str

    .size   vm_interpret, . - vm_interpret

#endif
