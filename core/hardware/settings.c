#include "core/hardware/settings.h"

#include "core/crc.h"

#include <string.h>

#define BANK_MAGIC 0x31545343U /* "CST1" */
#define CHECKSUM_SIZE 4

typedef struct {
    uint32_t magic;
    uint32_t generation;
    uint32_t checksum;
} BankHeader;

/* The key and the value follow, then zeros up to a whole word, then the checksum of it all. */
typedef struct {
    uint8_t key_length;
    uint8_t kind;
    uint16_t value_length;
} RecordHeader;

/* The bank in use, and its sound records. With no such bank, the second stands in as full. */
typedef struct {
    const uint8_t *bank;
    const uint8_t *first, *end;
    const uint8_t *limit;
    uint32_t generation;
} Log;

/* Programs through a buffer, as the bytes may come from flash themselves, and reads back. */
typedef struct {
    const Flash *flash;
    const uint8_t *at;
    uint32_t checksum;
    bool has_failed;
    uint8_t count;
    uint8_t buffer[8 * FLASH_WORD];
} Writer;

static size_t record_size(const Setting *setting) {
    size_t size = sizeof(RecordHeader) + setting->key_length + setting->value_length;
    return (size + FLASH_WORD - 1) / FLASH_WORD * FLASH_WORD + CHECKSUM_SIZE;
}

/* Gives the record's size. */
static size_t read_record(const uint8_t *at, Setting *setting) {
    RecordHeader header;
    memcpy(&header, at, sizeof header);
    const uint8_t *key = at + sizeof header;
    *setting = (Setting){key, header.key_length, header.kind, key + header.key_length,
                         header.value_length};
    return record_size(setting);
}

static bool ends_with_checksum(const uint8_t *at, size_t size) {
    uint32_t checksum = crc32_update(0, at, size - CHECKSUM_SIZE);
    return memcmp(&checksum, at + size - CHECKSUM_SIZE, CHECKSUM_SIZE) == 0;
}

static void open_log(const FlashArea *area, Log *log) {
    size_t bank_size = area->size / 2;
    const uint8_t *area_end = area->start + area->size;
    *log = (Log){area->start + bank_size, area_end, area_end, area_end, 0};
    for (const uint8_t *bank = area->start; bank < area_end; bank += bank_size) {
        BankHeader header;
        memcpy(&header, bank, sizeof header);
        if (header.magic == BANK_MAGIC && ends_with_checksum(bank, sizeof header) &&
            header.generation > log->generation)
            *log = (Log){bank, bank + sizeof header, bank + sizeof header, bank + bank_size,
                         header.generation};
    }
    while (log->end < log->limit) {
        Setting setting;
        size_t size = read_record(log->end, &setting);
        if (setting.kind > SETTING_STRING || size > (size_t)(log->limit - log->end) ||
            !ends_with_checksum(log->end, size))
            break;
        log->end += size;
    }
}

static bool has_same_key(const Setting *a, const Setting *b) {
    return a->key_length == b->key_length && memcmp(a->key, b->key, a->key_length) == 0;
}

/* Reads the first record from `at` on that has that key, and gives what follows it, or NULL. */
static const uint8_t *find_next(const Log *log, const uint8_t *at, const Setting *wanted,
                                Setting *found) {
    while (at < log->end) {
        at += read_record(at, found);
        if (has_same_key(found, wanted))
            return at;
    }
    return NULL;
}

static void find_latest(const Log *log, Setting *setting) {
    Setting found;
    setting->kind = SETTING_REMOVED;
    setting->value_length = 0;
    for (const uint8_t *at = log->first; (at = find_next(log, at, setting, &found));)
        *setting = found;
}

void settings_find(const FlashArea *area, Setting *setting) {
    Log log;
    open_log(area, &log);
    find_latest(&log, setting);
}

static void flush(Writer *writer) {
    const Flash *flash = writer->flash;
    if (writer->count && !writer->has_failed)
        writer->has_failed =
            !flash->program(flash->user, writer->at, writer->buffer, writer->count) ||
            memcmp(writer->at, writer->buffer, writer->count) != 0;
    writer->at += writer->count;
    writer->count = 0;
}

