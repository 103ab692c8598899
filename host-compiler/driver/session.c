#include "host-compiler/driver/pipeline.h"
#include "host-compiler/driver/session_state.h"

#include <limits.h>

static void attach(Session *session) {
    const CompileOptions *options = &session->options;
    Residents *residents = session->residents;
    session->has_script = true;
    session->script.sources = &session->loader->sources;
    session->script.diagnostics = &session->loader->diagnostics;
    CheckedProgram checked;
    if (!pipeline_check(session->loader, session->checker, options, &checked))
        return;
    LowerOptions lower_options = {.is_attachable = true, .residents = residents};
    IrProgram *program =
        pipeline_lower(&session->arena, session->checker, &checked, options, lower_options);
    session->script = pipeline_finish(program, &session->loader->diagnostics, options);
    residents_follow_script(residents, session->script.image.global_count);
}

Session *session_open(const CompileOptions *options, Language language) {
    Arena arena = {0};
    Session *session = ARENA_NEW(&arena, Session);
    *session = (Session){.arena = arena, .options = *options, .language = language};
    session->options.is_check_only = false;
    session->loader = pipeline_loader(&session->arena, options);
    session->checker = checker_new(session->loader);
    session->residents = residents_new(&session->arena);
    if (options->path || options->stored.count > 0)
        attach(session);
    session->options.stack_bytes = 0;
    return session;
}

void session_close(Session *session) {
    Arena arena = session->arena;
    arena_free(&session->entry_arena);
    arena_free(&arena);
}

const Compilation *session_script(const Session *session) {
    return session->has_script ? &session->script : NULL;
}

static void start_entry(Session *session, bool is_stack_view, Compilation *entry) {
    if (session->has_leftovers)
        loader_discard_entry(session->loader);
    session->has_leftovers = false;
    session->is_stack_view = is_stack_view;
    session->loader->diagnostics.errors.count = 0;
    arena_free(&session->entry_arena);
    *entry = (Compilation){.sources = &session->loader->sources,
                           .diagnostics = &session->loader->diagnostics};
}

static bool finish_entry(Session *session, const CheckedProgram *checked, Compilation *entry) {
    LowerOptions lower_options = {.residents = session->residents, .is_console_entry = true};
    IrProgram *program = pipeline_lower(&session->entry_arena, session->checker, checked,
                                        &session->options, lower_options);
    *entry = pipeline_finish(program, &session->loader->diagnostics, &session->options);
    return entry->succeeded;
}

static EntryStatus compile_module(Session *session, const Module *module, bool is_event_loop,
                                  Compilation *entry) {
    if (!module) {
        session->has_leftovers = true;
        return ENTRY_REFUSED;
    }
    CheckedProgram checked;
    if (check_entry(session->checker, module, &checked) && (checked.after_main || !is_event_loop)) {
        if (!is_event_loop)
            checked.after_main = NULL;
        if (finish_entry(session, &checked, entry))
            return ENTRY_READY;
    }
    session_settle(session, ENTRY_NOT_RUN);
    return ENTRY_REFUSED;
}

EntryStatus session_compile(Session *session, const char *text, size_t length, Sequel *sequel,
                            Compilation *entry) {
    start_entry(session, false, entry);
    const Module *module =
        loader_load_entry(session->loader, session->language, text, length, sequel);
    bool is_incomplete = sequel && sequel->lines_wanted > 0;
    return is_incomplete ? ENTRY_INCOMPLETE : compile_module(session, module, false, entry);
}

EntryStatus session_compile_file(Session *session, const char *path, Compilation *entry) {
    start_entry(session, false, entry);
    return compile_module(session, loader_load_file_entry(session->loader, path), false, entry);
}

bool session_compile_event_loop(Session *session, Compilation *entry) {
    start_entry(session, false, entry);
    const Module *nothing = loader_load_entry(session->loader, LANGUAGE_CASA, "", 0, NULL);
    return compile_module(session, nothing, true, entry) == ENTRY_READY;
}

bool session_compile_stack_view(Session *session, Compilation *entry) {
    start_entry(session, true, entry);
    if (checker_stack(session->checker, &session->entry_arena).count == 0)
        return false;
    CheckedProgram checked = check_stack_view(session->checker);
    if (finish_entry(session, &checked, entry))
        return true;
    session_settle(session, ENTRY_NOT_RUN);
    return false;
}

void session_settle(Session *session, EntryOutcome outcome) {
    Journal *journal = &session->residents->journal;
    if (outcome == ENTRY_NOT_RUN) {
        checker_undo(session->checker);
        journal_undo(journal, 0);
        session->has_leftovers = !session->is_stack_view;
    } else {
        checker_keep(session->checker, outcome == ENTRY_FINISHED);
        journal_commit(journal);
    }
}

size_t session_function_bytes(const Session *session) {
    uint32_t highest = session->residents->functions.count;
    while (highest > 0 && !residents_function(session->residents, highest))
        highest--;
    return highest ? highest / CHAR_BIT + 1 : 0;
}

void session_keep_functions(Session *session, const uint8_t *bits, size_t byte_count) {
    for (uint32_t number = 1; number <= session->residents->functions.count; number++)
        if (number / CHAR_BIT < byte_count && !(bits[number / CHAR_BIT] >> number % CHAR_BIT & 1))
            residents_free_number(session->residents, number);
}
