#include "host-compiler/backend/thumb/thumb.h"

#include "core/vm/opcodes.h"
#include "host-compiler/backend/bytecode/bytecode.h"
#include "host-compiler/backend/templates.h"
#include "host-compiler/backend/thumb/procedure.h"
#include "host-compiler/backend/thumb/table_flow.h"
#include "host-compiler/ir/components.h"
#include "host-compiler/ir/unused.h"
#include "host-compiler/ssa/convert.h"
#include "host-compiler/ssa/validate.h"
#include "host-compiler/support/little_endian.h"

#include <string.h>

/* Allocating registers takes memory in step with blocks times words. */
enum { MOST_NODES = 20000, MOST_BLOCKS_TIMES_WORDS = 32 << 20 };

/* The length of the MACHINE instruction that holds all the code is padded to this. */
enum { LENGTH_SIZE = 4 };

typedef struct {
    ThumbProgram thumb;
    const IrProgram *program;
    Arena *arena;
    Indices *named; /* by each function, in calls and closures */
    Indices *called;
    bool *is_value;
    GraphRanges *ranges;
    TableFlow tables;
    SsaContext context;
} Job;

static const struct {
    const char *cpu, *name;
    unsigned core;
} CORES[] = {{"cortex-m0", "Cortex-M0", MACHINE_ARMV6M},
             {"cortex-m0plus", "Cortex-M0", MACHINE_ARMV6M},
             {"cortex-m3", "Cortex-M3", MACHINE_ARMV7M},
             {"cortex-m4", "Cortex-M4", MACHINE_ARMV7EM}};

unsigned core_of_cpu(const char *cpu) {
    for (size_t i = 0; i < COUNT_OF(CORES); i++)
        if (strcmp(cpu, CORES[i].cpu) == 0)
            return CORES[i].core;
    return MACHINE_NONE;
}

const char *core_name(unsigned core) {
    for (size_t i = 0; i < COUNT_OF(CORES); i++)
        if (core == CORES[i].core)
            return CORES[i].name;
    return "processor that this release does not know";
}

static void survey_calls(Job *job, uint32_t index) {
    VEC_EACH(block, job->program->functions.items[index]->blocks) {
        VEC_EACH(instruction, block->code) {
            if ((instruction->op == IR_CALL || instruction->op == IR_CLOSURE) &&
                !job->program->functions.items[instruction->index]->is_fallback)
                VEC_PUSH(job->arena, job->named[index], instruction->index);
            if (instruction->op == IR_CALL)
                VEC_PUSH(job->arena, job->called[index], instruction->index);
            if (instruction->op == IR_CLOSURE)
                job->is_value[instruction->index] = true;
        }
    }
}

static void note_obstacle(Job *job, const IrFunction *function, const char *obstacle) {
    VEC_PUSH(job->program->arena, job->thumb.assembly->machine_code.left_out,
             (LeftAsBytecode){function, obstacle});
}

static void enter_graph(Job *job, uint32_t index) {
    Graph *graph = ARENA_NEW(job->arena, Graph);
    *graph = (Graph){
        .context = &job->context, .function = job->program->functions.items[index], .index = index};
    uint32_t size = 0;
    VEC_EACH(block, graph->function->blocks)
        size += block->code.count;
    if (size > MOST_NODES || !enter_ssa(graph)) {
        note_obstacle(job, graph->function, "it is too long");
        return;
    }
    specialise_table_accesses(&job->tables, graph);
    prepare_graph(graph);
    validate_after(graph, "prepare_graph");
    job->ranges[index] = (GraphRanges){.graph = graph,
                                       .has_all_callers = !job->is_value[index] &&
                                                          !ir_is_entry_point(job->program, index)};
}

static void enter_fast_graphs(Job *job) {
    uint32_t count = job->program->functions.count;
    Indices marked = {0};
    for (uint32_t i = 0; i < count; i++) {
        survey_calls(job, i);
        if (job->program->functions.items[i]->is_fast &&
            job->program->functions.items[i]->blocks.count)
            VEC_PUSH(job->arena, marked, i);
    }
    Components fast = find_components(job->arena, job->named, count, marked);
    VEC_EACH(index, fast.order)
        enter_graph(job, *index);
    for (uint32_t i = 0; i < count; i++)
        VEC_EACH(callee, job->called[i])
            job->ranges[*callee].has_all_callers &= job->ranges[i].graph != NULL;
}

