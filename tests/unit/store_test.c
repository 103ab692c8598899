/* The script store under power cuts, and its record of failed boots. */
#include "core/crc.h"
#include "core/device/port.h"
#include "tests/device/flash_model.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define FEWEST_CUTS 1000
#define NO_SCRIPT 0

static FlashGeometry STM32F1 = {"STM32F1", 9 * 1024, 1024, 2};
static FlashGeometry STM32F4 = {"STM32F4", 16 * 1024, 16 * 1024, 4};
static FlashGeometry RP2040 = {"RP2040", 12 * 1024, 4096, 256};
static FlashGeometry NRF51 = {"nRF51", 8 * 1024, 1024, 4};

/* A script is known by its number, which fixes its size and bytes. */
static uint32_t make_script(const FlashModel *model, unsigned number, uint32_t *words) {
    uint32_t spans_units = model->geometry.program_size == 256 ? 4200 : 900;
    uint32_t size = spans_units + number * 36 % 400, seed = number;
    words[0] = number;
    for (uint32_t i = 1; i < size / 4; i++)
        words[i] = i % 16 == 0 ? FLASH_ERASED_WORD : random_next(&seed);
    return size;
}

static Store boot(FlashModel *model) {
    Store store;
    uint32_t steps = model->steps;
    store_open(&store, &model->flash, model->slots);
    assert_int_equal(model->steps, steps);
    return store;
}

static bool update(FlashModel *model, unsigned number) {
    uint32_t words[1200];
    uint32_t size = make_script(model, number, words);
    Store store = boot(model);
    for (uint32_t at = 0; at < size; at += LINK_DATA_LIMIT) {
        uint32_t count = size - at < LINK_DATA_LIMIT ? size - at : LINK_DATA_LIMIT;
        if (!store_write(&store, at, words + at / 4, count))
            return false;
    }
    return store_commit(&store, size, crc32_update(0, words, size));
}

/* Which script a boot would start. It must be whole. */
static unsigned chosen_script(FlashModel *model) {
    Store store = boot(model);
    if (store.chosen == STORE_NO_SLOT)
        return NO_SCRIPT;
    uint32_t words[1200];
    const uint8_t *contents = store_contents(&store, store.chosen);
    unsigned number = *(const uint32_t *)contents;
    assert_int_equal(store.slots[store.chosen].size, make_script(model, number, words));
    assert_true(memcmp(contents, words, store.slots[store.chosen].size) == 0);
    return number;
}

/* One boot of the chosen script, with the power cut at its end. */
static void run_boot(FlashModel *model, bool fails) {
    Store store = boot(model);
    unsigned failed_boots = store.slots[store.chosen].failed_boots;
    uint32_t erases = model->erases;
    store_note_boot(&store);
    if (fails)
        store_note_failure(&store, failed_boots + 1, CASITA_ZERO_DIVISOR, 1234);
    assert_int_equal(model->erases, erases);
}

typedef struct {
    FlashModel model;
    uint8_t *saved;
    size_t size;
} Rig;

static int open_rig(void **state) {
    Rig *rig = calloc(1, sizeof *rig);
    flash_model_open(&rig->model, *(FlashGeometry *)*state);
    rig->size = STORE_SLOT_COUNT * rig->model.geometry.slot_size;
    rig->saved = malloc(rig->size);
    *state = rig;
    return 0;
}

static int close_rig(void **state) {
    Rig *rig = *state;
    flash_model_close(&rig->model);
    free(rig->saved);
    free(rig);
    return 0;
}

typedef void (*Change)(FlashModel *model);

/* Cuts the change at each of its steps, once cleanly and then torn, and leaves it done. After each
 * cut one of two scripts must start, and the store must still take an update. Counts the cuts. */
static unsigned sweep(Rig *rig, Change change, unsigned before, unsigned after) {
    FlashModel *model = &rig->model;
    memcpy(rig->saved, model->bytes, rig->size);
    for (unsigned cuts = 0;; cuts++) {
        memcpy(model->bytes, rig->saved, rig->size);
        model->steps = 0;
        model->cut_step = cuts / 2 + 1;
        model->tears = cuts % 2;
        change(model);
        bool was_cut = flash_model_is_off(model);
        model->cut_step = 0;
        unsigned found = chosen_script(model);
        if (!was_cut) {
            assert_int_equal(found, after);
            return cuts;
        }
        assert_true(found == before || found == after);
        assert_true(update(model, 999));
        assert_int_equal(chosen_script(model), 999);
    }
}

static unsigned next_number;

static void update_to_next(FlashModel *model) {
    update(model, next_number);
}

static void erase_all(FlashModel *model) {
    Store store = boot(model);
    store_erase(&store);
}

static void fail_a_boot(FlashModel *model) {
    run_boot(model, true);
}

