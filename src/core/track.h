/* Measurements along a vehicle's way, in time order. */
#ifndef PLUME_CORE_TRACK_H
#define PLUME_CORE_TRACK_H

#include "core/field.h"

/* What is not known is NaN. A sample has a depth, a value, and x and y or lat and lon or both. */
typedef struct {
    double point[AXES];
    double lat, lon;
    double value, sd, time;
    int segment; /* 1 ... segments, each of which has a sample */
} Sample;

typedef struct {
    size_t count;
    Sample *samples;
    int segments;
    double noise; /* standard deviation of the measurement noise, or NaN */
    char name[LABEL_SIZE], units[LABEL_SIZE];
} Track;

/* `count` samples of NaN in one segment. */
Track *track_new(Context *ctx, size_t count);
void track_free(Track *track);

/* The wet cell that holds the sample; false if it is outside or on land. */
bool sample_cell(const Sample *sample, const Grid *grid, size_t *cell);

/* The samples of a track that lie in water, in its order. The arrays belong to the arena given. */
typedef struct {
    size_t count;
    size_t *row, *cell;
} Placement;

/* Warns of samples outside the grid or on land, and fails if that is all of a track that has any. */
Status track_place(Context *ctx, const Track *track, const Grid *grid, Arena *arena, Placement *placement);

#endif
