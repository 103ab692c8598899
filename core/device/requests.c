#include "core/device/requests.h"

#include "core/device/script.h"
#include "core/device/session.h"
#include "core/device/upload.h"
#include "core/vm/console.h"

#include <string.h>

static unsigned stop(Device *device, uint32_t fibers) {
    if (fibers >> CASITA_GUEST & 1)
        script_stop(device, CASITA_GUEST);
    if (fibers >> CASITA_SCRIPT & 1)
        script_stop(device, CASITA_SCRIPT);
    session_drain(device);
    return LINK_DONE;
}

static unsigned erase(Device *device) {
    script_clear(device, 0);
    return store_erase(&device->store) ? LINK_DONE : LINK_FLASH_FAILED;
}

/* Does what a request changes, and checks what it asks for. */
static unsigned obey(Device *device, uint8_t kind, const uint32_t *words, size_t length) {
    const LinkSlot *slots = device->store.slots;
    /* A collection would move an entry that is half written. */
    if (kind != LINK_WRITE && kind != LINK_FINISH && kind != LINK_ATTACH)
        device->upload_target = 0;
    switch (kind) {
    case LINK_DETACH:
        session_enter(device, SESSION_CLOSED);
        return LINK_DONE;
    case LINK_ATTACH:
        if (device->upload_target != UPLOAD_TO_RAM)
            device->upload_target = 0;
        session_enter(device, SESSION_ATTACHED);
        return LINK_DONE;
    case LINK_STATUS:
    case LINK_RESET:
    case LINK_STATS:
    case LINK_LIVE:
        return LINK_DONE;
    case LINK_FINISH:
        return upload_finish(device);
    case LINK_ERASE:
        return erase(device);
    case LINK_READ:
        if (length == 8 && words[0] < STORE_SLOT_COUNT && words[1] < slots[words[0]].size)
            return LINK_DONE;
        break;
    case LINK_BEGIN:
        if (length == sizeof(LinkUpload))
            return upload_begin(device, (const LinkUpload *)words);
        break;
    case LINK_WRITE:
        if (length >= 4)
            return upload_write(device, words[0], words + 1, length - 4);
        break;
    case LINK_STOP:
        if (length == 4)
            return stop(device, words[0]);
        break;
    default:
        break;
    }
    return LINK_BAD_REQUEST;
}

static bool is_question(uint8_t kind) {
    return kind == LINK_STATUS || kind == LINK_READ || kind == LINK_STATS || kind == LINK_LIVE;
}

/* A script that waits only for this session to end counts as running, if it loads. */
static void add_status(Device *device, FrameWriter *writer) {
    uint8_t rest[] = {device->origin, device->state, 0, 0};
    if (device->is_start_pending && device->store.chosen != STORE_NO_SLOT) {
        CasitaStatus status = script_load_stored(device);
        rest[0] = SCRIPT_STORED;
        rest[1] = status == CASITA_OK ? CASITA_PAUSED : status;
    }
    frame_add(writer, device->store.slots, sizeof device->store.slots);
    frame_add(writer, rest, sizeof rest);
}

static void add_contents(const Store *store, FrameWriter *writer, unsigned slot, uint32_t offset) {
    uint32_t left = store->slots[slot].size - offset;
    frame_add(writer, store_contents(store, slot) + offset,
              left < LINK_DATA_LIMIT ? left : LINK_DATA_LIMIT);
}

/* Not inlined, so that its locals are off the C stack while an image is verified. */
__attribute__((noinline)) static void add_answer(Device *device, FrameWriter *writer, uint8_t kind,
                                                 const uint32_t *words) {
    union {
        CasitaStats stats;
        uint8_t bits[LINK_DATA_LIMIT];
    } answer = {.bits = {0}};
    if (kind == LINK_STATUS) {
        add_status(device, writer);
    } else if (kind == LINK_READ) {
        add_contents(&device->store, writer, words[0], words[1]);
    } else if (kind == LINK_STATS) {
        casita_collect(device->vm);
        casita_stats(device->vm, &answer.stats);
        frame_add(writer, &answer.stats, sizeof answer.stats);
    } else {
        vm_console_live_functions(device->vm, answer.bits, sizeof answer.bits);
        frame_add(writer, answer.bits, sizeof answer.bits);
    }
}

static void add_refusal(const CasitaReport *report, FrameWriter *writer) {
    size_t room = LINK_DATA_LIMIT - sizeof report->details;
    frame_add(writer, report->details, sizeof report->details);
    frame_add(writer, report->text, report->text_length < room ? report->text_length : room);
}

void requests_serve(Device *device, uint8_t kind, uint8_t sequence, const uint32_t *words,
                    size_t length) {
    unsigned result = device->last_result;
    if (device->session < SESSION_OPEN) {
        result = device->session == SESSION_NEVER ? LINK_NO_SESSION : LINK_SESSION_ENDED;
    } else if (device->port->is_locked && kind > LINK_RESET) {
        result = LINK_LOCKED;
    } else if (sequence != device->last_sequence || is_question(kind)) {
        device->last_sequence = sequence;
        result = device->last_result = obey(device, kind, words, length);
    }

    FrameWriter writer;
    session_begin_reply(&writer, kind, sequence, result);
    if (result == LINK_DONE && is_question(kind))
        add_answer(device, &writer, kind, words);
    else if (result != LINK_DONE && result < LINK_NO_SESSION)
        add_refusal(casita_report(device->vm), &writer);
    frame_end(&writer);
    if (result == LINK_DONE && kind == LINK_RESET)
        port_reset();
    /* An erase takes seconds, which is no silence of the host's. */
    device->heard_at = device_ticks();
}
