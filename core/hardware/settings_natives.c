#include "core/hardware/natives.h"
#include "core/hardware/settings.h"

#include <string.h>

static CasitaStatus read_key(CasitaVm *vm, CasitaValue key, Setting *setting) {
    *setting = (Setting){0};
    CasitaStatus status = casita_string(vm, key, &setting->key, &setting->key_length);
    if (status == CASITA_OK && setting->key_length > SETTINGS_MAX_KEY_LENGTH)
        return casita_fail(vm, "a key takes at most 255 bytes");
    return status;
}

static CasitaStatus find(CasitaVm *vm, CasitaValue key, Setting *setting) {
    CasitaStatus status = read_key(vm, key, setting);
    if (status == CASITA_OK)
        settings_find(&hardware_of(vm)->peripherals->settings, setting);
    return status;
}

CasitaStatus native_setting_int(CasitaVm *vm, CasitaValue *values) {
    Setting setting;
    CasitaStatus status = find(vm, values[0], &setting);
    values[1] = setting.kind == SETTING_INT && setting.value_length == sizeof *values;
    if (values[1])
        memcpy(values, setting.value, sizeof *values);
    return status;
}

/* The library allocates the string, so that the compiler can see the allocation. */
CasitaStatus native_setting_str(CasitaVm *vm, CasitaValue *values) {
    Setting setting;
    CasitaStatus status = find(vm, values[0], &setting);
    values[0] = setting.kind == SETTING_STRING ? (CasitaValue)setting.value_length : -1;
    if (status != CASITA_OK || values[0] <= 0 || values[0] != values[2])
        return status;
    uint8_t *bytes;
    status = casita_writable(vm, values[1], values[2], &bytes);
    if (status == CASITA_OK)
        memcpy(bytes, setting.value, setting.value_length);
    return status;
}

CasitaStatus native_setting_write(CasitaVm *vm, CasitaValue *values) {
    const Peripherals *peripherals = hardware_of(vm)->peripherals;
    Setting setting;
    CasitaStatus status = read_key(vm, values[0], &setting);
    if (values[1] == SETTING_INT) {
        setting.kind = SETTING_INT;
        setting.value = (const uint8_t *)&values[2];
        setting.value_length = sizeof *values;
    } else if (values[1] == SETTING_STRING && status == CASITA_OK) {
        setting.kind = SETTING_STRING;
        status = casita_string(vm, values[2], &setting.value, &setting.value_length);
    }
    if (status == CASITA_OK)
        values[0] = -(int)settings_write(peripherals->flash, &peripherals->settings, &setting);
    return status;
}

CasitaStatus native_settings_clear(CasitaVm *vm, CasitaValue *values) {
    const Peripherals *peripherals = hardware_of(vm)->peripherals;
    values[0] = -(int)settings_clear(peripherals->flash, &peripherals->settings);
    return CASITA_OK;
}
