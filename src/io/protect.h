/* Which files may be replaced. The record of what has been read and written is the process's, not a
 * context's, since a file is lost whichever part of the process replaces it. */
#ifndef PLUME_IO_PROTECT_H
#define PLUME_IO_PROTECT_H

#include "core/context.h"

/* What a file holds, as far as its header tells. */
typedef enum { NOT_NETCDF, FOREIGN_NETCDF, STORED_FIELD, STORED_MODEL, STORED_BELIEF } FileContents;

/* Notes a file that is read, or that will be. A path that names no regular file is ignored. */
Status protect_input(Context *ctx, const char *path);

/* Notes a file that has just been written. */
void protect_note_output(const char *path);

/* Fails, with a message that does not name the file, if `path` is another program's netCDF file or an input.
 * An input may be replaced if this process wrote it and it has not changed since, or if it is a model or a
 * belief and the `replacement` is one too. */
Status protect_check(Context *ctx, const char *path, FileContents old, FileContents replacement);

/* Sets whether protect_check lets everything pass, and gives the setting before. */
bool protect_allow_overwrite(bool allow);

#endif
