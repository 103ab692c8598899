/* Gives the language server any bytes as a document, with every request at some place in it. It is
 * in Scaly if it begins with a comment of that language. */
#include "tests/fuzz/editor.h"
#include "tests/fuzz/parsing.h"

static const char *const FEATURES[] = {
    "hover",    "completion",        "signatureHelp",  "definition",          "references",
    "rename",   "documentHighlight", "documentSymbol", "semanticTokens/full", "formatting",
    "codeLens", "inlayHint",
};

/* Gives the number of requests. */
static size_t edit_document(RpcStream *editor, const char *uri, const uint8_t *data, size_t size) {
    json_t *text = rpc_text((const char *)data, size);
    editor_request(editor, "textDocument/didOpen",
                   json_pack("{s{ss so}}", "textDocument", "uri", uri, "text", text));
    unsigned place = 0;
    for (size_t i = 0; i < size; i++)
        place = place * 31 + data[i];
    json_t *cursor = json_pack("{si si}", "line", place % 8, "character", place / 8 % 40);
    for (size_t i = 0; i < COUNT_OF(FEATURES); i++) {
        char method[64];
        snprintf(method, sizeof method, "textDocument/%s", FEATURES[i]);
        editor_request(editor, method,
                       json_pack("{s{ss} sO s{sO sO} ss}", "textDocument", "uri", uri, "position",
                                 cursor, "range", "start", cursor, "end", cursor, "newName", "n"));
    }
    json_decref(cursor);
    return 1 + COUNT_OF(FEATURES);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *uri =
        size > 0 && *data == ';' ? "file:///dev/null/a.scaly" : "file:///dev/null/a.casa";
    RpcStream editor = editor_open();
    size_t count = 1 + edit_document(&editor, uri, data, size);
    require(editor_finish(&editor) == count, "each request is answered");
    return 0;
}
