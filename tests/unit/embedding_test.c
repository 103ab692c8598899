/* What the public header promises to natives and to the loop that calls casita_run. */
#include "core/vm/heap.h"
#include "tests/unit/sample_image.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { MEMORY_SIZE = 64 * 1024, REGISTERS = 0x40000000, FAR_SLOT = 100 };

#define U16(number) (number) % 256, (number) / 256
#define AT_REGISTERS OP_CONST_32, 0, 0, 0, REGISTERS >> 24

/* Code that may call the native `f`, which gives two results, with 128 cells of stack. */
#define WITH_NATIVE(...) \
    IMAGE(1 << IMAGE_NATIVES | STACK_ONLY, 6, 0x80, 4, 'f', 0, ':', 's', 'i', 0, __VA_ARGS__)

typedef struct {
    uint64_t memory[MEMORY_SIZE / sizeof(uint64_t)];
    Sample image;
    CasitaNative natives[2];
    const CasitaNative *tables[2];
    CasitaConfig config;
    unsigned calls; /* of the native, or of the callback for registers */
} Fixture;

static bool access_register(void *user, uint32_t address, unsigned width, bool is_store,
                            uint32_t *value) {
    (void)address;
    (void)width;
    ((Fixture *)user)->calls++;
    if (!is_store)
        *value = 'x';
    return true;
}

static CasitaVm *load(Fixture *fixture, Sample image, CasitaFunction native) {
    static const CasitaWindow window = {REGISTERS, 0x100000};
    fixture->image = image;
    fixture->calls = 0;
    fixture->natives[0] = (CasitaNative){"f", ":si", native};
    fixture->tables[0] = fixture->natives;
    fixture->config = (CasitaConfig){.user = fixture,
                                     .natives = fixture->tables,
                                     .windows = &window,
                                     .window_count = 1,
                                     .access = access_register};
    CasitaVm *vm = casita_open(fixture->memory, MEMORY_SIZE, &fixture->config);
    assert_int_equal(casita_load(vm, fixture->image.bytes, image.size), CASITA_OK);
    return vm;
}

static CasitaStatus run(CasitaVm *vm) {
    return casita_run(vm, CASITA_SCRIPT, 1000);
}

static CasitaStats stats_of(const CasitaVm *vm) {
    CasitaStats stats;
    casita_stats(vm, &stats);
    return stats;
}

static CasitaStatus make_string_and_wait(CasitaVm *vm, CasitaValue *values) {
    Fixture *fixture = casita_user(vm);
    uint8_t *bytes;
    if (fixture->calls++ > 0)
        return CASITA_OK;
    assert_int_equal(casita_new_string(vm, 3, &values[0], &bytes), CASITA_OK);
    assert_int_equal(casita_new_string(vm, 0, &values[1], &bytes), CASITA_OK);
    return CASITA_WAITING;
}

static void a_waiting_native_keeps_its_values_beyond_the_frame(void **state) {
    CasitaVm *vm = load(*state,
                        WITH_NATIVE(OP_FUNCTION, 0, OP_CALL_NATIVE, FAR_SLOT, 0, OP_LOAD_FAR,
                                    FAR_SLOT, OP_STRING_LENGTH, OP_EXIT),
                        make_string_and_wait);
    assert_int_equal(run(vm), CASITA_WAITING);
    casita_collect(vm);
    assert_int_equal(run(vm), CASITA_EXITED);
    assert_int_equal(casita_report(vm)->details[0], 3);
}

static CasitaStatus meddle(CasitaVm *vm, CasitaValue *values) {
    const Fixture *fixture = casita_user(vm);
    uint8_t *bytes;
    assert_int_equal(casita_new_string(vm, 3, &values[0], &bytes), CASITA_OK);
    casita_stop(vm, CASITA_SCRIPT);
    casita_collect(vm);
    assert_int_equal(casita_load(vm, fixture->image.bytes, fixture->image.size), CASITA_BUSY);
    assert_int_equal(run(vm), CASITA_BUSY);
    return casita_writable(vm, values[0], 1, &bytes);
}

static void a_native_cannot_pull_its_own_fiber_away(void **state) {
    CasitaVm *vm = load(*state, WITH_NATIVE(OP_FUNCTION, 2, OP_CALL_NATIVE, 0, 0, OP_HALT), meddle);
    assert_int_equal(run(vm), CASITA_FINISHED);
}

static CasitaStatus give_depth(CasitaVm *vm, CasitaValue *values) {
    values[1] = (CasitaValue)casita_backtrace(vm, CASITA_SCRIPT, 0, NULL, 0);
    return CASITA_OK;
}

static void a_native_sees_the_calls_that_led_to_it(void **state) {
    CasitaVm *vm = load(*state,
                        WITH_NATIVE(OP_FUNCTION, 0, OP_CALL, 0, U16(5), OP_EXIT, OP_FUNCTION, 2,
                                    OP_CALL_NATIVE, 0, 0, OP_RETURN),
                        give_depth);
    assert_int_equal(run(vm), CASITA_EXITED);
    assert_int_equal(casita_report(vm)->details[0], 2);
}

