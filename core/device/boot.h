/* The boot policy: a stored script that fails at three boots in a row gives way. */
#ifndef CORE_DEVICE_BOOT_H
#define CORE_DEVICE_BOOT_H

#include "core/device/state.h"

/* Works out why the board restarted, and holds a watchdog or a hard fault against the script that
 * was running. */
void boot_open(Device *device);

/* The stored script starts at boot: a failure counts from now until the watch ends. */
void boot_begin_watch(Device *device);

static inline void boot_end_watch(Device *device) {
    device->retained->boot_mark = 0;
}

/* The script faulted. If it now gives way, the previous one is due to start. */
void boot_note_fault(Device *device, CasitaStatus status, uint32_t offset);

void boot_note_hard_fault(DeviceRetained *retained, uint32_t address);

#endif
