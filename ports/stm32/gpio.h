#ifndef PORTS_STM32_GPIO_H
#define PORTS_STM32_GPIO_H

/* The interrupts of EXTI lines 0 to 4, 5 to 9, and 10 to 15. One handler serves them all. */
#define EDGE_INTERRUPTS(X) X(6) X(7) X(8) X(9) X(10) X(23) X(40)

void edge_interrupt(void);

#endif