static Procedure *compile_procedure(Job *job, const GraphRanges *ranges) {
    Procedure *procedure = ARENA_NEW(job->arena, Procedure);
    *procedure = (Procedure){.arena = job->arena,
                             .function = ranges->graph->function,
                             .has_thumb2 = job->thumb.code.has_thumb2,
                             .has_fpu = job->thumb.has_fpu,
                             .entry = new_label(&job->thumb.code),
                             .entry_from_bytecode = new_label(&job->thumb.code)};
    select_operations(&job->thumb, procedure, ranges);
    if ((uint64_t)procedure->blocks.count * procedure->vregs.count > MOST_BLOCKS_TIMES_WORDS)
        procedure->obstacle = "it is too long";
    if (!procedure->obstacle) {
        simplify_operations(procedure);
        allocate_registers(procedure);
        assign_frame(procedure);
    }
    if (procedure->obstacle) {
        note_obstacle(job, procedure->function, procedure->obstacle);
        return NULL;
    }
    lay_out_procedure(procedure);
    return procedure;
}

/* A call of the intermediate form may have become several, so it takes the highest of their bases.
 */
static void record_frame(Job *job, const Procedure *procedure) {
    Frames *frames = &job->thumb.assembly->frames;
    Table highest = {0};
    set_frame_size(frames, procedure->function, procedure->frame_size);
    VEC_EACH(block, procedure->blocks) {
        VEC_EACH(operation, block->operations) {
            if (!has_window(operation))
                continue;
            const Operation **call = (const Operation **)table_slot(
                job->arena, &highest, &operation->site, sizeof operation->site);
            if (!*call ||
                operation->window + operation->link_cells > (*call)->window + (*call)->link_cells)
                *call = operation;
            job->thumb.assembly->allocates |= !operation->link_cells && operation->window_operands;
        }
    }
    VEC_EACH(block, procedure->function->blocks) {
        VEC_EACH(instruction, block->code) {
            const Operation *call =
                table_get(&highest, &instruction->site, sizeof instruction->site);
            if (call && instruction->op >= IR_CALL && instruction->op <= IR_CALL_NATIVE)
                set_callee_base(frames, instruction, call->window + call->link_cells);
        }
    }
}

/* The stack's bound covers the calls that the top level makes, but for recursion and function
 * values.
 */
static void classify_calls(Job *job) {
    const IrProgram *program = job->program;
    uint32_t count = program->functions.count;
    Indices all = {0}, unbounded = {0};
    for (uint32_t i = 0; i < count; i++)
        VEC_PUSH(job->arena, all, i);
    const bool *is_recursive = find_components(job->arena, job->called, count, all).is_in_cycle;
    for (uint32_t i = 0; i < count; i++)
        if (is_recursive[i] || job->is_value[i] ||
            (ir_is_entry_point(program, i) && (i > 0 || program->is_console_entry)))
            VEC_PUSH(job->arena, unbounded, i);
    const uint32_t *reached = find_components(job->arena, job->called, count, unbounded).component;
    Procedure **procedures = job->thumb.procedures;
    for (uint32_t i = 0; i < count; i++) {
        if (!procedures[i])
            continue;
        procedures[i]->is_called_directly |= job->is_value[i];
        procedures[i]->is_recursive = is_recursive[i];
        procedures[i]->checks_stack = reached[i] != NO_COMPONENT;
        VEC_EACH(callee, job->called[i])
            if (procedures[*callee])
                procedures[*callee]->is_called_directly = true;
    }
}

/* These are aligned, unlike those among the literals. */
static void add_tables(Job *job) {
    Assembler *code = &job->thumb.code;
    for (uint32_t i = 0; i < job->program->tables.count; i++) {
        if (!job->thumb.table_labels[i])
            continue;
        Bytes items = {0};
        sections_append_items(&job->thumb.assembly->sections, i, job->arena, &items);
        add_padding(code, 4);
        place_label(code, job->thumb.table_labels[i]);
        if (items.count)
            add_data(code, SPAN_DATA, items.items, items.count);
    }
}

/* A slice is a record of a sum and a length. */
static bool may_slice(Arena *arena, const IrFunction *function) {
    bool *is_sum = ARENA_ARRAY(arena, bool, function->register_count + function->parameter_count);
    VEC_EACH(block, function->blocks)
        VEC_EACH(instruction, block->code)
            if (instruction->op == IR_ADD && instruction->result_count)
                is_sum[instruction->results[0]] = true;
    VEC_EACH(block, function->blocks)
        VEC_EACH(instruction, block->code)
            if (instruction->op == IR_RECORD && instruction->operand_count == 2 &&
                !ir_is_constant(instruction->operands[0]) && is_sum[instruction->operands[0].reg])
                return true;
    return false;
}

