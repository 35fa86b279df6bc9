/* The covariance C of the field u given where it was observed, and how well. The values play no part.
 *
 * A root solves with a sparse factor: the model's own, or that of Qc with every observation so far in it.
 * A child is its parent less a few columns, C - W Wᵀ, so that one more observation costs one solve. A
 * covariance does not change, and is shared by counting references. Blocks are nodes x k, stored by rows. */
#ifndef PLUME_INFER_BELIEF_COVARIANCE_H
#define PLUME_INFER_BELIEF_COVARIANCE_H

#include "infer/likelihood/posterior.h"
#include "spde/model.h"

typedef struct Covariance Covariance;

/* Before any observation. It takes a reference to the model. */
Covariance *covariance_new(Context *ctx, Model *model);

/* After a batch of observations too, as a child or as a new root, whichever costs less. The batch is
 * copied. It is not empty, lists no node twice, and pins none that is pinned already. */
Covariance *covariance_observe(Context *ctx, Covariance *before, ObservedNodes batch);

Covariance *covariance_retain(Covariance *covariance);
void covariance_release(Covariance *covariance);

/* Its own memory, without its parent's. */
size_t covariance_bytes(const Covariance *covariance);

/* Whether the last batch that it took was this one. */
bool covariance_took(const Covariance *covariance, ObservedNodes batch);

/* Kriging of k sets of residuals r (batch x k) of the last batch, whose covariance was Σ: `change`
 * (nodes x k) is what they add to the means, and `gram` (k x k) is rᵀ Σ⁻¹ r. */
Status covariance_krige(Context *ctx, const Covariance *covariance, const double *residuals, size_t k,
                        double *change, double *gram);

/* block = C block */
Status covariance_apply(Context *ctx, const Covariance *covariance, double *block, size_t k);

/* The columns of C for k nodes. */
Status covariance_columns(Context *ctx, const Covariance *covariance, const int32_t *nodes, size_t k,
                          double *block);

/* diag(C), which is computed on first use and belongs to the covariance. */
const double *covariance_diagonal(Context *ctx, Covariance *covariance);

/* Samples first ... first + k - 1 of those that a seed gives, with mean 0. */
Status covariance_sample(Context *ctx, const Covariance *covariance, uint64_t seed, size_t first, size_t k,
                         double *block);

#endif
