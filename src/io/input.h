/* The one way to open a file for reading. */
#ifndef PLUME_IO_INPUT_H
#define PLUME_IO_INPUT_H

#include <stdio.h>

#include "core/context.h"

/* A stream on a regular file that is not empty, and its size if that is asked for; or NULL, with a message
 * that does not name the file. It never waits on a pipe, and opens no URL. The file is protected from then
 * on. */
FILE *input_open(Context *ctx, const char *path, double *size);

#endif
