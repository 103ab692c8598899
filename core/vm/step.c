/* The general path. It runs the rare instructions, and the rare cases of the others: whatever a
 * hot loop does not finish, it leaves untouched for this. So faults are raised here alone. */
#include "core/vm/access.h"
#include "core/vm/buffers.h"
#include "core/vm/bytes.h"
#include "core/vm/calculate.h"
#include "core/vm/decode.h"
#include "core/vm/floats.h"
#include "core/vm/incremental.h"
#include "core/vm/natives.h"
#include "core/vm/shortcuts.h"
#include "core/vm/tasks.h"
#include "core/vm/text.h"

/* The verifier has seen that it ends. */
static uint32_t read_number(const uint8_t **next) {
    uint32_t number = **next;
    if (number < 0x80)
        ++*next;
    else
        bytes_read_number(next, *next + 4, &number);
    return number;
}

static CasitaStatus stack_overflow(CasitaVm *vm) {
    return vm_report(vm, CASITA_STACK_OVERFLOW,
                     (int32_t)((vm->registers.stack_end - vm->running->stack) * sizeof(Cell)), 0);
}

static CasitaStatus invalid(CasitaVm *vm) {
    return casita_fail(vm, casita_status_text(CASITA_INVALID_IMAGE));
}

/* The `count` slots from `first`, or NULL if the stack ends before they do. */
static Cell *open_window(CasitaVm *vm, uint32_t first, uint32_t count) {
    Registers *registers = &vm->registers;
    if (first + count > (size_t)(registers->stack_end - registers->fp))
        return NULL;
    vm->window_end = registers->fp + first + count;
    return registers->fp + first;
}

/* The same for slots that may lie beyond the frame, and yet hold values while the fiber rests. */
static Cell *open_lasting_window(CasitaVm *vm, uint32_t first, uint32_t count) {
    if (first + count > vm->largest_frame)
        vm->largest_frame = first + count;
    return open_window(vm, first, count);
}

OUT_OF_LINE const Unit *running_unit(const CasitaVm *vm) {
    return vm_unit_holds(&vm->script, vm->registers.ip) ? &vm->script : &vm->console;
}

Cell vm_function_of(CasitaVm *vm, const Cell *value) {
    Handle *closure = heap_find(&vm->heap, cell_high(*value));
    if (closure)
        heap_reveal(vm, closure);
    if (closure && cell_low(*value) == 0 && closure->size >= sizeof(Cell))
        return ((const Field *)heap_bytes(&vm->heap, closure))->value;
    return *value;
}

static CasitaStatus call(CasitaVm *vm, const uint8_t *function, uint32_t link,
                         const uint8_t *return_to) {
    Registers *registers = &vm->registers;
    Cell *frame = link < MAX_FRAME_CELLS ? open_window(vm, link + LINK_CELLS, function[1]) : NULL;
    if (!frame)
        return stack_overflow(vm);
    frame[-1] = link_of(return_to, registers->fp, frame);
    registers->fp = frame;
    registers->ip = function + FUNCTION_HEADER;
    return --registers->budget > 0 ? CASITA_OK : CASITA_PAUSED;
}

static CasitaStatus call_value(CasitaVm *vm, uint32_t link, const uint8_t *return_to) {
    Cell function = vm_function_of(vm, &vm->registers.a);
    uint32_t which = (uint32_t)cell_high(function) - FUNCTION_TAG;
    const ImageParts *parts = which == 0 ? &vm->script.parts : &vm->console.parts;
    const uint8_t *code = which <= 1 ? image_function(parts, cell_low(function)) : NULL;
    if (code)
        return call(vm, code, link, return_to);
    /* The next entry may bring it. */
    return which == 1 && parts->start && !parts->code ? CASITA_WAITING : CASITA_BAD_CALL;
}

