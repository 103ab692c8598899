#include "host-compiler/cli/report.h"

#include "core/hardware/natives.h"
#include "core/vm/lean.h"
#include "host-compiler/backend/thumb/thumb.h"
#include "host-compiler/cli/backtrace.h"

#include <inttypes.h>
#include <string.h>

/* A script that names pins asks for a native that only its own board has. */
#define BOARD_NATIVE_PREFIX "__pins_"

Ending report_take_ending(Arena *arena, const CasitaVm *vm, CasitaFiber fiber, CasitaStatus status,
                          const CasitaReport *report) {
    Ending ending = {.status = status, .report = *report};
    if (report->text)
        ending.report.text = arena_text(arena, report->text, report->text_length);
    casita_stats(vm, &ending.stats);
    if (!casita_is_fault(status))
        return ending;
    uint32_t offsets[LINK_INNER_CALLS + LINK_OUTER_CALLS];
    ending.depth = casita_backtrace(vm, fiber, 0, offsets, COUNT_OF(offsets));
    if (ending.depth > COUNT_OF(offsets))
        casita_backtrace(vm, fiber, ending.depth - LINK_OUTER_CALLS, offsets + LINK_INNER_CALLS,
                         LINK_OUTER_CALLS);
    for (uint32_t i = 0; i < ending.depth && i < COUNT_OF(offsets); i++)
        VEC_PUSH(arena, ending.backtrace, offsets[i]);
    return ending;
}

static bool is_board_native(const char *name) {
    return strncmp(name, BOARD_NATIVE_PREFIX, strlen(BOARD_NATIVE_PREFIX)) == 0;
}

static bool is_full_native(const char *name) {
#define IS_NAMED(native, signature) strcmp(name, #native) == 0 ||
    return FULL_NATIVES(IS_NAMED) false;
}

static const char *missing_native_cause(Arena *arena, const char *name) {
    if (is_board_native(name))
        return arena_format(arena,
                            "it was built for the board %s; run it on that board, or build it "
                            "again with another --board",
                            name + strlen(BOARD_NATIVE_PREFIX));
    if (is_full_native(name))
        return arena_format(arena,
                            "it needs the native function `%s`, which this firmware lacks; if that "
                            "was made lean for a C extension, use one that is built with LEAN=0",
                            name);
    if (strcmp(name, LEAN_TASKS) == 0 || strcmp(name, LEAN_F32) == 0)
        return arena_format(arena,
                            "it uses %s, which this lean firmware leaves out to make room for a C "
                            "extension; do without, or use firmware that is built with LEAN=0",
                            strcmp(name, LEAN_F32) == 0 ? "`f32`" : "tasks or the debugger");
    return arena_format(arena,
                        "it needs the native function `%s`, which this firmware lacks; check the "
                        "name, or use a firmware that has it",
                        name);
}

static const char *access_cause(Arena *arena, int64_t place, int64_t block_size) {
    if (block_size >= 0)
        return arena_format(
            arena, "access outside a block: offset %" PRId64 " in a block of %" PRId64 " bytes",
            place, block_size);
    return arena_format(arena,
                        "access outside any block: address 0x%" PRIX64
                        " is no live block, nor an aligned register of this board",
                        (uint64_t)place);
}

static const char *width_cause(Arena *arena, int64_t value, int64_t signed_bits) {
    bool is_signed = signed_bits < 0;
    int bits = (int)((is_signed ? 0 - (uint64_t)signed_bits : (uint64_t)signed_bits) % 63);
    int64_t count = (int64_t)1 << bits, least = is_signed ? -count / 2 : 0;
    const char *remedy = is_signed
                             ? "use a wider field"
                             : arena_format(arena, "to keep its low bits, mask it with 0x%" PRIX64,
                                            (uint64_t)count - 1);
    return arena_format(
        arena, "%" PRId64 " does not fit in %d bits, which hold %" PRId64 " to %" PRId64 "; %s",
        value, bits, least, least + count - 1, remedy);
}

static const char *unwrap_cause(Arena *arena, int64_t found, const char *remedy) {
    const char *variant = found == 0 ? "None" : found == 1 ? "an Error" : "Ok";
    return arena_format(arena, "unwrap failed: the value is %s; %s", variant, remedy);
}

static const char *machine_cause(Arena *arena, unsigned built_for, unsigned accepted) {
    if (!accepted)
        return arena_format(
            arena,
            "it holds machine code for a %s, which cannot run here; run its source "
            "instead, or build it without --board. Lean firmware runs no `fast` code",
            core_name(built_for));
    return arena_format(
        arena,
        "it holds machine code for a %s, and this board has a %s; build it again for this board",
        core_name(built_for), core_name(accepted));
}

/* An older firmware takes a new instruction for damage, and lacks the new natives. */
static bool needs_newer_firmware(const Ending *ending, const char *text) {
    bool lacks_native = ending->status == CASITA_MISSING_NATIVE && !is_board_native(text);
    return ending->is_from_old_firmware && (lacks_native || ending->status == CASITA_INVALID_IMAGE);
}

