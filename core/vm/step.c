/* The general path. It runs the rare instructions, and the rare cases of the others: whatever a
 * hot loop does not finish, it leaves untouched for this. So faults are raised here alone. */
#include "core/vm/access.h"
#include "core/vm/bytes.h"
#include "core/vm/decode.h"
#include "core/vm/floats.h"
#include "core/vm/natives.h"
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
                     (vm->registers.stack_end - vm->running->stack) * sizeof(Cell), 0);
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

static const Unit *running_unit(const CasitaVm *vm) {
    return vm_unit_holds(&vm->script, vm->registers.ip) ? &vm->script : &vm->console;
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
    Cell function = vm->registers.a;
    const Handle *closure = heap_find(&vm->heap, cell_high(function));
    if (closure && cell_low(function) == 0 && closure->size >= sizeof(Cell))
        function = ((const Field *)heap_bytes(&vm->heap, closure))->value;
    uint32_t which = (uint32_t)cell_high(function) - FUNCTION_TAG;
    const ImageParts *parts = which == 0 ? &vm->script.parts : &vm->console.parts;
    const uint8_t *code = which <= 1 ? image_function(parts, cell_low(function)) : NULL;
    return code ? call(vm, code, link, return_to) : CASITA_BAD_CALL;
}

static CasitaStatus call_native(CasitaVm *vm, uint32_t first, uint32_t index, const uint8_t *next) {
    const Unit *unit = running_unit(vm);
    if (index >= unit->parts.native_count)
        return invalid(vm);
    Binding binding = unit->bindings[index];
    Cell *values =
        open_window(vm, first,
                    binding.parameter_count > binding.result_count ? binding.parameter_count
                                                                   : binding.result_count);
    if (!values)
        return stack_overflow(vm);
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

static CasitaStatus new_block(CasitaVm *vm, Opcode opcode, Cell count, uint8_t **bytes) {
    Cell *a = &vm->registers.a;
    uint32_t unit = opcode == OP_NEW_CELLS ? sizeof(Cell) : 1;
    if ((uint64_t)count > HEAP_MAX_SIZE / unit)
        return vm_report(vm, CASITA_OUT_OF_MEMORY, count,
                         heap_size(&vm->heap) - heap_used(&vm->heap));
    if (opcode == OP_NEW_STRING)
        return casita_new_string(vm, cell_low(count), a, bytes);
    vm_spend(vm, cell_low(count) * unit);
    *bytes = heap_allocate_zeroed(vm, cell_low(count) * unit,
                                  unit == 1 ? HOLDS_ANYTHING : HOLDS_FIELDS, a);
    return *bytes ? CASITA_OK : CASITA_OUT_OF_MEMORY;
}

static CasitaStatus unpack(CasitaVm *vm, Cell table) {
    Cell count;
    uint8_t *bytes = NULL;
    CasitaStatus status = access_load(vm, cell_add(table, sizeof(Cell)), sizeof(Cell), &count);
    if (status == CASITA_OK)
        status = new_block(vm, OP_NEW_CELLS, count, &bytes);
    for (uint32_t i = 0; status == CASITA_OK && i < cell_low(count); i++) {
        Cell item = 0;
        status = access_element(vm, table, i, &item);
        ((Field *)bytes)[i].value = item;
    }
    return status;
}

static CasitaStatus use_far_slot(CasitaVm *vm, uint32_t slot, Cell *near, bool loads, bool stores) {
    Cell *far = open_window(vm, slot, 1);
    if (!far)
        return stack_overflow(vm);
    if (slot >= vm->largest_frame)
        vm->largest_frame = slot + 1;
    Cell value = *far;
    if (stores)
        *far = *near;
    if (loads)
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

static CasitaStatus fault(CasitaVm *vm, uint8_t status, Cell first, Cell second) {
    return status >= CASITA_ZERO_DIVISOR && status <= CASITA_FAILED
               ? vm_report(vm, status, first, second)
               : invalid(vm);
}

static CasitaStatus fail(CasitaVm *vm, Cell message) {
    const uint8_t *bytes;
    size_t length;
    CasitaStatus status = casita_string(vm, message, &bytes, &length);
    if (status != CASITA_OK)
        return status;
    vm->report.text = (const char *)bytes;
    vm->report.text_length = length;
    return CASITA_FAILED;
}

static CasitaStatus string_length(CasitaVm *vm, Cell *a) {
    CasitaStatus status = access_load(vm, *a, sizeof(Cell), a);
    *a = cell_low(*a);
    return status;
}

/* Instructions whose operands start with a NUMBER or a TEXT. */
OUT_OF_LINE CasitaStatus step_numbered(CasitaVm *vm, Opcode opcode, const uint8_t *next) {
    Registers *registers = &vm->registers;
    Cell *a = &registers->a;
    uint32_t x = read_number(&next);
    uint32_t y = 0;
    CasitaStatus status = CASITA_OK;
    uint8_t *bytes;
    Cell *window;
    switch (opcode) {
    case OP_LOAD_FAR:
    case OP_STORE_FAR:
        status = use_far_slot(vm, x, a, opcode == OP_LOAD_FAR, opcode == OP_STORE_FAR);
        break;
    case OP_EXCHANGE:
        status = use_far_slot(vm, x, &registers->fp[*next++], true, true);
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
        y = read_number(&next);
        return call_native(vm, x, y, next);
    case OP_FUNCTION_VALUE:
        *a = cell_of(running_unit(vm) == &vm->script ? FUNCTION_TAG : CONSOLE_FUNCTION_TAG, x);
        break;
    case OP_RECORD:
        y = read_number(&next);
        return new_record(vm, x, y, next);
    case OP_PRINT_TEXT:
        text_write(vm, CASITA_OUTPUT, next, x);
        next += x;
        break;
    default:
        y = opcode == OP_FORMAT ? read_number(&next) : 0;
        window = open_window(vm, x, opcode == OP_SUBSTRING ? 2 : 0);
        status = !window                  ? stack_overflow(vm)
                 : opcode == OP_FORMAT    ? text_format(vm, next, y, window)
                 : opcode == OP_SUBSTRING ? text_substring(vm, window[0], window[1], *a)
                 : opcode == OP_UNPACK    ? unpack(vm, *a)
                                          : new_block(vm, opcode, *a, &bytes);
        next += y;
    }
    if (status == CASITA_OK)
        registers->ip = next;
    return status;
}

/* Instructions whose operands are one byte each, or that cannot but fail. */
INLINE CasitaStatus step_plain(CasitaVm *vm, Opcode opcode, const uint8_t *ip) {
    Cell *a = &vm->registers.a;
    const Cell *s = vm->registers.fp;
    switch (opcode) {
    case OP_FIELD ... OP_FIELD_LAST:
        return access_load(vm, cell_add(*a, (opcode - OP_FIELD) * sizeof(Cell)), sizeof(Cell), a);
    case OP_SET_FIELD ... OP_SET_FIELD_LAST:
        return access_store(vm, cell_add(s[ip[1]], (opcode - OP_SET_FIELD) * sizeof(Cell)),
                            sizeof(Cell), *a);
    case OP_FIELD_8:
        return access_load(vm, cell_add(*a, ip[1] * sizeof(Cell)), sizeof(Cell), a);
    case OP_SET_FIELD_8:
        return access_store(vm, cell_add(s[ip[1]], ip[2] * sizeof(Cell)), sizeof(Cell), *a);
    case OP_LOOK_UP ... OP_LOOK_UP_LAST:
        /* The hot loops give these up only for a bad index. */
        return access_element(vm, cell_of(TABLE_TAG + (ip[1] | ip[2] << 8), 0), *a, a);
    case OP_TAG:
        return access_load(vm, *a, sizeof(Cell), a);
    case OP_ELEMENT:
        return access_element(vm, s[ip[1]], *a, a);
    case OP_SET_ELEMENT:
        return access_set_element(vm, s[ip[1]], s[ip[2]], *a);
    case OP_STRING_AT:
        return text_at(vm, s[ip[1]], *a);
    case OP_STRING_LENGTH:
        return string_length(vm, a);
    case OP_READ8 ... OP_READ64:
        return access_load(vm, *a, 1 << (opcode - OP_READ8), a);
    case OP_WRITE8 ... OP_WRITE64:
        return access_store(vm, *a, 1 << (opcode - OP_WRITE8), s[ip[1]]);
    case OP_WRITE8_8:
        return access_store(vm, *a, 1, ip[1]);
    case OP_COPY:
        vm_spend(vm, *a > 0 ? cell_low(*a) : 0);
        return access_copy(vm, s[ip[1]], s[ip[2]], *a);
    case OP_STRING_FIND:
        return text_find(vm, s[ip[1]], s[ip[2]], *a);
    case OP_STRING_EQ:
        return text_equal(vm, s[ip[1]], *a);
    case OP_STRING_HASH:
        return text_hash(vm, *a);
    case OP_PRINT_INT ... OP_PRINT_CSTR:
        return text_print(vm, CASITA_OUTPUT, opcode - OP_PRINT_INT, *a);
    case OP_PRINT_ERROR:
        return text_print(vm, CASITA_ERROR_OUTPUT, PIECE_STRING, *a);
    case OP_PRINT_NEWLINE:
        return text_print(vm, CASITA_OUTPUT, PIECE_CHAR, '\n');
    case OP_FLOAT_ADD ... OP_FLOAT_TO_INT:
        return floats_apply(opcode, a, opcode <= OP_FLOAT_LE ? s[ip[1]] : 0);
    case OP_HALT:
        return CASITA_FINISHED;
    case OP_EXIT:
        return vm_report(vm, CASITA_EXITED, *a, 0);
    case OP_FAULT:
        return fault(vm, ip[1], 0, 0);
    case OP_FAULT_WITH:
        return fault(vm, ip[1], s[ip[2]], *a);
    case OP_FAIL:
        return fail(vm, *a);
    case OP_CALL:
        /* The hot loops give these up only when they must fail. */
        return stack_overflow(vm);
    default:
        return CASITA_ZERO_DIVISOR;
    }
}

OUT_OF_LINE CasitaStatus step_and_advance(CasitaVm *vm, Opcode opcode, const uint8_t *ip) {
    OpcodeShape shape = opcode_shapes[opcode];
    const uint8_t *next = ip + 1 + (shape.first != OPERAND_NONE) + (shape.second != OPERAND_NONE);
    CasitaStatus status = step_plain(vm, opcode, ip);
    if (status == CASITA_OK)
        vm->registers.ip = next;
    return status;
}

CasitaStatus vm_step(CasitaVm *vm) {
    const uint8_t *ip = vm->registers.ip;
    if (opcode_shapes[*ip].first < OPERAND_NUMBER)
        return step_and_advance(vm, *ip, ip);
    /* The commonest by far. */
    if (*ip == OP_RECORD && (ip[1] | ip[2]) < 0x80)
        return new_record(vm, ip[1], ip[2], ip + 3);
    return step_numbered(vm, *ip, ip + 1);
}
