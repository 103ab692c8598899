/* The part of the link that works even while a script is in the middle of a print: it tells frames
 * from typing, opens sessions and delivers events. It never touches the VM. */
#ifndef CORE_DEVICE_SESSION_H
#define CORE_DEVICE_SESSION_H

#include "core/device/state.h"

/* A host that has been quiet this long loses the console to a terminal or a stored script. */
#define SESSION_PATIENCE TICKS(2000)

enum { RECEIVED_NOTHING = -1, RECEIVED_REQUEST = -2 };

/* Gives the next typed byte, or RECEIVED_REQUEST for one that is in `frame`. Unless `takes_typing`,
 * typing stays queued, or is dropped if something urgent is behind it. Ctrl-C sets a flag. */
int session_receive(Device *device, bool takes_typing);

/* Leaves any attachment, with its events and input. */
void session_enter(Device *device, LinkSession session);

/* Answers the request in `frame`, with that many bytes of its `reply` after the result. */
void session_reply(Device *device, uint32_t result, size_t answer_size);

/* Sends what events have gathered, unless some are still under way. */
void session_flush(Device *device);

/* Waits until the host has all events, or has gone. */
void session_drain(Device *device);

/* Queues the bytes of an event, waiting for room. Without an attached host, does nothing. */
void session_post(Device *device, LinkKind kind, const void *bytes, size_t count);

/* Serves the link from inside a print: a request is held for the main loop. */
void session_serve(Device *device);

#endif
