/* Errors and warnings: every phase collects them here, and the command prints them. */
#ifndef SOURCE_DIAGNOSTICS_H
#define SOURCE_DIAGNOSTICS_H

#include "host-compiler/source/source.h"

#include <stdio.h>

#define ERROR_KINDS(X)      \
    X(SYNTAX)               \
    X(UNEXPECTED_TOKEN)     \
    X(UNMATCHED_BLOCK)      \
    X(UNDEFINED_NAME)       \
    X(UNDEFINED_GLOBAL)     \
    X(DUPLICATE_NAME)       \
    X(INVALID_SCOPE)        \
    X(INVALID_VARIABLE)     \
    X(TYPE_MISMATCH)        \
    X(STACK_UNDERFLOW)      \
    X(STACK_MISMATCH)       \
    X(SIGNATURE_MISMATCH)   \
    X(MISSING_TRAIT_METHOD) \
    X(NOALLOC)              \
    X(LIMIT_EXCEEDED)

/* Mistakes that can be harmless, so that a released script may have them. docs/language.md explains
 * each. */
#define WARNING_KINDS(X) \
    X(MIXED_TYPES)       \
    X(LARGE_NUMBER)      \
    X(FAILURE_TYPE)      \
    X(UNSET_VARIABLE)    \
    X(HIDDEN_NAME)       \
    X(SHARED_GLOBAL) X(STALE_COPY) X(UNUSED_VALUE) X(EDITION) X(LAYOUT) X(NO_TEXT) X(NEVER_CALLED)

#define ERROR_KIND_ENUM(NAME) ERROR_##NAME,
#define WARNING_KIND_ENUM(NAME) WARNING_##NAME,
typedef enum { ERROR_KINDS(ERROR_KIND_ENUM) WARNING_KINDS(WARNING_KIND_ENUM) } ErrorKind;

/* For an error that belongs to no line. */
#define NO_SPAN ((Span){UINT32_MAX, 0, 0})

typedef enum { REMARK_DETAIL, REMARK_NOTE, REMARK_HINT } RemarkKind;

typedef struct {
    RemarkKind kind;
    Span span;
    const char *text;
} Remark;

typedef struct {
    ErrorKind kind;
    Span span;
    const char *message;
    VEC(Remark) remarks;
} Diagnostic;

typedef VEC(Diagnostic) DiagnosticList;

/* Set `sources`, and leave the rest zero. Texts go into the sources' arena. */
typedef struct {
    const Sources *sources;
    DiagnosticList errors, warnings;
    bool is_latest_a_warning;
} Diagnostics;

typedef enum { ERROR_FORMAT_FULL, ERROR_FORMAT_SHORT } ErrorFormat;

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* Messages start in lower case, have no full stop, and quote code in `backticks`. */
PRINTF_LIKE(4)
void report_error(Diagnostics *diagnostics, ErrorKind kind, Span span, const char *format, ...);

/* Follow it with a hint that gives the remedy. */
PRINTF_LIKE(4)
void report_warning(Diagnostics *diagnostics, ErrorKind kind, Span span, const char *format, ...);

/* For --strict. */
void make_warnings_errors(Diagnostics *diagnostics);

/* These three add to the latest error or warning. A detail is a plain line such as "expected: int
 * str", a note shows another place in the source, and a hint says what to do. */
PRINTF_LIKE(2) void report_detail(Diagnostics *diagnostics, const char *format, ...);
PRINTF_LIKE(3) void report_note(Diagnostics *diagnostics, Span span, const char *format, ...);
PRINTF_LIKE(2) void report_hint(Diagnostics *diagnostics, const char *format, ...);

/* Prints the errors, or the warnings if there is no error, in the order reported and each only
 * once. Colour is used only on a terminal, and not if NO_COLOR is set. */
void diagnostics_print(const Diagnostics *diagnostics, ErrorFormat format, FILE *stream);

/* Prints a span's line with carets beneath it, as errors do. */
void diagnostics_print_excerpt(const Sources *sources, Span span, FILE *stream);

const char *error_kind_name(ErrorKind kind);

#endif
