#ifndef SOURCE_SPAN_H
#define SOURCE_SPAN_H

#include <stdint.h>

/* A run of bytes in the decoded text of one source file. */
typedef struct {
    uint32_t file; /* an index into the compilation's sources */
    uint32_t offset;
    uint32_t length;
} Span;

#endif
