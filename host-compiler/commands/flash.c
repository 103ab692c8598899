#include "host-compiler/cli/connection.h"
#include "host-compiler/cli/report.h"
#include "host-compiler/cli/stored.h"
#include "host-compiler/commands/slot_fit.h"
#include "host-compiler/commands/watch.h"
#include "host-compiler/targets/flashing/slot.h"

static int store(Connection *connection, Script *script) {
    Link *link = &connection->link;
    uint32_t size = slot_fit(script, link->identity.board, link->identity.slot_capacity);
    if (size == 0)
        return EXIT_BAD_PROGRAM;
    Bytes contents = slot_contents(script->arena, script->name, script->file.items, size);
    if (!remote_store(link, &contents, connection_show_progress))
        return link->error == LINK_ERROR_REFUSED ? report_ending(&link->refusal, script)
                                                 : connection_fail(connection);
    printf("Stored %s on the %s: %u bytes%s%s.\n", script->name, link->identity.board,
           contents.count - LINK_NAME_SIZE, size > script->image_size ? " with its sources" : "",
           script->was_migrated ? ", compiled afresh by this release" : "");
    fflush(stdout);
    return EXIT_OK;
}

static int load_from_board(Connection *connection, Script *script) {
    StoredScript stored;
    int status = stored_fetch(connection, false, &stored);
    if (status != EXIT_OK)
        return status;
    status = script_from_image(script, connection->link.arena, stored.name, stored.file);
    return status == EXIT_OK ? script_migrate(script) : status;
}

/* The script starts as the connection closes. */
static int flash_once(const Arguments *arguments, Script *script) {
    Connection connection;
    int status = connection_open(&connection, arguments);
    if (status != EXIT_OK)
        return status;
    bool is_migration = arguments->values[FLAG_MIGRATE];
    status = is_migration ? load_from_board(&connection, script)
                          : script_load(script, arguments, connection.board, PURPOSE_KEEP);
    if (status == EXIT_OK && is_migration && !script->was_migrated)
        printf("%s is %s.\n", script->name,
               script_stored_options(script, &(CompileOptions){0})
                   ? "as this release compiles it already"
                   : "in the current image format already, and has no sources to compile again");
    else if (status == EXIT_OK)
        status = store(&connection, script);
    connection_close(&connection);
    return status;
}

/* The port is free between uploads, and each has an arena of its own. */
static int flash_on_each_save(const Arguments *arguments) {
    for (bool is_first = true;; is_first = false) {
        Arena arena = {0};
        Arguments round = *arguments;
        Script script = {0};
        round.arena = &arena;
        Watch watch = watch_begin(&arena, arguments->operand);
        int status = flash_once(&round, &script);
        /* A script with mistakes is worth watching. A wrong port or file name is not. */
        bool is_hopeless = is_first && (status == EXIT_BOARD || !script.name);
        bool goes_on = !is_hopeless && status != EXIT_INTERRUPTED;
        if (goes_on) {
            watch_add_sources(&watch, script.compilation.sources);
            fputs("Watching for changes; Ctrl-C ends.\n", stderr);
            goes_on = watch_wait(&watch, connection_take_interrupt);
            status = EXIT_OK;
        }
        arena_free(&arena);
        if (!goes_on)
            return status;
    }
}

static int flash(const Arguments *arguments) {
    if (!arguments->operand == !arguments->values[FLAG_MIGRATE])
        return command_fail(EXIT_USAGE, "`casita flash` needs either a FILE or --migrate");
    if (arguments->values[FLAG_WATCH])
        return flash_on_each_save(arguments);
    Script script;
    return flash_once(arguments, &script);
}

const Command FLASH_COMMAND = {
    .name = "flash",
    .operand = "FILE",
    .operand_is_optional = true,
    .flags = COMPILER_FLAGS | WITH(BOARD) | WITH(STRIP) | WITH(WATCH) | WITH(MIGRATE),
    .required = WITH(PORT),
    .exclusive = WITH(WATCH) | WITH(MIGRATE),
    .summary = "Store a script on a board and start it; it then runs at every boot",
    .details = "The script before it is kept, and takes over if this one fails at three boots.",
    .example = "flash examples/blink.casa --port auto",
    .run = flash,
};
