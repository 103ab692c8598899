#include "core/device/calculator.h"

#include "core/device/input.h"
#include "core/device/terminal.h"
#include "core/device/texts.h"
#include "core/vm/console.h"

#include <string.h>

/* X(NAME, spelling, values taken, values left) */
#define WORDS(X)                    \
    X(ADD, "+", 2, 1)               \
    X(SUBTRACT, "-", 2, 1)          \
    X(MULTIPLY, "*", 2, 1)          \
    X(DIVIDE, "/", 2, 1)            \
    X(REMAINDER, "%", 2, 1)         \
    X(DUPLICATE, ";", 1, 2)         \
    X(SHOW, ",", 1, 1)              \
    X(DISCARD, ".", 1, 0)           \
    X(PRINT, "print", 1, 0)         \
    X(PRINTLN, "println", 1, 0)     \
    X(SHOWSTACK, "showstack", 0, 0) \
    X(INPUT, "input", 0, 1)         \
    X(EXIT, "exit", 0, 0)           \
    X(PEEK, "peek", 1, 1)           \
    X(HEX, "hex", 1, 0)

#define WORD_ENUM(NAME, spelling, taken, left) WORD_##NAME,
#define WORD_SPELLING(NAME, spelling, taken, left) spelling "\0"
#define WORD_EFFECT(NAME, spelling, taken, left) (taken) << 4 | (left),

typedef enum { WORDS(WORD_ENUM) WORD_NUMBER, WORD_EXPORT, WORD_UNKNOWN, WORD_NONE } WordKind;

static const uint8_t word_effects[] = {WORDS(WORD_EFFECT)};

typedef struct {
    WordKind kind;
    unsigned taken, left;
    const char *text;
    size_t length;
    int64_t number;
    CasitaExport export;
} Word;

/* Decimal numbers fit an int; hexadecimal ones may use all 64 bits. */
static bool parse_number(const char *text, size_t length, int64_t *number) {
    const char *end = text + length;
    bool is_negative = length > 1 && *text == '-';
    text += is_negative;
    bool is_hex = end - text > 2 && text[0] == '0' && (text[1] | 0x20) == 'x';
    unsigned base = is_hex ? 16 : 10;
    uint64_t value = 0;
    for (text += is_hex ? 2 : 0; text < end; text++) {
        unsigned digit = *text - '0';
        if (digit > 9)
            digit = *text >= 'A' ? (*text | 0x20U) - 'a' + 10 : base;
        if (digit >= base || value >> 60)
            return false;
        value = value * base + digit;
    }
    *number = (int64_t)(is_negative ? -value : value);
    return length > 0 && (is_hex || value <= (uint64_t)INT64_MAX + is_negative);
}

static bool find_export(const Device *device, Word *word) {
    for (size_t i = 0; casita_export(device->vm, i, &word->export); i++) {
        const char *name = word->export.name;
        if (strlen(name) == word->length && memcmp(name, word->text, word->length) == 0)
            return true;
    }
    return false;
}

/* Reads the word at `*next`, which it moves on, of a line that ends at `end`. */
static void read_word(const Device *device, uint8_t *next, unsigned end, Word *word) {
    const char *line = device->line;
    unsigned at = *next;
    while (at < end && (uint8_t)line[at] <= ' ')
        at++;
    word->text = line + at;
    while (at < end && (uint8_t)line[at] > ' ')
        at++;
    word->length = line + at - word->text;
    *next = at;

    int index = texts_find(WORDS(WORD_SPELLING), word->text, word->length);
    word->taken = 0;
    word->left = 1;
    if (word->length == 0) {
        word->kind = WORD_NONE;
    } else if (find_export(device, word)) {
        word->kind = WORD_EXPORT;
        word->taken = word->export.parameter_count;
        word->left = word->export.result_count;
    } else if (index >= 0) {
        word->kind = index;
        word->taken = word_effects[index] >> 4;
        word->left = word_effects[index] & 0xF;
    } else {
        bool is_number = parse_number(word->text, word->length, &word->number);
        word->kind = is_number ? WORD_NUMBER : WORD_UNKNOWN;
    }
}

static bool complain(Device *device, const char *problem, const Word *word) {
    terminal_end_line(device);
    terminal_say(device, "error: %s: %t\n", problem, word->text, word->length);
    return false;
}

