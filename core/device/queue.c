#include "core/device/queue.h"

#include "core/device/frame.h"

void queue_put(Queue *queue, uint8_t byte) {
    uint8_t head = queue->head;
    if ((uint8_t)(head + 1) != queue->tail) {
        queue->bytes[head] = byte;
        queue->head = head + 1;
        return;
    }
    /* The loop reads at the far end, so these last three are ours to rewrite. */
    uint8_t last = head - 1, gap = head - 2, before_gap = head - 3;
    if (queue->bytes[last] == CONTROL_C || queue->bytes[gap] == CONTROL_C)
        queue->bytes[before_gap] = CONTROL_C;
    queue->bytes[gap] = QUEUE_GAP;
    queue->bytes[last] = byte;
}

bool queue_is_urgent(const Queue *queue) {
    for (uint8_t at = queue->tail; at != queue->head; at++) {
        uint8_t byte = queue->bytes[at];
        if (byte == CONTROL_C || byte == FRAME_START)
            return true;
    }
    return false;
}