static void a_refusal_does_not_carry_an_earlier_text(void **state) {
    CasitaVm *vm = load(*state, CODE(OP_FUNCTION, 0, OP_FORMAT, 0, 1, '!', OP_FAIL), NULL);
    assert_int_equal(run(vm), CASITA_FAILED);
    assert_int_equal(casita_report(vm)->text_length, 1);
    assert_int_equal(casita_call(vm, "none", NULL, 0), CASITA_NO_SUCH_EXPORT);
    assert_int_equal(casita_report(vm)->text_length, 0);
}

/* Both strings are zeros but for their last byte, so every place is compared to the end. */
static void a_search_of_quadratic_length_takes_many_slices(void **state) {
    enum { TEXT = 3000, NEEDLE = 1000 };
    CasitaVm *vm =
        load(*state,
             CODE(OP_FUNCTION, 2, OP_CONST_16, U16(TEXT), OP_NEW_STRING, 0, OP_STORE, OP_ADD_16,
                  U16(STRING_HEADER + TEXT - 1), OP_WRITE8_8, 1, OP_CONST_16, U16(NEEDLE),
                  OP_NEW_STRING, 1, OP_STORE + 1, OP_ADD_16, U16(STRING_HEADER + NEEDLE - 1),
                  OP_WRITE8_8, 1, OP_CONST, OP_STRING_FIND, 0, 1, OP_EXIT),
             NULL);
    unsigned slices = 1;
    for (; run(vm) == CASITA_PAUSED; slices++)
        casita_collect(vm);
    assert_int_equal(run(vm), CASITA_EXITED);
    assert_in_range(slices, 20, 50);
    assert_int_equal(casita_report(vm)->details[0], TEXT - NEEDLE);
}

static void collections_count_against_the_budget(void **state) {
    Fixture *fixture = *state;
    CasitaVm *vm = load(fixture,
                        CODE(OP_FUNCTION, 1, OP_CONST_16, U16(30000), OP_NEW_BYTES, 0, OP_STORE,
                             OP_CONST, OP_RECORD, 1, 1, OP_LOOP, 4),
                        NULL);
    fixture->config.heap_limit = HEAP_FOOTPRINT(30000) + HEAP_FOOTPRINT(8);
    assert_int_equal(casita_load(vm, fixture->image.bytes, fixture->image.size), CASITA_OK);
    assert_int_equal(run(vm), CASITA_PAUSED);
    assert_int_equal(run(vm), CASITA_PAUSED);
    assert_int_equal(stats_of(vm).collections, 1);
}

static void printing_counts_against_the_budget(void **state) {
    CasitaVm *vm = load(*state,
                        CODE(OP_FUNCTION, 1, OP_CONST_16, U16(30000), OP_NEW_STRING, 0, OP_STORE,
                             OP_LOAD, OP_PRINT_STRING, OP_RECORD, 1, 1, OP_LOOP, 5),
                        NULL);
    assert_int_equal(run(vm), CASITA_PAUSED);
    assert_int_equal(run(vm), CASITA_PAUSED);
    assert_int_equal(stats_of(vm).allocations, 3);
}

#define RAW_COPY(count) \
    CODE(OP_FUNCTION, 1, AT_REGISTERS, OP_STORE, OP_CONST_16, U16(count), OP_COPY, 0, 0, OP_HALT)

static void no_instruction_roams_a_whole_window(void **state) {
    Fixture *fixture = *state;
    assert_int_equal(run(load(fixture, RAW_COPY(4096), NULL)), CASITA_FINISHED);
    assert_int_equal(fixture->calls, 2 * 4096);
    assert_int_equal(run(load(fixture, RAW_COPY(4097), NULL)), CASITA_BAD_ACCESS);
    assert_int_equal(fixture->calls, 0);
    Sample print = CODE(OP_FUNCTION, 0, AT_REGISTERS, OP_PRINT_CSTR, OP_HALT);
    assert_int_equal(run(load(fixture, print, NULL)), CASITA_BAD_ACCESS);
    assert_int_equal(fixture->calls, 0);
}

static int share_fixture(void **state) {
    static Fixture fixture;
    *state = &fixture;
    return 0;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_waiting_native_keeps_its_values_beyond_the_frame),
        cmocka_unit_test(a_native_cannot_pull_its_own_fiber_away),
        cmocka_unit_test(a_native_sees_the_calls_that_led_to_it),
        cmocka_unit_test(a_refusal_does_not_carry_an_earlier_text),
        cmocka_unit_test(a_search_of_quadratic_length_takes_many_slices),
        cmocka_unit_test(collections_count_against_the_budget),
        cmocka_unit_test(printing_counts_against_the_budget),
        cmocka_unit_test(no_instruction_roams_a_whole_window),
    };
    return cmocka_run_group_tests(tests, share_fixture, NULL);
}
