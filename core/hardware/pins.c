/* The natives of single pins: levels, edges, the ADC and PWM. */
#include "core/hardware/claims.h"
#include "core/hardware/events.h"

CasitaStatus native_pin_write(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = claims_check(vm, values, PIN_OUTPUT);
    if (!hardware)
        return CASITA_FAILED;
    const GpioDriver *gpio = hardware->peripherals->gpio;
    if (values[1] & PIN_TOGGLE)
        gpio->toggle(hardware, (unsigned)values[0]);
    else
        gpio->write(hardware, (unsigned)values[0], values[1] & 1);
    return CASITA_OK;
}

CasitaStatus native_pin_read(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = claims_check(vm, values, PIN_INPUT);
    if (!hardware)
        return CASITA_FAILED;
    values[0] = hardware->peripherals->gpio->read(hardware, (unsigned)values[0]);
    return CASITA_OK;
}

/* Machine code may read the address even where the word is 0. */
CasitaStatus native_pin_register(CasitaVm *vm, CasitaValue *values) {
    const Hardware *hardware = hardware_of(vm);
    const GpioDriver *gpio = hardware->peripherals->gpio;
    PinAction action = (uint32_t)values[1] < PIN_ACTION_COUNT ? values[1] : PIN_READ_LEVEL;
    uint32_t word = 0;
    bool is_allowed =
        claims_allow(hardware, values, action == PIN_READ_LEVEL ? PIN_INPUT : PIN_OUTPUT);
    values[0] = gpio->find_register ? (uint32_t)(uintptr_t)gpio->find_register(
                                          is_allowed ? (unsigned)values[0] : 0, action, &word)
                                    : 0;
    values[1] = is_allowed ? word : 0;
    return CASITA_OK;
}

CasitaStatus native_pin_watch(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = claims_check(vm, values, PIN_INPUT);
    unsigned pin = (unsigned)values[0];
    int slot = hardware ? events_listen(vm, pin, &values[2]) : NO_SLOT;
    if (slot == NO_SLOT)
        return CASITA_FAILED;
    PinWatch *watch = &hardware->events.timers[slot].watch;
    watch->partner = (uint8_t)((uint32_t)values[1] >> WATCH_PARTNER_SHIFT);
    watch->manner = (uint8_t)values[1];
    if (watch->manner & WATCH_BY_COUNTING)
        watch->level = hardware->peripherals->gpio->read(hardware, pin);
    if (hardware->peripherals->gpio->watch(hardware, pin, values[1] & EDGE_BOTH))
        return CASITA_OK;
    events_forget(&hardware->events, pin);
    return claims_refuse(vm, pin, " shares a busy edge line", PIN_UNUSED);
}

CasitaStatus native_pin_count(CasitaVm *vm, CasitaValue *values) {
    unsigned pin = (unsigned)values[0] % PIN_LIMIT;
    const PinWatch *watch = events_find_watch(&hardware_of(vm)->events, pin);
    if (!watch || !(watch->manner & (WATCH_BY_COUNTING | WATCH_WITHOUT_GAPS)))
        return claims_refuse(vm, pin, " is not counting", PIN_UNUSED);
    values[0] = watch->count;
    return CASITA_OK;
}

CasitaStatus native_adc_read(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = claims_check(vm, values, PIN_ADC);
    if (!hardware)
        return CASITA_FAILED;
    int reading = hardware->peripherals->adc->read(hardware, (unsigned)values[0]);
    values[0] = reading;
    return reading < 0 ? casita_fail(vm, "the ADC does not answer") : CASITA_OK;
}

static CasitaStatus refuse_shared_timer(CasitaVm *vm, unsigned pin) {
    return claims_refuse(vm, pin, " shares a busy timer", PIN_UNUSED);
}

CasitaStatus native_pwm_open(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = claims_check(vm, values, PIN_PWM);
    unsigned pin = (unsigned)values[0];
    if (!hardware || !claims_check_rate(vm, pin, &values[1]))
        return CASITA_FAILED;
    bool is_shared = claims_rival(hardware, pin, PIN_PWM) >= 0;
    return hardware->peripherals->pwm->open(hardware, pin, (uint32_t)values[1], is_shared)
               ? CASITA_OK
               : refuse_shared_timer(vm, pin);
}

CasitaStatus native_pwm_hertz(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = claims_check(vm, values, PIN_PWM);
    unsigned pin = (unsigned)values[0];
    bool sets = values[1] >= 0;
    if (!hardware || (sets && !claims_check_rate(vm, pin, &values[1])))
        return CASITA_FAILED;
    uint32_t hertz = hardware->peripherals->pwm->hertz(hardware, pin);
    values[0] = hertz;
    if (!sets || hertz == (uint32_t)values[1])
        return CASITA_OK;
    if (claims_rival(hardware, pin, PIN_PWM) >= 0)
        return refuse_shared_timer(vm, pin);
    hardware->peripherals->pwm->set_hertz(hardware, pin, (uint32_t)values[1]);
    return CASITA_OK;
}

CasitaStatus native_pwm_duty(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = claims_check(vm, values, PIN_PWM);
    if (!hardware)
        return CASITA_FAILED;
    uint32_t duty = values[1] < 0 ? 0 : (uint32_t)native_narrow(&values[1]);
    hardware->peripherals->pwm->set_duty(hardware, (unsigned)values[0],
                                         duty < PWM_MAX ? duty : PWM_MAX);
    return CASITA_OK;
}
