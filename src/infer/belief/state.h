/* What is known of the field m + X β + Z γ + u at one time, after some observations. background.h and
 * calibration.h have the priors.
 *
 * Given β and γ it has the mean a + R [β γ] and the covariance C of u: a is m plus the kriged y - m, and R is
 * [X Z] less its kriged values. With them integrated out the covariance is C + T Tᵀ, times the scale. Z is
 * carried only by the sparse method, and only from the first time that calibration asks for it.
 *
 * A belief does not change. Arrays are by node, and blocks are nodes x k and stored by rows. */
#ifndef PLUME_INFER_BELIEF_STATE_H
#define PLUME_INFER_BELIEF_STATE_H

#include "infer/belief/background.h"
#include "infer/belief/calibration.h"

typedef struct Belief {
    Background *background;
    Model *model; /* these five are the background's */
    const Lattice *lattice;
    Grid *grid;
    const char *name, *units;

    Observations history; /* every one so far */
    double time;          /* seconds since 1970 UTC, or NaN for no time in particular */
    double noise;         /* of the last observations, or before any the model's */
    Calibration calibration;

    const struct BeliefMethod *method;
    void *own;           /* what the method keeps */
    struct Belief *twin; /* the same belief with Z, once that has been asked for */

    double *kriged; /* [a R], nodes x the evidence's columns */
    double *reach;  /* |z|² of each node, where Z is carried */
    Evidence evidence;
    Weights weights;
    Terms terms;
    double *mean;
    double *trend; /* T, nodes x terms.count */
    double scale;  /* that multiplies every variance: 1 unless calibration has learned one */
    Arena arena;
} Belief;

/* [m X |z|²] at a node and a time. */
static inline void belief_given(const Belief *belief, size_t node, double time, double *given)
{
    background_row(belief->background, node, time, given);
    given[1 + belief->evidence.covariates] = belief->reach ? belief->reach[node] : 0;
}

#endif
