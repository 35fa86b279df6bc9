/* The exact log-likelihood of a family for some data, with its gradient and information. It keeps its
 * factors from one θ to the next, so that a fit allocates once. */
#ifndef PLUME_INFER_LIKELIHOOD_LIKELIHOOD_H
#define PLUME_INFER_LIKELIHOOD_LIKELIHOOD_H

#include "infer/likelihood/design.h"
#include "spde/operator.h"

typedef struct Likelihood Likelihood;

/* What will be asked of it, which decides the memory that it needs. */
typedef enum { FOR_VALUE, FOR_GRADIENT, FOR_INFORMATION } Purpose;

/* Borrows the data, which must be on the family's grid. `noisy` is false if log τ will always be
 * infinite. Refuses work that does not fit in memory. */
Likelihood *likelihood_new(Context *ctx, const Family *family, const Data *data, Purpose purpose, bool noisy);
void likelihood_free(Likelihood *likelihood);

/* That refusal alone. */
Status likelihood_check_memory(Context *ctx, const Family *family, const Data *data, Purpose purpose,
                               bool noisy);

/* The gradient, a list like θ, may be NULL. Fails with NOT_DEFINITE where θ is too extreme to compute.
 *
 * Unless `error` is NULL, the gradient saves a quarter of the time by selected inverses in single precision.
 * Then `error` estimates eᵀ J⁻¹ e, for its error e and the information J, and may be infinite. The value is
 * exact.
 */
Status likelihood_evaluate(Context *ctx, Likelihood *likelihood, const double *theta, double *value,
                           double *gradient, double *error);

/* The average information (parameters x parameters), the mean of the observed and the expected one.
 *
 * Its cost is that of `mixes` replicates, or of as many as there are: the replicates are dealt out to the
 * mixes and added with the random signs of the seed, which leaves it unbiased. Cheapest at the θ last
 * evaluated. */
Status likelihood_information(Context *ctx, Likelihood *likelihood, const double *theta, size_t mixes,
                              uint64_t seed, double *information);

/* The variance of the gradient (parameters x parameters), as four runs of consecutive frames show it: noisy,
 * of rank three, and free of the model's assumptions. It is 0 for a single frame. Costs about three
 * gradients. */
Status likelihood_score_variance(Context *ctx, Likelihood *likelihood, const double *theta,
                                 double *score_variance);

/* At the θ last evaluated. Also sets the covariance of β (covariates x covariates). */
BetaSummary likelihood_beta_summary(const Likelihood *likelihood, double *covariance);

/* At the θ last used, the gradient in θ of the variance of coefficient c. `covariance` is β's. */
Status likelihood_beta_variance_gradient(Context *ctx, Likelihood *likelihood, const double *covariance,
                                         size_t c, double *gradient);

/* Its operator, and ∂ℓ/∂A at the θ last evaluated with the gradient. */
Operator *likelihood_operator(const Likelihood *likelihood);
const double *likelihood_adjoint(const Likelihood *likelihood);

/* Floating-point operations for one value and gradient, roughly. */
double likelihood_operations(const Likelihood *likelihood);

/* At the θ last used: the posterior mean of β, and the mean of Q's diagonal. */
const double *likelihood_beta(const Likelihood *likelihood);
double likelihood_mean_precision(const Likelihood *likelihood);

#endif
