/* What is known of the water at one time: a prior, and the observations so far.
 *
 * A belief does not change, but it works out its maps when they are first asked for. Each new one belongs to
 * the caller. Arrays are by node of the prior's lattice, and blocks are nodes x k and stored by rows. */
#ifndef PLUME_INFER_BELIEF_BELIEF_H
#define PLUME_INFER_BELIEF_BELIEF_H

#include "infer/belief/calibration.h"
#include "infer/belief/observations.h"

typedef struct Belief Belief;

/* All of it is borrowed from the belief. */
typedef struct {
    const Kernel *kernel;
    Calibration calibration; /* which later conditioning inherits */
    const double *bounds;    /* two, which may be infinite */
    Observations history;    /* every one so far, with its verdict */
    size_t observations;     /* how many of those count */
    const double *beta;
    const Widening *widening;

    double time;         /* seconds since 1970 UTC, or NaN for no time in particular */
    double noise;        /* of the last observations, or before any the model's */
    bool noise_is_given; /* as in an Observation */
    double scale;        /* that multiplies every variance */
    double misfit;       /* the mean square of the whitened errors, begun with four of size 1 */
} BeliefFacts;

/* Before any observation. It takes a reference to the prior. */
Belief *belief_new(Context *ctx, Prior *prior, Calibration calibration);
void belief_free(Belief *belief);
size_t belief_bytes(const Belief *belief);

const Prior *belief_prior(const Belief *belief);
BeliefFacts belief_facts(const Belief *belief);

/* In seconds; infinite where the water stands still. */
double belief_memory(const Belief *belief);

/* Whether time plays any part, through a memory or a mean with frames. */
bool belief_moves(const Belief *belief);

/* Whether it cannot do without the observations' times. */
bool belief_needs_times(const Belief *belief);

/* Fails if it needs times, and its observations have none to relate this one to. */
Status belief_require_time(Context *ctx, const Belief *belief, double time);

/* The belief about the time of the latest sound observation so far. One without a time is given the belief's.
 * Fails if a cell has two different values without noise. */
Belief *belief_observe(Context *ctx, const Belief *before, Observations added, Calibration calibration);

/* The same for observations that are still to be made, whose values are NaN. It keeps its calibration, and
 * only its covariance has a meaning. */
Belief *belief_expect(Context *ctx, const Belief *before, Observations planned);

/* The belief about another time, from the same observations. */
Belief *belief_at(Context *ctx, const Belief *belief, double time);

/* A belief with the calibration, history, time and noise of these facts. It is calibrated anew if `learnt` is
 * NULL. */
Belief *belief_restore(Context *ctx, Prior *prior, BeliefFacts facts, const Learnt *learnt);

/* Both belong to the belief. The mean is without the bounds, and the variance without the scale. */
const double *belief_node_mean(Context *ctx, Belief *belief);
const double *belief_node_variance(Context *ctx, Belief *belief);

/* Multiplies a block by the covariance, without the scale. For speed, it leaves out a little of it on a grid
 * of over ten layers. */
Status belief_apply(Context *ctx, Belief *belief, double *block, size_t k);

/* The means and variances of points, with the bounds and the scale. One without a time is given the belief's.
 */
Status belief_predict(Context *ctx, const Belief *belief, Points points, double *mean, double *variance);

/* The variance of the noise that it expects of an observation, with the scale. */
double belief_noise_of(const Belief *belief, const Observation *observation);

#endif
