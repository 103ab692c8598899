/* The settings store on a model of NOR flash that can lose power inside any operation. */
#include "core/hardware/settings.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define LARGEST_AREA (32 * 1024)
#define KEY_COUNT 5
#define NO_CUT (-1)
#define SAMPLE_PATH "tests/formats/settings-v1.bin"

typedef struct {
    uint32_t bank_size, erase_size;
    uint32_t parallel_bytes; /* how much is programmed at once, and so torn at once */
} Geometry;

static const Geometry STM32F1 = {1024, 1024, 2}, STM32F4 = {16384, 16384, 4},
                      RP2040 = {16384, 4096, 256}, NRF51 = {4096, 1024, 4};

typedef struct {
    uint8_t cells[LARGEST_AREA];
    unsigned erases[LARGEST_AREA / 1024];
} Contents;

typedef struct {
    Contents contents;
    Geometry geometry;
    Flash flash;
    FlashArea area;
    long steps_to_cut;
    bool is_off;
    bool ignores_programming;
    uint32_t seed;
} Model;

/* A value of length -1 is absent. */
typedef struct {
    int length;
    uint8_t bytes[512];
} Value;

static const char *const KEYS[KEY_COUNT] = {"a", "ab", "target", "", "a rather longer key"};

static uint32_t random_bits(Model *model) {
    model->seed = model->seed * 1664525 + 1013904223;
    return model->seed >> 8;
}

/* True if the power fails during this step. */
static bool is_cut(Model *model) {
    model->is_off = model->steps_to_cut != NO_CUT && model->steps_to_cut-- == 0;
    return model->is_off;
}

/* Which bits of a byte an interrupted operation reaches: most, a few, half, or none. */
static uint8_t torn_bits(Model *model, unsigned manner) {
    bool is_rare = random_bits(model) % 16 == 0;
    uint8_t some = (uint8_t)random_bits(model);
    const uint8_t choices[] = {is_rare ? some : 0xFF, is_rare ? some : 0, some, 0};
    return choices[manner % sizeof choices];
}

static bool erase(void *user, const uint8_t *unit) {
    Model *model = user;
    size_t offset = (size_t)(unit - model->contents.cells), size = model->geometry.erase_size;
    assert_true(offset % size == 0 && offset < model->area.size);
    if (model->is_off)
        return false;
    model->contents.erases[offset / size]++;
    bool is_torn = is_cut(model);
    unsigned manner = random_bits(model);
    for (size_t i = 0; i < size; i++)
        model->contents.cells[offset + i] |= is_torn ? torn_bits(model, manner) : 0xFF;
    return !is_torn;
}

static bool program(void *user, const uint8_t *at, const void *bytes, size_t count) {
    Model *model = user;
    size_t offset = (size_t)(at - model->contents.cells);
    assert_true(offset % FLASH_WORD == 0 && count % FLASH_WORD == 0);
    assert_true(offset + count <= model->area.size);
    for (size_t i = 0; i < count && !model->is_off && !model->ignores_programming;) {
        bool is_torn = is_cut(model);
        unsigned manner = random_bits(model);
        do {
            uint8_t cleared = (uint8_t) ~((const uint8_t *)bytes)[i];
            assert_int_equal(at[i], 0xFF);
            model->contents.cells[offset + i] &=
                ~(is_torn ? cleared & torn_bits(model, manner) : cleared);
        } while (++i < count && (offset + i) % model->geometry.parallel_bytes);
    }
    return !model->is_off;
}

static Model *new_model(Geometry geometry, int filling) {
    Model *model = test_calloc(1, sizeof *model);
    model->geometry = geometry;
    model->flash = (Flash){model, erase, program};
    model->area = (FlashArea){model->contents.cells, 2 * geometry.bank_size, geometry.erase_size};
    model->steps_to_cut = NO_CUT;
    memset(model->contents.cells, filling, sizeof model->contents.cells);
    return model;
}

static SettingsResult put(Model *model, const char *key, SettingKind kind, const void *value,
                          size_t length) {
    Setting setting = {(const uint8_t *)key, strlen(key), kind, value, length};
    return settings_write(&model->flash, &model->area, &setting);
}

static SettingsResult put_int(Model *model, const char *key, int64_t number) {
    return put(model, key, SETTING_INT, &number, sizeof number);
}

