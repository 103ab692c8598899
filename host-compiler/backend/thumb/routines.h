/* Pieces of machine code that an image holds once, if it needs them. */
#ifndef THUMB_ROUTINES_H
#define THUMB_ROUTINES_H

#include "core/pin_actions.h"
#include "core/vm/machine_code.h"
#include "host-compiler/backend/thumb/instructions.h"

/* One that calls another stands before it. */
typedef enum {
    /* The first ones lead to the VM's services, by number. */

    /* These take a reference in r0 and r1, and give a view's base and limit there. Each run of four
     * is for accesses of 1, 2, 4 and 8 bytes. Those that store refuse literals. */
    VIEW_FOR_LOADS = SERVICE_COUNT,
    VIEW_FOR_STORES = VIEW_FOR_LOADS + 4,
    VIEW_FOR_GETTING_BYTES = VIEW_FOR_STORES + 4,
    VIEW_FOR_SETTING_BYTES = VIEW_FOR_GETTING_BYTES + 4,
    VIEW_OF_FIELDS = VIEW_FOR_SETTING_BYTES + 4,
    VIEW_OF_ELEMENTS,
    VIEW_OF_STRING, /* the base is 0 if it fails */

    VIEW_OF_PIN, /* plus a PinAction: takes a pin, and gives an address and a word */

    /* On views of strings. These set the carry to leave the work to a trap. */
    ROUTINE_STRING_EQ = VIEW_OF_PIN + PIN_ACTION_COUNT,

    ROUTINE_STRING_FIND, /* on two such views, from the index in r4 and r5; it may decline */

    /* The attempts of core/vm/attempts.h, in their order. They take an item, a key or the view of
     * one, and then the List or the Set. */
    ROUTINE_TRY_APPEND,
    ROUTINE_TRY_FIND_INT,
    ROUTINE_TRY_FIND_STRING,

    ROUTINE_STRING_HASH, /* takes a view, and may set the carry likewise */

    ROUTINE_MULTIPLY, /* (r0, r2) * (r1, r3), on Thumb-1 */
    ROUTINE_DIVIDE,   /* as SERVICE_DIVIDE_LONG, but quick for small numbers */
    ROUTINE_HOT_STEP, /* as SERVICE_STEP, but by the hot loop, on Thumb-2 */
    ROUTINE_RETURN,
    ROUTINE_RETURN_TO_BYTECODE, /* at r2 */
    /* Takes a function value, and in r2 the place of its link. Gives its entry in r3, or sets the
     * carry to leave the call to bytecode. It comes last, as its table may be long. */
    ROUTINE_FIND_CALLEE,
    ROUTINE_COUNT,
} Routine;

typedef struct {
    Label entry; /* or 0 */
    uint32_t frame_size;
} Callee;

typedef struct {
    Label labels[ROUTINE_COUNT];
    VEC(Callee) callees; /* by the numbers of function values */
    bool has_literals;
    bool has_slices;      /* of arrays; any that this misses are left to traps */
    uint32_t pin_request; /* for machine_code_find_pin, but for the action */
} Routines;

/* Asks for the routine to be included. */
Label routine_label(Assembler *code, Routines *routines, Routine routine);

/* The registers that it may change, beside lr. */
unsigned routine_clobbers(Routine routine);

/* Whether it may lead to a function of the VM. */
bool routine_is_in_c(Routine routine);

/* Sets `base` and `limit` to the place and size of the object with that tag, or goes to
 * `otherwise`.
 */
void add_handle_lookup(Assembler *code, unsigned base, unsigned limit, unsigned tag,
                       Label otherwise);

/* From a tag in r1, which may be forged, to a literal string's bytes in r1 and its length in r2.
 * The routine has that many bytes on the C stack. */
void add_literal_lookup(Assembler *code, unsigned pushed, Label failure);

void add_spending_of(Assembler *code, unsigned scratch, uint32_t amount);

/* Spends 1 of the budget, and gives the condition under which none is left. */
Condition add_spending(Assembler *code);

void add_return(Assembler *code, Routines *routines);

/* Adds all that were asked for. */
void add_routines(Assembler *code, Routines *routines);

#endif
