#include "core/hardware/claims.h"

#include "core/hardware/events.h"

#define USE_BITS 4
#define USE_MASK 0xFU

const char *pin_use_name(PinUse use) {
    static const char NAMES[][sizeof "MOSI"] = {"ADC",  "PWM",  "SCL", "SDA", "SCK",
                                                "MOSI", "MISO", "TX",  "RX"};
    if (use >= PIN_ADC)
        return NAMES[use - PIN_ADC];
    return use >= PIN_OUTPUT ? "output" : use >= PIN_INPUT ? "input" : "";
}

static bool is_plain(PinUse use) {
    return use <= PIN_OPEN_DRAIN;
}

static PinUse use_of(const Hardware *hardware, unsigned pin) {
    return hardware->pin_uses[pin / 2] >> (pin % 2 * USE_BITS) & USE_MASK;
}

static void set_use(Hardware *hardware, unsigned pin, PinUse use) {
    hardware->pin_uses[pin / 2] ^= (use_of(hardware, pin) ^ use) << (pin % 2 * USE_BITS);
    hardware->uses |= 1U << use;
}

static int route(Hardware *hardware, unsigned pin, PinUse use) {
    return hardware->peripherals->route(hardware, pin, use);
}

static char *append(const Hardware *hardware, char *end, const char *text) {
    while (*text && end < hardware->message + sizeof hardware->message - 1)
        *end++ = *text++;
    *end = '\0';
    return end;
}

CasitaStatus claims_refuse(CasitaVm *vm, unsigned pin, const char *text, PinUse use) {
    Hardware *hardware = hardware_of(vm);
    const Peripherals *peripherals = hardware->peripherals;
    char *end = append(hardware, hardware->message, peripherals->pin_prefix);
    if (peripherals->pins_per_port) {
        *end++ = (char)('A' + pin / peripherals->pins_per_port);
        pin %= peripherals->pins_per_port;
    }
    if (pin >= 100)
        *end++ = '1';
    if (pin >= 10)
        *end++ = (char)('0' + pin / 10 % 10);
    *end++ = (char)('0' + pin % 10);
    append(hardware, append(hardware, end, text), pin_use_name(use));
    return casita_fail(vm, hardware->message);
}

CasitaStatus claims_refuse_rate(CasitaVm *vm, unsigned pin) {
    return claims_refuse(vm, pin, " cannot make that rate", PIN_UNUSED);
}

static bool is_pin(CasitaVm *vm, const CasitaValue *pin) {
    if ((uint64_t)*pin < PIN_LIMIT)
        return true;
    casita_fail(vm, "no such pin");
    return false;
}

Hardware *claims_check(CasitaVm *vm, const CasitaValue *pin, PinUse use) {
    Hardware *hardware = hardware_of(vm);
    if (!is_pin(vm, pin))
        return NULL;
    PinUse actual = use_of(hardware, (unsigned)*pin);
    if (actual == use || (actual > use && is_plain(actual)))
        return hardware;
    claims_refuse(vm, (unsigned)*pin, " is not set up for ", use);
    return NULL;
}

unsigned claims_unit(Hardware *hardware, unsigned pin) {
    return (unsigned)route(hardware, pin, use_of(hardware, pin));
}

Hardware *claims_check_bus(CasitaVm *vm, const CasitaValue *pins, PinUse first, PinUse last) {
    for (PinUse use = first;; use++) {
        const CasitaValue *pin = &pins[use - first];
        Hardware *hardware = claims_check(vm, pin, use);
        if (hardware &&
            claims_unit(hardware, (unsigned)*pin) != claims_unit(hardware, (unsigned)*pins)) {
            claims_refuse(vm, (unsigned)*pin, " is not on the bus of ", first);
            return NULL;
        }
        if (!hardware || use == last)
            return hardware;
    }
}

int claims_rival(Hardware *hardware, unsigned pin, PinUse use) {
    /* Received bytes have one queue, so any two UARTs are rivals. */
    bool is_uart = use >= PIN_TX;
    for (unsigned other = 0; other < PIN_LIMIT; other++)
        if (other != pin && use_of(hardware, other) == use &&
            (is_uart || route(hardware, other, use) == route(hardware, pin, use)))
            return (int)other;
    return -1;
}

static void release(Hardware *hardware, unsigned pin) {
    const GpioDriver *gpio = hardware->peripherals->gpio;
    PinUse use = use_of(hardware, pin);
    if (use == PIN_UNUSED)
        return;
    if (events_forget(&hardware->events, use == PIN_RX ? SOURCE_UART : pin) && use != PIN_RX)
        gpio->watch(hardware, pin, EDGE_NONE);
    gpio->configure(hardware, pin, PIN_UNUSED);
    set_use(hardware, pin, PIN_UNUSED);
}

CasitaStatus native_pin_claim(CasitaVm *vm, CasitaValue *values) {
    Hardware *hardware = hardware_of(vm);
    if (!is_pin(vm, values))
        return CASITA_FAILED;
    unsigned pin = (unsigned)values[0];
    PinUse use = values[1] & USE_MASK;
    PinUse held = use_of(hardware, pin);
    if (use == PIN_UNUSED) {
        release(hardware, pin);
        return CASITA_OK;
    }
    if (route(hardware, pin, use) == NO_ROUTE)
        return claims_refuse(vm, pin, " cannot be used for ", use);
    /* A plain pin may change direction at will, as one-wire protocols need. */
    if (held != PIN_UNUSED && held != use && !(is_plain(held) && is_plain(use)))
        return claims_refuse(vm, pin, " is in use for ", held);
    int rival = use >= PIN_SCL ? claims_rival(hardware, pin, use) : -1;
    if (rival >= 0)
        return claims_refuse(vm, (unsigned)rival, " is in use for ", use);

    set_use(hardware, pin, use);
    if (is_plain(use))
        hardware->peripherals->gpio->configure(hardware, pin, use);
    else if (use == PIN_ADC)
        hardware->peripherals->adc->open(hardware, pin);
    return CASITA_OK;
}

void claims_release_all(Hardware *hardware) {
    const Peripherals *peripherals = hardware->peripherals;
    unsigned uses = hardware->uses;
    if (uses & 1U << PIN_ADC)
        peripherals->adc->close(hardware);
    if (uses & 1U << PIN_PWM)
        peripherals->pwm->close(hardware);
    if (uses & 1U << PIN_SCL)
        peripherals->i2c->close(hardware);
    if (uses & 1U << PIN_SCK)
        peripherals->spi->close(hardware);
    if (uses & 1U << PIN_TX)
        peripherals->uart->close(hardware);
    for (unsigned pin = 0; pin < PIN_LIMIT; pin++)
        release(hardware, pin);
    hardware->uses = 0;
}
