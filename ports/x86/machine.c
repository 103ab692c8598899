#include "ports/x86/machine.h"

#include "core/vm/debug.h"
#include "core/vm/tasks.h"
#include "ports/x86/chip.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

/* Pages cost nothing until a script touches them. */
#define PLENTY_OF_RAM ((size_t)256 << 20)

/* As on the boards. */
#define LEAST_RAM_FOR_STEPS ((size_t)90 << 10)

/* A loop round or a call takes a virtual microsecond, as it roughly does on a board. Until a script
 * looks at the world nothing can tell how the clock moves, and long slices are faster. */
#define FINE_SLICE 50
#define COARSE_SLICE 10000
#define STEP_MILLISECONDS 10
#define SHORTEST_PACED_SLEEP 1000
#define LONGEST_PACED_SLEEP 10000

/* Piped input that comes this soon is there at once, so that a run with tasks repeats exactly. */
#define PIPE_PATIENCE_MILLISECONDS 200

struct Machine {
    Chip chip; /* first, as the VM's callbacks get its Hardware */
    MachineSetup setup;
    CasitaConfig config;
    CasitaCollector collector;
    const MachineStreams *streams; /* or NULL for the standard ones */
    const CasitaNative *natives[4];
    CasitaNative pins_natives[2];
    uint8_t *memory; /* the VM's buffer, then what stands in for each window */
    size_t ram_size, memory_size;
    CasitaReport own_report;
    bool has_own_report;
    bool is_input_interrupted;
    bool is_drawing;
    bool is_input_awaited; /* by a task, while the others go on */
    bool is_input_late;    /* standard input has had its chance to be there at once */
    int64_t unslept_us;    /* how far a paced clock is ahead of real time */
    uint8_t input[BUFSIZ];
    size_t input_count, input_next;
};

/* A C extension defines this. Without one its address is NULL, which ends the list early. */
extern const CasitaNative casita_extension[] __attribute__((weak));

static volatile sig_atomic_t caught_signal;

static void write_output(void *user, CasitaStream stream, const uint8_t *bytes, size_t count) {
    const MachineStreams *streams = ((Machine *)user)->streams;
    if (streams) {
        streams->write(streams->user, stream, bytes, count);
        return;
    }
    if (stream == CASITA_ERROR_OUTPUT)
        fflush(stdout);
    fwrite_unlocked(bytes, 1, count, stream == CASITA_OUTPUT ? stdout : stderr);
}

static void draw_parts(Machine *machine, ViewTime time) {
    const MachineViewer *viewer = &machine->setup.viewer;
    if (machine->is_drawing)
        viewer->draw(viewer->user, machine->chip.parts, time);
}

static const char *save_screen(Machine *machine) {
    const MachineViewer *viewer = &machine->setup.viewer;
    return viewer->save ? viewer->save(viewer->user, machine->chip.parts) : NULL;
}

bool machine_has_tasks(const Machine *machine) {
    return machine->chip.vm->fibers[machine->chip.hardware.fiber].task_mode != WITHOUT_TASKS;
}

static bool has_input_within(int milliseconds) {
    return poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, milliseconds) > 0;
}

static int read_standard_input(Machine *machine) {
    if (machine->input_next == machine->input_count) {
        draw_parts(machine, VIEW_NOW);
        fflush(stdout);
        bool is_patient = !machine->is_input_late && !machine->setup.is_paced;
        machine->is_input_late = machine_has_tasks(machine) &&
                                 !has_input_within(is_patient ? PIPE_PATIENCE_MILLISECONDS : 0);
        if (machine->is_input_late)
            return INPUT_NOT_YET;
        ssize_t count = read(STDIN_FILENO, machine->input, sizeof machine->input);
        if (count <= 0)
            return count < 0 && errno == EINTR ? INPUT_NOT_YET : INPUT_ENDED;
        machine->input_count = (size_t)count;
        machine->input_next = 0;
    }
    return machine->input[machine->input_next++];
}

static int read_input(void *user) {
    Machine *machine = user;
    const MachineStreams *streams = machine->streams;
    int next = streams ? streams->read(streams->user) : read_standard_input(machine);
    *(machine_has_tasks(machine) ? &machine->is_input_awaited : &machine->is_input_interrupted) =
        next == INPUT_NOT_YET;
    return next;
}

/* A simulated register reads what was last written to it. */
static bool access_window(void *user, uint32_t address, unsigned width, bool is_store,
                          uint32_t *value) {
    const Machine *machine = user;
    const CasitaWindow *window = machine->setup.windows;
    uint8_t *cells = machine->memory + machine->ram_size;
    for (; address - window->start >= window->size; window++)
        cells += window->size;
    cells += address - window->start;
    if (is_store) {
        memcpy(cells, value, width);
    } else {
        *value = 0;
        memcpy(value, cells, width);
    }
    return true;
}

