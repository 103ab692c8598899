#include "core/vm/verify.h"

#include "core/vm/bytes.h"
#include "core/vm/decode.h"
#include "core/vm/lean.h"
#include "core/vm/value.h"

#include <string.h>

/* One pass checks the targets that fall in one stretch of the code, whose instruction starts are
 * marked in the scratch memory. */
typedef struct {
    Verification *job;
    const uint8_t *code;
    uint32_t size;
    uint32_t stretch_start;
    uint32_t stretch_size;
    uint32_t function_start;
    uint32_t furthest_jump;
    uint32_t frame_size;
} Pass;

static bool decode_next(const Pass *pass, Decoded *decoded) {
    const Verification *job = pass->job;
    bool is_whole = decode_instruction(pass->code + job->offset, job->image->end, decoded);
#ifndef CASITA_WHOLE_COLLECTIONS
    enum { BYTES_AT_ONCE = 16 };
    if (is_whole && job->meanwhile &&
        job->offset / BYTES_AT_ONCE != (uint32_t)(decoded->next - pass->code) / BYTES_AT_ONCE)
        job->meanwhile(job->vm);
#endif
    return is_whole;
}

static bool mark_starts(const Pass *pass) {
    Verification *job = pass->job;
    Decoded decoded;
    memset(job->scratch, 0, pass->stretch_size / 8);
    for (job->offset = 0; job->offset < pass->size; job->offset = decoded.next - pass->code) {
        if (!decode_next(pass, &decoded))
            return false;
        uint32_t bit = job->offset - pass->stretch_start;
        if (bit < pass->stretch_size)
            job->scratch[bit / 8] |= 1 << bit % 8;
    }
    return true;
}

static bool is_start(const Pass *pass, uint32_t target) {
    uint32_t bit = target - pass->stretch_start;
    return target < pass->size &&
           (bit >= pass->stretch_size || pass->job->scratch[bit / 8] >> bit % 8 & 1);
}

static bool is_function(const Pass *pass, uint32_t target) {
    return is_start(pass, target) && pass->code[target] == OP_FUNCTION;
}

static bool check_jump(Pass *pass, uint32_t distance) {
    uint32_t target = pass->job->offset + distance;
    if (target > pass->furthest_jump)
        pass->furthest_jump = target;
    return target > pass->function_start && is_start(pass, target);
}

static bool check_cases(Pass *pass, const uint8_t *cases, uint32_t count) {
    for (; count > 0; count--, cases += 2) {
        uint32_t distance = cases[0] | cases[1] << 8;
        if (distance == 0 || !check_jump(pass, distance))
            return false;
    }
    return true;
}

static bool check_operand(Pass *pass, const Decoded *decoded, const Operand *operand) {
    const ImageParts *script = pass->job->script;
    const uint8_t *literals = script->sections[IMAGE_LITERALS];
    uint32_t value = (uint32_t)operand->value;
    switch (operand->kind) {
    case OPERAND_SLOT:
        return value < pass->frame_size;
    case OPERAND_GLOBAL:
        return value < script->global_count;
    case OPERAND_TABLE:
        return table_is_whole(literals, script->sections[IMAGE_LITERALS + 1] - literals, value) &&
               literals[value] == decoded->opcode - OP_LOOK_UP;
    case OPERAND_BITS:
        return value < 32;
    case OPERAND_DIVISOR8:
    case OPERAND_DIVISOR16:
    case OPERAND_DIVISOR32:
        return (int32_t)value > 0;
    case OPERAND_AHEAD:
        return value > 0 && check_jump(pass, value);
    case OPERAND_BACK:
        return check_jump(pass, -value);
    case OPERAND_JUMP16:
    case OPERAND_JUMP32:
        return check_jump(pass, value);
    case OPERAND_CALLEE16:
    case OPERAND_CALLEE32:
        return is_function(pass, pass->job->offset + value);
    case OPERAND_CASES:
        return check_cases(pass, decoded->tail, value);
    default:
        return true;
    }
}

static bool check_instructions(Pass *pass) {
    Verification *job = pass->job;
    Decoded decoded;
    bool has_stopped = true;
    pass->furthest_jump = 0;
    for (job->offset = 0; job->offset < pass->size; job->offset = decoded.next - pass->code) {
        decode_next(pass, &decoded);
        OpcodeShape shape = opcode_shapes[decoded.opcode];
        if (decoded.opcode == OP_FUNCTION) {
            if (!has_stopped || (job->offset > 0 && pass->furthest_jump >= job->offset))
                return false;
            pass->function_start = job->offset;
            pass->frame_size = (uint32_t)decoded.operands[0].value;
            if (pass->frame_size > job->largest_frame)
                job->largest_frame = pass->frame_size;
        }
        if (is_left_out(decoded.opcode) || shape.slot_reach > pass->frame_size ||
            !check_operand(pass, &decoded, &decoded.operands[0]) ||
            !check_operand(pass, &decoded, &decoded.operands[1]))
            return false;
        job->has_machine_code |= decoded.opcode == OP_MACHINE;
        has_stopped = shape.stops;
    }
    return has_stopped;
}

static bool check_entries(const Pass *pass) {
    const ImageParts *image = pass->job->image;
    const uint8_t *next = image->sections[IMAGE_FUNCTIONS];
    for (; next < image->sections[IMAGE_NATIVES]; next += IMAGE_OFFSET_SIZE)
        if (!is_function(pass, (uint32_t)bytes_read(next, IMAGE_OFFSET_SIZE, false)))
            return false;
    for (next = image->sections[IMAGE_EXPORTS]; next < image->code;) {
        CasitaExport export;
        if (!is_function(pass, (uint32_t)bytes_read(next, IMAGE_OFFSET_SIZE, false)))
            return false;
        next = image_read_signature(next + IMAGE_OFFSET_SIZE, &export);
    }
    return true;
}

bool verify_code(Verification *verification) {
    const ImageParts *image = verification->image;
    Pass pass = {.job = verification, .code = image->code, .size = image->end - image->code};
    size_t useful = pass.size / 8 + 1;
    pass.stretch_size =
        8 * (useful < verification->scratch_size ? useful : verification->scratch_size);
    verification->offset = 0;
    if (*pass.code != OP_FUNCTION)
        return false;
    for (; pass.stretch_start < pass.size; pass.stretch_start += pass.stretch_size)
        if (!mark_starts(&pass) || !check_instructions(&pass) || !check_entries(&pass))
            return false;
    return true;
}
