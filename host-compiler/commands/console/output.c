#include "host-compiler/commands/console/sitting.h"

void sitting_write(void *user, CasitaStream stream, const uint8_t *bytes, size_t count) {
    Sitting *sitting = user;
    bool is_interactive = reader_is_interactive(sitting->reader);
    if (sitting->work == GUEST_STACK_VIEW) {
        bytes_append(&sitting->scratch, &sitting->stack_view, bytes, count);
        return;
    }
    /* Piped output is the entries' own, as far as it can be told from the attached script's. */
    FILE *file = stream == CASITA_OUTPUT && (is_interactive || sitting->work != GUEST_IDLE)
                     ? stdout
                     : stderr;
    reader_hide(sitting->reader);
    if (file == stderr)
        fflush(stdout);
    fwrite(bytes, 1, count, file);
    if (count > 0)
        sitting->is_mid_line = bytes[count - 1] != '\n';
}

void sitting_clear_line(Sitting *sitting) {
    reader_hide(sitting->reader);
    if (sitting->is_mid_line && reader_is_interactive(sitting->reader))
        putchar('\n');
    sitting->is_mid_line = false;
    fflush(stdout);
}
