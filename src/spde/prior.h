/* The field u ~ N(0, Q⁻¹) over the nodes, through one factor: that of A where A is symmetric, which costs
 * a seventh of Q's, and else that of Q. Blocks are nodes x k and stored by rows. */
#ifndef PLUME_SPDE_PRIOR_H
#define PLUME_SPDE_PRIOR_H

#include "spde/operator.h"

typedef struct {
    Operator *op;
    Factor *factor;
    bool factored;
    double *q; /* scratch space laid out as Q, where A is not symmetric */
} Prior;

/* With `derivatives`, its operator can differentiate in θ. */
Prior *prior_new(Context *ctx, const Family *family, bool derivatives);
void prior_free(Prior *prior);
size_t prior_bytes(const Prior *prior);

/* Assembles A. The factor waits until it is needed. */
Status prior_set(Context *ctx, Prior *prior, const double *theta);

/* Computes the factor if it is not there. The functions below do so themselves; call this first if they
 * are to run side by side. */
Status prior_factor(Context *ctx, Prior *prior);

/* With a square root C of the covariance, Q⁻¹ = C Cᵀ, these apply C, Cᵀ and Q⁻¹ in place. So prior_colour
 * turns standard normal numbers into samples, and after prior_project the Gram matrix of a block B is
 * Bᵀ Q⁻¹ B. */
Status prior_colour(Context *ctx, Prior *prior, double *block, size_t k);
Status prior_project(Context *ctx, Prior *prior, double *block, size_t k);
Status prior_solve(Context *ctx, Prior *prior, double *block, size_t k);

/* diag(Q⁻¹) */
Status prior_variance(Context *ctx, Prior *prior, double *variance);

/* ½ log det Q, and unless `adjoint` is NULL its derivative in A, A⁻ᵀ on the pattern. That may be
 * asked for in `single` precision. */
Status prior_half_log_det(Context *ctx, Prior *prior, bool single, double *value, double *adjoint);

#endif
