/* What a belief would predict of some observations, had it been given the others first. */
#ifndef PLUME_INFER_BELIEF_SEQUENCE_H
#define PLUME_INFER_BELIEF_SEQUENCE_H

#include "infer/belief/belief.h"

typedef struct {
    Belief *belief; /* with the calibration that is asked for */
    Observations observed;
    double *rows, *covariance; /* their [y - a, R], and C with the noise, if nothing is to be learnt */
    bool in_parallel;          /* whether sequence_predict may run so */
    Arena arena;
} Sequence;

/* It borrows the observations, which have their times. Call sequence_end even if it fails. */
Status sequence_begin(Context *ctx, const Belief *belief, Observations observed, Calibration calibration,
                      Sequence *sequence);
void sequence_end(Sequence *sequence);

/* Puts the observations in an order, and for each of the increasing cuts gives what belief_observe on those
 * before it and belief_predict would, with the noise. `mean` and `variance` are cuts x observations, by
 * position, and are set from the cut on. */
Status sequence_predict(Context *ctx, const Sequence *sequence, const size_t *order, const size_t *cut,
                        size_t cuts, double *mean, double *variance);

#endif
