#include "bind/track.h"

static void release(void *track)
{
    track_free(track);
}

static size_t bytes(const void *track)
{
    return ((const Track *)track)->count * sizeof(Sample);
}

const BindType track_type = {.name = "Track", .release = release, .bytes = bytes};
