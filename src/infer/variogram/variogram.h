/* The empirical variogram: half the mean squared difference of the pairs of values in one frame, by their
 * lag. */
#ifndef PLUME_INFER_VARIOGRAM_VARIOGRAM_H
#define PLUME_INFER_VARIOGRAM_VARIOGRAM_H

#include "infer/variogram/scatter.h"

/* Which pairs count. Their lag is the difference in depth if `vertical`, that in time if `in_time`, and else
 * the distance on the map. */
typedef struct {
    bool vertical, in_time;
    double within;       /* how far apart they may be in depth for a lag on the map, and else on the map */
    double within_depth; /* and in depth, for a lag in time */
    double azimuth, tolerance; /* degrees clockwise from y, or NaN for any; and to either side of that */
} PairRule;

/* Bin b holds the lags above edges[b] and up to edges[b + 1]. The lag and the gamma of an empty one are NaN.
 */
typedef struct {
    size_t bins;
    const double *edges;
    double *pairs, *lag, *gamma;
    double *share; /* of its pairs that were used */
} Semivariances;

/* The greatest lag that the points' bounding box allows, vertically or on the map. */
double variogram_extent(const Scatter *points, bool vertical);

/* The greatest lag in time; 0 without times. */
double variogram_duration(const Scatter *points);

/* A `within` that suits the points: 0 if they lie in layers or in columns, as those of a grid or of casts do,
 * and else a small part of their extent. */
Status variogram_usual_within(Context *ctx, const Scatter *points, bool vertical, double *within);

/* Fills in the bins, whose edges and arrays the caller gives. It looks only at pairs that are near enough to
 * count. If those are more than `most_pairs` it takes a random part, each pair with the same chance. */
Status variogram_measure(Context *ctx, const Scatter *points, PairRule rule, double most_pairs, uint64_t seed,
                         Semivariances *result);

#endif
