/* Receives an image: into RAM, into the store, or as a console entry. Each call gives a LinkResult,
 * or the CasitaStatus of a refusal. */
#ifndef CORE_DEVICE_UPLOAD_H
#define CORE_DEVICE_UPLOAD_H

#include "core/device/state.h"

unsigned upload_begin(Device *device, const LinkUpload *upload);
unsigned upload_write(Device *device, uint32_t offset, const void *bytes, uint32_t count);
unsigned upload_finish(Device *device);

#endif
