/* Predictions along a track by a belief that learns its weights, which it does anew from each set of
 * observations. */
#ifndef PLUME_INFER_SCORE_RECALIBRATION_H
#define PLUME_INFER_SCORE_RECALIBRATION_H

#include "infer/belief/kriging.h"
#include "infer/belief/normal.h"

/* Tallies the predictions of the listed sites, noise included, from all the others. */
Status tally_recalibrated(Context *ctx, const Background *background, const Sites *sites,
                          const size_t *unseen, size_t count, Tally *tally);

#endif
