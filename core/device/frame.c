#include "core/device/frame.h"

#include "core/crc.h"

enum { BETWEEN_FRAMES, IN_FRAME, AFTER_ESCAPE };

/* The kind, the sequence number and the checksum. */
#define OVERHEAD 6

/* The CRC-32 of any bytes followed by their own CRC-32. */
#define CHECKSUM_RESIDUE 0x2144DF1CU

static bool is_typed_control(uint8_t byte) {
    return byte == CONTROL_C || byte == '\r' || byte == '\n';
}

FrameProgress frame_read(Frame *frame, uint8_t byte) {
    uint8_t *body = (uint8_t *)frame + offsetof(Frame, kind);
    uint8_t state = frame->state;
    if (byte == FRAME_START) {
        frame->state = IN_FRAME;
        frame->length = 0;
        return FRAME_PARTIAL;
    }
    frame->state = BETWEEN_FRAMES;
    /* An end without a start is worth a prompt complaint, which saves the sender's timeout. */
    if (byte == FRAME_END) {
        if (state != IN_FRAME || frame->length < OVERHEAD ||
            crc32_update(0, body, frame->length) != CHECKSUM_RESIDUE)
            return FRAME_DAMAGED;
        frame->length -= OVERHEAD;
        return FRAME_WHOLE;
    }
    /* So a terminal is never stuck inside a frame that noise began. */
    if (state == BETWEEN_FRAMES || is_typed_control(byte) ||
        frame->length == LINK_PAYLOAD_LIMIT + OVERHEAD)
        return FRAME_TEXT;
    frame->state = byte == FRAME_ESCAPE ? AFTER_ESCAPE : IN_FRAME;
    if (byte != FRAME_ESCAPE)
        body[frame->length++] = state == AFTER_ESCAPE ? byte ^ FRAME_ESCAPE_BIT : byte;
    return FRAME_PARTIAL;
}

void frame_begin(FrameWriter *writer, uint8_t kind, uint8_t sequence) {
    uint8_t header[] = {kind, sequence};
    writer->checksum = 0;
    writer->put(writer->user, FRAME_START);
    frame_add(writer, header, sizeof header);
}

void frame_add(FrameWriter *writer, const void *bytes, size_t count) {
    writer->checksum = crc32_update(writer->checksum, bytes, count);
    for (const uint8_t *next = bytes; count > 0; count--) {
        uint8_t byte = *next++;
        if (is_typed_control(byte) || (byte >= FRAME_START && byte <= FRAME_ESCAPE)) {
            writer->put(writer->user, FRAME_ESCAPE);
            byte ^= FRAME_ESCAPE_BIT;
        }
        writer->put(writer->user, byte);
    }
}

void frame_end(FrameWriter *writer) {
    uint32_t checksum = writer->checksum;
    frame_add(writer, &checksum, sizeof checksum);
    writer->put(writer->user, FRAME_END);
}
