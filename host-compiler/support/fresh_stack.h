/* Room for recursion whose depth the input decides. */
#ifndef SUPPORT_FRESH_STACK_H
#define SUPPORT_FRESH_STACK_H

#include <stdbool.h>

/* Calls the function on a new C stack of 8 MB, and waits for it. False if the system has none. */
bool call_on_fresh_stack(void *(*function)(void *), void *argument);

#endif
