/* How a sitting begins, and begins again. */
#include "host-compiler/commands/console/sitting.h"

#include "host-compiler/commands/stored.h"

static int fail(Sitting *sitting) {
    sitting->has_trouble = false;
    return connection_fail(sitting->target->connection);
}

static int attach(Sitting *sitting) {
    Connection *connection = sitting->target->connection;
    Script *script = &sitting->script;
    StoredScript stored;
    int status = stored_fetch(connection, false, &stored);
    if (status == EXIT_OK)
        status = script_from_image(script, sitting->arguments->arena, stored.name, stored.file);
    if (status != EXIT_OK)
        return status;
    CompileOptions options;
    if (!script_stored_options(script, &options))
        return command_fail(
            EXIT_BOARD,
            "cannot attach to %s, which is stored without its sources; --fresh stops it instead",
            stored.name);
    VEC_EACH(folder, sitting->options.library_folders)
        VEC_PUSH(script->arena, options.library_folders, *folder);
    sitting->session = session_open(&options, sitting->language);
    if (!script_adopt(script, session_script(sitting->session)))
        return command_fail(EXIT_BOARD,
                            "cannot attach to %s, which another release compiled; `casita flash "
                            "--migrate` compiles it again, and --fresh stops it instead",
                            stored.name);
    sitting->is_attached = true;
    return link_attach(&connection->link) ? EXIT_OK : fail(sitting);
}

static void greet(const Sitting *sitting) {
    const Target *target = sitting->target;
    printf("Casita %s, %s on ", CASITA_VERSION, language_name(sitting->language));
    if (target->connection)
        printf("%s", target->connection->link.identity.board);
    else
        printf("this computer%s%s", target->board ? " as " : "",
               target->board ? target->board->name : "");
    if (sitting->is_attached)
        printf(", attached to %s, which %s", sitting->script.name,
               sitting->is_script_running ? "goes on running" : "has ended");
    printf(". :help explains.\n");
}

int sitting_begin(Sitting *sitting) {
    Target *target = sitting->target;
    if (sitting->session)
        session_close(sitting->session);
    sitting->session = NULL;
    sitting->is_attached = sitting->is_script_running = sitting->has_trouble = false;
    sitting->work = GUEST_IDLE;
    sitting->script = (Script){0};
    sitting->entry = (Compilation){0};

    LinkStatus board = {0};
    if (target->connection && !sitting->arguments->values[FLAG_FRESH] &&
        !remote_status(&target->connection->link, &board))
        return fail(sitting);
    bool was_refused = board.state >= CASITA_NOT_AN_IMAGE && !casita_is_fault(board.state);
    if (board.origin == SCRIPT_STORED && !was_refused) {
        sitting->is_script_running = board.state == CASITA_PAUSED;
        int status = attach(sitting);
        if (status != EXIT_OK)
            return status;
    } else {
        sitting->session = session_open(&sitting->options, sitting->language);
        if (!target->calls->clear(target))
            return fail(sitting);
    }
    if (reader_is_interactive(sitting->reader))
        greet(sitting);
    if (sitting->is_attached && !remote_forget_entries(&target->connection->link))
        return fail(sitting);
    /* This drops the variables of an earlier sitting. */
    sitting_run_nothing(sitting);
    return sitting->has_trouble ? fail(sitting) : EXIT_OK;
}

void sitting_recover(Sitting *sitting) {
    Link *link = &sitting->target->connection->link;
    sitting_clear_line(sitting);
    reader_discard(sitting->reader);
    if (link->trouble == TROUBLE_DROPPED && link_attach(link) && remote_stop(link, CASITA_GUEST)) {
        sitting->has_trouble = false;
        return;
    }
    int status = EXIT_BOARD;
    if (link->trouble == TROUBLE_RESTARTED && reader_is_interactive(sitting->reader)) {
        fprintf(stderr, "the board restarted (%s), so all that was entered is gone\n",
                link_reset_text(&sitting->scratch, &link->identity));
        status = sitting_begin(sitting);
    } else {
        fail(sitting);
    }
    sitting->is_over = sitting->is_lost = status != EXIT_OK;
    sitting->status = status;
}
