#include "core/hardware/natives.h"
#include "core/hardware/settings.h"

#include <string.h>

/* As a kind to write. */
#define CLEAR_ALL 3

static CasitaStatus begin(CasitaVm *vm, const CasitaValue *key, Setting *setting) {
    /* Flash is slow, so the link gets a turn before the script goes on. */
    casita_pause(vm);
    *setting = (Setting){0};
    return casita_string(vm, *key, &setting->key, &setting->key_length);
}

/* The library allocates a string, so that the compiler can see the allocation. It is filled only if
 * its length is right. */
CasitaStatus native_setting_read(CasitaVm *vm, CasitaValue *values) {
    Setting setting;
    CasitaStatus status = begin(vm, values, &setting);
    if (status != CASITA_OK)
        return status;
    settings_find(&hardware_of(vm)->peripherals->settings, &setting);
    uint8_t *target = NULL;
    size_t length = setting.value_length;
    if (setting.kind == SETTING_INT && length == sizeof *values)
        target = (uint8_t *)&values[1];
    else if (length && length == (size_t)values[2])
        status = casita_writable(vm, values[1], (CasitaValue)length, &target);
    values[0] = setting.kind;
    values[1] = (CasitaValue)length;
    if (target && status == CASITA_OK)
        memcpy(target, setting.value, length);
    return status;
}

CasitaStatus native_setting_write(CasitaVm *vm, CasitaValue *values) {
    const Peripherals *peripherals = hardware_of(vm)->peripherals;
    Setting setting;
    CasitaStatus status = begin(vm, values, &setting);
    unsigned kind = values[1] & CLEAR_ALL;
    setting.kind = kind;
    if (kind == SETTING_INT) {
        setting.value = (const uint8_t *)&values[2];
        setting.value_length = sizeof *values;
    } else if (kind == SETTING_STRING && status == CASITA_OK) {
        status = casita_string(vm, values[2], &setting.value, &setting.value_length);
    }
    if (status != CASITA_OK)
        return status;
    SettingsResult result =
        kind == CLEAR_ALL ? settings_clear(peripherals->flash, &peripherals->settings)
                          : settings_write(peripherals->flash, &peripherals->settings, &setting);
    values[0] = -(int)result;
    return CASITA_OK;
}
