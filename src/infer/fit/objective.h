/* The log-likelihood less the penalty, as an objective for the optimiser. Its curvature is the average
 * information plus the penalty's. */
#ifndef PLUME_INFER_FIT_OBJECTIVE_H
#define PLUME_INFER_FIT_OBJECTIVE_H

#include "infer/fit/penalty.h"
#include "infer/likelihood/likelihood.h"
#include "infer/optimise/maximise.h"

typedef struct {
    Penalty penalty; /* and so the family */
    const Data *data;
    const History *history; /* for the progress */
    Likelihood *likelihood;
    double *unit;
    double *beta;        /* at the best point */
    double *information; /* at or near it, */
    bool informed;       /* if there is one yet */
    Arena arena;
} PenalisedLikelihood;

/* Borrows the data and the history. `noise` is the given sd, or NaN to estimate it. Call objective_end even
 * if it fails. */
Status objective_begin(Context *ctx, PenalisedLikelihood *self, const Penalty *penalty, const Data *data,
                       double noise, const History *history, Objective *objective);
void objective_end(PenalisedLikelihood *self);

#endif
