/* A fast signal on a watched pin would keep the core in its handler for good, and so lock the owner
 * out. So edges get a ration of interrupts for each round of the main loop. */
#ifndef PORTS_CORTEX_M_EDGES_H
#define PORTS_CORTEX_M_EDGES_H

#include "boards/board.h"

/* The chip's handler for all of CHIP_EDGE_INTERRUPTS, and its items in the chip's vectors. */
void edge_interrupt(void);
#define EDGE_VECTOR(number) [number] = edge_interrupt,
#define EDGE_VECTORS CHIP_EDGE_INTERRUPTS(EDGE_VECTOR)

/* The handler ends with this. It wakes the main loop, and disables the interrupts once the ration
 * is used up. An edge that comes meanwhile stays pending. They can also give way to an ordinary
 * interrupt, which then ends with edges_resume. */
void edges_use_ration(bool gives_way);
void edges_resume(void);

/* Enables the interrupts, with a fresh ration. */
void edges_renew_ration(void);

#endif
