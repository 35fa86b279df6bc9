/* Calibration of a background's weights. */
#ifndef PLUME_INFER_BELIEF_WEIGHTS_H
#define PLUME_INFER_BELIEF_WEIGHTS_H

#include "infer/belief/kriging.h"

/* The a and b, and if the background learns it the memory, that maximise the observations' marginal
 * likelihood times a normal prior on the logarithm of each, about the background's own.
 *
 * More than a thousand observations are cut into runs in time, which count as independent, so that the cost
 * grows in proportion. The order of the observations plays no part. */
Status weights_learn(Context *ctx, const Background *background, const Sites *sites, Weights *weights);

#endif
