#include "ports/cortex-m/await.h"

#include "core/device/port.h"

bool await_bits(const Register *status, uint32_t mask, uint32_t wanted, uint32_t microseconds) {
    if ((*status & mask) == wanted)
        return true;
    uint64_t deadline = port_microseconds() + microseconds;
    while ((*status & mask) != wanted && port_microseconds() < deadline) {
    }
    return (*status & mask) == wanted;
}
