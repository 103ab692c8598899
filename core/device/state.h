/* The device's memory, here only so that a port can reserve it. */
#ifndef CORE_DEVICE_STATE_H
#define CORE_DEVICE_STATE_H

#include "core/device/port.h"

typedef struct Hardware Hardware;

/* What one boot tells the next. */
typedef struct {
    uint32_t words[4];
} DeviceRetained;

typedef struct {
    uint64_t words[112];
} Device;

#endif