static SettingsResult put_value(Model *model, const char *key, const Value *value) {
    return value->length < 0 ? put(model, key, SETTING_REMOVED, NULL, 0)
                             : put(model, key, SETTING_STRING, value->bytes, value->length);
}

static bool holds(const Model *model, const char *key, SettingKind kind, const void *value,
                  size_t length) {
    Setting setting = {.key = (const uint8_t *)key, .key_length = strlen(key)};
    settings_find(&model->area, &setting);
    return setting.kind == kind && setting.value_length == length &&
           (!length || memcmp(setting.value, value, length) == 0);
}

static bool holds_int(const Model *model, const char *key, int64_t number) {
    return holds(model, key, SETTING_INT, &number, sizeof number);
}

static bool holds_value(const Model *model, const char *key, const Value *value) {
    return value->length < 0 ? holds(model, key, SETTING_REMOVED, NULL, 0)
                             : holds(model, key, SETTING_STRING, value->bytes, value->length);
}

static Value random_value(Model *model, unsigned longest) {
    Value value = {random_bits(model) % 8 ? (int)(random_bits(model) % longest) : -1, {0}};
    for (int i = 0; i < value.length; i++)
        value.bytes[i] = random_bits(model) % 4 ? (uint8_t)random_bits(model) : 0xFF;
    return value;
}

static void assert_others_hold(const Model *model, const Value *values, unsigned changed) {
    for (unsigned key = 0; key < KEY_COUNT; key++)
        assert_true(key == changed || holds_value(model, KEYS[key], &values[key]));
}

/* Cuts one write at each of its steps in turn, then lets it finish. Gives the number of cuts. */
static long cut_everywhere(Model *model, const Value *values, unsigned key, const Value *value) {
    static Contents before;
    before = model->contents;
    for (long cuts = 0;; cuts++) {
        model->steps_to_cut = cuts;
        SettingsResult result = put_value(model, KEYS[key], value);
        model->steps_to_cut = NO_CUT;
        if (!model->is_off) {
            assert_int_equal(result, SETTINGS_OK);
            return cuts;
        }
        model->is_off = false;
        assert_true(holds_value(model, KEYS[key], &values[key]) ||
                    holds_value(model, KEYS[key], value));
        assert_others_hold(model, values, key);

        assert_int_equal(put_value(model, KEYS[key], value), SETTINGS_OK);
        assert_true(holds_value(model, KEYS[key], value));
        assert_others_hold(model, values, key);
        model->contents = before;
    }
}

static void survives_every_power_cut(void **state) {
    Model *model = new_model(*(const Geometry *)*state, 0);
    const unsigned *erases = model->contents.erases;
    Value values[KEY_COUNT];
    for (unsigned key = 0; key < KEY_COUNT; key++)
        values[key].length = -1;
    long cuts = 0;
    while (cuts < 1000 || erases[0] < 2) {
        unsigned key = random_bits(model) % KEY_COUNT;
        Value value = random_value(model, 60);
        cuts += cut_everywhere(model, values, key, &value);
        values[key] = value;
        assert_others_hold(model, values, KEY_COUNT);

        /* Bulk fills a large bank sooner, so that changes of bank are swept too. */
        static const uint8_t bulk[LARGEST_AREA / 16];
        size_t size = model->geometry.bank_size / 8;
        if (random_bits(model) % 2)
            assert_int_equal(put(model, "bulk", SETTING_STRING, bulk, size), SETTINGS_OK);
        assert_int_equal(put(model, "bulk", SETTING_REMOVED, NULL, 0), SETTINGS_OK);
    }
    test_free(model);
}

static void a_cut_change_of_banks_loses_nothing(void **state) {
    Model *model = new_model(*(const Geometry *)*state, 0xFF);
    Value values[KEY_COUNT];
    for (unsigned key = 0; key < KEY_COUNT; key++) {
        values[key] = random_value(model, 40);
        assert_int_equal(put_value(model, KEYS[key], &values[key]), SETTINGS_OK);
    }
    for (unsigned round = 0; round < 3; round++) {
        /* A stray bit at the end of each bank closes the log, whichever is in use. */
        model->contents.cells[model->geometry.bank_size - 1] = 0xFE;
        model->contents.cells[model->area.size - 1] = 0xFE;
        Value value = {1, {(uint8_t)round}};
        cut_everywhere(model, values, round, &value);
        values[round] = value;
        assert_others_hold(model, values, KEY_COUNT);
    }
    assert_int_equal(model->contents.erases[0], 2);
    test_free(model);
}

