/* The natives behind the hardware modules. Stored images bind to these names and signatures, so an
 * entry may be added but never changed. Where a native gives a count or an error, an error is the
 * negative of its number. Every bus and channel is known by its first pin. */
#ifndef CORE_HARDWARE_NATIVES_H
#define CORE_HARDWARE_NATIVES_H

#include "core/hardware/hardware.h"

/* X(name, signature) */
/* clang-format off */
#if HAS_STRIPS
#define STRIP_NATIVES(X) \
    X(strip_room, ":i")          /* -> the room that sending needs for each byte */ \
    X(strip_send, "iipip:i")     /* pin 0 bytes count room -> error */
#else
#define STRIP_NATIVES(X)
#endif

/* Nothing that release 1.0.0 could do may need one of these, which lean firmware goes without. */
#define FULL_NATIVES(X) \
    X(edge_time, ":i") \
    X(task_wait, "ii:piii")      /* see library/hardware/task/scheduler.casa for these three */ \
    X(task_state, ":ii") \
    X(task_abandon, "p:") \
    X(pin_register, "ii:ii")     /* pin action -> address word; see core/pin_actions.h */ \
    X(pin_count, "i:i")          /* pin -> the count of its PinWatch */ \
    X(pwm_hertz, "ii:i")         /* pin hertz -> the earlier hertz; negative to ask */ \
    X(train, "iipi:i")           /* pin resting_level steps size -> error */ \
    STRIP_NATIVES(X)

#define LEAN_NATIVES(X) \
    X(time_us, ":i") \
    X(input_byte, ":i")          /* -> the byte, or -1 at the end */ \
    X(event_wait, "ib:pi")       /* deadline has_handled -> handler argument */ \
    X(events_lost, ":i") \
    X(timer_set, "ibp:i")        /* delay repeats handler -> id */ \
    X(timer_cancel, "i:")        /* id */ \
    X(pin_write, "ii:")          /* pin level, where 2 toggles */ \
    X(pin_read, "i:b")           /* pin -> level */ \
    X(pin_watch, "iip:")         /* pin edges handler */ \
    X(spin, "ii:b")              /* microseconds manner -> whether it did */ \
    X(adc_read, "i:i")           /* pin -> reading */ \
    X(pwm_open, "ii:")           /* pin hertz */ \
    X(pwm_duty, "ii:")           /* pin duty */ \
    X(i2c_open, "iii:")          /* scl sda hertz */ \
    X(i2c_transfer, "iipipii:i") /* scl address send count receive count packed -> error */ \
    X(i2c_message, "iipipii:i")  /* the same with a Transfer's `head` in place of `packed` */ \
    X(spi_open, "iiiii:")        /* sck mosi miso hertz mode */ \
    X(spi_transfer, "iipipi:i")  /* sck 0 send count receive count -> error */ \
    X(spi_byte, "ii:i")          /* sck byte -> byte or error */ \
    X(uart_open, "iiii:")        /* tx rx baud parity */ \
    X(uart_write, "iipi:i")      /* tx 0 bytes count -> error */ \
    X(uart_read, "iipii:i")      /* tx 0 bytes count deadline -> count */ \
    X(uart_watch, "ip:")         /* tx handler */ \
    X(watchdog, "bi:")           /* starts milliseconds; feeds unless it starts */ \
    X(setting_read, "spi:ii")    /* key bytes count -> kind int_or_length */ \
    X(setting_write, "sip:i")    /* key kind int_or_str -> error; a kind of 3 clears all */
/* clang-format on */

#ifdef CASITA_LEAN
#define HARDWARE_NATIVES(X) LEAN_NATIVES(X)
#else
#define HARDWARE_NATIVES(X) LEAN_NATIVES(X) FULL_NATIVES(X)
#endif

#define NATIVE_DECLARATION(name, signature) \
    CasitaStatus native_##name(CasitaVm *vm, CasitaValue *values);
HARDWARE_NATIVES(NATIVE_DECLARATION)

static inline Hardware *hardware_of(const CasitaVm *vm) {
    return casita_user(vm);
}

/* Tells apart all that can be waiting in natives at once. It is never 0. */
uint32_t hardware_caller(const Hardware *hardware);

/* Ends the caller's transfer and its print, as it will not come back for them. */
void hardware_abandon(Hardware *hardware, uint32_t caller);

uint64_t hardware_now(Hardware *hardware);

/* Makes the running fiber wait until `time`, or until an interrupt. */
static inline CasitaStatus hardware_wait(Hardware *hardware, uint64_t time) {
    hardware->wake_times[hardware->fiber] = time;
    return CASITA_WAITING;
}

/* The value if it is from 0 to INT32_MAX, or else -1. Checks on 32 bits take much less flash. */
int32_t native_narrow(const CasitaValue *value);

#endif
