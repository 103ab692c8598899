/* Keys and values in flash: a log of records in one of two banks. docs/settings-format.md gives the
 * bytes, and argues why a power cut leaves the old value or the new one. It keeps nothing in RAM.
 */
#ifndef CORE_HARDWARE_SETTINGS_H
#define CORE_HARDWARE_SETTINGS_H

#include "core/flash.h"

#define SETTINGS_MAX_KEY_LENGTH 255
#define SETTINGS_MAX_VALUE_LENGTH 65535

/* Flash holds the numbers of the first enum and images those of both, so they never change. */
typedef enum { SETTING_REMOVED = 0, SETTING_INT = 1, SETTING_STRING = 2 } SettingKind;
typedef enum { SETTINGS_OK = 0, SETTINGS_FULL = 1, SETTINGS_FLASH_FAILED = 2 } SettingsResult;

typedef struct {
    const uint8_t *key;
    size_t key_length;
    SettingKind kind;
    const uint8_t *value;
    size_t value_length;
} Setting;

/* Fills in all but the key; a key that has no value is SETTING_REMOVED. The value points into the
 * flash, and is valid until the next write. */
void settings_find(const FlashArea *area, Setting *setting);

/* Writes nothing if the key has that value already. After a failure the old value stands. */
SettingsResult settings_write(const Flash *flash, const FlashArea *area, const Setting *setting);

SettingsResult settings_clear(const Flash *flash, const FlashArea *area);

#endif
