#ifndef PORTS_CORTEX_M_AWAIT_H
#define PORTS_CORTEX_M_AWAIT_H

#include "ports/cortex-m/cpu.h"

/* Waits until the bits of `mask` are as in `wanted`. False at the deadline. */
bool await_bits(const Register *status, uint32_t mask, uint32_t wanted, uint32_t microseconds);

#endif
