#include "core/device/store.h"

#include "core/crc.h"

#include <string.h>

/* "CSS", then the format's version. */
#define STORE_MAGIC 0x01535343U

typedef struct {
    uint32_t magic;
    uint32_t generation;
    uint32_t size;
    uint32_t checksum;
    uint32_t seal; /* the checksum of the words before it */
} Header;

_Static_assert(sizeof(Header) == STORE_HEADER_SIZE, "version 1 of the store is frozen");

/* A journal entry is a word. Its count of failed boots is followed by that count's complement,
 * since a torn write can only leave too many bits set. */
#define OFFSET_MASK 0x3FFFFFU
#define CAUSE_SHIFT 22
#define CAUSE_MASK 0x3FU
#define COUNT_SHIFT 28
#define COMPLEMENT_SHIFT 30
#define COUNT_MASK 3U

static const Header *header_of(const Store *store, unsigned slot) {
    return (const Header *)store->areas[slot].start;
}

static uint32_t seal_of(const Header *header) {
    return crc32_update(0, header, offsetof(Header, seal));
}

static uint32_t round_up(uint32_t size, uint32_t unit) {
    return (size + unit - 1) / unit * unit;
}

/* How much of a slot goes with contents of that size: whole erase units, the journal included. */
static uint32_t extent(const FlashArea *area, uint32_t size) {
    return round_up(STORE_HEADER_SIZE + size + STORE_JOURNAL_SIZE, area->erase_size);
}

static bool holds_script(const Store *store, unsigned slot) {
    const Header *header = header_of(store, slot);
    return header->magic == STORE_MAGIC && header->seal == seal_of(header) &&
           header->size >= LINK_NAME_SIZE && header->size % FLASH_WORD == 0 &&
           header->size <= store->areas[slot].size - STORE_HEADER_SIZE - STORE_JOURNAL_SIZE &&
           header->checksum == crc32_update(0, header + 1, header->size);
}

static void apply_entry(LinkSlot *slot, uint32_t entry) {
    unsigned count = entry >> COUNT_SHIFT & COUNT_MASK;
    if ((count ^ entry >> COMPLEMENT_SHIFT) != COUNT_MASK)
        return;
    slot->failed_boots = count;
    if (count > 0) {
        slot->failure = entry >> CAUSE_SHIFT & CAUSE_MASK;
        slot->failure_offset = entry & OFFSET_MASK;
    }
}

/* Applies a slot's journal, and gives its first free word with the count of those left. */
static const uint32_t *replay_journal(Store *store, unsigned slot, uint32_t *words_left) {
    const FlashArea *area = &store->areas[slot];
    uint32_t size = store->slots[slot].size;
    const uint32_t *entry = (const uint32_t *)(store_contents(store, slot) + size);
    const uint32_t *end = (const uint32_t *)(area->start + extent(area, size));
    for (; entry < end && *entry != FLASH_ERASED_WORD; entry++)
        apply_entry(&store->slots[slot], *entry);
    *words_left = end - entry;
    return entry;
}

static bool is_sound(const LinkSlot *slot) {
    return slot->size > 0 && slot->failed_boots < STORE_FAILED_BOOT_LIMIT;
}

/* A failing script with nothing to give way to is still tried: that beats a dead device. */
static void choose(Store *store) {
    unsigned slot = store->slots[1].is_newest;
    if (!is_sound(&store->slots[slot]) && is_sound(&store->slots[!slot]))
        slot = !slot;
    store->chosen = store->slots[slot].size > 0 ? slot : STORE_NO_SLOT;
    store->slots[0].is_chosen = store->chosen == 0;
    store->slots[1].is_chosen = store->chosen == 1;
}

