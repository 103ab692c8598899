#include "ports/x86/vcd.h"

#include "core/casita.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A faster wave does not fit the time scale. */
#define FASTEST_WAVE (MICROSECONDS_PER_SECOND / 2)

typedef struct {
    Level level;
    bool is_used;
    bool is_in_pulse;
    uint32_t hertz; /* 0 unless it carries a wave */
    uint32_t duty;
    uint64_t wave_start;
    uint64_t periods; /* begun since then */
    uint64_t next_edge;
} Wire;

struct Vcd {
    FILE *changes; /* kept apart, as the header before them must list the wires */
    uint64_t time;
    Wire wires[PIN_LIMIT];
    uint8_t waves[PIN_LIMIT]; /* the pins that have ever carried one */
    unsigned wave_count;
};

Vcd *vcd_new(void) {
    Vcd *vcd = calloc(1, sizeof *vcd);
    if (vcd)
        vcd->changes = tmpfile();
    if (vcd && vcd->changes)
        return vcd;
    free(vcd);
    return NULL;
}

static void stamp(Vcd *vcd, uint64_t time) {
    if (time <= vcd->time)
        return;
    vcd->time = time;
    fprintf(vcd->changes, "#%" PRIu64 "\n", time);
}

static void change(Vcd *vcd, uint64_t time, unsigned pin, Level level) {
    Wire *wire = &vcd->wires[pin];
    wire->is_used = true;
    if (wire->level == level)
        return;
    wire->level = level;
    stamp(vcd, time);
    fprintf(vcd->changes, "%cp%u\n", level_letter(level), pin);
}

static uint64_t period_start(const Wire *wire) {
    return wire->wave_start + wire->periods * MICROSECONDS_PER_SECOND / wire->hertz;
}

static void draw_edge(Vcd *vcd, unsigned pin) {
    Wire *wire = &vcd->wires[pin];
    uint64_t time = wire->next_edge;
    uint64_t width = 0;
    if (!wire->is_in_pulse) {
        wire->periods++;
        width = ((period_start(wire) - time) * wire->duty + PWM_MAX / 2) / PWM_MAX;
    }
    change(vcd, time, pin, level_of(width > 0));
    wire->is_in_pulse = width > 0 && time + width < period_start(wire);
    wire->next_edge = wire->is_in_pulse ? time + width : period_start(wire);
}

static void draw_waves(Vcd *vcd, uint64_t until) {
    for (;;) {
        int first = -1;
        uint64_t time = until;
        for (unsigned i = 0; i < vcd->wave_count; i++) {
            const Wire *wire = &vcd->wires[vcd->waves[i]];
            if (wire->hertz && wire->next_edge < time) {
                first = vcd->waves[i];
                time = wire->next_edge;
            }
        }
        if (first < 0)
            return;
        draw_edge(vcd, (unsigned)first);
    }
}

void vcd_level(Vcd *vcd, uint64_t time, unsigned pin, Level level) {
    draw_waves(vcd, time);
    vcd->wires[pin].hertz = 0;
    change(vcd, time, pin, level);
}

void vcd_pwm(Vcd *vcd, uint64_t time, unsigned pin, uint32_t hertz, uint32_t duty) {
    Wire *wire = &vcd->wires[pin];
    draw_waves(vcd, time);
    if (!memchr(vcd->waves, (int)pin, vcd->wave_count))
        vcd->waves[vcd->wave_count++] = (uint8_t)pin;
    if (hertz > FASTEST_WAVE)
        hertz = FASTEST_WAVE;
    if (wire->hertz != hertz)
        *wire = (Wire){wire->level, true, .hertz = hertz, .wave_start = time, .next_edge = time};
    wire->duty = duty;
}

static void write_header(const Vcd *vcd, const PinMap *pins, FILE *file) {
    fputs("$version Casita " CASITA_VERSION " $end\n$timescale 1 us $end\n", file);
    fputs("$scope module board $end\n", file);
    for (unsigned pin = 0; pin < PIN_LIMIT; pin++)
        if (vcd->wires[pin].is_used)
            fprintf(file, "$var wire 1 p%u %s $end\n", pin, pins->pins[pin].label);
    fputs("$upscope $end\n", file);
    for (unsigned pin = 0; pin < PIN_LIMIT; pin++) {
        const MappedPin *mapped = &pins->pins[pin];
        if (vcd->wires[pin].is_used && mapped->label != mapped->name)
            fprintf(file, "$comment %s is %s $end\n", mapped->label, mapped->name);
    }
    fputs("$enddefinitions $end\n#0\n$dumpvars\n", file);
    for (unsigned pin = 0; pin < PIN_LIMIT; pin++)
        if (vcd->wires[pin].is_used)
            fprintf(file, "zp%u\n", pin);
    fputs("$end\n", file);
}

bool vcd_finish(Vcd *vcd, uint64_t time, const PinMap *pins, FILE *file) {
    draw_waves(vcd, time);
    stamp(vcd, time);
    write_header(vcd, pins, file);
    bool is_whole = fseek(vcd->changes, 0, SEEK_SET) == 0;
    char buffer[BUFSIZ];
    for (size_t count; (count = fread(buffer, 1, sizeof buffer, vcd->changes)) > 0;)
        fwrite(buffer, 1, count, file);
    is_whole &= !ferror(vcd->changes);
    fclose(vcd->changes);
    free(vcd);
    return is_whole;
}
