/* The field given observations of some nodes, through the factor of Qc = Q + Sᵀ N⁻¹ S, where S picks the
 * nodes and N holds the noise variances.
 *
 * An observation without noise pins its node. Qc⁻¹ is then the inverse over the free nodes, and 0 at the
 * pinned ones. If all are pinned, no factor is made. Blocks are stored by rows. */
#ifndef PLUME_INFER_LIKELIHOOD_POSTERIOR_H
#define PLUME_INFER_LIKELIHOOD_POSTERIOR_H

#include "spde/operator.h"

typedef struct {
    size_t count;
    const int32_t *node;
    const double *variance; /* of each one's noise */
} ObservedNodes;

typedef struct {
    const Operator *op; /* borrowed, as are the arrays of */
    ObservedNodes observed;
    double *weight; /* of each node: Σ 1/variance, infinite where it is pinned */
    size_t pinned;
    Factor *factor;
    double *q; /* scratch space laid out as Q */
} Posterior;

Posterior *posterior_new(Context *ctx, const Operator *op);
void posterior_free(Posterior *posterior);
size_t posterior_bytes(const Posterior *posterior);

/* Takes the observations, and makes room for the factor. Fails if a node is pinned twice. */
Status posterior_observe(Context *ctx, Posterior *posterior, ObservedNodes observed);

/* Factors Qc for the operator's present A. The functions below need that done. */
Status posterior_factor(Context *ctx, Posterior *posterior);

double posterior_log_det(const Posterior *posterior);

/* In place on a nodes x k block. BOTH_SWEEPS applies Qc⁻¹; after FORWARD the Gram matrix of a block B is
 * Bᵀ Qc⁻¹ B; BACKWARD turns standard normal numbers into samples of covariance Qc⁻¹. */
Status posterior_solve(Context *ctx, const Posterior *posterior, Sweeps sweeps, double *block, size_t k);

/* The means (nodes x k) for k sets of observed values (count x k). */
Status posterior_mean(Context *ctx, const Posterior *posterior, const double *y, size_t k, double *mean);

/* Qc⁻¹ on Q's pattern, which it leaves in posterior->q: the variance of a node is q[node * Q_SLOTS]. Not
 * to be called if all nodes are pinned. It may be asked for in `single` precision. */
Status posterior_covariance(Context *ctx, Posterior *posterior, bool single);

static inline bool posterior_is_certain(const Posterior *posterior)
{
    return posterior->pinned == posterior->op->lattice->nodes;
}

#endif
