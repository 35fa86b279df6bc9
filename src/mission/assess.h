/* What flying some routes will gain, before any data exist. */
#ifndef PLUME_MISSION_ASSESS_H
#define PLUME_MISSION_ASSESS_H

#include "infer/belief/maps.h"
#include "mission/route.h"

enum { BEFORE, AFTER };

typedef struct {
    size_t observations;
    double end;         /* when the last vehicle arrives */
    double variance[2]; /* the mean over the water, by volume */
    double eibv[2];     /* Σ volume · E p (1 - p), p being a cell's chance of being beyond the threshold */

    /* By cell, in frames that the caller provides. The last two are not used without a threshold. */
    double *variance_map[2], *eibv_map[2];
} Assessment;

/* When a vehicle leaves: as it says, or else at the belief's time, or else at 0 where only the time that
 * passes matters. Otherwise NaN, and the water then stands still. */
double departure(const Belief *belief, const Vehicle *vehicle);

/* Each visit is one observation with its vehicle's noise. Both maps are about the end, without the routes and
 * with them. A calibrated belief keeps the parameters that it has learnt. The sums are over the columns that
 * region_mark has counted, or all for NULL. */
Status assess(Context *ctx, Belief *belief, const Route *routes, size_t count, Threshold threshold,
              const bool *counted, Assessment *assessment);

#endif
