/* Names that users of Arduino and MicroPython reach for. */
#ifndef CHECK_DECLARATIONS_HABITS_H
#define CHECK_DECLARATIONS_HABITS_H

#include <stdbool.h>

/* What to write in place of that unknown name, or NULL. */
const char *habit_of_unknown_name(const char *name, bool is_scaly);

#endif
