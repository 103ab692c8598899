/* The natives behind the hardware modules. Stored images bind to these names and signatures, so an
 * entry may be added but never changed. Where a native gives a count or an error, an error is the
 * negative of its number. Every bus and channel is known by its first pin. */
#ifndef CORE_HARDWARE_NATIVES_H
#define CORE_HARDWARE_NATIVES_H

#include "core/hardware/hardware.h"

/* X(name, signature) */
#define HARDWARE_NATIVES(X)                                                                   \
    X(time_us, ":i")                                                                          \
    X(input_byte, ":i")    /* -> the byte, or -1 at the end */                                \
    X(event_wait, "ib:pi") /* deadline has_handled -> handler argument */                     \
    X(events_lost, ":i")                                                                      \
    X(timer_set, "ibp:i")       /* delay repeats handler -> id */                             \
    X(timer_cancel, "i:")       /* id */                                                      \
    X(pin_write, "ib:")         /* pin level */                                               \
    X(pin_toggle, "i:")         /* pin */                                                     \
    X(pin_read, "i:b")          /* pin -> level */                                            \
    X(pin_watch, "iip:")        /* pin edges handler */                                       \
    X(adc_read, "i:i")          /* pin -> value */                                            \
    X(pwm_open, "ii:")          /* pin hertz */                                               \
    X(pwm_duty, "ii:")          /* pin duty */                                                \
    X(i2c_open, "iii:")         /* scl sda hertz */                                           \
    X(i2c_transfer, "iipipi:i") /* scl address send count receive count -> error */           \
    X(i2c_packed, "iiiipi:i")   /* the same, sending up to 8 bytes of an int, lowest first */ \
    X(spi_open, "iiiii:")       /* sck mosi miso hertz mode */                                \
    X(spi_transfer, "ippii:i")  /* sck send receive count 0 -> error; either may be null */   \
    X(spi_byte, "ii:i")         /* sck byte -> byte or error */                               \
    X(uart_open, "iiii:")       /* tx rx baud parity */                                       \
    X(uart_write, "ipii:i")     /* tx bytes count 0 -> error */                               \
    X(uart_read, "ipiii:i")     /* tx bytes count deadline 0 -> count */                      \
    X(uart_watch, "ip:")        /* tx handler */                                              \
    X(watchdog_start, "i:")     /* milliseconds */                                            \
    X(watchdog_feed, ":")                                                                     \
    X(setting_str, "spi:i")   /* key bytes count -> length or -1; copies if it is count */    \
    X(setting_int, "s:ib")    /* key -> value is_found */                                     \
    X(setting_write, "sip:i") /* key kind int_or_str -> error */                              \
    X(settings_clear, ":i")   /* -> error */

#define NATIVE_DECLARATION(name, signature) \
    CasitaStatus native_##name(CasitaVm *vm, CasitaValue *values);
HARDWARE_NATIVES(NATIVE_DECLARATION)

/* pin use. It is bound under the board's own name: see Peripherals. */
#define PIN_CLAIM_SIGNATURE "ii:"
CasitaStatus native_pin_claim(CasitaVm *vm, CasitaValue *values);

static inline Hardware *hardware_of(const CasitaVm *vm) {
    return casita_user(vm);
}

static inline uint64_t hardware_now(Hardware *hardware) {
    return hardware->peripherals->microseconds(hardware);
}

/* Makes the running fiber wait until `time`, or until an interrupt. */
static inline CasitaStatus hardware_wait(Hardware *hardware, uint64_t time) {
    hardware->wake_times[hardware->fiber] = time;
    return CASITA_WAITING;
}

static inline bool is_within(CasitaValue value, uint32_t least, uint32_t most) {
    return (uint64_t)value - least <= most - least;
}

#endif
