#include "host-compiler/commands/console/sitting.h"

static void write_to(Sitting *sitting, FILE *file, const uint8_t *bytes, size_t count) {
    /* After Ctrl-C, nobody should have to wait for a slow terminal to show the rest of a flood. */
    if (interrupt_is_pending())
        return;
    if (reader_is_interactive(sitting->reader))
        screen_make_room(reader_screen(sitting->reader), bytes, count);
    if (file == stderr)
        fflush(stdout);
    fwrite(bytes, 1, count, file);
}

void sitting_write(void *user, CasitaStream stream, const uint8_t *bytes, size_t count) {
    Sitting *sitting = user;
    if (sitting->work == GUEST_STACK_VIEW)
        bytes_append(&sitting->scratch, &sitting->stack_view, bytes, count);
    else
        write_to(sitting, stream == CASITA_OUTPUT ? stdout : stderr, bytes, count);
}

/* Piped output holds only what the entries print. */
void sitting_write_aside(void *user, CasitaStream stream, const uint8_t *bytes, size_t count) {
    Sitting *sitting = user;
    bool is_shown = stream == CASITA_OUTPUT && reader_is_interactive(sitting->reader);
    write_to(sitting, is_shown ? stdout : stderr, bytes, count);
}

void sitting_clear_line(Sitting *sitting) {
    if (reader_is_interactive(sitting->reader))
        screen_start_line(reader_screen(sitting->reader));
    fflush(stdout);
}
