/* The field u ~ N(0, Q⁻¹) over the nodes, through one factor: that of A where A is symmetric, which costs
 * a seventh of Q's, and else that of Q. Blocks are nodes x k and stored by rows. */
#ifndef PLUME_SPDE_MODEL_FACTOR_H
#define PLUME_SPDE_MODEL_FACTOR_H

#include "spde/operator.h"

typedef struct {
    Operator *op;
    Factor *factor;
    bool factored;
    double *q; /* scratch space laid out as Q, where A is not symmetric */
} ModelFactor;

/* With `derivatives`, its operator can differentiate in θ. */
ModelFactor *model_factor_new(Context *ctx, const Family *family, bool derivatives);
void model_factor_free(ModelFactor *self);
size_t model_factor_bytes(const ModelFactor *self);

/* Assembles A. The factor waits until it is needed. */
Status model_factor_set(Context *ctx, ModelFactor *self, const double *theta);

/* Computes the factor if it is not there. The functions below do so themselves; call this first if they
 * are to run side by side. */
Status model_factor_compute(Context *ctx, ModelFactor *self);

/* With a square root C of the covariance, Q⁻¹ = C Cᵀ, these apply C, Cᵀ and Q⁻¹ in place. So
 * model_factor_colour turns standard normal numbers into samples, and after model_factor_project the Gram
 * matrix of a block B is Bᵀ Q⁻¹ B. */
Status model_factor_colour(Context *ctx, ModelFactor *self, double *block, size_t k);
Status model_factor_project(Context *ctx, ModelFactor *self, double *block, size_t k);
Status model_factor_solve(Context *ctx, ModelFactor *self, double *block, size_t k);

/* diag(Q⁻¹) */
Status model_factor_variance(Context *ctx, ModelFactor *self, double *variance);

/* ½ log det Q, and unless `adjoint` is NULL its derivative in A, A⁻ᵀ on the pattern. That may be
 * asked for in `single` precision. */
Status model_factor_half_log_det(Context *ctx, ModelFactor *self, bool single, double *value,
                                 double *adjoint);

#endif