static CasitaStatus call_native(CasitaVm *vm, uint32_t first, uint32_t index, const uint8_t *next) {
    const Unit *unit = running_unit(vm);
    if (index >= unit->parts.native_count)
        return invalid(vm);
    Binding binding = unit->bindings[index];
    Cell *values =
        open_lasting_window(vm, first,
                            binding.parameter_count > binding.result_count ? binding.parameter_count
                                                                           : binding.result_count);
    if (!values)
        return stack_overflow(vm);
    /* A buffer that is sent again and again is free only between two natives. */
    if (is_in_cycle(vm) && collector_of(vm)->is_held)
        incremental_catch_up(vm);
    CasitaStatus status = natives_call(vm, binding, values);
    if (status != CASITA_OK)
        return status;
    vm->registers.ip = next;
    return --vm->registers.budget > 0 ? CASITA_OK : CASITA_PAUSED;
}

static CasitaStatus new_record(CasitaVm *vm, uint32_t first, uint32_t count, const uint8_t *next) {
    Registers *registers = &vm->registers;
    const Cell *window = count > 0 ? open_window(vm, first, count - 1) : NULL;
    if (!window)
        return stack_overflow(vm);
    Cell last = registers->a;
    Field *field = (Field *)heap_allocate(vm, count * sizeof(Cell), HOLDS_FIELDS, &registers->a);
    if (!field)
        return CASITA_OUT_OF_MEMORY;
    while (--count > 0)
        field++->value = *window++;
    field->value = last;
    registers->ip = next;
    return CASITA_OK;
}

static CasitaStatus new_block(CasitaVm *vm, Opcode opcode) {
    Cell *a = &vm->registers.a;
    uint32_t unit = opcode == OP_NEW_CELLS ? sizeof(Cell) : 1;
    uint32_t count = cell_count(*a);
    uint8_t *bytes;
    if (count > (uint32_t)HEAP_MAX_SIZE / unit)
        return vm_report_cell(vm, CASITA_OUT_OF_MEMORY, a, (int32_t)heap_free(&vm->heap));
    if (opcode == OP_NEW_STRING)
        return casita_new_string(vm, count, a, &bytes);
    bytes = heap_allocate_zeroed(vm, count * unit, unit == 1 ? HOLDS_ANYTHING : HOLDS_FIELDS, a);
    return bytes ? CASITA_OK : CASITA_OUT_OF_MEMORY;
}

static CasitaStatus use_far_slot(CasitaVm *vm, Opcode opcode, uint32_t slot, Cell *near) {
    Cell *far = open_lasting_window(vm, slot, 1);
    if (!far)
        return stack_overflow(vm);
    Cell value = *far;
    if (opcode != OP_LOAD_FAR)
        *far = *near;
    if (opcode != OP_STORE_FAR)
        *near = value;
    return CASITA_OK;
}

/* The console's globals are numbered on from the script's. */
static CasitaStatus use_global(CasitaVm *vm, uint32_t index, bool stores) {
    uint32_t script_count = vm->script.parts.global_count;
    if (index >= script_count + vm->console_global_count)
        return invalid(vm);
    Cell *global =
        index < script_count ? &vm_globals(vm)[index] : &vm->console_globals[index - script_count];
    if (stores)
        *global = vm->registers.a;
    vm->registers.a = *global;
    return CASITA_OK;
}

static CasitaStatus fail(CasitaVm *vm) {
    Text text;
    CasitaStatus status = access_string(vm, &vm->registers.a, &text);
    if (status != CASITA_OK)
        return status;
    vm->report.text = (const char *)text.bytes;
    vm->report.text_length = text.length;
    return CASITA_FAILED;
}

static CasitaStatus string_length(CasitaVm *vm) {
    CasitaStatus status = access_field(vm, 0);
    vm->registers.a = cell_low(vm->registers.a);
    return status;
}

/* The instructions from NEW_BYTES to FORMAT. */
OUT_OF_LINE CasitaStatus make_object(CasitaVm *vm, Opcode opcode, uint32_t first,
                                     const uint8_t **next) {
    Cell *window = open_window(vm, first, opcode == OP_SUBSTRING ? 2 : 0);
    if (!window)
        return stack_overflow(vm);
    if (opcode == OP_FORMAT) {
        uint32_t size = read_number(next);
        *next += size;
        return text_format(vm, *next - size, size, window);
    }
    if (opcode == OP_SUBSTRING)
        return text_substring(vm, window);
    return opcode == OP_UNPACK ? access_unpack(vm) : new_block(vm, opcode);
}

