/* Loads and runs an image whose size and checksum have been repaired, so that mutations reach the
 * verifier and the interpreter. It then calls the exports, and runs it as a console entry too. */
#include "core/vm/console.h"
#include "core/vm/image.h"

#include <stdlib.h>
#include <string.h>

enum { MEMORY_SIZE = 6000, ROUNDS = 8, BUDGET = 200, LARGEST_IMAGE = 8192, CANARY_SIZE = 9 };
enum { MOST_NATIVES = 16 };

/* Reading every byte lets ASan see a range that strays. */
static void consume(void *user, CasitaStream stream, const uint8_t *bytes, size_t count) {
    (void)stream;
    for (size_t i = 0; i < count; i++)
        *(volatile uint8_t *)user = bytes[i];
}

static bool access_register(void *user, uint32_t address, unsigned width, bool is_store,
                            uint32_t *value) {
    (void)user;
    if (address < 0x40000000 || address + width > 0x40000100 || address % width != 0)
        abort();
    if (!is_store)
        *value = address & 0xFF;
    return true;
}

static CasitaStatus duplicate(CasitaVm *vm, CasitaValue *values) {
    const uint8_t *from;
    uint8_t *to;
    size_t length;
    CasitaStatus status = casita_string(vm, values[0], &from, &length);
    if (status == CASITA_OK)
        status = casita_new_string(vm, length, &values[1], &to);
    if (status == CASITA_OK)
        status = casita_string(vm, values[0], &from, &length);
    if (status == CASITA_OK)
        memcpy(to, from, length);
    return status;
}

/* Waits once for each unit of its argument, and looks round the VM meanwhile. */
static CasitaStatus linger(CasitaVm *vm, CasitaValue *values) {
    uint32_t offsets[4];
    casita_backtrace(vm, CASITA_SCRIPT, 0, offsets, 4);
    casita_backtrace(vm, CASITA_GUEST, 0, offsets, 4);
    casita_collect(vm);
    if (values[0] <= 0)
        return CASITA_OK;
    values[0]--;
    return CASITA_WAITING;
}

static CasitaStatus do_nothing(CasitaVm *vm, CasitaValue *values) {
    (void)vm;
    (void)values;
    return CASITA_OK;
}

/* Whatever else an image asks for is there, so that those with tasks and pins run too. */
static void supply_natives(const uint8_t *image, size_t size, CasitaNative *natives) {
    ImageParts parts;
    CasitaReport report;
    if (image_parse(image, size, &parts, &report) != CASITA_OK)
        return;
    const uint8_t *entry = parts.sections[IMAGE_NATIVES];
    for (unsigned i = 0; i < parts.native_count && i < MOST_NATIVES; i++) {
        CasitaExport wanted;
        entry = image_read_signature(entry, &wanted);
        natives[i] = (CasitaNative){wanted.name, wanted.signature, do_nothing};
    }
}

/* ASan sees the arena as one block. Damage inside it shows in figures that do not add up, or in
 * the loss of an object that C holds. A script may forge its handle, and change its bytes. */
static void check_heap(CasitaVm *vm, CasitaValue canary) {
    CasitaStats stats;
    const uint8_t *bytes;
    casita_collect(vm);
    casita_stats(vm, &stats);
    if (stats.heap_used > stats.heap_size || stats.stack_peak > stats.stack_size ||
        stats.globals_size + stats.stack_size + stats.heap_size > MEMORY_SIZE ||
        (canary && casita_readable(vm, canary, CANARY_SIZE, &bytes) != CASITA_OK))
        abort();
}

static void run(CasitaVm *vm, CasitaFiber fiber) {
    CasitaStatus status = CASITA_PAUSED;
    for (int i = 0; i < ROUNDS && (status == CASITA_PAUSED || status == CASITA_WAITING); i++)
        status = casita_run(vm, fiber, BUDGET);
    const CasitaReport *report = casita_report(vm);
    consume(casita_user(vm), CASITA_OUTPUT, (const uint8_t *)report->text, report->text_length);
    uint32_t offsets[4];
    casita_backtrace(vm, fiber, 1, offsets, 4);
    casita_collect(vm);
    casita_stop(vm, CASITA_GUEST);
}