/* One MACHINE instruction after all the bytecode holds it, and ends with the core's number. */
static void append_machine_code(Job *job, unsigned core) {
    Assembly *assembly = job->thumb.assembly;
    Assembler *code = &job->thumb.code;
    Arena *arena = job->program->arena;
    VEC_PUSH(arena, assembly->code, OP_MACHINE);
    append_fixed(arena, &assembly->code, 0, LENGTH_SIZE);
    uint32_t start = assembly->code.count;
    code->site = VEC_LAST(assembly->marks).site;
    add_padding(code, 2);
    for (uint32_t i = 0; i < job->program->functions.count; i++)
        if (job->thumb.procedures[i])
            generate_procedure(&job->thumb, job->thumb.procedures[i]);
    code->site = NULL;
    job->thumb.routines.has_literals =
        assembly->sections.literals.count > 0 || job->program->is_console_entry;
    job->thumb.routines.has_slices = job->program->is_console_entry;
    VEC_EACH(function, job->program->functions)
        job->thumb.routines.has_slices |= may_slice(job->arena, *function);
    VEC_EACH(index, assembly->sections.function_values) {
        const Procedure *callee = *index ? job->thumb.procedures[*index] : NULL;
        VEC_PUSH(job->arena, job->thumb.routines.callees,
                 callee ? (Callee){callee->entry, callee->frame_size} : (Callee){0});
    }
    add_routines(code, &job->thumb.routines);
    add_tables(job);
    add_data(code, SPAN_DATA, &(uint8_t){core}, 1);
    if (!assemble_thumb(code, assembly))
        assembly->problem = "the machine code is too large; make fewer functions `fast`";
    for (unsigned i = 0; i < LENGTH_SIZE; i++)
        assembly->code.items[start - LENGTH_SIZE + i] =
            ((assembly->code.count - start) >> 7 * i & 0x7F) | (i + 1 < LENGTH_SIZE ? 0x80 : 0);
    assembly->machine_code.core = core;
    assembly->machine_code.size = assembly->code.count - start;
}

static void generate(const Backend *backend, Assembly *assembly) {
    const IrProgram *program = assembly->program;
    uint32_t count = program->functions.count;
    Arena arena = {0};
    Job job = {.thumb = {.assembly = assembly,
                         .code = {.arena = &arena,
                                  .has_thumb2 = backend->core != MACHINE_ARMV6M,
                                  .has_ldrd_erratum = backend->core == MACHINE_ARMV7M},
                         .has_fpu = backend->core == MACHINE_ARMV7EM,
                         .has_toggle_register = backend->has_toggle_register,
                         .procedures = ARENA_ARRAY(&arena, Procedure *, count),
                         .may_allocate = find_allocating_functions(&arena, program),
                         .table_labels = ARENA_ARRAY(&arena, Label, program->tables.count)},
               .program = program,
               .arena = &arena,
               .named = ARENA_ARRAY(&arena, Indices, count),
               .called = ARENA_ARRAY(&arena, Indices, count),
               .is_value = ARENA_ARRAY(&arena, bool, count),
               .ranges = ARENA_ARRAY(&arena, GraphRanges, count),
               .context.program = (IrProgram *)program};
    job.tables = follow_tables(&arena, program);
    enter_fast_graphs(&job);
    find_ranges(&arena, program, job.ranges);
    bool *is_compiled = ARENA_ARRAY(&arena, bool, count), has_any = false;
    for (uint32_t i = 0; i < count; i++) {
        job.thumb.procedures[i] =
            job.ranges[i].graph ? compile_procedure(&job, &job.ranges[i]) : NULL;
        has_any |= is_compiled[i] = job.thumb.procedures[i] != NULL;
        if (is_compiled[i])
            record_frame(&job, job.thumb.procedures[i]);
    }
    generate_bytecode(assembly, is_compiled);
    classify_calls(&job);
    if (has_any)
        append_machine_code(&job, backend->core);
    for (uint32_t i = 0; i < count; i++)
        if (is_compiled[i])
            patch_call(assembly, (assembly->function_offsets[i] + FUNCTION_HEADER + 3) & ~1U,
                       label_offset(&job.thumb.code, job.thumb.procedures[i]->entry_from_bytecode));
    arena_free(&job.context.arena);
    arena_free(&arena);
}

Backend thumb_backend(IrProgram *program, unsigned core, const char *family) {
    VEC_PUSH(program->arena, program->natives, (IrNative){"pin_register", "ii:ii"});
    return (Backend){.shaping = BYTECODE_BACKEND.shaping,
                     .generate = generate,
                     .core = core,
                     .has_toggle_register = strcmp(family, "rp2040") == 0};
}
