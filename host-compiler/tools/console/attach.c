/* How a session begins, and begins again. */
#include "host-compiler/tools/console/repl.h"

#include "host-compiler/cli/stored.h"

#include <string.h>

static int fail(Repl *repl) {
    repl->has_link_error = false;
    return connection_fail(repl->target->connection);
}

/* Someone at a terminal is told the language. Piped entries must not depend on what is stored. */
static void follow_language(Repl *repl, const CompileOptions *script) {
    const char *ending = strrchr(script->stored.items[0].name, '.');
    if (!ending || strcmp(ending, ".scaly") != 0 || repl->arguments->values[FLAG_LANGUAGE] ||
        repl->language != LANGUAGE_CASA)
        return;
    if (reader_is_interactive(repl->reader))
        repl->language = LANGUAGE_SCALY;
    else
        repl->may_mean_scaly = true;
}

static int attach(Repl *repl) {
    Connection *connection = repl->target->connection;
    Script *script = &repl->script;
    StoredScript stored;
    int status = stored_fetch(connection, false, &stored);
    if (status == EXIT_OK)
        status = script_from_image(script, repl->arguments->arena, stored.name, stored.file);
    if (status != EXIT_OK)
        return status;
    CompileOptions options;
    if (!script_stored_options(script, &options))
        return command_fail(
            EXIT_BOARD,
            "cannot attach to %s, which is stored without its sources; --fresh stops it instead",
            stored.name);
    VEC_EACH(folder, repl->options.library_folders)
        VEC_PUSH(script->arena, options.library_folders, *folder);
    follow_language(repl, &options);
    repl->compiler = incremental_open(&options, repl->language);
    if (!script_has_this_library(script) ||
        !script_adopt(script, incremental_script(repl->compiler)))
        return command_fail(EXIT_BOARD,
                            "cannot attach to %s, which another release compiled; `casita flash "
                            "--migrate` compiles it again, and --fresh stops it instead",
                            stored.name);
    repl->is_attached = true;
    incremental_note_script(repl->compiler, repl->is_script_running);
    return link_attach(&connection->link) ? EXIT_OK : fail(repl);
}

static void greet(const Repl *repl) {
    const Target *target = repl->target;
    printf("Casita %s, %s on ", CASITA_VERSION, language_name(repl->language));
    if (target->connection)
        printf("%s", target->connection->link.identity.board);
    else
        printf("this computer%s%s", target->board ? " as " : "",
               target->board ? target->board->name : "");
    if (repl->is_attached)
        printf(", attached to %s, which %s", repl->script.name,
               repl->is_script_running ? "goes on running" : "has ended");
    printf(". :help explains.\n");
}

int repl_begin(Repl *repl) {
    Target *target = repl->target;
    if (repl->compiler)
        incremental_close(repl->compiler);
    repl->compiler = NULL;
    repl_forget_old_entries(repl);
    repl->is_attached = repl->is_script_running = repl->has_link_error = false;
    repl->work = GUEST_IDLE;
    repl->script = (Script){0};
    repl->entry = (Compilation){0};

    LinkStatus board = {0};
    if (target->connection && !repl->arguments->values[FLAG_FRESH] &&
        !remote_status(&target->connection->link, &board))
        return fail(repl);
    bool was_refused = board.state >= CASITA_NOT_AN_IMAGE && !casita_is_fault(board.state);
    if (board.origin == SCRIPT_STORED && !was_refused) {
        repl->is_script_running = board.state == CASITA_PAUSED;
        int status = attach(repl);
        if (status != EXIT_OK)
            return status;
    } else {
        repl->compiler = incremental_open(&repl->options, repl->language);
        if (!target->calls->clear(target))
            return fail(repl);
    }
    if (reader_is_interactive(repl->reader))
        greet(repl);
    if (repl->is_attached && !remote_forget_entries(&target->connection->link))
        return fail(repl);
    /* This drops the variables of an earlier session. */
    if (repl->is_attached)
        repl_end_tasks(repl);
    repl_run_nothing(repl);
    return repl->has_link_error ? fail(repl) : EXIT_OK;
}

void repl_recover(Repl *repl) {
    Link *link = &repl->target->connection->link;
    repl_clear_line(repl);
    reader_discard(repl->reader);
    if (link->error == LINK_ERROR_DROPPED && link_attach(link) && remote_stop(link, CASITA_GUEST)) {
        repl->has_link_error = false;
        return;
    }
    int status = EXIT_BOARD;
    if (link->error == LINK_ERROR_RESTARTED && reader_is_interactive(repl->reader)) {
        fprintf(stderr, "the board restarted (%s), so all that was entered is gone\n",
                link_reset_text(&repl->scratch, &link->identity));
        status = repl_begin(repl);
    } else {
        fail(repl);
    }
    repl->is_over = repl->is_lost = status != EXIT_OK;
    repl->status = status;
}
