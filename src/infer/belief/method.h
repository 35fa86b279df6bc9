/* The two ways to condition a belief. C is the covariance of state.h, at the belief's time. */
#ifndef PLUME_INFER_BELIEF_METHOD_H
#define PLUME_INFER_BELIEF_METHOD_H

#include "infer/belief/kriging.h"
#include "infer/belief/state.h"

typedef struct BeliefMethod {
    /* Sets `own` for a belief without observations. */
    Status (*begin)(Context *ctx, Belief *prior);

    /* `after` has its history, time and calibration, and a copy of the evidence and the weights. This sets
     * `own` and `kriged`, and brings those two up to date. If `expected`, the new values become those that
     * `before` expects, and nothing is learned from them. */
    Status (*observe)(Context *ctx, Belief *before, Belief *after, bool expected);

    void (*release)(void *own);
    size_t (*bytes)(const void *own);

    /* diag(C), which is computed on first use and belongs to the belief. */
    const double *(*diagonal)(Context *ctx, const Belief *belief);

    /* block = C block */
    Status (*apply)(Context *ctx, const Belief *belief, double *block, size_t k);

    /* Samples first ... first + k - 1 of those that a seed gives, with mean 0 and covariance C. */
    Status (*sample)(Context *ctx, const Belief *belief, uint64_t seed, size_t first, size_t k,
                     double *block);

    /* [a R] at some points, each at its own time, and the covariance of u among them. */
    Status (*joint)(Context *ctx, const Belief *belief, Observations points, double *rows,
                    double *covariance);

    /* Their means and variances alone, without the scale. NULL where time plays no part. */
    Status (*predict)(Context *ctx, const Belief *belief, Observations points, double *mean,
                      double *variance);
} BeliefMethod;

/* Through sparse factors, for any number of observations of the model's own field in still water. */
extern const BeliefMethod sparse_method;

/* Hands the covariance of a belief's last conditioning to its new twin, whose C is the same. */
void sparse_pass_offspring(Belief *from, Belief *twin);

/* Through the observations' dense covariance, for any background. */
extern const BeliefMethod dense_method;

/* The observations of a belief of that method. */
const Sites *dense_sites(const Belief *belief);

#endif
