/* The lamp on a desktop computer: `lamp IMAGE` prints what the lamp would do. */
#include "lamp.h"

#include <stdio.h>

#define TICKS 4

static unsigned long clock_milliseconds;

void platform_set_lamp(bool is_on) {
    printf("%lu ms: %s\n", clock_milliseconds, is_on ? "on" : "off");
}

void platform_wait(uint32_t milliseconds) {
    clock_milliseconds += milliseconds;
}

int main(int count, char **words) {
    static uint8_t image[16 * 1024];
    FILE *file = count == 2 ? fopen(words[1], "rb") : NULL;
    if (!file) {
        fputs("usage: lamp IMAGE, where IMAGE comes from `casita build lamp.casa`\n", stderr);
        return 2;
    }
    size_t size = fread(image, 1, sizeof image, file);
    fclose(file);

    CasitaStatus status = lamp_run(image, size, TICKS);
    if (status == CASITA_FINISHED)
        return 0;
    fprintf(stderr, "the script failed: %s\n", casita_status_text(status));
    return 1;
}
