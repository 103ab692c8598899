/* Writes untrusted source files into a folder, and nowhere else. */
#ifndef COMMANDS_UNPACK_H
#define COMMANDS_UNPACK_H

#include "host-compiler/source/source.h"

/* Makes the folder if need be, and prints each file's path. Writes nothing if a name is unsafe or,
 * without `may_overwrite`, if a file exists with other contents. Returns an exit status. */
int unpack_sources(Arena *arena, StoredFiles files, const char *folder, bool may_overwrite);

#endif
