/* The heap, driven directly, with the configuration's roots standing in for a script. */
#include "core/vm/access.h"
#include "host-compiler/support/vec.h"

#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { ROOT_COUNT = 2048, KB = 1024 };

typedef struct {
    Cell roots[ROOT_COUNT];
    uint32_t sizes[ROOT_COUNT];
    uint32_t live; /* the footprints of the rooted objects */
    CasitaConfig config;
    CasitaVm *vm;
    uint64_t random;
} Fixture;

static Fixture *open_heap(void **state, size_t size, size_t root_count) {
    Fixture *fixture = calloc(1, sizeof *fixture);
    assert_non_null(fixture);
    fixture->config = (CasitaConfig){.roots = fixture->roots, .root_count = root_count};
    fixture->vm =
        casita_open(malloc(CASITA_STATE_SIZE + size), CASITA_STATE_SIZE + size, &fixture->config);
    fixture->random = 1;
    *state = fixture;
    return fixture;
}

static int close_heap(void **state) {
    free(((Fixture *)*state)->vm);
    free(*state);
    return 0;
}

static uint32_t random_below(Fixture *fixture, uint32_t limit) {
    fixture->random = fixture->random * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(fixture->random >> 33) % limit;
}

static Cell allocate(Fixture *fixture, uint32_t size, ObjectKind kind) {
    Cell object = 0;
    heap_allocate_zeroed(fixture->vm, size, kind, &object);
    return object;
}

static Cell load(Fixture *fixture, Cell address) {
    Cell value;
    assert_int_equal(access_load(fixture->vm, &address, sizeof value, &value), CASITA_OK);
    return value;
}

static void store(Fixture *fixture, Cell address, Cell value) {
    assert_int_equal(access_store(fixture->vm, &address, sizeof value, &value), CASITA_OK);
}

/* Each rooted object ends with its root's number, which shows if it is lost or mixed up. */
static void keep(Fixture *fixture, uint32_t root, uint32_t size) {
    fixture->roots[root] = allocate(fixture, size, HOLDS_TEXT);
    assert_int_not_equal(fixture->roots[root], 0);
    store(fixture, fixture->roots[root] + size - 8, root);
    fixture->sizes[root] = size;
    fixture->live += HEAP_FOOTPRINT(size);
}

static void release(Fixture *fixture, uint32_t root) {
    if (!fixture->roots[root])
        return;
    assert_int_equal(load(fixture, fixture->roots[root] + fixture->sizes[root] - 8), root);
    fixture->live -= HEAP_FOOTPRINT(fixture->sizes[root]);
    fixture->roots[root] = 0;
}

static void assert_rest_is_one_block(Fixture *fixture) {
    uint32_t largest = heap_size(&fixture->vm->heap) - fixture->live - HEAP_FOOTPRINT(0);
    assert_int_equal(allocate(fixture, largest + 1, HOLDS_TEXT), 0);
    assert_int_not_equal(allocate(fixture, largest, HOLDS_TEXT), 0);
}

static void churn(Fixture *fixture, uint32_t rounds, uint32_t largest, uint32_t most_live) {
    uint32_t root_count = fixture->config.root_count;
    for (; rounds > 0; rounds--) {
        uint32_t size = 8 + random_below(fixture, largest - 7);
        uint32_t root = random_below(fixture, root_count);
        while (fixture->roots[root] || fixture->live + HEAP_FOOTPRINT(size) > most_live) {
            root = (root + 1) % root_count;
            if (fixture->live + HEAP_FOOTPRINT(size) > most_live || random_below(fixture, 16) == 0)
                release(fixture, root);
        }
        keep(fixture, root, size);
    }
}

static void a_million_allocations_leave_the_free_space_in_one_piece(void **state) {
    Fixture *fixture = open_heap(state, 32 * KB, 64);
    /* With this ceiling, at least 80% is live after any allocation that had to make room. */
    churn(fixture, 1000000, 2 * KB, 32 * KB * 80 / 100 + 2 * KB);
    assert_true(fixture->live >= 32 * KB * 80 / 100);
    assert_rest_is_one_block(fixture);
}

static void a_heap_can_be_kept_entirely_full_as_sizes_change(void **state) {
    Fixture *fixture = open_heap(state, 16 * KB, ROOT_COUNT);
    bool had_strays = false;
    for (int phase = 0; phase < 8; phase++) {
        churn(fixture, 1500, phase % 2 ? 900 : 8, 16 * KB - HEAP_FOOTPRINT(0));
        had_strays |= fixture->vm->heap.stray_count > 0;
        assert_rest_is_one_block(fixture);
    }
    assert_true(had_strays);
}

