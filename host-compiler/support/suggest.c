#include "host-compiler/support/suggest.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_WORD = 64, CASE_COST = 1, EDIT_COST = 4 };

static unsigned smaller(unsigned a, unsigned b) {
    return a < b ? a : b;
}

static unsigned replacement_cost(char a, char b) {
    if (a == b)
        return 0;
    return tolower((unsigned char)a) == tolower((unsigned char)b) ? CASE_COST : EDIT_COST;
}

/* Edit distance in which swapping two neighbours is one edit, and the wrong case is less. */
static unsigned distance(const char *a, size_t a_length, const char *b, size_t b_length) {
    unsigned cost[LONGEST_WORD + 1][LONGEST_WORD + 1];
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = (unsigned)(i + j) * EDIT_COST;
                continue;
            }
            cost[i][j] = smaller(smaller(cost[i - 1][j], cost[i][j - 1]) + EDIT_COST,
                                 cost[i - 1][j - 1] + replacement_cost(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = smaller(cost[i][j], cost[i - 2][j - 2] + EDIT_COST);
        }
    }
    return cost[a_length][b_length];
}

void suggestion_offer(Suggestion *suggestion, const char *candidate) {
    size_t wanted_length = strnlen(suggestion->wanted, LONGEST_WORD + 1);
    size_t length = strnlen(candidate, LONGEST_WORD + 1);
    size_t edits = (wanted_length + 1) / 3;
    if (wanted_length > LONGEST_WORD || length > LONGEST_WORD || length > wanted_length + edits ||
        wanted_length > length + edits)
        return;
    unsigned found = distance(suggestion->wanted, wanted_length, candidate, length);
    if (found == 0 || found >= (edits + 1) * EDIT_COST)
        return;
    if (!suggestion->best || found < suggestion->distance) {
        suggestion->best = candidate;
        suggestion->distance = found;
    }
}
