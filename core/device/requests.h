/* Obeys a host's requests, each once however often it is repeated. */
#ifndef CORE_DEVICE_REQUESTS_H
#define CORE_DEVICE_REQUESTS_H

#include "core/device/state.h"

/* Serves the request in `frame`. Call it only while the VM is idle. */
void requests_serve(Device *device);

#endif
