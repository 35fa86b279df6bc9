/* A map from samples alone. */
#ifndef PLUME_INFER_BELIEF_KRIGE_H
#define PLUME_INFER_BELIEF_KRIGE_H

#include "infer/belief/condition.h"

typedef struct {
    TrackNoise noise;     /* whose sd is NaN if it is not known */
    double memory;        /* to obey, in seconds or infinite; or NaN */
    const double *bounds; /* two, or NULL */
    bool never_negative;  /* by the quantity's nature */
    bool screened;        /* as for belief_condition */
} KrigeOptions;

/* The prior of infer/prior/survey.h, made from the track's sound samples and conditioned on them. */
Belief *belief_of_samples(Context *ctx, const Track *track, Grid *grid, KrigeOptions options);

#endif
