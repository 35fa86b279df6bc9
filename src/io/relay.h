/* Stands between a context and its listener while files are read: it names the file in each warning, and says
 * a thing once however many files it holds for. */
#ifndef PLUME_IO_RELAY_H
#define PLUME_IO_RELAY_H

#include <stdint.h>

#include "core/context.h"

enum { WARNINGS_REMEMBERED = 16 };

typedef struct {
    const char *path; /* for the caller to set; NULL where warnings name their own files */
    Context outer;
    uint64_t said[WARNINGS_REMEMBERED];
    size_t count;
} Relay;

/* Every start needs its end. */
void relay_start(Context *ctx, Relay *relay);
void relay_end(Context *ctx, const Relay *relay);

#endif
