/* Lists of texts that lie end to end in one literal, each ending with NUL. That saves the flash of
 * a pointer for each. */
#ifndef CORE_DEVICE_TEXTS_H
#define CORE_DEVICE_TEXTS_H

#include <stddef.h>

const char *texts_at(const char *texts, unsigned index);

/* The index of a word in a list that ends with an empty text, or -1. */
int texts_find(const char *texts, const char *word, size_t length);

#endif
