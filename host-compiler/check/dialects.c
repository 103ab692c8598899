#include "host-compiler/check/dialects.h"

static Language language_at(const Checker *checker, Span span) {
    const Sources *sources = &checker->loader->sources;
    return span.file < sources->files.count ? source_of(sources, span)->language : LANGUAGE_CASA;
}

bool is_written_in(const Checker *checker, Span span, Language language) {
    return language_at(checker, span) == language;
}

bool check_in_dialect(Frame *frame, const Op *op) {
    switch (language_at(frame->checker, op->span)) {
    case LANGUAGE_CLASSIC:
        return check_classic_op(frame, op);
    case LANGUAGE_SPAZ:
        return check_spaz_op(frame, op);
    case LANGUAGE_SCALY:
        return check_scaly_op(frame, op);
    default:
        return false;
    }
}

void call_library(Frame *frame, const char *name, Span span) {
    Checker *checker = frame->checker;
    Entity *function = scope_find(&checker->library_scope, name_of(&checker->loader->names, name),
                                  ENTITY_FUNCTION);
    check_call(frame, (Function *)function, NULL, span);
}

void retype(Frame *frame, uint32_t index, const Type *type) {
    Value top = *frame->stack.top;
    stack_pop(frame);
    if (index > 0)
        retype(frame, index - 1, type);
    stack_push(frame, index > 0 ? top.type : type, top.origin);
}