const char *report_cause(Arena *arena, const Ending *ending) {
    const CasitaReport *report = &ending->report;
    int64_t first = report->details[0], second = report->details[1];
    const char *text = link_printable(arena, report->text ? report->text : "", report->text_length);
    if (needs_newer_firmware(ending, text))
        return arena_format(arena,
                            "it needs %s%s%s, which the board's older firmware lacks; `casita "
                            "firmware` upgrades that, and keeps the scripts and settings",
                            *text ? "the native function `" : "an instruction", text,
                            *text ? "`" : "");
    switch (ending->status) {
    case CASITA_WRONG_FORMAT:
        return arena_format(arena,
                            "it is in image format %" PRId64 ", and the firmware runs %" PRId64
                            "; update the firmware with `casita firmware`",
                            first, second);
    case CASITA_INVALID_IMAGE:
        return arena_format(arena, "the image is invalid at byte %" PRId64 "; build it again",
                            first);
    case CASITA_WRONG_MACHINE:
        return machine_cause(arena, (unsigned)first, (unsigned)second);
    case CASITA_DOES_NOT_FIT:
        return arena_format(arena,
                            "it does not fit in memory: it needs %" PRId64 " bytes, and %" PRId64
                            " are available; `casita size` shows what takes them",
                            first, second);
    case CASITA_MISSING_NATIVE:
        return missing_native_cause(arena, text);
    case CASITA_NATIVE_MISMATCH:
        return arena_format(arena,
                            "the native function `%s` has another signature in this firmware; make "
                            "the `extern fn` match it",
                            text);
    case CASITA_BAD_INDEX:
        return arena_format(arena, "index %" PRId64 " is out of range for length %" PRId64 "%s",
                            first, second, second == 0 ? ": it is empty" : "");
    case CASITA_BAD_ACCESS:
        return access_cause(arena, first, second);
    case CASITA_STACK_OVERFLOW:
        return arena_format(arena,
                            "stack overflow: the calls need more than %" PRId64
                            " bytes; recurse less deeply, or give a larger --stack",
                            first);
    case CASITA_OUT_OF_MEMORY:
        if (first < 0)
            return arena_format(arena, "cannot allocate a negative size, %" PRId64, first);
        return arena_format(arena,
                            "out of memory: %" PRId64 " bytes are wanted, and %" PRId64 " are free",
                            first, second);
    case CASITA_NULL_ACCESS:
        return "null access: the reference or pointer is 0";
    case CASITA_READ_ONLY:
        return "write to a literal, which is read-only; change a copy instead";
    case CASITA_BAD_FLOAT:
        return "the float is NaN, or too large for an int";
    case CASITA_UNWRAP_FAILED:
        return unwrap_cause(arena, first,
                            first == 1 ? "`.or_fail` shows which; or test it first"
                                       : "test it first, or use `match`");
    case CASITA_TOO_WIDE:
        return width_cause(arena, first, second);
    case CASITA_DEADLOCK:
        return "deadlock: every task waits, and nothing can wake one";
    case CASITA_FAILED:
        return text;
    default:
        return casita_status_text(ending->status);
    }
}

/* Scaly has no stack to speak of. */
static const char *cause_in_language(Arena *arena, const Ending *ending,
                                     const Compilation *compilation) {
    bool is_scaly = compilation && compilation->sources->files.items[0]->language == LANGUAGE_SCALY;
    if (is_scaly && ending->status == CASITA_STACK_OVERFLOW)
        return arena_format(arena,
                            "too many calls inside one another: they need more than %" PRId64
                            " bytes; recurse less deeply",
                            ending->report.details[0]);
    if (is_scaly && ending->status == CASITA_UNWRAP_FAILED)
        return unwrap_cause(arena, ending->report.details[0], "test it first, with `is`");
    return report_cause(arena, ending);
}

void report_fault(Arena *arena, const Ending *ending, Script *script, FILE *stream) {
    const Compilation *compilation = script ? script_compilation(script) : NULL;
    const char *cause = cause_in_language(arena, ending, compilation);
    Backtrace backtrace =
        backtrace_resolve(arena, ending, compilation, script ? script->console_entry : NULL);
    const IrSite *site = backtrace_blame(&backtrace);
    bool is_deadlock = ending->status == CASITA_DEADLOCK;
    Location place = site ? source_locate(backtrace.sources, site->span) : (Location){0};

    if (site && script->error_format == ERROR_FORMAT_SHORT) {
        const char *task = is_deadlock ? NULL : backtrace_task(&backtrace);
        fprintf(stream, "%s:%u:%u: error: %s%s\n", place.path, place.line, place.column, cause,
                task ? arena_format(arena, " (in %s)", task) : "");
        return;
    }
    fprintf(stream, "run-time error: %s\n", cause);
    if (site) {
        fprintf(stream, "  --> %s:%u:%u\n", place.path, place.line, place.column);
        diagnostics_print_excerpt(backtrace.sources, site->span, stream);
    }
    (is_deadlock ? backtrace_print_waits : backtrace_print)(&backtrace, stream);
    if (!compilation)
        fputs("hint: to see lines, build the image with this release and without --strip\n",
              stream);
}

int report_ending(const Ending *ending, Script *script) {
    if (ending->status == CASITA_EXITED)
        return (int)(ending->report.details[0] & 0xFF);
    if (ending->status < CASITA_NOT_AN_IMAGE)
        return EXIT_OK;
    if (!casita_is_fault(ending->status))
        return command_fail(EXIT_BAD_PROGRAM, "%s is refused: %s", script->name,
                            report_cause(script->arena, ending));
    fflush(stdout);
    report_fault(script->arena, ending, script, stderr);
    return EXIT_FAULT;
}
