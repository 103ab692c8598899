/* An editor that says all that it has to say before the language server starts. */
#ifndef TESTS_FUZZ_EDITOR_H
#define TESTS_FUZZ_EDITOR_H

#include "host-compiler/tools/rpc/rpc.h"

/* It has sent `initialize`. */
RpcStream editor_open(void);

void editor_request(RpcStream *editor, const char *method, json_t *params);

/* Runs the server, whose messages must be well formed, and gives how many were answers. */
size_t editor_finish(RpcStream *editor);

#endif
