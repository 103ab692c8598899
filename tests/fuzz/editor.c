#include "tests/fuzz/editor.h"

#include "host-compiler/tools/lsp/server.h"
#include "tests/fuzz/parsing.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

RpcStream editor_open(void) {
    /* With no cache, and no workspace, the server writes nothing and searches little. */
    unsetenv("HOME");
    unsetenv("XDG_CACHE_HOME");
    RpcStream editor = {.input = memfd_create("answers", 0), .output = memfd_create("requests", 0)};
    editor_request(&editor, "initialize", json_object());
    return editor;
}

void editor_request(RpcStream *editor, const char *method, json_t *params) {
    rpc_send(editor, json_pack("{ss ss so}", "id", "own", "method", method, "params", params));
}

size_t editor_finish(RpcStream *editor) {
    lseek(editor->output, 0, SEEK_SET);
    server_run(&(Server){.stream = {.input = editor->output, .output = editor->input}});
    lseek(editor->input, 0, SEEK_SET);
    size_t count = 0;
    json_t *message;
    for (RpcStatus status; (status = rpc_receive(editor, -1, &message)) != RPC_CLOSED;) {
        require(status == RPC_MESSAGE, "the server's messages are well formed");
        count += json_object_get(message, "id") != NULL;
        json_decref(message);
    }
    rpc_free(editor);
    close(editor->input);
    close(editor->output);
    return count;
}
