/* The x86 port: the core as a host program, with a simulated board on a virtual clock. Scripts read
 * standard input, and write to standard output and standard error. */
#ifndef PORTS_X86_MACHINE_H
#define PORTS_X86_MACHINE_H

#include "core/casita.h"
#include "host-compiler/support/arena.h"

struct Board;
typedef struct Machine Machine;

/* Any member may be zero. Times are in microseconds: see duration.h. */
typedef struct {
    const struct Board *board; /* its memory, pins and windows; NULL for the plain x86 port */
    size_t heap_size;
    uint64_t until;       /* ends the run after this much virtual time */
    uint64_t clock_start; /* what the script's clock reads at first */
    bool is_paced;        /* sleeps take real time too, for a person who is watching */
    const char *stimulus_path;
    const char *trace_path;    /* a VCD if it ends in .vcd, otherwise text with the bus traffic */
    const char *settings_path; /* keeps the settings between runs; made if it is missing */
} MachineOptions;

/* On failure returns NULL, with the cause and the remedy in `error`. */
Machine *machine_open(Arena *arena, const MachineOptions *options, const char **error);

/* As casita_load, after resetting the peripherals. On a board the image itself takes up RAM. `size`
 * may include the image's sources. The image must outlive its run. */
CasitaStatus machine_load(Machine *machine, const uint8_t *image, size_t size);

/* Runs a fiber for a millisecond or so of real time. Call it again while it gives CASITA_PAUSED.
 * CASITA_WAITING means that the simulation is over: `until` has come, or the fiber waits for an
 * event that nothing will ever cause. Output is flushed before any other status is returned. */
CasitaStatus machine_step(Machine *machine, CasitaFiber fiber);

/* Steps the script until it is over, and resets the peripherals unless that gives CASITA_WAITING.
 * SIGINT or SIGTERM ends the process, but only once the output and the trace are complete. */
CasitaStatus machine_run(Machine *machine);

/* Abandons what a fiber is running. */
void machine_stop(Machine *machine, CasitaFiber fiber);

/* For casita_backtrace, casita_stats and the console. It is valid until the next load. */
CasitaVm *machine_vm(Machine *machine);

/* As casita_report, but also knows of an image that does not fit the board's RAM. */
const CasitaReport *machine_report(const Machine *machine);

/* Completes the output and the files. Returns NULL, or what could not be written. */
const char *machine_close(Machine *machine);

#endif
