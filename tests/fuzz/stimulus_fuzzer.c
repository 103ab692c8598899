/* Reads any bytes as a stimulus file. What is accepted must reach an emulator whole. */
#include "host-compiler/targets/catalogue/catalogue.h"
#include "host-compiler/targets/simulation/stimulus_file.h"

#include <assert.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static const char *path_of(Arena *arena, int descriptor) {
    return arena_format(arena, "/proc/self/fd/%d", descriptor);
}

static void check_plain_form(Arena *arena, const Stimuli *written) {
    FILE *plain = fdopen(memfd_create("plain", 0), "w");
    assert(plain);
    stimuli_write_plain(written, plain);
    fflush(plain);
    Stimuli read;
    bool is_read = stimuli_read_plain(arena, path_of(arena, fileno(plain)), &read);
    assert(is_read && read.count == written->count);
    for (uint32_t i = 0; i < read.count; i++) {
        const Stimulus *before = &written->items[i], *after = &read.items[i];
        assert(before->time == after->time && before->kind == after->kind);
        assert(before->bytes.count == after->bytes.count);
        assert(before->bytes.count == 0 ||
               memcmp(before->bytes.items, after->bytes.items, before->bytes.count) == 0);
    }
    fclose(plain);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    int file = memfd_create("stimulus", 0);
    bool is_written = write(file, data, size) == (ssize_t)size;
    assert(is_written);
    Stimuli stimuli;
    if (!stimuli_read(&arena, path_of(&arena, file), board_named("pico"), &stimuli))
        check_plain_form(&arena, &stimuli);
    close(file);
    arena_free(&arena);
    return 0;
}
