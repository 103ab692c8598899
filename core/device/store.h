/* The script store: two slots in flash, of which an update writes the idle one and commits last.
 * docs/store-format.md gives the bytes. */
#ifndef CORE_DEVICE_STORE_H
#define CORE_DEVICE_STORE_H

#include "core/device/protocol.h"
#include "core/flash.h"

#define STORE_SLOT_COUNT 2
#define STORE_NO_SLOT STORE_SLOT_COUNT
#define STORE_HEADER_SIZE 20
/* The least room for failed boots that a slot keeps after its contents. */
#define STORE_JOURNAL_SIZE 256
/* After this many failed boots in a row, a script gives way to the previous one. */
#define STORE_FAILED_BOOT_LIMIT 3

typedef struct {
    const Flash *flash;
    const FlashArea *areas;
    LinkSlot slots[STORE_SLOT_COUNT];
    uint32_t generation; /* of the newest script */
    uint8_t chosen;      /* the slot that starts at boot, or STORE_NO_SLOT */
} Store;

/* Finds the whole scripts in two areas, and chooses one. Writes nothing. */
void store_open(Store *store, const Flash *flash, const FlashArea *areas);

/* A slot's contents are a name of LINK_NAME_SIZE bytes, then an image. */
static inline const uint8_t *store_contents(const Store *store, unsigned slot) {
    return store->areas[slot].start + STORE_HEADER_SIZE;
}

/* The slot that an update goes to. */
static inline unsigned store_idle_slot(const Store *store) {
    return store->chosen == 0;
}

/* The most bytes of contents that an update may have. */
static inline uint32_t store_capacity(const Store *store) {
    return store->areas[store_idle_slot(store)].size - STORE_HEADER_SIZE - STORE_JOURNAL_SIZE;
}

/* Writes the next piece of an update's contents, erasing as it goes. Pieces come in order from
 * offset 0, stay within the capacity, and are multiples of FLASH_WORD. */
bool store_write(Store *store, uint32_t offset, const void *bytes, uint32_t count);

/* Makes the update the newest script, if its contents have that checksum. */
bool store_commit(Store *store, uint32_t size, uint32_t checksum);

/* Removes both scripts. */
bool store_erase(Store *store);

/* Call as the chosen script starts at boot. Unless a failure follows, that boot counts as good. */
void store_note_boot(Store *store);

/* Notes that the chosen script has failed at `failed_boots` boots in a row, and chooses again.
 * `cause` is as in LinkSlot. */
void store_note_failure(Store *store, unsigned failed_boots, unsigned cause, uint32_t offset);

#endif
