/* What flying a path will gain, before any data exist. */
#ifndef PLUME_MISSION_ASSESS_H
#define PLUME_MISSION_ASSESS_H

#include "core/path.h"
#include "infer/belief/maps.h"

enum { BEFORE, AFTER };

typedef struct {
    size_t observations;
    double variance[2]; /* the mean over the water, by volume */
    double eibv[2];     /* Σ volume · E p (1 - p), p being a cell's chance of being beyond the threshold */

    /* By cell, in frames that the caller provides. The last two are not used without a threshold. */
    double *variance_map[2], *eibv_map[2];
} Assessment;

/* Each visit is one observation with that noise. A calibrated belief keeps the sizes that it has learned. */
Status assess(Context *ctx, Belief *belief, Path path, double noise, Threshold threshold,
              Assessment *assessment);

#endif
