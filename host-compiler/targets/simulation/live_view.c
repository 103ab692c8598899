#include "host-compiler/targets/simulation/live_view.h"
#include "host-compiler/support/monotonic.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define FRAME_MILLISECONDS 40
#define ROWS_FOR_OUTPUT 4
#define SCREEN_GAMMA 2.2
#define BRAILLE 0x2800

#define SAVE_CURSOR "\0337"
#define RESTORE_CURSOR "\0338"
#define DOWN_OR_SCROLL "\033D"
#define END_ROW "\033[0m\033[K\r\n"

typedef struct {
    FILE *file;
    unsigned columns, rows_left, rows;
} Page;

static void end_row(Page *page) {
    fputs(END_ROW, page->file);
    page->rows++;
    page->rows_left--;
}

static bool is_lit(const Picture *picture, unsigned x, unsigned y) {
    return x < picture->width && y < picture->height && picture->pixels[y * picture->width + x];
}

static void put_half_blocks(Page *page, const Picture *picture, unsigned x, unsigned y) {
    static const char *const BLOCKS[] = {" ", "\u2580", "\u2584", "\u2588"};
    fputs(BLOCKS[is_lit(picture, x, y) + 2 * is_lit(picture, x, y + 1)], page->file);
}

static void put_braille(Page *page, const Picture *picture, unsigned x, unsigned y) {
    static const uint8_t DOTS[4][2] = {{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}};
    unsigned code = BRAILLE;
    for (unsigned i = 0; i < 8; i++)
        code |= is_lit(picture, x + i % 2, y + i / 2) ? DOTS[i / 2][i % 2] : 0;
    fprintf(page->file, "%c%c%c", 0xE0 | code >> 12, 0x80 | (code >> 6 & 0x3F),
            0x80 | (code & 0x3F));
}

/* Half blocks look best, and Braille fits a small terminal. */
static void draw_display(Page *page, const Picture *picture) {
    bool is_roomy = picture->width < page->columns && picture->height / 2 <= page->rows_left;
    unsigned across = is_roomy ? 1 : 2, down = 2 * across;
    for (unsigned y = 0; y < picture->height && page->rows_left; y += down) {
        fputs("\033[97;40m", page->file);
        for (unsigned x = 0; x < picture->width && x / across + 1 < page->columns; x += across)
            (is_roomy ? put_half_blocks : put_braille)(page, picture, x, y);
        end_row(page);
    }
}

/* An LED's light is in proportion to its byte, and a screen's is not. */
static long on_screen(uint32_t colour, unsigned shift) {
    return lround(255 * pow((colour >> shift & 0xFF) / 255.0, 1 / SCREEN_GAMMA));
}

static void draw_strip(Page *page, const Picture *picture) {
    for (unsigned i = 0; i < picture->width && page->rows_left; i++) {
        uint32_t colour = picture->pixels[i];
        if (colour)
            fprintf(page->file, "\033[38;2;%ld;%ld;%ld;40m\u25CF", on_screen(colour, 16),
                    on_screen(colour, 8), on_screen(colour, 0));
        else
            fputs("\033[90;40m\u00B7", page->file);
        if (i + 1 == picture->width || (i + 1) % (page->columns - 1) == 0)
            end_row(page);
    }
}

/* What the terminal shows moves down out of the way, and only the rows below scroll from now on. */
static void reserve_rows(LiveView *view, unsigned rows, unsigned height) {
    unsigned more = rows - view->rows;
    for (unsigned i = 0; i < more; i++)
        fputs(DOWN_OR_SCROLL, stdout);
    printf("\033[%uA" SAVE_CURSOR "\033[%u;1H\033[%uL", more, view->rows + 1, more);
    printf("\033[%u;%ur" RESTORE_CURSOR "\033[%uB", rows + 1, height, more);
    view->rows = rows;
}

static void draw(LiveView *view, Breadboard *parts) {
    struct winsize size;
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_row <= ROWS_FOR_OUTPUT ||
        size.ws_col < 2)
        size = (struct winsize){.ws_row = 24, .ws_col = 80};
    char *text = NULL;
    size_t length;
    Page page = {open_memstream(&text, &length), size.ws_col, size.ws_row - ROWS_FOR_OUTPUT, 0};
    if (!page.file)
        return;
    Picture picture;
    for (unsigned i = 0; breadboard_picture(parts, i, &picture); i++)
        (picture.height > 1 ? draw_display : draw_strip)(&page, &picture);
    while (page.rows < view->rows)
        end_row(&page);
    fclose(page.file);
    if (page.rows > view->rows)
        reserve_rows(view, page.rows, size.ws_row);
    if (page.rows && (!view->drawn || strcmp(view->drawn, text) != 0))
        printf(SAVE_CURSOR "\033[H%s" RESTORE_CURSOR, text);
    free(view->drawn);
    view->drawn = text;
}

void live_view_draw(LiveView *view, Breadboard *parts, ViewTime time) {
    if (time == VIEW_IF_DUE && monotonic_ms() - view->drawn_at < FRAME_MILLISECONDS)
        return;
    view->drawn_at = monotonic_ms();
    draw(view, parts);
    if (time == VIEW_LAST) {
        if (view->rows)
            fputs(SAVE_CURSOR "\033[r" RESTORE_CURSOR, stdout);
        free(view->drawn);
        *view = (LiveView){0};
    }
    fflush(stdout);
}