void store_open(Store *store, const Flash *flash, const FlashArea *areas) {
    *store = (Store){.flash = flash, .areas = areas};
    for (unsigned slot = 0; slot < STORE_SLOT_COUNT; slot++) {
        if (!holds_script(store, slot))
            continue;
        const Header *header = header_of(store, slot);
        uint32_t words_left;
        store->slots[slot].size = header->size;
        store->slots[slot].checksum = header->checksum;
        replay_journal(store, slot, &words_left);
        if (header->generation >= store->generation) {
            store->generation = header->generation;
            store->slots[0].is_newest = false;
            store->slots[slot].is_newest = true;
        }
    }
    choose(store);
}

static bool program(const Store *store, const void *at, const void *bytes, size_t count) {
    return store->flash->program(store->flash->user, at, bytes, count) &&
           memcmp(at, bytes, count) == 0;
}

/* Erases a slot from one boundary between units to another. */
static bool erase(const Store *store, const FlashArea *area, uint32_t from, uint32_t to) {
    for (; from < to; from += FLASH_WORD) {
        const uint8_t *at = area->start + from;
        if (from % area->erase_size == 0 && !store->flash->erase(store->flash->user, at))
            return false;
        if (*(const uint32_t *)at != FLASH_ERASED_WORD)
            return false;
    }
    return true;
}

bool store_write(Store *store, uint32_t offset, const void *bytes, uint32_t count) {
    unsigned slot = store_idle_slot(store);
    const FlashArea *area = &store->areas[slot];
    uint32_t erased = offset == 0 ? 0 : extent(area, offset);
    store->slots[slot] = (LinkSlot){0};
    store->slots[!slot].is_newest = store->slots[!slot].is_chosen;
    return erase(store, area, erased, extent(area, offset + count)) &&
           program(store, store_contents(store, slot) + offset, bytes, count);
}

bool store_commit(Store *store, uint32_t size, uint32_t checksum) {
    unsigned slot = store_idle_slot(store);
    Header header = {STORE_MAGIC, store->generation + 1, size, checksum, 0};
    header.seal = seal_of(&header);
    bool is_written = program(store, header_of(store, slot), &header, sizeof header);
    store_open(store, store->flash, store->areas);
    return is_written && store->chosen == slot;
}

/* The chosen slot goes last, or a power cut could bring the previous script back. Units past the
 * extent may hold the end of a longer script from earlier, so every written unit goes. */
bool store_erase(Store *store) {
    bool is_erased = true;
    for (unsigned i = 0; i < STORE_SLOT_COUNT; i++) {
        const FlashArea *area = &store->areas[store_idle_slot(store) ^ i];
        for (uint32_t at = 0; at < area->size && is_erased; at += FLASH_WORD) {
            uint32_t unit = at - at % area->erase_size;
            if (*(const uint32_t *)(area->start + at) != FLASH_ERASED_WORD)
                is_erased = erase(store, area, unit, unit + area->erase_size);
        }
    }
    store_open(store, store->flash, store->areas);
    return is_erased;
}

/* The last word is kept for the entry that makes a script give way. */
static void append(Store *store, unsigned count, uint32_t detail) {
    uint32_t entry = (uint32_t)(count ^ COUNT_MASK) << COMPLEMENT_SHIFT |
                     (uint32_t)count << COUNT_SHIFT | detail;
    uint32_t words_left;
    const uint32_t *free_word = replay_journal(store, store->chosen, &words_left);
    if (words_left > (count < STORE_FAILED_BOOT_LIMIT))
        program(store, free_word, &entry, sizeof entry);
    if (count > 0)
        apply_entry(&store->slots[store->chosen], entry);
}

void store_note_boot(Store *store) {
    if (store->slots[store->chosen].failed_boots > 0)
        append(store, 0, 0);
}

void store_note_failure(Store *store, unsigned failed_boots, unsigned cause, uint32_t offset) {
    if (failed_boots > STORE_FAILED_BOOT_LIMIT)
        failed_boots = STORE_FAILED_BOOT_LIMIT;
    append(store, failed_boots, (cause & CAUSE_MASK) << CAUSE_SHIFT | (offset & OFFSET_MASK));
    choose(store);
}
