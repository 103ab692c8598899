/* Obeys a host's requests, each once however often it is repeated. */
#ifndef CORE_DEVICE_REQUESTS_H
#define CORE_DEVICE_REQUESTS_H

#include "core/device/state.h"

/* `words` has room for a LinkUpload even if `length` is less. Call it only while the VM is idle. */
void requests_serve(Device *device, uint8_t kind, uint8_t sequence, const uint32_t *words,
                    size_t length);

#endif
