#include "host-compiler/targets/emulators/stm32/terminal.h"

#include "core/device/frame.h"
#include "host-compiler/support/monotonic.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

/* How much of the board's time passes between looks at the terminal while the core is busy. */
#define SLICE (2 * MILLISECOND)

/* How long the board of a timed run stands still for the host to acknowledge an event. */
#define HOST_PATIENCE (2 * SECOND)

/* A board that has fallen further behind real time, or got further ahead, stays so. */
#define SLACK (50 * MILLISECOND)

/* Input beyond this stays in the terminal, which in the end makes the sender wait. */
#define INPUT_LIMIT 4096

typedef struct {
    Chip *chip;
    Time lead; /* real time less the board's, modulo 2^64 */
    Frame frame;
    bool awaits_host, has_input_ended;
} Terminal;

static volatile sig_atomic_t is_ending;

static void note_signal(int number) {
    (void)number;
    is_ending = true;
}

static void send_output(Terminal *terminal) {
    Bytes *output = &terminal->chip->world.console_output;
    VEC_EACH(byte, *output)
        if (frame_read(&terminal->frame, *byte) == FRAME_WHOLE)
            terminal->awaits_host |=
                terminal->frame.kind >= LINK_OUTPUT && terminal->frame.kind < LINK_IDLE;
    for (uint32_t sent = 0; sent < output->count && !is_ending;) {
        ssize_t count = write(STDOUT_FILENO, output->items + sent, output->count - sent);
        if (count >= 0)
            sent += count;
        else if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = STDOUT_FILENO, .events = POLLOUT}, 1, -1);
        else if (errno != EINTR)
            break;
    }
    output->count = 0;
}

/* Waits that long at most, and returns whether anything came. */
static bool await_input(Terminal *terminal, Time patience) {
    World *world = &terminal->chip->world;
    bool is_listening =
        !terminal->has_input_ended && world->console_input.bytes.count < INPUT_LIMIT;
    struct pollfd input = {.fd = is_listening ? STDIN_FILENO : -1, .events = POLLIN};
    struct timespec timeout = {patience / SECOND, patience % SECOND};
    if (ppoll(&input, 1, &timeout, NULL) <= 0)
        return false;
    uint8_t bytes[INPUT_LIMIT];
    ssize_t count = read(STDIN_FILENO, bytes, sizeof bytes);
    if (count <= 0) {
        terminal->has_input_ended = count == 0 || (errno != EINTR && errno != EAGAIN);
        return false;
    }
    bytes_append(world->arena, &world->console_input.bytes, bytes, count);
    terminal->awaits_host = false;
    otg_listen(terminal->chip);
    return true;
}

static void sleep_in_real_time(Terminal *terminal, Time end) {
    Chip *chip = terminal->chip;
    Time real = (Time)monotonic_ns();
    if (real - terminal->lead - chip->now + SLACK > 2 * SLACK)
        terminal->lead = real - chip->now;
    int64_t left = (int64_t)(end + terminal->lead - real);
    /* Short sleeps add up before one is taken, so bytes on the wire cost no system call each. */
    if (left < (int64_t)MILLISECOND || !await_input(terminal, left)) {
        chip->now = end;
        return;
    }
    int64_t slept = (int64_t)((Time)monotonic_ns() - terminal->lead - chip->now);
    if (slept > 0)
        chip->now = earlier(chip->now + slept, end);
}

/* However slow the host is, a timed run then gives the same output. */
static void await_acknowledgement(Terminal *terminal) {
    if (terminal->awaits_host && !terminal->has_input_ended)
        await_input(terminal, HOST_PATIENCE);
    terminal->awaits_host = false;
    usart_listen(terminal->chip);
}

bool terminal_run(Chip *chip, Time duration) {
    struct sigaction ending = {.sa_handler = note_signal};
    sigaction(SIGTERM, &ending, NULL);
    sigaction(SIGINT, &ending, NULL);

    Terminal terminal = {.chip = chip};
    for (Time next_look = 0, end = NEVER; !is_ending && chip->now < end;) {
        if (chip->now >= next_look) {
            await_input(&terminal, 0);
            next_look = chip->now + SLICE;
        }
        bool is_sound = chip_run(chip, earlier(next_look, end));
        send_output(&terminal);
        if (!is_sound)
            return false;
        bool is_timed = chip->world.has_started && duration != NEVER;
        if (is_timed) {
            end = chip->world.start + duration;
            await_acknowledgement(&terminal);
        }
        if (!chip->is_asleep)
            continue;
        Time wake = earlier(chip_wake_time(chip), earlier(end, chip->now + SECOND));
        if (is_timed)
            chip->now = wake;
        else
            sleep_in_real_time(&terminal, wake);
    }
    return true;
}
