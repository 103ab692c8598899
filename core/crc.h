#ifndef CORE_CRC_H
#define CORE_CRC_H

#include <stddef.h>
#include <stdint.h>

/* CRC-32 as in zlib. Start with 0, and pass the result back in to continue. */
uint32_t crc32_update(uint32_t crc, const void *bytes, size_t count);

#endif
