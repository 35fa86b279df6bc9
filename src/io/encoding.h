/* The one place where the bytes of a file become text. */
#ifndef PLUME_IO_ENCODING_H
#define PLUME_IO_ENCODING_H

#include "core/context.h"

/* The whole file as UTF-8 without a byte-order mark, for the caller to free; or NULL, with a message that
 * does not name the file. `encoding` is any name that ICU knows. For NULL, ICU tells whether the file is in a
 * form of Unicode, and any other is Windows-1252. The file is protected as an input. */
char *encoding_read_file(Context *ctx, const char *path, const char *encoding);

#endif
