/* The choice of the penalty's strength by cross-validation.
 *
 * The data are cut into folds: runs of consecutive frames, or for one replicate its segments or runs of its
 * observations. Each fold is left out in turn, while the rest is fitted at a falling series of strengths,
 * each fit starting from the last. A strength scores the log-likelihood of the folds given the rest. */
#ifndef PLUME_INFER_FIT_HELD_OUT_H
#define PLUME_INFER_FIT_HELD_OUT_H

#include "infer/fit/stage.h"

typedef struct {
    const char *by; /* "frames", "segments" or "observations" */
    size_t folds;   /* that were scored before the budget ran out; with none, the rest means nothing */
    double strength;
    bool stationary;                /* no strength beat the stationary model, and this one gives it */
    double score, stationary_score; /* per observation held out */
} HeldOut;

/* `theta` is a stationary estimate in the penalty's family, and becomes a start for the chosen strength.
 * `noise` is as for stage_begin. The folds use at most half of the evaluations that are left. */
Status choose_strength(Context *ctx, const Penalty *penalty, const Data *data, double noise, History *history,
                       double *theta, HeldOut *result);

#endif