static void call_exports(CasitaVm *vm) {
    static const CasitaValue arguments[UINT8_MAX] = {3, -1};
    CasitaExport export;
    for (size_t i = 0; i < ROUNDS && casita_export(vm, i, &export); i++) {
        if (casita_call(vm, export.name, arguments, export.parameter_count) == CASITA_OK) {
            run(vm, CASITA_GUEST);
            casita_result(vm, 0);
        }
    }
}

static void run_as_entry(CasitaVm *vm, const uint8_t *image, size_t size, uint32_t global_count) {
    uint8_t *place;
    uint8_t live[4];
    if (vm_console_reserve(vm, size, global_count, 32, &place) != CASITA_OK)
        return;
    memcpy(place, image, size);
    if (vm_console_start(vm) == CASITA_OK)
        run(vm, CASITA_GUEST);
    vm_console_live_functions(vm, live, sizeof live);
}

/* The size is written in two bytes, in place of however many it had. */
static uint8_t *repair(const uint8_t *data, size_t *size) {
    size_t body = IMAGE_SIZE_AT + 1 + (data[IMAGE_SIZE_AT] >= 0x80);
    size_t body_size = *size - body;
    *size = IMAGE_SIZE_AT + 2 + body_size;
    uint8_t *image = malloc(*size);
    if (!image)
        abort();
    for (size_t i = 0; i < IMAGE_MAGIC_SIZE; i++)
        image[i] = (uint8_t)IMAGE_MAGIC[i];
    image[IMAGE_FORMAT_AT] = IMAGE_FORMAT;
    image[IMAGE_SIZE_AT] = (uint8_t)(*size | 0x80);
    image[IMAGE_SIZE_AT + 1] = (uint8_t)(*size >> 7);
    memcpy(image + IMAGE_SIZE_AT + 2, data + body, body_size);
    uint32_t checksum = image_checksum(image, *size);
    memcpy(image + IMAGE_CHECKSUM_AT, &checksum, sizeof checksum);
    return image;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const CasitaNative natives[] = {{"d", "s:ss", duplicate}, {"l", "i:i", linger}, {0}};
    CasitaNative supplied[MOST_NATIVES + 1] = {0};
    const CasitaNative *const tables[] = {natives, supplied, NULL};
    CasitaCollector collector = {0};
    static const CasitaWindow window = {0x40000000, 0x100};
    uint8_t last_byte;
    CasitaValue canary = 0;
    CasitaConfig config = {.user = &last_byte,
                           .write = consume,
                           .natives = tables,
                           .windows = &window,
                           .window_count = 1,
                           .access = access_register,
                           .roots = &canary,
                           .root_count = 1,
                           .collector = size % 2 ? &collector : NULL};
    void *memory = malloc(MEMORY_SIZE);
    CasitaVm *vm = casita_open(memory, MEMORY_SIZE, &config);
    casita_load(vm, data, size);
    if (size > IMAGE_SIZE_AT + 1 && size < LARGEST_IMAGE) {
        uint8_t *image = repair(data, &size);
        supply_natives(image, size, supplied);
        if (casita_load(vm, image, size) == CASITA_OK) {
            uint8_t *bytes;
            casita_new_string(vm, CANARY_SIZE, &canary, &bytes);
            run(vm, CASITA_SCRIPT);
            call_exports(vm);
            run_as_entry(vm, image, size, 2);
            run_as_entry(vm, image, size, 5);
            run(vm, CASITA_SCRIPT);
            check_heap(vm, canary);
        }
        free(image);
    }
    free(memory);
    return 0;
}