/* Instructions whose operands start with a NUMBER or a TEXT. */
OUT_OF_LINE CasitaStatus step_numbered(CasitaVm *vm, Opcode opcode, const uint8_t *next) {
    Registers *registers = &vm->registers;
    Cell *a = &registers->a;
    uint32_t x = read_number(&next);
    uint32_t y = opcode == OP_CALL_NATIVE || opcode == OP_RECORD ? read_number(&next) : 0;
    CasitaStatus status = CASITA_OK;
    switch (opcode) {
    case OP_LOAD_FAR:
    case OP_STORE_FAR:
    case OP_EXCHANGE:
        status = use_far_slot(vm, opcode, x, opcode == OP_EXCHANGE ? &registers->fp[*next++] : a);
        break;
    case OP_GLOBAL_FAR:
    case OP_SET_GLOBAL_FAR:
        status = use_global(vm, x, opcode == OP_SET_GLOBAL_FAR);
        break;
    case OP_CALL_FAR:
        return call(vm, registers->ip + bytes_read(next, 4, true), x, next + 4);
    case OP_CALL_VALUE:
        return call_value(vm, x, next);
    case OP_CALL_NATIVE:
        return call_native(vm, x, y, next);
    case OP_FUNCTION_VALUE:
        *a = cell_of(running_unit(vm) == &vm->script ? FUNCTION_TAG : CONSOLE_FUNCTION_TAG, x);
        break;
    case OP_RECORD:
        return new_record(vm, x, y, next);
    default:
        if (opcode != OP_PRINT_TEXT) {
            status = make_object(vm, opcode, x, &next);
            break;
        }
        status = text_write(vm, CASITA_OUTPUT, next, x);
        next += x;
    }
    if (status == CASITA_OK)
        registers->ip = next;
    return status;
}

/* In the families that follow, `x` and `y` are operands of one byte, or 0 if there are none. */

/* The instructions from FIELD_8 to WRITE8_8. */
INLINE CasitaStatus step_memory(CasitaVm *vm, Opcode opcode, unsigned x, unsigned y) {
    Cell *a = &vm->registers.a;
    const Cell *s = vm->registers.fp;
    switch (opcode) {
    case OP_FIELD_8:
    case OP_TAG:
        return access_field(vm, x);
    case OP_SET_FIELD_8:
        return access_set_field(vm, s + x, y);
    case OP_ELEMENT:
        return access_element(vm, s + x);
    case OP_SET_ELEMENT:
        return access_set_element(vm, s + x, s + y);
    case OP_STRING_AT:
        return text_at(vm, s + x);
    case OP_STRING_LENGTH:
        return string_length(vm);
    case OP_READ8 ... OP_READ64:
        return access_load(vm, a, 1 << (opcode - OP_READ8), a);
    case OP_WRITE8 ... OP_WRITE64:
        return access_store(vm, a, 1 << (opcode - OP_WRITE8), s + x);
    default:
        return access_store(vm, a, 1, &(Cell){x});
    }
}

/* The instructions from COPY to PRINT_NEWLINE. */
INLINE CasitaStatus step_text(CasitaVm *vm, Opcode opcode, const Cell *first, const Cell *second) {
    switch (opcode) {
    case OP_COPY:
        return access_copy(vm, first, second);
    case OP_STRING_FIND:
        return text_find(vm, first, second);
    case OP_STRING_EQ:
        return text_equal(vm, first);
    case OP_STRING_HASH:
        return text_hash(vm);
    case OP_PRINT_ERROR:
        return text_print(vm, CASITA_ERROR_OUTPUT, PIECE_STRING);
    case OP_PRINT_NEWLINE:
        return text_write(vm, CASITA_OUTPUT, (const uint8_t *)"\n", 1);
    default:
        return text_print(vm, CASITA_OUTPUT, opcode - OP_PRINT_INT);
    }
}

/* The instructions from HALT to FAIL. */
INLINE CasitaStatus step_ending(CasitaVm *vm, Opcode opcode, unsigned x, unsigned y) {
    if (opcode == OP_HALT)
        return CASITA_FINISHED;
    if (opcode == OP_EXIT)
        return vm_report_cell(vm, CASITA_EXITED, &vm->registers.a, 0);
    if (opcode == OP_FAIL)
        return fail(vm);
    if (opcode == OP_FAULT_WITH) {
        vm->report.details[0] = vm->registers.fp[y];
        vm->report.details[1] = vm->registers.a;
    }
    return x >= CASITA_ZERO_DIVISOR && x <= CASITA_DEADLOCK ? x : invalid(vm);
}

