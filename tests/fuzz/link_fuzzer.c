/* Both ends of the link, and the monitor, against any bytes.
 *
 * The first byte chooses the end. The rest is records: a length, then that many bytes, which go out
 * raw if the length is odd, and otherwise as a frame with a right checksum. */
#include "host-compiler/board/remote.h"
#include "host-compiler/board/slot.h"
#include "host-compiler/driver/compile.h"
#include "host-compiler/source/trailer.h"
#include "tests/device/simulated_board.h"

#include <assert.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define LONGEST_WIRE 32768
#define MICROSECONDS_A_LOOK 20000
#define LOOKS_AFTER_THE_END 50

/* What the board holds, so that requests and typing meet a script at work. */
static const char SCRIPT[] = "import \"std\"\n"
                             "export fn f a:int b:bool -> int int { 9 a / a }\n"
                             "export fn g { read_line.unwrap println }\n"
                             "export fn h { while true do \"h\" print done }\n"
                             "for i in 20.times do 90 \"x\".repeat println done\n"
                             "while true do 9 read_line.unwrap.length / print done\n";

static Arena lasting_arena, arena;
static Bytes stored_slot;
static Bytes wire;
static uint32_t delivered, looks_left;
static uint64_t now;

static void put(uint8_t byte, void *user) {
    (void)user;
    VEC_PUSH(&arena, wire, byte);
}

static void make_wire(const uint8_t *data, size_t size) {
    wire = (Bytes){0};
    for (size_t at = 0; at < size && wire.count < LONGEST_WIRE;) {
        size_t length = data[at++];
        length = length < size - at ? length : size - at;
        if (length % 2 == 1 || length == 0)
            bytes_append(&arena, &wire, data + at, length);
        else
            frame_write(data[at], data[at + 1], data + at + 2, length - 2, put, NULL);
        at += length;
    }
}

static void discard(uint8_t byte) {
    (void)byte;
}

static uint64_t deliver(Device *device, bool may_wait) {
    for (int i = may_wait ? 64 : 16; i > 0 && delivered < wire.count; i--)
        device_receive(device, wire.items[delivered++]);
    if (delivered == wire.count && --looks_left == 0)
        simulated_board_switch_off();
    return now += MICROSECONDS_A_LOOK;
}

static void compile_script(void) {
    CompileOptions options = {
        .path = "fuzz.casa", .bytes = SCRIPT, .size = strlen(SCRIPT), .is_stripped = true};
    Compilation script = compile_and_report(&lasting_arena, &options);
    assert(script.succeeded);
    stored_slot = slot_lay_out(&lasting_arena, options.path, script.file.items, script.file.count);
}

static void fuzz_board(bool is_locked) {
    if (stored_slot.count == 0)
        compile_script();
    FlashModel flash;
    flash_model_open(&flash, (FlashGeometry){"small", 2048, 1024, 4});
    memcpy(flash.bytes, stored_slot.items, stored_slot.count);
    delivered = 0;
    now = 0;
    looks_left = LOOKS_AFTER_THE_END;
    simulated_board_run(&(Surroundings){discard, deliver, is_locked}, &flash);
    assert(!is_locked || flash.erases == 0);
    flash_model_close(&flash);
}

static void discard_output(void *user, CasitaStream stream, const uint8_t *bytes, size_t count) {
    assert(!user && stream <= CASITA_ERROR_OUTPUT && bytes && count <= LINK_PAYLOAD_LIMIT);
}

static void pull(Link *link) {
    LinkStatus status;
    const char *name;
    Bytes file;
    Trailer trailer;
    if (remote_status(link, &status) && remote_read_name(link, 0, &name) &&
        remote_read_file(link, &status, 0, &file, NULL))
        trailer_read(&arena, file.items, file.count, &trailer);
}

/* The board says all that it has to say and hangs up, so the host never waits. */
static void fuzz_host(bool is_pull) {
    int ends[2];
    bool is_ready = socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0 &&
                    write(ends[1], wire.items, wire.count) == wire.count &&
                    shutdown(ends[1], SHUT_WR) == 0;
    assert(is_ready);
    /* A link that has been open before numbers its requests from where it was. */
    Link link = {.arena = &arena,
                 .descriptor = ends[0],
                 .name = "fuzz",
                 .write = discard_output,
                 .identity.link_version = LINK_VERSION};
    Ending ending;
    if (link_open(&link) && is_pull)
        pull(&link);
    else if (link.trouble == TROUBLE_NONE && remote_start(&link, NULL, 0, NULL))
        remote_await(&link, CASITA_SCRIPT, -1, &ending);
    close(ends[0]);
    close(ends[1]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size == 0)
        return 0;
    make_wire(data + 1, size - 1);
    if (data[0] % 2 == 0)
        fuzz_board(data[0] == 2);
    else
        fuzz_host(data[0] % 4 == 1);
    arena_free(&arena);
    return 0;
}
