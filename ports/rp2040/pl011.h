/* The UART block, under both the console and the scripts' port. */
#ifndef PORTS_RP2040_PL011_H
#define PORTS_RP2040_PL011_H

#include "ports/rp2040/rp2040.h"

enum { PL011_EMPTY = -1, PL011_ERROR = -2 };

/* 8 data bits and 1 stop bit. False if the baud rate is out of reach. */
bool pl011_open(unsigned unit, unsigned tx, unsigned rx, uint32_t baud, Parity parity);

void pl011_close(unsigned unit);

/* Makes received bytes raise the unit's interrupt. */
void pl011_listen(unsigned unit);

/* The next byte, or PL011_ERROR if one was lost or damaged. Reading them all ends the interrupt. */
int pl011_receive(unsigned unit);

/* These two return false at the deadline. */
bool pl011_send(unsigned unit, uint8_t byte);
bool pl011_drain(unsigned unit);

#endif
