#include "core/device/texts.h"

#include <string.h>

const char *texts_at(const char *texts, unsigned index) {
    for (; index > 0; index--)
        texts += strlen(texts) + 1;
    return texts;
}

int texts_find(const char *texts, const char *word, size_t length) {
    for (int index = 0; *texts; index++, texts = texts_at(texts, 1)) {
        if (strlen(texts) == length && memcmp(texts, word, length) == 0)
            return index;
    }
    return -1;
}
