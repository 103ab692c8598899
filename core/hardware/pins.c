/* The natives of single pins: levels, edges, the ADC and PWM. */
#include "core/hardware/claims.h"
#include "core/hardware/events.h"

CasitaStatus native_pin_write(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    CasitaStatus status = claims_check(vm, values[0], PIN_OUTPUT);
    if (status == CASITA_OK)
        hardware->peripherals->gpio->write(hardware, (unsigned)values[0], values[1]);
    return status;
}

CasitaStatus native_pin_toggle(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    CasitaStatus status = claims_check(vm, values[0], PIN_OUTPUT);
    if (status == CASITA_OK)
        hardware->peripherals->gpio->toggle(hardware, (unsigned)values[0]);
    return status;
}

CasitaStatus native_pin_read(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    CasitaStatus status = claims_check(vm, values[0], PIN_INPUT);
    if (status == CASITA_OK)
        values[0] = hardware->peripherals->gpio->read(hardware, (unsigned)values[0]);
    return status;
}

CasitaStatus native_pin_watch(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    unsigned pin = (unsigned)values[0];
    CasitaStatus status = claims_check(vm, values[0], PIN_INPUT);
    if (status == CASITA_OK)
        status = events_listen(vm, pin, values[2]);
    if (status != CASITA_OK ||
        hardware->peripherals->gpio->watch(hardware, pin, values[1] & EDGE_BOTH))
        return status;
    events_forget(&hardware->events, pin);
    return claims_refuse(vm, pin, " shares a busy edge line", PIN_UNUSED);
}

CasitaStatus native_adc_read(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    CasitaStatus status = claims_check(vm, values[0], PIN_ADC);
    if (status != CASITA_OK)
        return status;
    values[0] = hardware->peripherals->adc->read(hardware, (unsigned)values[0]);
    return values[0] < 0 ? casita_fail(vm, "the ADC does not answer") : CASITA_OK;
}

CasitaStatus native_pwm_open(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    unsigned pin = (unsigned)values[0];
    CasitaStatus status = claims_check(vm, values[0], PIN_PWM);
    if (status != CASITA_OK)
        return status;
    bool is_shared = claims_rival(hardware, pin, PIN_PWM) >= 0;
    if (is_within(values[1], 1, INT32_MAX) &&
        hardware->peripherals->pwm->open(hardware, pin, (uint32_t)values[1], is_shared))
        return CASITA_OK;
    return claims_refuse(vm, pin, is_shared ? " shares a busy timer" : " cannot make that rate",
                         PIN_UNUSED);
}

CasitaStatus native_pwm_duty(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    CasitaValue duty = values[1] < 0 ? 0 : values[1] > PWM_MAX ? PWM_MAX : values[1];
    CasitaStatus status = claims_check(vm, values[0], PIN_PWM);
    if (status == CASITA_OK)
        hardware->peripherals->pwm->set_duty(hardware, (unsigned)values[0], (uint32_t)duty);
    return status;
}
