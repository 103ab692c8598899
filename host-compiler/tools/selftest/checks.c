#include "host-compiler/tools/selftest/checks.h"

#include "host-compiler/cli/report.h"
#include "host-compiler/library/embedded.h"
#include "host-compiler/support/monotonic.h"
#include "host-compiler/tools/selftest/drift.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LINK_BYTES = 2048, RAM_FOR_THE_CHECK = 1536, FEWEST_READINGS = 3, PATIENCE_SECONDS = 120 };

/* A UART fails beyond about this, and a crystal that is not the board's own is far beyond. */
#define MOST_DRIFT 0.02

typedef struct {
    Arena *arena;
    Bytes text;
    VEC(double) line_times; /* when each line break arrived */
} Output;

typedef struct {
    const char *name;
    const char *module;                   /* that the board must have */
    const char *(*judge)(Output *output); /* gives the verdict; NULL if the script prints its own */
} Check;

static void collect(void *user, CasitaStream stream, const uint8_t *bytes, size_t count) {
    (void)stream;
    Output *output = user;
    bytes_append(output->arena, &output->text, bytes, count);
    for (size_t i = 0; i < count; i++)
        if (bytes[i] == '\n')
            VEC_PUSH(output->arena, output->line_times, (double)monotonic_us());
}

static const char *judge_clock(Output *output) {
    uint32_t count = output->line_times.count;
    if (count < FEWEST_READINGS)
        return "FAIL it sent no times";
    ClockReading *readings = ARENA_ARRAY(output->arena, ClockReading, count);
    char *next = (char *)bytes_text(output->arena, &output->text);
    for (uint32_t i = 0; i < count; i++)
        readings[i] = (ClockReading){strtod(next, &next), output->line_times.items[i]};
    double drift = clock_drift(readings, count);
    return arena_format(output->arena, "%s %+.2f%% against this computer's",
                        fabs(drift) <= MOST_DRIFT ? "ok" : "FAIL", drift * 100);
}

static const char *judge_link(Output *output) {
    unsigned good = 0;
    while (good < output->text.count &&
           output->text.items[good] == (uint8_t)(good * 167 + (good >> 8)))
        good++;
    bool is_whole = good == LINK_BYTES && output->text.count == LINK_BYTES;
    return arena_format(output->arena, "%s %u of %d bytes arrived as sent",
                        is_whole ? "ok" : "FAIL", good, LINK_BYTES);
}

static const Check CHECKS[] = {
    {"link", "time", judge_link}, {"clock", "time", judge_clock}, {"ram", "time", NULL},
    {"flash", "settings", NULL},  {"pins", "gpio", NULL},         {"adc", "adc", NULL},
    {"spi", "spi", NULL},         {"uart", "uart", NULL},         {"i2c", "i2c", NULL},
};

static Compilation compile_check(Arena *arena, const Board *board, const char *name) {
    const char *path = arena_format(arena, "selftest/%s.scaly", name);
    const char *source =
        arena_format(arena, "%sdefine LINK_BYTES %d\ndefine RAM_BYTES %u\ndefine BANK_BYTES %u\n%s",
                     embedded_find("selftest/verdict.scaly")->text, LINK_BYTES,
                     board->script_ram - RAM_FOR_THE_CHECK, board->settings_bank.size,
                     embedded_find(path)->text);
    CompileOptions options = {.path = path,
                              .bytes = source,
                              .size = strlen(source),
                              .board = board,
                              .ignores_disk = true,
                              .is_stripped = true};
    return compile_and_report(arena, &options);
}

/* NULL after an error on the link. */
static const char *run_check(Connection *connection, const Check *check) {
    Link *link = &connection->link;
    if (!board_has_module(connection->board, check->module))
        return "skipped the board has none";
    Compilation script = compile_check(link->arena, connection->board, check->name);
    if (!script.succeeded)
        return "FAIL the check does not compile for this board";
    Output output = {.arena = link->arena};
    link->write = collect;
    link->user = &output;
    Ending ending;
    bool has_served = remote_start(link, script.file.items, script.file.count, NULL) &&
                      remote_await_script(link, PATIENCE_SECONDS * 1000000ULL, &ending);
    link->write = NULL;
    link->user = NULL;
    if (!has_served && link->error != LINK_ERROR_REFUSED)
        return NULL;
    if (!has_served)
        ending = link->refusal;
    if (ending.status == CASITA_PAUSED)
        return "FAIL it never finished";
    if (ending.status >= CASITA_NOT_AN_IMAGE)
        return arena_format(link->arena, "FAIL %s", report_cause(link->arena, &ending));
    if (check->judge)
        return check->judge(&output);
    return link_printable(link->arena, bytes_text(link->arena, &output.text), output.text.count);
}

bool run_board_checks(Connection *connection, CheckCounts *counts) {
    for (size_t i = 0; i < COUNT_OF(CHECKS); i++) {
        const char *verdict = run_check(connection, &CHECKS[i]);
        if (!verdict)
            return false;
        int length = (int)strcspn(verdict, " ");
        printf("%-6s %-8.*s%s\n", CHECKS[i].name, length, verdict, verdict + length);
        fflush(stdout);
        if (strncmp(verdict, "ok ", length + 1) == 0)
            counts->passed++;
        else if (strncmp(verdict, "skipped ", length + 1) == 0)
            counts->skipped++;
        else
            counts->failed++;
    }
    return true;
}
