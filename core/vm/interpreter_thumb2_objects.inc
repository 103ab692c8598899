/* The part of interpreter_thumb2.S that a small loop goes without: shortcuts.c and attempts.c in
 * assembly, as far as they are used most. */

/* Making objects. */

/* Takes the footprint of an object whose size, rounded up to a word, is in `rounded`, and gives in
 * r12 where its bytes will lie. Uses r3. */
.macro take_room rounded
    ldr     r3, [vm, #VM_STRAY_COUNT]
    cmp     r3, #0
    bne     9f
    ldrd    r12, r3, [vm, #VM_NEXT]
    subs    r3, \rounded
    subs    r3, #12
    bmi     9f
    str     r3, [vm, #VM_ALLOWANCE]
    add     r12, #4
    add     r3, r12, \rounded
    str     r3, [vm, #VM_NEXT]
.endm

/* Gives that object, whose size is in r7, a handle. Leaves its tag in `high`, and uses `low`. */
.macro take_handle kind
    ldr     r3, [vm, #VM_ALLOCATIONS]
    adds    r3, #1
    str     r3, [vm, #VM_ALLOCATIONS]
    ldrd    low, r3, [vm, #VM_FIRST_FREE]
    cbz     low, 5f
    subs    r3, #1
    rsb     high, low, #0x80000000
    str     r3, [vm, #VM_FIRST_FREE + 4]
    ldr     r3, [table, high, lsl #3]
    lsrs    r3, #1
    str     r3, [vm, #VM_FIRST_FREE]
    b       6f
5:  mov     high, floor
    sub     floor, #1
    str     floor, [vm, #VM_HEAP]
    rsb     low, high, #0x80000000
6:  lsls    low, #8
    sub     low, #256 - \kind
    str     low, [r12, #-4]
    add     r3, table, high, lsl #3
    strd    r12, r7, [r3]
.endm

op_RECORD_0:
    x_8
    ldrb    r7, [code, #2]
    orr     r3, r2, r7
    lsrs    r3, #7
    bne     9f
    lsls    r7, #3
    beq     9f
    add     r2, frame, r2, lsl #3
    adds    r3, r2, r7
    subs    r3, #8
    cmp     r3, stack_end
    bhi     9f
    take_room r7
    strd    low, high, [r3, #-8]
    take_handle KIND_FIELDS
    subs    r7, #8
    beq     2f
1:  ldm     r2!, {low, r3}
    stm     r12!, {low, r3}
    subs    r7, #8
    bne     1b
2:  movs    low, #0
    next    3
    or_general

/* Gives in r2 and r7 the bytes and the length of the string in r2 and r3. Uses r12. */
.macro any_string
    cbnz    r2, 9f
    cmp     r3, floor
    bgt     7f
    literal_string
    b       8f
7:  heap_string
8:
.endm

op_SUBSTRING_0:
    x_8
    cmp     r2, #0x80
    bhs     1f
    add     r3, frame, r2, lsl #3
    add     r7, r3, #16
    cmp     r7, stack_end
    bhi     1f
    ldr     r7, [r3, #12]
    orrs    r7, high
    bne     1f
    ldr     r7, [r3, #8]
    str     r7, [vm] /* over the saved accumulator, which is stale */
    ldm     r3, {r2, r3}
    any_string
    ldr     r3, [vm]
    add     r2, r3
    subs    r7, r3
    blo     1f
    usat    r3, #7, r7
    cmp     low, r3
    bls     2f
1:  or_general
2:  add     r7, low, #STRING_HEADER + 4
    bic     r7, #3
    take_room r7
    add     r7, low, #STRING_HEADER + 1
    strd    low, high, [r12]
    add     r3, r12, #STRING_HEADER
    strb    high, [r3, low]
    cbz     low, 4f
3:  subs    low, #1
    ldrb    high, [r2, low]
    strb    high, [r3, low]
    bne     3b
4:  take_handle KIND_TEXT
    movs    low, #0
    next    2
    or_general

/* Of one byte, which is near. */
op_STRING_FIND_0:
    x_S     2
    any_string
    cmp     r7, #1
    bne     9f
    ldrb    r2, [r2]
    str     r2, [vm]
    x_S
    cbz     high, 1f
    or_general
1:  any_string
    subs    r3, r7, low
    blo     9f
    cmp     r3, #LONGEST_SHORTCUT
    bhi     9f
    ldr     r12, [vm]
    cbz     r3, 3f
    add     low, r2
    add     r7, r2
2:  ldrb    r3, [low], #1
    cmp     r3, r12
    beq     4f
    cmp     low, r7
    bne     2b
3:  mov     low, #-1
    mov     high, low
    next    3
4:  subs    low, r2
    subs    low, #1
    next    3
    or_general

/* The TRY instructions. */

/* As `object`, into registers of any order. */
.macro object_to tag, address, size
    cmp     \tag, floor
    ble     9f
    add     \size, table, \tag, lsl #3
    ldrd    \address, \size, [\size]
.endm

op_TRY_APPEND_0:
    x_S
    cbnz    r2, 9f
    object_to r3, r12, r3
    cmp     r3, #24
    blo     9f
    ldrd    r7, r2, [r12, #8]
    cbnz    r2, 9f
    ldr     r3, [r12, #16]
    cmp     r7, r3
    bhs     9f
    ldm     r12, {r2, r3}
    cbnz    r2, 9f
    object  r3, r2, r3
    field   r7
    bhs     9f
    adds    r7, #1
    str     r7, [r12, #8]
    stm     r2!, {low, high}
    small_constant 0, 2
9:  b       declined

/* Finding a key takes more registers. */
keys        .req r4
links       .req r5
capacity    .req r6
index       .req r8
chain_left  .req r9

/* Opens the set in the slot, and gives the first index for the hash in r2 and r3. */
.macro open_chain
    push    {r4-r6, r8, r9}
    eors    r2, r3
    eor     r3, r3, r3, asr #31
    ldr     r12, =HASH_SPREAD
    umull   r2, index, r2, r12
    mla     index, r3, r12, index
    adds    r2, r2
    adc     index, index, index
    x_S
    cbnz    r2, 9f
    object_to r3, r12, r3
    cmp     r3, #32
    blo     9f
    ldm     r12, {r2-r6, r9, r12, lr}
    orrs    r2, r12
    bne     9f
    object_to r3, keys, r3
    cmp     capacity, r3, lsr #3
    bhi     9f
    object  lr, links, r12
    subs    r2, capacity, #1
    cmp     r2, r12, lsr #3
    bhs     9f
    and     index, r2
    ldr     index, [links, index, lsl #3]
    adds    links, #4
    mov     chain_left, #LONGEST_CHAIN
.endm

/* Gives in r2 and r3 the key that the link in `index` leads to, or leaves the chain. */
.macro next_key
    sub     index, #1
    cmp     index, capacity
    bhs     end_of_chain
    add     r2, keys, index, lsl #3
    ldm     r2, {r2, r3}
.endm

.macro follow_link again
    ldr     index, [links, index, lsl #3]
    subs    chain_left, #1
    bne     \again
    sub     index, #1
.endm

.macro leave_chain
    pop     {r4-r6, r8, r9}
    ldr     vm, [sp]
    next    2
.endm

op_TRY_FIND_INT_0:
    mov     r2, low
    mov     r3, high
    open_chain
1:  next_key
    cmp     r2, low
    bne     2f
    cmp     r3, high
    beq     key_found
2:  follow_link 1b
end_of_chain:
    adds    low, index, #1
    beq     1f
9:  mov     low, #DECLINED + 1
1:  subs    low, #1
    asrs    high, low, #31
    leave_chain
key_found:
    mov     low, index
    movs    high, #0
    leave_chain

op_TRY_FIND_STRING_0:
    mov     r2, low
    mov     r3, high
    any_string
    cmp     r7, #LONGEST_HOT_STRING
    bls     1f
9:  b       declined
    /* From here on the accumulator holds the key's bytes and its length. */
1:  mov     low, r2
    mov     high, r7
    movw    r2, #FIRST_HASH
    movs    r3, #0
    cbz     r7, 3f
    add     r7, low
    mov     r12, #33
2:  ldrb    lr, [low], #1
    add     r3, r3, r3, lsl #5
    umlal   lr, r3, r2, r12
    mov     r2, lr
    cmp     low, r7
    bne     2b
    subs    low, high
    cmp     r3, #0
    bge     3f
    negs    r2, r2
    sbc     r3, r3, r3, lsl #1
3:  open_chain
    ldr     vm, [sp, #20]
    b       1f
9:  mov     index, #DECLINED
    b       end_of_chain
1:  next_key
    any_string
    cmp     r7, high
    bne     3f
    cmp     r7, #0
    beq     key_found
2:  subs    r7, #1
    ldrb    r3, [r2, r7]
    ldrb    r12, [low, r7]
    cmp     r3, r12
    bne     3f
    cmp     r7, #0
    bne     2b
    b       key_found
3:  follow_link 1b
    b       end_of_chain
9:  mov     index, #DECLINED
    b       end_of_chain
    .ltorg
