/* "Did you mean": offer every candidate, then read `best`. */
#ifndef SUPPORT_SUGGEST_H
#define SUPPORT_SUGGEST_H

/* Start with `Suggestion suggestion = {.wanted = misspelt};`. */
typedef struct {
    const char *wanted;
    const char *best; /* NULL while nothing was close enough; the first of equals wins */
    unsigned distance;
} Suggestion;

void suggestion_offer(Suggestion *suggestion, const char *candidate);

#endif