static void a_cut_update_leaves_the_old_or_the_new_script(void **state) {
    Rig *rig = *state;
    unsigned cuts = 0;
    for (next_number = 1; next_number <= 3 || cuts < FEWEST_CUTS; next_number++)
        cuts += sweep(rig, update_to_next, next_number - 1, next_number);
    print_message("%s: %u cuts\n", rig->model.geometry.name, cuts);
}

static void a_cut_erase_never_brings_the_previous_script_back(void **state) {
    Rig *rig = *state;
    for (unsigned newest = 2; newest <= 3; newest++) {
        for (unsigned number = 1; number <= newest; number++)
            assert_true(update(&rig->model, number));
        assert_true(sweep(rig, erase_all, newest, NO_SCRIPT) >= 4);
        for (size_t i = 0; i < rig->size; i++)
            assert_int_equal(rig->model.bytes[i], 0xFF);
    }
}

static void three_failed_boots_give_way_and_no_torn_note_does(void **state) {
    Rig *rig = *state;
    assert_true(update(&rig->model, 1) && update(&rig->model, 2));
    sweep(rig, fail_a_boot, 2, 2);
    sweep(rig, fail_a_boot, 2, 2);
    sweep(rig, fail_a_boot, 2, 1);
    LinkSlot failed = boot(&rig->model).slots[1];
    assert_true(failed.is_newest && !failed.is_chosen);
    assert_int_equal(failed.failed_boots, 3);
    assert_int_equal(failed.failure, CASITA_ZERO_DIVISOR);
    assert_int_equal(failed.failure_offset, 1234);

    /* The update replaces the script that was set aside, and not the one that works. */
    next_number = 3;
    sweep(rig, update_to_next, 1, 3);
    for (int i = 0; i < 3; i++)
        fail_a_boot(&rig->model);
    assert_int_equal(chosen_script(&rig->model), 1);
}

static void a_good_boot_forgives(void **state) {
    FlashModel *model = &((Rig *)*state)->model;
    assert_true(update(model, 1) && update(model, 2));
    for (int round = 0; round < 5; round++) {
        run_boot(model, true);
        run_boot(model, true);
        run_boot(model, false);
    }
    assert_int_equal(chosen_script(model), 2);
    uint32_t steps = model->steps;
    run_boot(model, false);
    assert_int_equal(model->steps, steps);
}

static void a_lone_script_is_tried_for_ever_and_its_journal_stays_in_bounds(void **state) {
    FlashModel *model = &((Rig *)*state)->model;
    assert_true(update(model, 1));
    for (int i = 0; i < 600; i++)
        run_boot(model, true);
    assert_int_equal(chosen_script(model), 1);
    for (uint32_t i = 2 * model->geometry.erase_size; i < 2 * model->geometry.slot_size; i++)
        assert_int_equal(model->bytes[i], 0xFF);
}

static void a_flipped_bit_falls_back_and_unerased_flash_is_empty(void **state) {
    Rig *rig = *state;
    FlashModel *model = &rig->model;
    memset(model->bytes, 0, rig->size);
    assert_int_equal(chosen_script(model), NO_SCRIPT);
    assert_true(update(model, 1) && update(model, 2));
    uint8_t *newest = model->bytes + model->geometry.slot_size;
    for (uint32_t i = 0; i < STORE_HEADER_SIZE + boot(model).slots[1].size; i++) {
        newest[i] ^= 1 << i % 8;
        assert_int_equal(chosen_script(model), 1);
        newest[i] ^= 1 << i % 8;
    }
}

static bool pretend_to_erase(void *user, const uint8_t *unit) {
    return user && unit;
}

static bool pretend_to_program(void *user, const uint8_t *at, const void *bytes, size_t count) {
    return user && at && bytes && count;
}

static void flash_that_ignores_writes_is_noticed(void **state) {
    FlashModel *model = &((Rig *)*state)->model;
    assert_true(update(model, 1) && update(model, 2));
    Flash working = model->flash;
    model->flash.erase = pretend_to_erase;
    assert_false(update(model, 3));
    model->flash = working;
    model->flash.program = pretend_to_program;
    assert_false(update(model, 3));
    assert_int_equal(chosen_script(model), 2);
}

#define ON(geometry, test) \
    { #test " on " #geometry, test, open_rig, close_rig, &(geometry) }
#define ON_ALL(test) ON(STM32F1, test), ON(STM32F4, test), ON(RP2040, test), ON(NRF51, test)

int main(void) {
    const struct CMUnitTest tests[] = {
        ON_ALL(a_cut_update_leaves_the_old_or_the_new_script),
        ON_ALL(a_cut_erase_never_brings_the_previous_script_back),
        ON(STM32F4, three_failed_boots_give_way_and_no_torn_note_does),
        ON(RP2040, three_failed_boots_give_way_and_no_torn_note_does),
        ON(STM32F1, a_good_boot_forgives),
        ON(STM32F1, a_lone_script_is_tried_for_ever_and_its_journal_stays_in_bounds),
        ON(STM32F1, a_flipped_bit_falls_back_and_unerased_flash_is_empty),
        ON(STM32F1, flash_that_ignores_writes_is_noticed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