static void one_late_survivor_does_not_pin_the_table(void **state) {
    Fixture *fixture = open_heap(state, 32 * KB, ROOT_COUNT);
    for (uint32_t root = 0; root < 1600; root++)
        keep(fixture, root, 8);
    for (uint32_t root = 0; root < 1599; root++)
        release(fixture, root);
    assert_rest_is_one_block(fixture);
    release(fixture, 1599);
}

static void assert_chain_length(Fixture *fixture, int expected) {
    int length = 0;
    for (Cell node = fixture->roots[0]; node; node = load(fixture, node))
        length++;
    assert_int_equal(length, expected);
}

static void a_long_chain_survives_also_as_strays(void **state) {
    Fixture *fixture = open_heap(state, 96 * KB, 2);
    for (int i = 0; i < 4000; i++) {
        Cell node = allocate(fixture, 8, HOLDS_FIELDS);
        store(fixture, node, fixture->roots[i % 2]);
        fixture->roots[i % 2] = node;
    }
    fixture->roots[1] = 0;
    fixture->live = 2000 * HEAP_FOOTPRINT(8);
    casita_collect(fixture->vm);
    assert_chain_length(fixture, 2000);
    assert_rest_is_one_block(fixture);
    assert_true(fixture->vm->heap.stray_count > 1000);
    casita_collect(fixture->vm);
    assert_chain_length(fixture, 2000);
}

static void a_reference_is_found_at_any_offset_of_any_object(void **state) {
    Fixture *fixture = open_heap(state, 4 * KB, 1);
    for (ObjectKind kind = HOLDS_TEXT; kind <= HOLDS_ANYTHING; kind++) {
        for (int offset = 0; offset <= 16; offset++) {
            fixture->roots[0] = allocate(fixture, 24, kind);
            Cell target = allocate(fixture, 8, HOLDS_TEXT);
            store(fixture, target, 77);
            store(fixture, fixture->roots[0] + offset, target);
            casita_collect(fixture->vm);
            assert_int_equal(load(fixture, target), 77);
        }
    }
}

static void a_pointer_outside_its_block_keeps_it(void **state) {
    Fixture *fixture = open_heap(state, 4 * KB, 1);
    static const int offsets[] = {-100, -1, 8, 100000};
    for (size_t i = 0; i < COUNT_OF(offsets); i++) {
        Cell block = allocate(fixture, 8, HOLDS_TEXT);
        fixture->roots[0] = block + offsets[i];
        casita_collect(fixture->vm);
        assert_int_equal(load(fixture, block), 0);
        assert_int_equal(heap_used(&fixture->vm->heap), HEAP_FOOTPRINT(8));
    }
}

static void a_stale_or_forged_reference_reaches_nothing(void **state) {
    Fixture *fixture = open_heap(state, 4 * KB, 1);
    Cell stale = allocate(fixture, 8, HOLDS_TEXT);
    keep(fixture, 0, 8);
    casita_collect(fixture->vm);
    Cell addresses[] = {stale,     fixture->roots[0] + 1,  fixture->roots[0] - 1, INT64_MAX,
                        INT64_MIN, cell_of(STRING_TAG, 8), cell_of(TABLE_TAG, 8)};
    for (size_t i = 0; i < COUNT_OF(addresses); i++) {
        Cell value;
        assert_int_equal(access_load(fixture->vm, &addresses[i], 8, &value), CASITA_BAD_ACCESS);
        assert_int_equal(access_store(fixture->vm, &addresses[i], 8, &value), CASITA_BAD_ACCESS);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(a_million_allocations_leave_the_free_space_in_one_piece,
                                  close_heap),
        cmocka_unit_test_teardown(a_heap_can_be_kept_entirely_full_as_sizes_change, close_heap),
        cmocka_unit_test_teardown(one_late_survivor_does_not_pin_the_table, close_heap),
        cmocka_unit_test_teardown(a_long_chain_survives_also_as_strays, close_heap),
        cmocka_unit_test_teardown(a_reference_is_found_at_any_offset_of_any_object, close_heap),
        cmocka_unit_test_teardown(a_pointer_outside_its_block_keeps_it, close_heap),
        cmocka_unit_test_teardown(a_stale_or_forged_reference_reaches_nothing, close_heap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
