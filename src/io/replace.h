/* The one way to write a file: into a temporary one beside it, which is renamed when it is whole. A full
 * disk or a kill then leaves the old file as it was. A file that io/protect.h protects is refused. */
#ifndef PLUME_IO_REPLACE_H
#define PLUME_IO_REPLACE_H

#include "core/context.h"

/* Writes the whole content to `temporary`, an empty file that exists, and closes it. Its messages need
 * not name the file. */
typedef Status (*Writer)(Context *ctx, const char *temporary, const void *content);

Status replace_file(Context *ctx, const char *path, Writer write, const void *content);
Status replace_file_with_bytes(Context *ctx, const char *path, const char *bytes, size_t size);

/* Fails as writing a table or a picture there would, so that a script can ask before its work. */
Status replace_check(Context *ctx, const char *path);

#endif
