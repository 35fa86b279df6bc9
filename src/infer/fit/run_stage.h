/* Runs one stage of a fit: chooses its start, maximises, and keeps the result if it is the best so far. */
#ifndef PLUME_INFER_FIT_RUN_STAGE_H
#define PLUME_INFER_FIT_RUN_STAGE_H

#include "infer/fit/fitting.h"

typedef struct {
    bool (*applies)(const Fitting *f); /* NULL for always */
    double tolerance, per_value;       /* the tolerance grows by the second for each observation */
    enum {
        WITHOUT_NOISE, /* stationary, from the guess; the better of this and the last stage goes on */
        STATIONARY,
        HELD_OUT,
        VARYING_TENSORS,
        TARGET,
        BACK_TO_TENSORS,
    } job;
} StagePlan;

/* Maximises from the last stage's point, or only evaluates there if the fit has stopped. A stage that cannot
 * start changes nothing. */
Status run_stage(Context *ctx, Fitting *f, const StagePlan *plan);

#endif
