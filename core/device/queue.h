/* Console bytes on their way from the receive interrupt to the main loop. */
#ifndef CORE_DEVICE_QUEUE_H
#define CORE_DEVICE_QUEUE_H

#include <stdbool.h>
#include <stdint.h>

/* Stands where bytes were lost. It never occurs in UTF-8, and it fails a frame's checksum. */
#define QUEUE_GAP 0xF8

/* The interrupt advances `head` and the loop `tail`. Both wrap with the buffer. */
typedef struct {
    volatile uint8_t head, tail;
    volatile uint8_t bytes[UINT8_MAX + 1];
} Queue;

/* A full queue keeps a gap, the latest byte, and any Ctrl-C. */
void queue_put(Queue *queue, uint8_t byte);

static inline bool queue_is_empty(const Queue *queue) {
    return queue->head == queue->tail;
}

static inline uint8_t queue_front(const Queue *queue) {
    return queue->bytes[queue->tail];
}

static inline void queue_pop(Queue *queue) {
    queue->tail++;
}

/* Whether it holds a Ctrl-C or a frame, which must not wait behind typing. */
bool queue_is_urgent(const Queue *queue);

#endif
