/* A lamp whose firmware embeds Casita. lamp.c is the same everywhere; desktop.c and board.c each
 * supply the two functions that it needs. */
#ifndef EXAMPLES_EMBEDDING_LAMP_H
#define EXAMPLES_EMBEDDING_LAMP_H

#include "casita.h"

/* Calls the script's `tick` that many times. Returns CASITA_FINISHED if all went well. */
CasitaStatus lamp_run(const uint8_t *image, size_t size, unsigned ticks);

void platform_set_lamp(bool is_on);
void platform_wait(uint32_t milliseconds);

#endif
