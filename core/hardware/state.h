/* The layout of Hardware. It is visible so that a port can reserve one statically. */
#ifndef CORE_HARDWARE_STATE_H
#define CORE_HARDWARE_STATE_H

#include "core/casita.h"
#include "core/hardware/peripherals.h"

/* Timers, watched pins and the UART's receiver draw on the same handlers. */
#define HANDLER_LIMIT 12
/* Powers of two, so that the counters of a queue may wrap. The long queues are taken from the heap
 * of a script that listens, if that is large. */
#define EDGE_QUEUE_SIZE 16
#define BYTE_QUEUE_SIZE 64
#define LONG_EDGE_QUEUE_SIZE 128
#define LONG_BYTE_QUEUE_SIZE 256
#define WAITING_FIBERS 2

/* The Cortex-M3 chips have no RAM for more, so their two I2C or SPI units take turns. */
#ifdef __ARM_ARCH_7M__
#define TRANSFERS_PER_KIND 1
#else
#define TRANSFERS_PER_KIND 2
#endif
/* Trains and LED strips take turns. */
#ifdef CASITA_LEAN
#define PULSE_TRANSFERS 0
#else
#define PULSE_TRANSFERS 1
#endif
#ifdef __ARM_ARCH_7M__
#define HAS_STRIPS 0
#else
#define HAS_STRIPS PULSE_TRANSFERS
#endif
/* The Cortex-M3 chips have no flash for `remind`, and lean firmware has no tasks. */
#if defined(__ARM_ARCH_7M__) || defined(CASITA_LEAN)
#define HAS_REMINDERS 0
#else
#define HAS_REMINDERS 1
#endif
/* There is one UART. */
#define UART_TRANSFER (BUS_UART * TRANSFERS_PER_KIND)
#define PULSE_TRANSFER (UART_TRANSFER + 1)
#define TRANSFER_LIMIT (PULSE_TRANSFER + PULSE_TRANSFERS)

#define INPUT_NOT_YET (-1)
#define INPUT_ENDED (-2)

/* Where `read_line` gets its bytes. `read` gives a byte, INPUT_NOT_YET or INPUT_ENDED. */
typedef struct {
    void *user;
    int (*read)(void *user);
} HardwareInput;

/* An interrupt advances `posted` and the script `taken`, so neither needs a lock. */
typedef struct {
    volatile uint16_t posted, taken;
} QueueCounters;

/* The low words of the edges' times come first, then the edges, then the bytes. An edge is its pin,
 * and its level in the lowest bit. */
#define QUEUES_SIZE(edges, bytes) ((edges) * (sizeof(uint32_t) + 1) + (bytes))

/* A print that has to wait keeps its fiber's output to itself, so that lines stay whole. */
typedef struct {
    uint32_t caller; /* as hardware_caller gives it, or 0 */
    uint32_t done;   /* bytes of its print */
    uint32_t next;   /* another caller that waits, or 0 */
} Printer;

#define PERIOD_BITS 40
#define SERIAL_BITS 24

/* What `pin_watch` takes beside its Edges. Images hold these numbers. */
enum {
    WATCH_IN_BACKGROUND = 4, /* the handler does not keep the script from ending */
    WATCH_WITHOUT_GAPS = 8,  /* once one edge has been lost, none of the later ones is queued */
    WATCH_BY_COUNTING = 16,  /* the interrupt counts the edges, and queues none */
    WATCH_PARTNER_SHIFT = 8, /* here is the other pin of a counted pair */
};

typedef struct {
    /* Up for each edge that leaves the partner's level, or else down. In a watch without gaps, it
     * is 0 until an edge is lost. */
    volatile uint32_t count;
    uint8_t manner, partner;
    bool level;
} PinWatch;

typedef struct {
    union {
        uint64_t due;
        PinWatch watch; /* in the slot of a pin or the UART, which needs no time */
    };
    uint64_t period : PERIOD_BITS; /* 0 if it fires once */
    uint64_t serial : SERIAL_BITS; /* tells this timer from earlier ones in the same slot */
} TimerSlot;

/* Small members come first, where Thumb instructions reach them best. `sources`, `handlers` and
 * `timers` are indexed by slot. */
typedef struct {
    uint8_t sources[HANDLER_LIMIT]; /* a pin, or an EventSource */
    QueueCounters edge_counters, byte_counters;
    uint8_t edge_mask, byte_mask; /* each queue's size, less 1 */
    uint8_t turn;                 /* the kind of event that goes first next time */
    uint8_t handling_fiber;       /* 1 more than the fiber that is inside a handler, or 0 */
    bool is_dismissed;            /* the event loop is to end although handlers are set */
    volatile bool are_edges_late; /* a train has held up those that are being posted */
    uint16_t overtime;            /* handlers that the current sleep has run since its end */
    uint16_t busy;                /* a bit for each slot whose handler is under way as a task */
    volatile uint32_t *queues;
    uint32_t edge_time; /* the low word, of the edge that was handed out last */
    uint32_t lost_by_script;
    volatile uint32_t lost_by_interrupts;
    CasitaValue handlers[HANDLER_LIMIT]; /* the collector's roots; 0 in a free slot */
    TimerSlot timers[HANDLER_LIMIT];
    uint32_t short_queues[QUEUES_SIZE(EDGE_QUEUE_SIZE, BYTE_QUEUE_SIZE) / sizeof(uint32_t)];
} Events;

/* Those who want a bus take tickets. The counts wrap. */
typedef struct {
    uint8_t issued, served;
} BusQueue;

struct Hardware {
    const Peripherals *peripherals;
    HardwareInput input;
    CasitaVm *vm; /* that ran last, or NULL after a reset */
    volatile bool is_signalled[WAITING_FIBERS];
    uint8_t fiber;    /* the one that is running */
    uint8_t watchdog; /* a WatchdogState */
    uint16_t uses;    /* a bit for each PinUse claimed since the last reset */
    uint16_t watchdog_milliseconds;
    uint64_t wake_times[WAITING_FIBERS];
    Printer printers[WAITING_FIBERS];
    uint8_t pin_uses[PIN_LIMIT / 2]; /* a PinUse in each half byte */
    Transfer transfers[TRANSFER_LIMIT];
    BusQueue bus_queues[TRANSFER_LIMIT];
    char message[52]; /* the text of a fault that names a pin */
    Events events;
};

#endif
