/* The image: what the compiler emits and the VM runs. docs/image-format.md gives the bytes. */
#ifndef CORE_VM_IMAGE_H
#define CORE_VM_IMAGE_H

#include "core/casita.h"

#define IMAGE_MAGIC "\xCA\x5A"
#define IMAGE_MAGIC_SIZE 2
#define IMAGE_FORMAT 1
#define IMAGE_MAX_SIZE (4UL << 20)

/* The part of the header that is the same in every format. */
typedef struct {
    uint8_t format;
    uint32_t checksum;
    uint32_t size; /* of what the VM reads; the sources may follow */
} ImageEnvelope;

/* Checks the magic, the size and the checksum. The envelope is also filled in for
 * CASITA_WRONG_FORMAT, so that the sources of such an image can be found. */
CasitaStatus image_open(const uint8_t *bytes, size_t size, ImageEnvelope *envelope);

#endif
