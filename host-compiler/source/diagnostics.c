#include "host-compiler/source/diagnostics.h"

const char *error_kind_name(ErrorKind kind) {
#define ERROR_KIND_NAME(NAME) #NAME,
    static const char *const NAMES[] = {ERROR_KINDS(ERROR_KIND_NAME)};
    return NAMES[kind];
}

void report_error(Diagnostics *diagnostics, ErrorKind kind, Span span, const char *format, ...) {
    Arena *arena = diagnostics->sources->arena;
    va_list arguments;
    va_start(arguments, format);
    const char *message = arena_vformat(arena, format, arguments);
    va_end(arguments);
    VEC_PUSH(arena, diagnostics->errors,
             (Diagnostic){.kind = kind, .span = span, .message = message});
}

static void add_remark(Diagnostics *diagnostics, RemarkKind kind, Span span, const char *format,
                       va_list arguments) {
    Arena *arena = diagnostics->sources->arena;
    Remark remark = {kind, span, arena_vformat(arena, format, arguments)};
    VEC_PUSH(arena, VEC_LAST(diagnostics->errors).remarks, remark);
}

void report_detail(Diagnostics *diagnostics, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_remark(diagnostics, REMARK_DETAIL, NO_SPAN, format, arguments);
    va_end(arguments);
}

void report_note(Diagnostics *diagnostics, Span span, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_remark(diagnostics, REMARK_NOTE, span, format, arguments);
    va_end(arguments);
}

void report_hint(Diagnostics *diagnostics, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_remark(diagnostics, REMARK_HINT, NO_SPAN, format, arguments);
    va_end(arguments);
}