static void open_vm(Machine *machine, size_t taken) {
    machine->chip.vm = casita_open(machine->memory, machine->ram_size - taken, &machine->config);
}

Machine *machine_new(const MachineSetup *setup) {
    Machine *machine = calloc(1, sizeof *machine);
    if (!machine)
        return NULL;
    size_t script_ram = setup->script_ram ? setup->script_ram : PLENTY_OF_RAM + setup->heap_size;
    machine->memory_size = machine->ram_size = CASITA_STATE_SIZE + script_ram;
    for (size_t i = 0; i < setup->window_count; i++)
        machine->memory_size += setup->windows[i].size;
    machine->memory = mmap(NULL, machine->memory_size, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (machine->memory == MAP_FAILED) {
        free(machine);
        return NULL;
    }

    Hardware *hardware = &machine->chip.hardware;
    machine->setup = *setup;
    chip_open(&machine->chip, &setup->chip);
    hardware->input = (HardwareInput){machine, read_input};
    machine->pins_natives[0] = (CasitaNative)PINS_NATIVE(setup->chip.pins->native);
    machine->natives[0] = hardware_natives;
    machine->natives[1] = machine->pins_natives;
    machine->natives[2] = casita_extension;
    size_t imitated_ram = setup->heap_size && !setup->script_ram ? setup->heap_size : script_ram;
    machine->config = (CasitaConfig){
        HARDWARE_CONFIG(hardware),
        .write = write_output,
        .natives = machine->natives,
        .windows = setup->windows,
        .window_count = setup->window_count,
        .access = access_window,
        .heap_limit = setup->heap_size,
        .collector = imitated_ram >= LEAST_RAM_FOR_STEPS ? &machine->collector : NULL,
    };
    open_vm(machine, 0);
    return machine;
}

static CasitaStatus report(Machine *machine, CasitaStatus status, CasitaReport details) {
    machine->own_report = details;
    machine->has_own_report = true;
    return status;
}

CasitaStatus machine_load(Machine *machine, const uint8_t *image, size_t size) {
    hardware_reset(&machine->chip.hardware);
    machine->has_own_report = false;
    size_t script_ram = machine->setup.script_ram;
    size_t taken = 0;
    ImageEnvelope envelope;
    if (script_ram && image_open(image, size, &envelope) == CASITA_OK)
        taken = (envelope.size + sizeof(CasitaValue) - 1) & ~(sizeof(CasitaValue) - 1);
    if (taken > script_ram)
        return report(machine, CASITA_DOES_NOT_FIT,
                      (CasitaReport){.details = {(int64_t)taken, (int64_t)script_ram}});
    open_vm(machine, taken);
    return casita_load(machine->chip.vm, image, size);
}

static uint64_t earlier(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static uint64_t end_time(const Machine *machine) {
    return machine->setup.until ? machine->setup.until : HARDWARE_NEVER;
}

static int64_t real_microseconds(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

/* A bus has an event every few microseconds, and no real sleep is so short. So they are saved up,
 * and a sleep that overruns shortens the next. */
static void keep_pace(Machine *machine, uint64_t microseconds) {
    machine->unslept_us += (int64_t)microseconds;
    if (machine->unslept_us < SHORTEST_PACED_SLEEP)
        return;
    fflush(stdout);
    int64_t start = real_microseconds(CLOCK_MONOTONIC);
    nanosleep(&(struct timespec){.tv_nsec = (long)machine->unslept_us * 1000}, NULL);
    machine->unslept_us -= real_microseconds(CLOCK_MONOTONIC) - start;
    if (machine->unslept_us < -LONGEST_PACED_SLEEP)
        machine->unslept_us = -LONGEST_PACED_SLEEP;
}

/* Moves the clock to when the fiber might go on. False if that time never comes. */
static bool idle(Machine *machine, CasitaFiber fiber) {
    Chip *chip = &machine->chip;
    uint64_t wake = chip->hardware.wake_times[fiber];
    if (wake != HARDWARE_NEVER)
        wake -= earlier(wake, chip->setup.clock_start);
    wake = earlier(earlier(wake, chip_next_event(chip)), end_time(machine));
    if (wake == HARDWARE_NEVER && !machine->is_input_awaited)
        return false;
    /* Input comes in real time. */
    bool is_paced = machine->setup.is_paced || machine->is_input_awaited;
    if (machine->is_input_awaited)
        hardware_signal(&chip->hardware);
    machine->is_input_awaited = false;
    if (is_paced && wake > chip->now) {
        wake = earlier(wake, chip->now + LONGEST_PACED_SLEEP);
        keep_pace(machine, wake - chip->now);
    }
    if (wake > chip->now)
        chip->polls = 0;
    chip_advance(chip, wake);
    return true;
}

static CasitaStatus run_slice(Machine *machine, CasitaFiber fiber, uint32_t rounds) {
    Chip *chip = &machine->chip;
    chip->unpaid_budget = rounds;
    CasitaStatus status = hardware_run(&chip->hardware, chip->vm, fiber, rounds);
    if (status == CASITA_PAUSED)
        chip_advance(chip, chip->now + chip->unpaid_budget);
    chip->unpaid_budget = 0;
    return status;
}

static int64_t real_milliseconds(void) {
    return real_microseconds(CLOCK_MONOTONIC_COARSE) / 1000;
}

/* Rounds differ so much in cost that only real time keeps a step short enough for Ctrl-C. */
static CasitaStatus step(Machine *machine, CasitaFiber fiber) {
    static const char BITTEN[] = "the watchdog was not fed in time; a board would now reset";
    Chip *chip = &machine->chip;
    for (int64_t end = real_milliseconds() + STEP_MILLISECONDS; real_milliseconds() < end;) {
        if (chip->has_watchdog_bitten) {
            chip->has_watchdog_bitten = false;
            return report(machine, CASITA_FAILED, (CasitaReport){{0}, BITTEN, sizeof BITTEN - 1});
        }
        if (debug_is_stopped(chip->vm->fibers[fiber].debug))
            break;
        if (chip->now >= end_time(machine))
            return CASITA_WAITING;
        uint32_t rounds = (uint32_t)earlier(chip->is_observed ? FINE_SLICE : COARSE_SLICE,
                                            end_time(machine) - chip->now);
        machine->is_input_interrupted = false;
        CasitaStatus status = run_slice(machine, fiber, rounds);
        if (status == CASITA_PAUSED || chip->has_watchdog_bitten)
            continue;
        if (machine->is_input_interrupted)
            break;
        if (status != CASITA_WAITING || !idle(machine, fiber))
            return status;
        if (machine->setup.is_paced)
            break;
    }
    return CASITA_PAUSED;
}

CasitaStatus machine_step(Machine *machine, CasitaFiber fiber) {
    machine->has_own_report = false;
    CasitaStatus status = step(machine, fiber);
    fflush(stdout);
    /* An endless script whose output goes nowhere has no reason to go on. */
    return status == CASITA_PAUSED && ferror(stdout) ? CASITA_WAITING : status;
}

static void note_signal(int number) {
    caught_signal = number;
}

CasitaStatus machine_run(Machine *machine) {
    static const int SIGNALS[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    enum { SIGNAL_COUNT = sizeof SIGNALS / sizeof *SIGNALS };
    /* A second signal acts at once, in case the output cannot be completed. */
    const struct sigaction noting = {.sa_handler = note_signal, .sa_flags = (int)SA_RESETHAND};
    struct sigaction before[SIGNAL_COUNT];
    for (unsigned i = 0; i < SIGNAL_COUNT; i++)
        if (sigaction(SIGNALS[i], NULL, &before[i]) == 0 && before[i].sa_handler == SIG_DFL)
            sigaction(SIGNALS[i], &noting, NULL);

    CasitaStatus status = CASITA_PAUSED;
    machine->is_drawing = machine->setup.viewer.draw != NULL;
    while (status == CASITA_PAUSED && !caught_signal) {
        draw_parts(machine, VIEW_IF_DUE);
        status = machine_step(machine, CASITA_SCRIPT);
    }
    draw_parts(machine, VIEW_LAST);
    machine->is_drawing = false;

    for (unsigned i = 0; i < SIGNAL_COUNT; i++)
        sigaction(SIGNALS[i], &before[i], NULL);
    if (caught_signal) {
        trace_finish(&machine->chip.setup.trace, machine->chip.now);
        save_screen(machine);
        raise(caught_signal);
    }
    if (status != CASITA_WAITING)
        hardware_reset(&machine->chip.hardware);
    return status;
}

void machine_stop(Machine *machine, CasitaFiber fiber) {
    hardware_stop(&machine->chip.hardware, machine->chip.vm, fiber);
}

void machine_pace(Machine *machine, bool is_paced) {
    machine->setup.is_paced = is_paced;
}

void machine_dismiss(Machine *machine) {
    hardware_dismiss(&machine->chip.hardware);
}

void machine_redirect(Machine *machine, const MachineStreams *streams) {
    machine->streams = streams;
}

CasitaVm *machine_vm(Machine *machine) {
    return machine->chip.vm;
}

const CasitaReport *machine_report(const Machine *machine) {
    return machine->has_own_report ? &machine->own_report : casita_report(machine->chip.vm);
}

const char *machine_close(Machine *machine) {
    Chip *chip = &machine->chip;
    const char *error = save_screen(machine);
    if (!trace_finish(&chip->setup.trace, chip->now))
        error = "cannot write all of the trace; is the disk full?";
    if (fflush(stdout) != 0 || ferror(stdout))
        error = "cannot write all of the script's output";
    breadboard_free(chip->parts);
    munmap(chip->setup.settings, chip->setup.settings_size);
    munmap(machine->memory, machine->memory_size);
    free(machine);
    return error;
}
