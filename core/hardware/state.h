/* The layout of Hardware. It is visible so that a port can reserve one statically. */
#ifndef CORE_HARDWARE_STATE_H
#define CORE_HARDWARE_STATE_H

#include "core/casita.h"
#include "core/hardware/peripherals.h"

/* Timers, watched pins and the UART's receiver draw on the same handlers. */
#define HANDLER_LIMIT 8
/* Powers of two, so that the counters of a queue may wrap. */
#define EDGE_QUEUE_SIZE 16
#define BYTE_QUEUE_SIZE 64
#define FIBER_COUNT 2

#define INPUT_NOT_YET (-1)
#define INPUT_ENDED (-2)

/* Where `read_line` gets its bytes. `read` gives a byte, INPUT_NOT_YET or INPUT_ENDED. */
typedef struct {
    void *user;
    int (*read)(void *user);
} HardwareInput;

/* An interrupt advances `posted` and the script `taken`, so neither needs a lock. */
typedef struct {
    volatile uint8_t posted, taken;
} QueueCounters;

typedef struct {
    uint64_t due[HANDLER_LIMIT];
    CasitaValue handlers[HANDLER_LIMIT]; /* the collector's roots */
    uint32_t periods[HANDLER_LIMIT];
    uint8_t sources[HANDLER_LIMIT];
    uint32_t timers_made;
    uint32_t lost_by_script;
    volatile uint32_t lost_by_interrupts;
    QueueCounters edge_counters, byte_counters;
    volatile uint8_t edges[EDGE_QUEUE_SIZE];
    volatile uint8_t bytes[BYTE_QUEUE_SIZE];
} Events;

struct Hardware {
    const Peripherals *peripherals;
    HardwareInput input;
    CasitaNative pins_natives[2];
    uint64_t wake_times[FIBER_COUNT];
    Events events;
    uint8_t pin_uses[PIN_LIMIT / 2]; /* a PinUse in each half byte */
    uint8_t fiber;                   /* the one that is running */
    uint8_t handling_fiber;          /* 1 more than the fiber that is inside a handler, or 0 */
    uint8_t opened_drivers;
    uint8_t watchdog;
    char message[32];
};

#endif
