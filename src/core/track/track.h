/* Measurements along a vehicle's way, in time order. */
#ifndef PLUME_CORE_TRACK_TRACK_H
#define PLUME_CORE_TRACK_TRACK_H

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
    double noise;     /* standard deviation of the measurement noise, or NaN */
    bool sd_is_noise; /* each row's sd is its noise: no other is given, and they are no spreads of visits */
    char name[LABEL_SIZE], units[LABEL_SIZE];
    bool binned;               /* made by track_bin */
    struct Rejected *rejected; /* the rows that it set aside, which the track owns; see core/track/screen.h */
    size_t rejected_count;
} Track;

/* `count` samples of NaN in one segment. */
Track *track_new(Context *ctx, size_t count);
void track_free(Track *track);

/* A sample of which nothing is known, in segment 1. */
Sample sample_unknown(void);

/* Puts samples that all have a time in its order; those of one time keep theirs. */
Status samples_sort(Context *ctx, Sample *samples, size_t count);

/* Whether every sample has a time. */
bool samples_timed(const Sample *samples, size_t count);

/* Turns the samples' segments, which may be any numbers, into 1 ... segments in the same order. */
Status track_number_segments(Context *ctx, Track *track);

/* The root mean square of the sd that the samples have, or NaN. */
double track_mean_sd(const Track *track);

/* For whoever has filled a track in: sorts it if it is timed, numbers its segments, and takes the noise
 * from the samples' sd unless it has been set. */
Status track_finish(Context *ctx, Track *track);

/* The wet cell that holds the sample; false if it is outside or on land.
 *
 * Degrees win over x and y on a grid that has positions, since a vehicle's metres start from an origin of
 * its own. A sample less than 1 m above the surface belongs to the top layer of a grid that reaches it. */
bool sample_cell(const Sample *sample, const Grid *grid, size_t *cell);

/* Where it is in the grid's metres, by the same rules; false if it has no place there. */
bool sample_point(const Sample *sample, const Grid *grid, double point[AXES]);

/* The samples of a track that lie in water, in its order. The arrays belong to the arena given. */
typedef struct {
    size_t count;
    size_t *row, *cell;
} Placement;

/* A row that is there twice counts once. Warns of those, and of samples outside the grid or on land, and
 * fails if that is all of a track that has any. */
Status track_place(Context *ctx, const Track *track, const Grid *grid, Arena *arena, Placement *placement);

/* The standard deviation of the noise of each placed sample, which is its own sd. One
 * without an sd takes the track's noise. An sd of 0 is exact, unless two such samples of one cell differ; it
 * is then taken for unknown throughout. Warns of each of these, and fails if no sample has an sd. */
Status track_row_noise(Context *ctx, const Track *track, const Grid *grid, Placement placement, double *sd);

#endif
