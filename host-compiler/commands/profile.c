#include "host-compiler/commands/profile.h"

#include "core/vm/vm.h"
#include "host-compiler/commands/backtrace.h"
#include "host-compiler/support/table.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS = 15, LONGEST_EXCERPT = 60 };

typedef struct {
    const char *label;
    uint64_t count;
} Share;

typedef struct {
    Table by_label;
    VEC(Share *) shares;
} Tally;

uint64_t *profile_start(Arena *arena, CasitaVm *vm) {
    vm->profile = ARENA_ARRAY(arena, uint64_t, vm->script.parts.end - vm->script.parts.start);
    return vm->profile;
}

static void add(Arena *arena, Tally *tally, const char *label, uint64_t count) {
    void **slot = table_slot(arena, &tally->by_label, label, strlen(label));
    if (!*slot) {
        *slot = arena_copy(arena, &(Share){label, 0}, sizeof(Share));
        VEC_PUSH(arena, tally->shares, *slot);
    }
    ((Share *)*slot)->count += count;
}

static int largest_first(const void *left, const void *right) {
    const Share *one = *(Share *const *)left;
    const Share *other = *(Share *const *)right;
    if (one->count != other->count)
        return one->count > other->count ? -1 : 1;
    return strcmp(one->label, other->label);
}

static void print_tally(Tally *tally, const char *heading, uint64_t total) {
    if (tally->shares.count == 0)
        return;
    qsort(tally->shares.items, tally->shares.count, sizeof(Share *), largest_first);
    fprintf(stderr, "\n share  instructions  %s\n", heading);
    for (uint32_t i = 0; i < tally->shares.count && i < MOST_ROWS; i++) {
        const Share *share = tally->shares.items[i];
        fprintf(stderr, "%5.1f%%  %12" PRIu64 "  %s\n",
                100.0 * (double)share->count / (double)total, share->count, share->label);
    }
}

static const char *line_label(Arena *arena, const Sources *sources, Span span) {
    Location location = source_locate(sources, span);
    Span line = source_line(sources, span);
    const char *text = source_of(sources, line)->text + line.offset;
    uint32_t indent = strspn(text, " \t");
    uint32_t length = line.length - indent;
    return arena_format(arena, "%s:%u  %.*s", location.path, location.line,
                        (int)(length < LONGEST_EXCERPT ? length : LONGEST_EXCERPT), text + indent);
}

void profile_report(Arena *arena, const uint64_t *counts, const Image *image,
                    const Sources *sources) {
    Tally functions = {0};
    Tally lines = {0};
    uint64_t total = 0;
    for (uint32_t offset = 0; offset < image->bytes.count; offset++) {
        const IrSite *site = counts[offset] ? image_site(image, offset) : NULL;
        if (!site)
            continue;
        /* Library code that was inlined counts for the line that uses it. */
        while (site->caller && source_of(sources, site->span)->origin != ORIGIN_PROGRAM)
            site = site->caller;
        total += counts[offset];
        add(arena, &functions, site->function, counts[offset]);
        if (is_users_own(sources, site))
            add(arena, &lines, line_label(arena, sources, site->span), counts[offset]);
    }
    fprintf(stderr, "profile: %" PRIu64 " bytecode instructions\n", total);
    print_tally(&functions, "function", total);
    print_tally(&lines, "line", total);
}
