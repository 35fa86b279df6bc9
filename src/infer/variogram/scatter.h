/* Values at points, in one or more frames: a track or a field as a variogram needs it. */
#ifndef PLUME_INFER_VARIOGRAM_SCATTER_H
#define PLUME_INFER_VARIOGRAM_SCATTER_H

#include "core/track/track.h"

typedef struct {
    size_t count, frames;
    double (*at)[AXES]; /* metres */
    double *values;     /* count x frames, by rows; NaN where one is missing */
    size_t *source;     /* the row of the track, or the cell of the field */
    double *covariance; /* NULL, or the lower triangle of count x count if the values are only means */
    const Track *track; /* one of these two, borrowed */
    const Field *field;
} Scatter;

/* Room for so many points, of which there are none yet. */
Status scatter_take(Context *ctx, Arena *arena, size_t most, size_t frames, Scatter *points);

/* The arrays belong to the arena. Rows and cells without any value are left out. A track's metres are those
 * of track_in_metres, and a field gives its cells' centres. */
Status scatter_of_track(Context *ctx, const Track *track, Arena *arena, Scatter *points);
Status scatter_of_field(Context *ctx, const Field *field, Arena *arena, Scatter *points);

/* The time of point n; NaN if it has none, as in a field. */
double scatter_time(const Scatter *points, size_t n);

/* The wet cell of any grid that holds point n; false if there is none. */
bool scatter_cell(const Scatter *points, size_t n, const Grid *grid, size_t *cell);

/* The same points with the values that another field has there, leaving out those outside its water. Of very
 * many, it keeps a random part. */
Status scatter_in_field(Context *ctx, const Scatter *points, const Field *field, Arena *arena,
                        Scatter *result);

/* Replaces the values by their residuals from least squares. `design` is count x columns, by rows, and may be
 * collinear. One set of coefficients serves all frames, unless `by_frame`, for which none may have gaps. */
Status scatter_remove_trend(Context *ctx, Scatter *points, const double *design, size_t columns,
                            bool by_frame);

#endif
