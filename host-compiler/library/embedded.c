#include "host-compiler/library/embedded.h"

#include <string.h>

const EmbeddedFile *embedded_find(const char *path) {
    for (size_t i = 0; i < EMBEDDED_FILE_COUNT; i++)
        if (strcmp(EMBEDDED_FILES[i].path, path) == 0)
            return &EMBEDDED_FILES[i];
    return NULL;
}
