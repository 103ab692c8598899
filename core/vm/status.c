#include "core/casita.h"

#include <string.h>

/* Each text follows its status, which saves a table of pointers. */
static const char texts[] = "\x01"
                            "paused\0"
                            "\x02"
                            "waiting\0"
                            "\x03"
                            "finished\0"
                            "\x04"
                            "exited\0"
                            "\x10"
                            "not an image\0"
                            "\x11"
                            "wrong image format\0"
                            "\x12"
                            "damaged image\0"
                            "\x13"
                            "invalid image\0"
                            "\x14"
                            "does not fit in memory\0"
                            "\x15"
                            "missing native\0"
                            "\x16"
                            "mismatched native\0"
                            "\x17"
                            "no such export\0"
                            "\x18"
                            "wrong arguments\0"
                            "\x19"
                            "busy\0"
                            "\x20"
                            "division by zero\0"
                            "\x21"
                            "index out of range\0"
                            "\x22"
                            "access outside a block\0"
                            "\x23"
                            "null access\0"
                            "\x24"
                            "write to a literal\0"
                            "\x25"
                            "stack overflow\0"
                            "\x26"
                            "out of memory\0"
                            "\x27"
                            "not a function\0"
                            "\x28"
                            "float out of range\0"
                            "\x29"
                            "unwrap failed\0"
                            "\x2A"
                            "assertion failed\0"
                            "\x2B"
                            "failed\0";

const char *casita_status_text(CasitaStatus status) {
    for (const char *entry = texts; *entry; entry += strlen(entry) + 1)
        if ((CasitaStatus)*entry == status)
            return entry + 1;
    return status == CASITA_OK ? "ok" : "unknown status";
}