static bool check_line(Device *device) {
    unsigned depth = device->depth;
    uint8_t next = 0;
    Word word;
    for (;;) {
        read_word(device, &next, device->line_end, &word);
        if (word.kind == WORD_NONE)
            return true;
        if (word.kind == WORD_UNKNOWN)
            return complain(device, "unknown word", &word);
        if (word.taken > depth)
            return complain(device, "too few values", &word);
        depth += word.left - word.taken;
        if (depth > CALCULATOR_DEPTH)
            return complain(device, "stack full", &word);
    }
}

static void show_stack(Device *device) {
    terminal_put(device, '[');
    for (unsigned i = 0; i < device->depth; i++)
        terminal_say(device, i > 0 ? " %d" : "%d", device->stack[i]);
    terminal_say(device, "]\n");
}

/* The first parameter is on top, so the values are turned round where they lie. */
static bool call_export(Device *device, const Word *word, int64_t *values) {
    for (unsigned i = 0; i < word->taken; i++) {
        unsigned mirror = word->taken - 1 - i;
        if (i < mirror) {
            int64_t swapped = values[i];
            values[i] = values[mirror];
            values[mirror] = swapped;
        }
        if (word->export.signature[i] == 'b')
            values[i] = values[i] != 0;
    }
    device->depth -= word->taken;
    CasitaStatus status = casita_call(device->vm, word->export.name, values, word->taken);
    if (status != CASITA_OK)
        return complain(device, casita_status_text(status), word);
    device->awaited_results = word->left;
    device->is_guest_running = true;
    return true;
}

/* Arithmetic wraps, as it does in scripts. Returns false if the line is to go no further. */
static bool run_word(Device *device, const Word *word) {
    int64_t *values = device->stack + device->depth - word->taken;
    uint64_t *bits = (uint64_t *)values;
    switch (word->kind) {
    case WORD_ADD:
        bits[0] += bits[1];
        break;
    case WORD_SUBTRACT:
        bits[0] -= bits[1];
        break;
    case WORD_MULTIPLY:
        bits[0] *= bits[1];
        break;
    case WORD_DIVIDE:
    case WORD_REMAINDER:
        if (values[1] == 0)
            return complain(device, casita_status_text(CASITA_ZERO_DIVISOR), word);
        if (values[1] == -1)
            bits[0] = word->kind == WORD_DIVIDE ? -bits[0] : 0;
        else
            values[0] = word->kind == WORD_DIVIDE ? values[0] / values[1] : values[0] % values[1];
        break;
    case WORD_DUPLICATE:
        values[1] = values[0];
        break;
    case WORD_SHOW:
    case WORD_PRINT:
    case WORD_PRINTLN:
        terminal_say(device, word->kind == WORD_PRINT ? "%d" : "%d\n", values[0]);
        break;
    case WORD_HEX:
        terminal_say(device, "0x%X\n", values[0]);
        break;
    case WORD_SHOWSTACK:
        show_stack(device);
        break;
    case WORD_PEEK:
        if (!vm_console_peek(device->vm, values))
            return complain(device, "no register there", word);
        break;
    case WORD_NUMBER:
        values[0] = word->number;
        break;
    case WORD_INPUT:
        device->is_number_wanted = true;
        return true;
    case WORD_EXPORT:
        return call_export(device, word, values);
    case WORD_DISCARD:
        break;
    case WORD_EXIT:
        device->depth = 0;
        return false;
    default:
        return false;
    }
    device->depth += word->left - word->taken;
    return true;
}

static void end_line(Device *device) {
    device->line_start = 0;
    input_drop_line(device);
}

static void go_on(Device *device) {
    while (!device->is_guest_running && !device->is_number_wanted) {
        Word word;
        read_word(device, &device->word_next, device->line_start, &word);
        if (!run_word(device, &word)) {
            end_line(device);
            return;
        }
    }
}

void calculator_start(Device *device) {
    if (!check_line(device)) {
        end_line(device);
        return;
    }
    device->line_start = device->line_end;
    device->word_next = 0;
    go_on(device);
}

void calculator_take_results(Device *device, CasitaStatus status) {
    if (status != CASITA_FINISHED) {
        end_line(device);
        return;
    }
    for (unsigned i = 0; i < device->awaited_results; i++)
        device->stack[device->depth++] = casita_result(device->vm, i);
    go_on(device);
}

void calculator_take_number(Device *device) {
    Word word;
    uint8_t next = device->line_start;
    read_word(device, &next, device->line_end, &word);
    device->is_number_wanted = false;
    if (word.kind != WORD_NUMBER || next != device->line_end) {
        complain(device, "not a number", &word);
        end_line(device);
        return;
    }
    device->stack[device->depth++] = word.number;
    input_drop_line(device);
    go_on(device);
}
