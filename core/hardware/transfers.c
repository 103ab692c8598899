#include "core/hardware/transfers.h"

#include "core/hardware/claims.h"
#include "core/inlining.h"

/* A waiting native looks this often, to see that its bus still moves. */
#define LOOK_MICROSECONDS 2000

/* `moved_at` counts ticks of 512 us and is odd, since 0 means just now. */
#define TICK_SHIFT 9
#define DEADLINE_TICKS ((BUS_DEADLINE_MICROSECONDS >> TICK_SHIFT) + 4)

/* It tells ticket 0 from none. */
#define TICKET_MARK 0x100U

/* NOLINTBEGIN(bugprone-macro-parentheses): `each` is declared. */
#define EACH_TRANSFER(each, hardware)                                                             \
    for (Transfer *each = (hardware)->transfers; (each) < (hardware)->transfers + TRANSFER_LIMIT; \
         (each)++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* A chip's two units of a kind have consecutive numbers. */
static unsigned index_for(BusKind kind, unsigned unit) {
    if (PULSE_TRANSFERS && kind == BUS_PULSES)
        return PULSE_TRANSFER;
    return kind * TRANSFERS_PER_KIND + (kind == BUS_UART ? 0 : unit % TRANSFERS_PER_KIND);
}

static const BusDriver *driver_of(const Hardware *hardware, const Transfer *transfer) {
    const Peripherals *peripherals = hardware->peripherals;
    const Transfer *first_spi = &hardware->transfers[(size_t)BUS_SPI * TRANSFERS_PER_KIND];
    if (PULSE_TRANSFERS && transfer > &hardware->transfers[UART_TRANSFER])
        return HAS_STRIPS && transfer->send ? &peripherals->strip->bus : peripherals->train;
    if (transfer < first_spi)
        return &peripherals->i2c->bus;
    return transfer < first_spi + TRANSFERS_PER_KIND ? &peripherals->spi->bus
                                                     : &peripherals->uart->bus;
}

Transfer *hardware_transfer(Hardware *hardware, BusKind kind, unsigned unit) {
    Transfer *transfer = &hardware->transfers[index_for(kind, unit)];
    return transfer->state == TRANSFER_RUNNING && transfer->unit == unit ? transfer : NULL;
}

void hardware_end_transfer(Hardware *hardware, Transfer *transfer, BusResult result) {
    transfer->result = result;
    transfer->state = TRANSFER_ENDED;
    hardware_signal(hardware);
}

static void finish(Hardware *hardware, Transfer *transfer) {
    TransferState state = transfer->state;
    if (state == TRANSFER_FINISHED)
        return;
    BusResult result = state == TRANSFER_ENDED ? transfer->result : BUS_TIMEOUT;
    transfer->result = driver_of(hardware, transfer)->finish(hardware, transfer, result);
    transfer->state = TRANSFER_FINISHED;
}

/* Gives the time at which to look again, or 0 once the transfer is finished. */
static uint64_t supervise(Hardware *hardware, Transfer *transfer) {
    const BusDriver *driver = driver_of(hardware, transfer);
    uint32_t delay = LOOK_MICROSECONDS;
    if (transfer->state == TRANSFER_RUNNING && driver->poll)
        delay = driver->poll(hardware, transfer);
    if (transfer->state == TRANSFER_RUNNING) {
        uint64_t now = hardware_now(hardware);
        uint8_t ticks = (uint8_t)(now >> TICK_SHIFT) | 1, moved_at = transfer->moved_at;
        if (!moved_at)
            transfer->moved_at = moved_at = ticks;
        if ((uint8_t)(ticks - moved_at) < DEADLINE_TICKS)
            return now + (delay < LOOK_MICROSECONDS ? delay : LOOK_MICROSECONDS);
    }
    finish(hardware, transfer);
    return 0;
}

OUT_OF_LINE void wait_until(Hardware *hardware, uint64_t time) {
    hardware_wait(hardware, time);
}

/* Routing a pin takes longer than sending a byte, so an earlier transfer's answer is used. */
static unsigned unit_of(Hardware *hardware, BusKind kind, unsigned pin) {
    const Transfer *first = &hardware->transfers[index_for(kind, 0)];
    for (unsigned i = 0; i < (kind >= BUS_UART ? 1 : TRANSFERS_PER_KIND); i++)
        if (first[i].pin_after == pin + 1)
            return first[i].unit;
    return claims_unit(hardware, pin);
}

uint32_t transfers_take_ticket(CasitaValue *pin) {
    uint32_t ticket = (uint32_t)((uint64_t)*pin >> 32);
    *pin = (uint32_t)*pin;
    return ticket;
}

Transfer *transfers_take_turn(Hardware *hardware, BusKind kind, CasitaValue *pin, uint32_t ticket) {
    unsigned unit = unit_of(hardware, kind, (unsigned)*pin), index = index_for(kind, unit);
    Transfer *transfer = &hardware->transfers[index];
    BusQueue *queue = &hardware->bus_queues[index];
    uint8_t ahead = (uint8_t)(ticket - queue->served), length = queue->issued - queue->served;
    if (!ticket || ahead >= length) {
        ticket = queue->issued++ | TICKET_MARK;
        ahead = length;
    }
    if (ahead > 0 || transfer->state != TRANSFER_FREE) {
        *pin |= (CasitaValue)((uint64_t)ticket << 32);
        wait_until(hardware, hardware_now(hardware) + LOOK_MICROSECONDS);
        return NULL;
    }
    queue->served++;
    /* Member by member, which is several times faster than the C library's small memset. */
    transfer->send = transfer->receive = NULL;
    transfer->send_count = 0;
    transfer->unit = (uint8_t)unit;
    transfer->pin_after = (uint8_t)(*pin + 1);
    transfer->result = BUS_OK;
    transfer->owner = hardware_caller(hardware);
    transfer_note_progress(transfer);
    return transfer;
}

void transfers_start(Hardware *hardware, Transfer *transfer) {
    transfer->state = TRANSFER_RUNNING;
    driver_of(hardware, transfer)->start(hardware, transfer);
    wait_until(hardware, supervise(hardware, transfer));
}

Transfer *transfers_of_caller(Hardware *hardware) {
    EACH_TRANSFER(transfer, hardware)
        if (transfer->state != TRANSFER_FREE && transfer->owner == hardware_caller(hardware))
            return transfer;
    return NULL;
}

static void release(Hardware *hardware, Transfer *transfer) {
    finish(hardware, transfer);
    transfer->state = TRANSFER_FREE;
    hardware_signal(hardware);
}

bool transfers_collect(Hardware *hardware, Transfer *transfer) {
    uint64_t time = supervise(hardware, transfer);
    if (time)
        wait_until(hardware, time);
    else
        release(hardware, transfer);
    return !time;
}

void buses_abandon(Hardware *hardware, uint32_t caller) {
    BusQueue *queue = hardware->bus_queues;
    EACH_TRANSFER(transfer, hardware) {
        if (transfer->state != TRANSFER_FREE &&
            (caller == EVERY_CALLER || transfer->owner == caller))
            release(hardware, transfer);
        /* The caller may have held a ticket, so all become void. The others take new ones. */
        queue->served = queue->issued;
        queue++;
    }
}

void transfers_cut_short(Hardware *hardware, BusKind kind, unsigned unit) {
    Transfer *transfer = hardware_transfer(hardware, kind, unit);
    if (transfer)
        finish(hardware, transfer);
}

static bool overlaps(const void *bytes, size_t count, const void *start, size_t size) {
    return bytes && ((uintptr_t)bytes - (uintptr_t)start < size ||
                     (uintptr_t)start - (uintptr_t)bytes < count);
}

bool transfers_use(void *user, const void *start, size_t size) {
    Hardware *hardware = user;
    EACH_TRANSFER(transfer, hardware) {
        if (transfer->state != TRANSFER_RUNNING)
            continue;
        /* An interrupt may move a buffer on meanwhile. A count that is read before its pointer
         * then covers too much, and never too little. */
        const volatile Transfer *moving = transfer;
        size_t count = moving->count, send_count = moving->send_count;
        if ((overlaps(moving->send, send_count ? send_count : count, start, size) ||
             overlaps(moving->receive, count, start, size)) &&
            supervise(hardware, transfer))
            return true;
    }
    return false;
}
