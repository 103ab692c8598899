/* The one table of flags. Parsing, help, suggestions, the man page and completion derive from it.
 */
#ifndef CLI_FLAGS_H
#define CLI_FLAGS_H

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    TAKES_NOTHING,
    TAKES_NAME,
    TAKES_PATH,
    TAKES_FOLDERS,  /* may be repeated */
    TAKES_BOARD,    /* the name of a board */
    TAKES_CHOICE,   /* one of the words in the placeholder, which `|` separates */
    TAKES_SIZE,     /* bytes, or with K or M */
    TAKES_DURATION, /* a number with a unit of time, kept in microseconds */
} FlagKind;

/* X(NAME, long name, short letter or 0, kind, placeholder, help) */
#define FLAGS(X)                                                                                  \
    X(BOARD, "board", 0, TAKES_BOARD, "BOARD", "the board that this is for")                      \
    X(EMULATE, "emulate", 0, TAKES_BOARD, "BOARD", "run on that board's firmware in an emulator") \
    X(USB, "usb", 0, TAKES_NOTHING, NULL, "reach the emulated board by USB, not by its UART")     \
    X(PORT, "port", 0, TAKES_PATH, "DEVICE", "the board's serial device, or `auto`")              \
    X(OUTPUT, "output", 'o', TAKES_PATH, "PATH", "where to write")                                \
    X(LIBRARY, "library", 'L', TAKES_FOLDERS, "FOLDER", "also look for modules there")            \
    X(EDITION, "edition", 0, TAKES_CHOICE, "modern|classic", "the edition of Casa")               \
    X(ERROR_FORMAT, "error-format", 0, TAKES_CHOICE, "full|short", "`short` suits editors")       \
    X(STRICT, "strict", 0, TAKES_NOTHING, NULL, "make warnings errors")                           \
    X(NO_OPTIMISE, "no-optimise", 0, TAKES_NOTHING, NULL, "leave the optimiser out")              \
    X(FAST, "fast", 0, TAKES_NOTHING, NULL, "compile all of it to the board's machine code")      \
    X(STACK, "stack", 0, TAKES_SIZE, "BYTES", "the stack of a recursive script")                  \
    X(STRIP, "strip", 0, TAKES_NOTHING, NULL, "leave the sources out of the image")               \
    X(HEAP, "heap", 0, TAKES_SIZE, "BYTES", "the heap's size on this computer")                   \
    X(STATS, "stats", 0, TAKES_NOTHING, NULL, "print the run's figures on standard error")        \
    X(PROFILE, "profile", 0, TAKES_NOTHING, NULL, "print the share of each function and line")    \
    X(TRACE, "trace", 0, TAKES_PATH, "FILE.vcd", "record pin changes")                            \
    X(UNTIL, "until", 0, TAKES_DURATION, "TIME", "end the run at that time, such as 2s or 500ms") \
    X(TIMEOUT, "timeout", 0, TAKES_DURATION, "TIME",                                              \
      "the real time that a test may take; 10s if not given")                                     \
    X(STIMULUS, "stimulus", 0, TAKES_PATH, "FILE", "plug in simulated parts, and set inputs")     \
    X(SCREEN, "screen", 0, TAKES_PATH, "FILE.png", "save the simulated display as the run ends")  \
    X(CLOCK_START, "clock-start", 0, TAKES_DURATION, "TIME",                                      \
      "what the simulated clock first reads")                                                     \
    X(SETTINGS, "settings", 0, TAKES_PATH, "FILE", "keep the simulated settings there")           \
    X(LANGUAGE, "language", 0, TAKES_CHOICE, "casa|classic|spaz|scaly",                           \
      "the language to write in")                                                                 \
    X(FRESH, "fresh", 0, TAKES_NOTHING, NULL, "stop the board's script instead of attaching")     \
    X(IR, "ir", 0, TAKES_NOTHING, NULL, "print the intermediate form instead")                    \
    X(FLASH, "flash", 0, TAKES_PATH, "FILE", "keep the board's flash there between runs")         \
    X(WATCH, "watch", 0, TAKES_NOTHING, NULL, "upload again whenever a source is saved")          \
    X(MIGRATE, "migrate", 0, TAKES_NOTHING, NULL, "compile the board's stored script again")      \
    X(CHECK, "check", 0, TAKES_NOTHING, NULL, "change nothing, and fail if a file needs it")      \
    X(OTHER, "other", 0, TAKES_NOTHING, NULL, "take the previous script, or the one set aside")   \
    X(TOOL, "tool", 0, TAKES_NAME, "NAME", "use that flashing tool; --print lists them")          \
    X(PRINT, "print", 0, TAKES_NOTHING, NULL, "print the command instead of running it")          \
    X(STDIO, "stdio", 0, TAKES_NOTHING, NULL, "has no effect; some editors pass it")              \
    X(FORCE, "force", 0, TAKES_NOTHING, NULL, "overwrite files that exist")

#define FLAG_ENUM(NAME, name, letter, kind, placeholder, help) FLAG_##NAME,
typedef enum { FLAGS(FLAG_ENUM) FLAG_COUNT } FlagId;

typedef struct {
    const char *name;
    char letter;
    FlagKind kind;
    const char *placeholder;
    const char *help;
} Flag;

extern const Flag FLAG_TABLE[FLAG_COUNT];

typedef uint64_t FlagSet;
#define WITH(NAME) ((FlagSet)1 << FLAG_##NAME)

static inline bool flags_have(FlagSet set, FlagId id) {
    return set >> id & 1;
}

#define TARGET_FLAGS (WITH(BOARD) | WITH(EMULATE) | WITH(USB) | WITH(PORT))

/* What every command that compiles takes. */
#define COMPILER_FLAGS                                                                       \
    (WITH(LIBRARY) | WITH(EDITION) | WITH(ERROR_FORMAT) | WITH(STRICT) | WITH(NO_OPTIMISE) | \
     WITH(FAST) | WITH(STACK))

#endif
