#include "host-compiler/targets/link/remote.h"

#include "core/crc.h"
#include "core/device/store.h"
#include "host-compiler/support/monotonic.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* How often a request or an update begins again after the board has restarted. */
#define RESTART_LIMIT 5

/* A bound on what a board can make this computer allocate. */
#define SLOT_SIZE_LIMIT (16 << 20)

static bool may_begin_again(const Link *link, unsigned *restarts) {
    bool is_forgotten = link->error == LINK_ERROR_RESTARTED || link->error == LINK_ERROR_DROPPED;
    return is_forgotten && ++*restarts <= RESTART_LIMIT;
}

/* For requests that need nothing of the session. An attached host must hear of a restart. */
static bool ask(Link *link, LinkKind kind, const void *payload, size_t size, void *answer,
                size_t answer_size) {
    Reply reply;
    unsigned restarts = 0;
    bool was_attached = link->is_attached;
    while (!link_request(link, kind, payload, size, &reply)) {
        if (was_attached || !may_begin_again(link, &restarts))
            return false;
    }
    if (reply.count < answer_size)
        return link_fail_protocol(link);
    if (answer_size > 0)
        memcpy(answer, reply.bytes, answer_size);
    return true;
}

static bool write_pieces(Link *link, const uint8_t *bytes, size_t size, ProgressHook progress) {
    for (uint32_t offset = 0; offset < size;) {
        struct {
            uint32_t offset;
            uint8_t data[LINK_DATA_LIMIT];
        } piece = {.offset = offset};
        size_t count = size - offset < LINK_DATA_LIMIT ? size - offset : LINK_DATA_LIMIT;
        memcpy(piece.data, bytes + offset, count);
        if (link_wire_size(&piece, sizeof offset + count) > FRAME_WIRE_LIMIT)
            count = LINK_DATA_LIMIT / 2;
        if (!link_request(link, LINK_WRITE, &piece, sizeof offset + count, NULL))
            return false;
        offset += count;
        if (progress)
            progress(offset, size);
    }
    return true;
}

static bool upload(Link *link, LinkUpload request, const uint8_t *bytes, ProgressHook progress) {
    request.checksum = crc32_update(0, bytes, request.size);
    if (!link_request(link, LINK_BEGIN, &request, sizeof request, NULL))
        return false;
    link->has_ended[CASITA_GUEST] = link->wants_input = false;
    if (request.target != UPLOAD_ENTRY)
        link->has_ended[CASITA_SCRIPT] = false;
    /* Attaching only now keeps out what the script before this one printed. */
    return (request.target != UPLOAD_TO_RAM || link_attach(link)) &&
           write_pieces(link, bytes, request.size, progress) &&
           link_request(link, LINK_FINISH, NULL, 0, NULL);
}

bool remote_start(Link *link, const uint8_t *image, size_t size, ProgressHook progress) {
    uint32_t room = link->identity.script_ram;
    if (size > room && !link->identity.is_locked) {
        link->refusal =
            (Ending){.status = CASITA_DOES_NOT_FIT, .report.details = {(int64_t)size, room}};
        return link_fail(link, LINK_ERROR_REFUSED, "the image does not fit the board's RAM");
    }
    LinkUpload request = {.target = UPLOAD_TO_RAM, .size = size};
    unsigned restarts = 0;
    /* Only until the board has stopped its script, which may be what resets it. */
    while (!upload(link, request, image, progress)) {
        if (link->last_request != LINK_BEGIN || !may_begin_again(link, &restarts))
            return false;
    }
    return true;
}

bool remote_start_entry(Link *link, const uint8_t *image, size_t size, uint32_t global_count,
                        uint32_t stack_cells) {
    return upload(link, (LinkUpload){UPLOAD_ENTRY, size, 0, global_count, stack_cells}, image,
                  NULL);
}

bool remote_store(Link *link, const Bytes *contents, ProgressHook progress) {
    LinkUpload request = {.target = UPLOAD_TO_STORE, .size = contents->count};
    unsigned restarts = 0;
    link->is_attached = false;
    while (!upload(link, request, contents->items, progress)) {
        if (!may_begin_again(link, &restarts))
            return false;
        /* Writing it twice would cost the previous script. */
        LinkStatus status;
        bool was_finishing = link->last_request == LINK_FINISH;
        if (!remote_status(link, &status))
            return false;
        const LinkSlot *newest = &status.slots[status.slots[1].is_newest != 0];
        if (was_finishing && newest->is_chosen &&
            newest->checksum == crc32_update(0, contents->items, contents->count))
            break;
    }
    return true;
}

bool remote_send_input(Link *link, const void *bytes, size_t count) {
    link->wants_input = false;
    return link_request(link, LINK_INPUT, bytes, count, NULL);
}

