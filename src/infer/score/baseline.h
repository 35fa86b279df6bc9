/* Ensemble optimal interpolation, the baseline that `plume skill` sets beside the priors, and the scores by
 * which it compares their maps. */
#ifndef PLUME_INFER_SCORE_BASELINE_H
#define PLUME_INFER_SCORE_BASELINE_H

#include "core/track.h"
#include "infer/belief/background.h"
#include "infer/belief/normal.h"

/* The metres at which the covariance is tapered to 0. Infinity leaves it whole. */
typedef struct {
    double horizontal, vertical;
} Taper;

/* Kriges a track, whose noise must be above 0, with the background's mean and its E times the taper. The
 * model and the times play no part. Fills those cells of `mean` and `variance` that are wet, and have a value
 * in `wanted`; all three are lists over cells. */
Status interpolate_ensemble(Context *ctx, const Background *background, Taper taper, const Track *track,
                            const double *wanted, double *mean, double *variance);

/* Over the cells that have all three values, each of which counts once whatever its volume. */
Tally tally_cells(size_t cells, const double *truth, const double *mean, const double *variance);

#endif
