/* Reads one file's part of a forecast into the field, which the first file makes. */
#ifndef PLUME_IO_FORECAST_PART_H
#define PLUME_IO_FORECAST_PART_H

#include "io/forecast/timeline.h"
#include "io/forecast/zeros.h"
#include "io/mesh/part.h"
#include "io/relay.h"

/* What lasts from one file to the next. */
typedef struct {
    Arena arena;
    Request request;
    const char *const *paths;
    size_t file; /* the one that is open */
    Timeline timeline;
    size_t frames_read;
    bool on_mesh;
    MeshChoice mesh_choice;

    /* From the first file that has a frame to give. The grid is finished when they all have been read. */
    Field *field;
    const char *first_path;

    uint8_t *water;     /* cells that our own files call wet, though they may have no values; or NULL */
    double *level_beds; /* for bed_note_frame, where level layers are interpolated; or NULL */
    bool own;
    Zeros zeros;
    size_t out_of_range;
    Relay relay;
} Reading;

/* A NetcdfReader, whose state is a Reading with a finished timeline. */
Status part_read(Context *ctx, const NetcdfFile *file, void *state);

#endif