bool remote_stop(Link *link, CasitaFiber fiber) {
    uint32_t fibers = 1U << fiber;
    if (!link_request(link, LINK_STOP, &fibers, sizeof fibers, NULL))
        return false;
    link->has_ended[fiber] = link->wants_input = false;
    return true;
}

bool remote_dismiss(Link *link) {
    uint32_t request = LINK_DISMISS;
    return link_request(link, LINK_STOP, &request, sizeof request, NULL);
}

bool remote_forget_entries(Link *link) {
    uint32_t request = 1U << CASITA_GUEST | LINK_FORGET;
    return link_request(link, LINK_STOP, &request, sizeof request, NULL);
}

static bool forward_input(Link *link, int input) {
    uint8_t bytes[LINK_INPUT_LIMIT];
    ssize_t count = input < 0 ? 0 : read(input, bytes, sizeof bytes);
    if (count < 0 && (errno == EINTR || errno == EAGAIN))
        return true;
    return remote_send_input(link, bytes, count > 0 ? count : 0);
}

bool remote_await(Link *link, CasitaFiber fiber, int input, Ending *ending) {
    while (!link->has_ended[fiber]) {
        bool is_readable = link->wants_input && input < 0;
        if ((is_readable || link_wait(link, link->wants_input ? input : -1, &is_readable)) &&
            (!is_readable || forward_input(link, input)))
            continue;
        if (link->error == LINK_ERROR_CANCELLED)
            remote_stop(link, fiber);
        return false;
    }
    link->has_ended[fiber] = false;
    *ending = link->endings[fiber];
    return true;
}

bool remote_await_script(Link *link, uint64_t timeout_us, Ending *ending) {
    int64_t start = monotonic_us();
    while (!link->has_ended[CASITA_SCRIPT]) {
        if ((uint64_t)(monotonic_us() - start) >= timeout_us) {
            *ending = (Ending){.status = CASITA_PAUSED};
            return remote_stop(link, CASITA_SCRIPT);
        }
        if (!(link->wants_input ? remote_send_input(link, "", 0) : link_wait(link, -1, NULL)))
            return false;
    }
    return remote_await(link, CASITA_SCRIPT, -1, ending);
}

bool remote_stats(Link *link, CasitaStats *stats) {
    return ask(link, LINK_STATS, NULL, 0, stats, sizeof *stats);
}

bool remote_live_functions(Link *link, uint8_t bits[LINK_DATA_LIMIT]) {
    return ask(link, LINK_LIVE, NULL, 0, bits, LINK_DATA_LIMIT);
}

bool remote_status(Link *link, LinkStatus *status) {
    if (!ask(link, LINK_STATUS, NULL, 0, status, sizeof *status))
        return false;
    for (unsigned slot = 0; slot < STORE_SLOT_COUNT; slot++) {
        uint32_t size = status->slots[slot].size;
        if (size != 0 && (size < LINK_NAME_SIZE || size > SLOT_SIZE_LIMIT))
            return link_fail_protocol(link);
    }
    return true;
}

bool remote_read_name(Link *link, unsigned slot, const char **name) {
    uint32_t place[] = {slot, 0};
    char text[LINK_NAME_SIZE];
    if (!ask(link, LINK_READ, place, sizeof place, text, sizeof text))
        return false;
    *name = link_printable(link->arena, text, sizeof text);
    return true;
}

bool remote_read_file(Link *link, const LinkStatus *status, unsigned slot, Bytes *file,
                      ProgressHook progress) {
    uint32_t size = status->slots[slot].size;
    uint8_t *contents = arena_alloc(link->arena, size);
    for (uint32_t offset = 0; offset < size;) {
        uint32_t place[] = {slot, offset};
        uint32_t count = size - offset < LINK_DATA_LIMIT ? size - offset : LINK_DATA_LIMIT;
        if (!ask(link, LINK_READ, place, sizeof place, contents + offset, count))
            return false;
        offset += count;
        if (progress)
            progress(offset, size);
    }
    if (size < LINK_NAME_SIZE || crc32_update(0, contents, size) != status->slots[slot].checksum)
        return link_fail(link, LINK_ERROR_PROTOCOL,
                         "the script that %s sent fails its checksum; try again", link->name);
    size -= LINK_NAME_SIZE;
    *file = (Bytes){contents + LINK_NAME_SIZE, size, size};
    return true;
}

bool remote_erase(Link *link) {
    return ask(link, LINK_ERASE, NULL, 0, NULL, 0);
}

/* If the reply is lost, the repeat meets a board that has restarted. That will do. */
bool remote_reset(Link *link) {
    if (link_request(link, LINK_RESET, NULL, 0, NULL))
        return link_open(link);
    return link->error == LINK_ERROR_RESTARTED;
}

/* On USB the port may go before the reply has come, and it does not come back. */
bool remote_enter_loader(Link *link) {
    link->serial = NULL;
    return ask(link, LINK_LOADER, NULL, 0, NULL, 0) || link->error == LINK_ERROR_UNPLUGGED;
}