static void put(Writer *writer, const void *bytes, size_t count) {
    writer->checksum = crc32_update(writer->checksum, bytes, count);
    for (size_t i = 0; i < count; i++) {
        memcpy(&writer->buffer[writer->count++], (const uint8_t *)bytes + i, 1);
        if (writer->count == sizeof writer->buffer)
            flush(writer);
    }
}

static void seal(Writer *writer) {
    while (writer->count % FLASH_WORD)
        put(writer, "", 1);
    uint32_t checksum = writer->checksum;
    put(writer, &checksum, sizeof checksum);
    flush(writer);
    writer->checksum = 0;
}

static void put_record(Writer *writer, const Setting *setting) {
    RecordHeader header = {(uint8_t)setting->key_length, setting->kind,
                           (uint16_t)setting->value_length};
    put(writer, &header, sizeof header);
    put(writer, setting->key, setting->key_length);
    put(writer, setting->value, setting->value_length);
    seal(writer);
}

static bool is_erased(const uint8_t *at, size_t size) {
    while (size && at[size - 1] == 0xFF)
        size--;
    return size == 0;
}

/* Gives the size of the records that still count once `change` is made, and writes them if there
 * is a writer. */
static size_t copy_live(const Log *log, const Setting *change, Writer *writer) {
    size_t total = 0;
    for (const uint8_t *at = log->first; at < log->end;) {
        Setting setting, later;
        size_t size = read_record(at, &setting);
        at += size;
        if (setting.kind == SETTING_REMOVED || has_same_key(&setting, change) ||
            find_next(log, at, &setting, &later))
            continue;
        total += size;
        if (writer)
            put_record(writer, &setting);
    }
    if (change->kind == SETTING_REMOVED)
        return total;
    if (writer)
        put_record(writer, change);
    return total + record_size(change);
}

/* Rebuilds the log in the other bank, whose header comes last and makes it the one in use. */
static SettingsResult change_banks(const Flash *flash, const FlashArea *area, const Log *log,
                                   const Setting *change) {
    size_t bank_size = area->size / 2;
    if (sizeof(BankHeader) + copy_live(log, change, NULL) > bank_size)
        return SETTINGS_FULL;
    const uint8_t *bank = log->bank == area->start ? area->start + bank_size : area->start;
    for (size_t offset = 0; offset < bank_size; offset += area->erase_size)
        if (!flash->erase(flash->user, bank + offset) ||
            !is_erased(bank + offset, area->erase_size))
            return SETTINGS_FLASH_FAILED;

    Writer writer = {.flash = flash, .at = bank + sizeof(BankHeader)};
    copy_live(log, change, &writer);
    writer.at = bank;
    BankHeader header = {BANK_MAGIC, log->generation + 1, 0};
    put(&writer, &header, sizeof header - CHECKSUM_SIZE);
    seal(&writer);
    return writer.has_failed ? SETTINGS_FLASH_FAILED : SETTINGS_OK;
}

static bool is_current(const Log *log, const Setting *setting) {
    Setting old = *setting;
    find_latest(log, &old);
    return old.kind == setting->kind && old.value_length == setting->value_length &&
           (!old.value_length || memcmp(old.value, setting->value, old.value_length) == 0);
}

static bool append(const Flash *flash, const Log *log, const Setting *setting) {
    /* Whatever a torn write left behind closes the log, as no word may be programmed twice. */
    size_t room = (size_t)(log->limit - log->end);
    if (record_size(setting) > room || !is_erased(log->end, room))
        return false;
    Writer writer = {.flash = flash, .at = log->end};
    put_record(&writer, setting);
    return !writer.has_failed;
}

SettingsResult settings_write(const Flash *flash, const FlashArea *area, const Setting *setting) {
    if (setting->key_length > SETTINGS_MAX_KEY_LENGTH ||
        setting->value_length > SETTINGS_MAX_VALUE_LENGTH)
        return SETTINGS_FULL;
    Log log;
    open_log(area, &log);
    if (is_current(&log, setting) || append(flash, &log, setting))
        return SETTINGS_OK;
    return change_banks(flash, area, &log, setting);
}

SettingsResult settings_clear(const Flash *flash, const FlashArea *area) {
    Log log;
    open_log(area, &log);
    if (log.end == log.first)
        return SETTINGS_OK;
    log.end = log.first;
    const Setting nothing = {0};
    return change_banks(flash, area, &log, &nothing);
}
