/* What the observations have shown about the prior. */
#ifndef PLUME_INFER_BELIEF_FINDINGS_H
#define PLUME_INFER_BELIEF_FINDINGS_H

#include "infer/belief/belief.h"

/* Each sd is a root mean square along the track, or before any observation over the water, with the scale. */
typedef struct {
    double sd[MOST_TERMS], noise;
    double shift; /* the sd of the terms that stand for the mean's own error; 0 before any observation */
} TermSizes;

Status belief_term_sizes(Context *ctx, const Belief *belief, TermSizes *sizes);

/* The map against the prior's mean. `offset` gets the average difference in each layer, or NaN for one
 * without water. `strength` is the slope of the map on the mean within the layers, or NaN if that is even in
 * each. */
Status belief_departure(Context *ctx, Belief *belief, double *offset, double *strength);

#endif
