/* Frames, and the queue that brings their bytes. */
#include "core/device/frame.h"
#include "core/device/queue.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

typedef struct {
    uint8_t bytes[600];
    size_t count;
} Wire;

static void put(uint8_t byte, void *user) {
    Wire *wire = user;
    wire->bytes[wire->count++] = byte;
}

static void write_frame(Wire *wire, uint8_t sequence, const uint8_t *payload, size_t size) {
    frame_write(LINK_WRITE, sequence, payload, size, put, wire);
}

static unsigned count_whole(const Wire *wire, Frame *frame) {
    unsigned whole = 0;
    *frame = (Frame){0};
    for (size_t i = 0; i < wire->count; i++)
        whole += frame_read(frame, wire->bytes[i]) == FRAME_WHOLE;
    return whole;
}

static void every_byte_value_travels_and_none_looks_typed(void **state) {
    (void)state;
    for (unsigned value = 0; value < 256; value++) {
        uint8_t payload[LINK_PAYLOAD_LIMIT];
        memset(payload, (int)value, sizeof payload);
        Wire wire = {0};
        Frame frame;
        write_frame(&wire, value, payload, sizeof payload);
        for (const char *typed = "\003\r\n"; *typed; typed++)
            assert_null(memchr(wire.bytes, *typed, wire.count));
        assert_int_equal(count_whole(&wire, &frame), 1);
        assert_int_equal(frame.sequence, value);
        assert_int_equal(frame.length, sizeof payload);
        assert_memory_equal(frame.bytes, payload, sizeof payload);
    }
}

static void an_overlong_frame_is_refused(void **state) {
    (void)state;
    uint8_t payload[LINK_PAYLOAD_LIMIT + 1] = {0};
    Wire wire = {0};
    Frame frame;
    write_frame(&wire, 1, payload, sizeof payload);
    assert_int_equal(count_whole(&wire, &frame), 0);
}

static void any_wrong_or_missing_byte_loses_that_frame_alone(void **state) {
    (void)state;
    const uint8_t payload[] = {1, FRAME_START, '\n', FRAME_ESCAPE, 0, FRAME_END, 200};
    Wire sound = {0};
    write_frame(&sound, 1, payload, sizeof payload);
    for (size_t at = 0; at < sound.count; at++) {
        for (unsigned change = 0; change < 256; change++) {
            Wire wire = sound;
            Frame frame;
            wire.bytes[at] ^= change;
            if (change == 0)
                memmove(wire.bytes + at, wire.bytes + at + 1, --wire.count - at);
            write_frame(&wire, 2, payload, sizeof payload);
            assert_int_equal(count_whole(&wire, &frame), 1);
            assert_int_equal(frame.sequence, 2);
        }
    }
}

static void a_full_queue_keeps_a_gap_the_last_byte_and_any_control_c(void **state) {
    (void)state;
    for (unsigned place = 240; place < 280; place++) {
        Queue queue = {.head = 200, .tail = 200};
        for (unsigned i = 0; i < 300; i++)
            queue_put(&queue, i == place ? CONTROL_C : 'a');
        queue_put(&queue, '\r');
        assert_true(queue_is_urgent(&queue));
        uint8_t bytes[256];
        size_t count = 0;
        for (; !queue_is_empty(&queue); queue_pop(&queue))
            bytes[count++] = queue_front(&queue);
        assert_int_equal(count, 255);
        assert_int_equal(bytes[253], QUEUE_GAP);
        assert_int_equal(bytes[254], '\r');
        assert_non_null(memchr(bytes, CONTROL_C, count));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_byte_value_travels_and_none_looks_typed),
        cmocka_unit_test(an_overlong_frame_is_refused),
        cmocka_unit_test(any_wrong_or_missing_byte_loses_that_frame_alone),
        cmocka_unit_test(a_full_queue_keeps_a_gap_the_last_byte_and_any_control_c),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
