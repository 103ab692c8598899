/* Gives the language server any bytes as messages. A line that begins with `{` gets its header, so
 * that a mutation which changes its length still arrives. */
#include "tests/fuzz/editor.h"
#include "tests/fuzz/parsing.h"

#include <string.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    RpcStream editor = editor_open();
    for (size_t at = 0, length; at < size; at += length) {
        const uint8_t *end = memchr(data + at, '\n', size - at);
        length = end ? (size_t)(end + 1 - data) - at : size - at;
        if (data[at] == '{')
            dprintf(editor.output, "Content-Length: %zu\r\n\r\n", length);
        require(write(editor.output, data + at, length) == (ssize_t)length, "there is memory");
    }
    require(editor_finish(&editor) >= 1, "`initialize` is answered");
    return 0;
}