static void spreads_its_wear(void **state) {
    (void)state;
    Model *model = new_model(NRF51, 0xFF);
    for (int i = 0; i < 2000; i++)
        assert_int_equal(put_int(model, "count", i), SETTINGS_OK);
    assert_true(holds_int(model, "count", 1999));
    /* A record takes 24 bytes, so a bank takes 170 writes. */
    for (unsigned unit = 0; unit < 8; unit++)
        assert_int_equal(model->contents.erases[unit], 6);
    test_free(model);
}

static void an_unchanged_value_is_not_written(void **state) {
    (void)state;
    Model *model = new_model(STM32F1, 0xFF);
    assert_int_equal(put_int(model, "a", 5), SETTINGS_OK);
    model->steps_to_cut = 0;
    assert_int_equal(put_int(model, "a", 5), SETTINGS_OK);
    assert_int_equal(put(model, "b", SETTING_REMOVED, NULL, 0), SETTINGS_OK);
    assert_false(model->is_off);
    test_free(model);
}

static void a_full_store_refuses_and_keeps_everything(void **state) {
    (void)state;
    static const uint8_t bytes[1024];
    Model *model = new_model(STM32F1, 0xFF);
    size_t largest = sizeof bytes - 12 - 8 - strlen("big");
    assert_int_equal(put(model, "big", SETTING_STRING, bytes, largest + 1), SETTINGS_FULL);
    assert_int_equal(put(model, "big", SETTING_STRING, bytes, largest), SETTINGS_OK);
    assert_int_equal(put_int(model, "a", 1), SETTINGS_FULL);
    assert_true(holds(model, "big", SETTING_STRING, bytes, largest));
    assert_int_equal(put(model, "big", SETTING_REMOVED, NULL, 0), SETTINGS_OK);
    assert_int_equal(put_int(model, "a", 1), SETTINGS_OK);

    assert_int_equal(settings_clear(&model->flash, &model->area), SETTINGS_OK);
    assert_true(holds(model, "a", SETTING_REMOVED, NULL, 0));
    test_free(model);
}

static void notices_flash_that_takes_nothing(void **state) {
    (void)state;
    Model *model = new_model(STM32F1, 0xFF);
    assert_int_equal(put_int(model, "a", 1), SETTINGS_OK);
    model->ignores_programming = true;
    assert_int_equal(put_int(model, "a", 2), SETTINGS_FLASH_FAILED);
    assert_true(holds_int(model, "a", 1));
    test_free(model);
}

/* The sample never changes: every later release must read it. */
static void reads_and_writes_format_1(void **state) {
    (void)state;
    Model *frozen = new_model(STM32F1, 0), *fresh = new_model(STM32F1, 0xFF);
    FILE *file = fopen(SAMPLE_PATH, "rb");
    assert_non_null(file);
    assert_int_equal(fread(frozen->contents.cells, 1, LARGEST_AREA, file), frozen->area.size);
    fclose(file);
    assert_true(holds_int(frozen, "target", -215));
    assert_true(holds(frozen, "name", SETTING_STRING, "porch", 5));
    assert_true(holds(frozen, "gone", SETTING_REMOVED, NULL, 0));

    put_int(fresh, "target", 200);
    put_int(fresh, "gone", 1);
    put(fresh, "name", SETTING_STRING, "porch", 5);
    put_int(fresh, "target", -215);
    put(fresh, "gone", SETTING_REMOVED, NULL, 0);
    assert_memory_equal(fresh->contents.cells, frozen->contents.cells, frozen->area.size);
    test_free(frozen);
    test_free(fresh);
}

#define ON(test, geometry) \
    { #test " on " #geometry, test, NULL, NULL, (void *)&(geometry) }
#define ON_EVERY_CHIP(test) ON(test, STM32F1), ON(test, STM32F4), ON(test, RP2040), ON(test, NRF51)

int main(void) {
    const struct CMUnitTest tests[] = {
        ON_EVERY_CHIP(survives_every_power_cut),
        ON_EVERY_CHIP(a_cut_change_of_banks_loses_nothing),
        cmocka_unit_test(spreads_its_wear),
        cmocka_unit_test(an_unchanged_value_is_not_written),
        cmocka_unit_test(a_full_store_refuses_and_keeps_everything),
        cmocka_unit_test(notices_flash_that_takes_nothing),
        cmocka_unit_test(reads_and_writes_format_1),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