/* The instructions from BYTES_LENGTH to SET_BYTES32. */
INLINE CasitaStatus step_buffer(CasitaVm *vm, Opcode opcode, unsigned x, unsigned y) {
    const Cell *s = vm->registers.fp;
    bool is_store = opcode >= OP_SET_BYTE;
    unsigned width = is_store ? 1U << (opcode - OP_SET_BYTE)
                     : y      ? 4U
                              : (unsigned)opcode - OP_BYTES_LENGTH;
    return buffer_access(vm, width ? s + x : &vm->registers.a, width, is_store ? s + y : NULL);
}

INLINE CasitaStatus step_plain(CasitaVm *vm, Opcode opcode, unsigned x, unsigned y) {
    const Cell *s = vm->registers.fp;
    if (opcode == OP_FLOAT_TO_INT)
        return float_truncate(&vm->registers.a);
    if (!IS_LEAN && opcode >= OP_F32_ADD) {
        CasitaStatus status =
            calculate(&vm->registers.a, s + x, opcode, opcode == OP_UNARY ? x : y);
        return status == CASITA_INVALID_IMAGE ? invalid(vm) : status;
    }
    if (opcode >= OP_BYTES_LENGTH)
        return step_buffer(vm, opcode, x, y);
    if (opcode >= OP_COPY)
        return step_text(vm, opcode, s + x, s + y);
    if (opcode >= OP_HALT)
        return step_ending(vm, opcode, x, y);
    if (opcode >= OP_FIELD_8)
        return step_memory(vm, opcode, x, y);
    if (opcode <= OP_FIELD_LAST)
        return access_field(vm, opcode - OP_FIELD);
    if (opcode <= OP_SET_FIELD_LAST)
        return access_set_field(vm, s + x, opcode - OP_SET_FIELD);
    if (opcode <= OP_LOOK_UP_LAST)
        return access_element(vm, &(Cell){cell_of(TABLE_TAG + (x | y << 8), 0)});
    /* The hot loops give up the rest only when they must fail. */
    return opcode == OP_CALL ? stack_overflow(vm) : CASITA_ZERO_DIVISOR;
}

OUT_OF_LINE CasitaStatus step_and_advance(CasitaVm *vm, Opcode opcode, const uint8_t *ip) {
    OpcodeShape shape = opcode_shapes[opcode];
    const uint8_t *next = ip + 1;
    unsigned x = shape.first != OPERAND_NONE ? *next++ : 0;
    unsigned y = shape.second != OPERAND_NONE || shape.first == OPERAND_TABLE ? *next++ : 0;
    CasitaStatus status = step_plain(vm, opcode, x, y);
    if (status == CASITA_OK)
        vm->registers.ip = next;
    return status;
}

CasitaStatus vm_step_fully(CasitaVm *vm, const uint8_t *ip) {
    if (HAS_STEPS && ip == stack_trap) {
        mark_after_trap(vm);
        return CASITA_OK;
    }
    if (IS_STRESSED && is_in_cycle(vm))
        incremental_catch_up(vm);
    if (opcode_shapes[*ip].first < OPERAND_NUMBER)
        return step_and_advance(vm, *ip, ip);
    if (!HAS_SHORTCUTS && *ip == OP_RECORD && (ip[1] | ip[2]) < 0x80)
        return new_record(vm, ip[1], ip[2], ip + 3);
    return !IS_LEAN && *ip == OP_TASK ? task_step(vm) : step_numbered(vm, *ip, ip + 1);
}

CasitaStatus vm_step(CasitaVm *vm) {
    const uint8_t *ip = vm->registers.ip;
    unsigned row = *ip - (unsigned)FIRST_SHORTCUT;
    return HAS_SHORTCUTS && row < SHORTCUT_COUNT ? shortcuts[row](vm, ip) : vm_step_fully(vm, ip);
}
