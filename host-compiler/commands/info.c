#include "core/device/port.h"
#include "core/vm/image.h"
#include "host-compiler/cli/backtrace.h"
#include "host-compiler/cli/connection.h"
#include "host-compiler/cli/script.h"

static const char *describe_state(Arena *arena, CasitaStatus state) {
    if (state == CASITA_OK)
        return "stopped";
    if (state == CASITA_PAUSED)
        return "running";
    if (state < CASITA_NOT_AN_IMAGE)
        return "finished";
    if (state == CASITA_WRONG_FORMAT)
        return "not started: it is in another image format; `casita flash --migrate` compiles its "
               "stored sources again";
    return arena_format(arena, "%s: %s", casita_is_fault(state) ? "faulted" : "not started",
                        casita_status_text(state));
}

/* " at FILE:LINE", if the stored sources still compile to the stored image, or else nothing. */
static const char *describe_place(Arena *arena, Bytes file, uint32_t offset) {
    ImageEnvelope envelope;
    if (image_open(file.items, file.count, &envelope) != CASITA_OK)
        return "";
    Script script = {.arena = arena, .file = file, .image_size = envelope.size};
    Ending ending = {.depth = 1, .backtrace = {&offset, 1, 1}};
    Backtrace backtrace = backtrace_resolve(arena, &ending, script_compilation(&script), NULL);
    const IrSite *site = backtrace_blame(&backtrace);
    if (!site)
        return "";
    Location place = source_locate(backtrace.sources, site->span);
    return arena_format(arena, " at %s:%u", link_printable(arena, place.path, SIZE_MAX),
                        place.line);
}

static bool print_failure(Link *link, const LinkStatus *status, unsigned index, const char *name) {
    const LinkSlot *slot = &status->slots[index];
    const char *cause = slot->failure == RESET_WATCHDOG ? "the watchdog tripped" : "a hard fault";
    Bytes file = {0};
    if (casita_is_fault(slot->failure)) {
        if (!link->identity.is_locked &&
            !remote_read_file(link, status, index, &file, connection_show_progress))
            return false;
        cause = arena_format(link->arena, "%s%s", casita_status_text(slot->failure),
                             describe_place(link->arena, file, slot->failure_offset));
    }
    if (slot->failed_boots > 1)
        printf("failure: %s failed at %u boots in a row: %s\n", name, slot->failed_boots, cause);
    else
        printf("failure: %s failed at an earlier boot: %s\n", name, cause);
    return true;
}

static bool print_slot(Link *link, const LinkStatus *status, unsigned index) {
    const LinkSlot *slot = &status->slots[index];
    const char *name = "a locked script";
    if (slot->size == 0)
        return true;
    if (!link->identity.is_locked && !remote_read_name(link, index, &name))
        return false;
    const char *role = slot->is_chosen ? "script" : slot->is_newest ? "set aside" : "previous";
    printf("%s: %s (%u bytes)\n", role, name, slot->size - LINK_NAME_SIZE);
    if (slot->is_chosen)
        printf("state: %s\n", status->origin == SCRIPT_STORED
                                  ? describe_state(link->arena, status->state)
                                  : "stopped");
    /* The board keeps neither a fault's message nor, outside a boot, its place. */
    if (slot->is_chosen && status->origin == SCRIPT_STORED && casita_is_fault(status->state) &&
        !link->identity.is_locked)
        printf("hint: `casita run %s --port %s` runs it again, and shows a fault in full\n", name,
               link->name);
    return slot->failure == 0 || print_failure(link, status, index, name);
}

static bool print_info(Link *link) {
    LinkStatus status;
    if (!remote_status(link, &status))
        return false;
    const LinkIdentity *identity = &link->identity;
    printf("board: %s\nfirmware: %s%s\n", identity->board, identity->firmware_version,
           identity->is_locked ? ", locked" : "");
    printf("room: %u bytes of RAM, %u bytes of flash\n", identity->script_ram,
           identity->slot_capacity);
    printf("last reset: %s\n", link_reset_text(link->arena, identity));
    unsigned chosen = status.slots[1].is_chosen != 0;
    if (status.slots[chosen].size == 0)
        puts("script: none");
    if (!print_slot(link, &status, chosen) || !print_slot(link, &status, !chosen))
        return false;
    if (status.origin == SCRIPT_IN_RAM)
        printf("script in RAM: %s\n", describe_state(link->arena, status.state));
    return true;
}

static int info(const Arguments *arguments) {
    return connection_do(arguments, print_info);
}

const Command INFO_COMMAND = {
    .name = "info",
    .flags = WITH(BOARD),
    .required = WITH(PORT),
    .summary = "Say what is on a board, and why a script has failed",
    .example = "info --port auto",
    .run = info,
};
