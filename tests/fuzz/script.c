#include "tests/fuzz/script.h"

#include "core/vm/vm.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LARGEST_IMAGE = 20 << 10, BUDGET = 20 * 1000 * 1000, TRACE_DEPTH = 16 };

static CasitaVm *machine;
static const uint8_t *input_bytes;
static size_t input_size;
static uint8_t image[LARGEST_IMAGE];
static size_t image_size;

/* The runs of each instruction, by its offset. libFuzzer takes that section for coverage. */
static uint64_t visits[LARGEST_IMAGE];
static __attribute__((section("__libfuzzer_extra_counters"), used)) uint8_t counters[LARGEST_IMAGE];

void require(bool condition, const char *promise) {
    if (condition)
        return;
    fprintf(stderr, "broken promise: %s\n", promise);
    abort();
}

static CasitaStatus give_input(CasitaVm *vm, CasitaValue *values) {
    uint8_t *bytes;
    CasitaStatus status = casita_new_string(vm, input_size, &values[0], &bytes);
    if (status == CASITA_OK && input_size > 0)
        memcpy(bytes, input_bytes, input_size);
    return status;
}

static void show(void *user, CasitaStream stream, const uint8_t *bytes, size_t count) {
    (void)user;
    (void)stream;
    fwrite(bytes, 1, count, stderr);
}

static void run(CasitaFiber fiber) {
    CasitaStatus status = casita_run(machine, fiber, BUDGET);
    if (status == CASITA_FINISHED)
        return;
    const CasitaReport *report = casita_report(machine);
    fprintf(stderr, "%s (%lld, %lld) %.*s\n", casita_status_text(status),
            (long long)report->details[0], (long long)report->details[1], (int)report->text_length,
            report->text ? report->text : "");
    uint32_t offsets[TRACE_DEPTH];
    size_t depth = casita_backtrace(machine, fiber, 0, offsets, TRACE_DEPTH);
    for (size_t i = 0; i < depth && i < TRACE_DEPTH; i++)
        fprintf(stderr, "  at %u of `casita dump`\n", offsets[i]);
    require(false, "the script neither faults nor hangs");
}

void script_open(const char *fuzzer_path, size_t memory_size, const CasitaNative *natives) {
    static const CasitaNative OWN_NATIVES[] = {{"fuzz_input", ":s", give_input}, {0}};
    static const CasitaNative *tables[3] = {OWN_NATIVES};
    static const CasitaConfig CONFIG = {.write = show, .natives = tables};
    tables[1] = natives;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s.cbc", fuzzer_path);
    FILE *file = fopen(path, "rb");
    require(file != NULL, "the script has been built");
    image_size = fread(image, 1, sizeof image, file);
    fclose(file);
    machine = casita_open(malloc(memory_size), memory_size, &CONFIG);
    require(casita_load(machine, image, image_size) == CASITA_OK, "the script loads");
    machine->profile = visits;
    run(CASITA_SCRIPT);
}

/* An instruction that ran as often as the one before it would tell libFuzzer nothing more. */
__attribute__((no_sanitize("address", "undefined"))) static void report_coverage(void) {
    uint64_t before = 0;
    for (size_t at = 0; at < image_size; at++) {
        if (visits[at] == 0)
            continue;
        if (visits[at] != before)
            counters[at] = visits[at] < 4 ? 1 : visits[at] < 128 ? 4 : 128;
        before = visits[at];
        visits[at] = 0;
    }
}

CasitaValue script_fuzz(const uint8_t *input, size_t size) {
    input_bytes = input;
    input_size = size;
    require(casita_call(machine, "fuzz", NULL, 0) == CASITA_OK, "the script exports `fuzz`");
    run(CASITA_GUEST);
    report_coverage();
    return casita_result(machine, 0);
}
