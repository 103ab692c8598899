/* Gives the language server any bytes: as messages, and as the text of a document in each language,
 * with every request at some place in it. Each message that it sends must be well formed, and each
 * of those requests must be answered. */
#include "host-compiler/tools/lsp/server.h"
#include "tests/fuzz/parsing.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static const char *const FEATURES[] = {
    "hover",    "completion",        "signatureHelp",  "definition",          "references",
    "rename",   "documentHighlight", "documentSymbol", "semanticTokens/full", "formatting",
    "codeLens", "inlayHint",
};

static void send_request(RpcStream *editor, const char *method, json_t *params) {
    rpc_send(editor, json_pack("{ss ss so}", "id", "own", "method", method, "params", params));
}

/* Gives the number of requests. */
static size_t edit_document(RpcStream *editor, const char *uri, const uint8_t *data, size_t size) {
    json_t *text = rpc_text((const char *)data, size);
    send_request(editor, "textDocument/didOpen",
                 json_pack("{s{ss so}}", "textDocument", "uri", uri, "text", text));
    unsigned place = 0;
    for (size_t i = 0; i < size; i++)
        place = place * 31 + data[i];
    json_t *cursor = json_pack("{si si}", "line", place % 8, "character", place / 8 % 40);
    for (size_t i = 0; i < COUNT_OF(FEATURES); i++) {
        char method[64];
        snprintf(method, sizeof method, "textDocument/%s", FEATURES[i]);
        send_request(editor, method,
                     json_pack("{s{ss} sO s{sO sO} ss}", "textDocument", "uri", uri, "position",
                               cursor, "range", "start", cursor, "end", cursor, "newName", "n"));
    }
    json_decref(cursor);
    return 1 + COUNT_OF(FEATURES);
}

static size_t count_answers(RpcStream *editor) {
    size_t count = 0;
    json_t *message;
    for (RpcStatus status; (status = rpc_receive(editor, -1, &message)) != RPC_CLOSED;) {
        require(status == RPC_MESSAGE, "the server's messages are well formed");
        count += json_object_get(message, "id") != NULL;
        json_decref(message);
    }
    return count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    /* With no cache, and no workspace, the server writes nothing and searches little. */
    unsetenv("HOME");
    unsetenv("XDG_CACHE_HOME");
    int requests = memfd_create("requests", 0), answers = memfd_create("answers", 0);
    RpcStream editor = {.input = answers, .output = requests};
    send_request(&editor, "initialize", json_object());
    size_t count = 1 + edit_document(&editor, "file:///dev/null/a.casa", data, size);
    count += edit_document(&editor, "file:///dev/null/a.scaly", data, size);
    require(write(requests, data, size) == (ssize_t)size, "there is memory to write to");

    lseek(requests, 0, SEEK_SET);
    server_run(&(Server){.stream = {.input = requests, .output = answers}});
    lseek(answers, 0, SEEK_SET);
    require(count_answers(&editor) >= count, "each request is answered");
    rpc_free(&editor);
    close(requests);
    close(answers);
    return 0;
}
