/* The two exact methods to one group's likelihood, for the files of this folder.
 *
 * With Σ = S Q⁻¹ Sᵀ + N the covariance of one replicate, N being the diagonal of noise variances, the
 * precision method works with the sparse Qc = Q + Sᵀ N⁻¹ S, and the covariance method, for few observations,
 * with the dense Σ. Neither sees a cell twice, since repeats are pooled first. */
#ifndef PLUME_INFER_LIKELIHOOD_METHOD_H
#define PLUME_INFER_LIKELIHOOD_METHOD_H

#include "infer/likelihood/design.h"
#include "infer/likelihood/pooling.h"
#include "infer/likelihood/posterior.h"
#include "spde/model_factor.h"

typedef struct Likelihood Likelihood;
typedef struct LikelihoodMethod LikelihoodMethod;

struct Likelihood {
    /* The sums over groups: ℓ, and if `differentiating` ∂ℓ/∂log τ and ∂ℓ/∂A. */
    long double value, by_log_tau;
    double *adjoint;
    bool differentiating;
    bool derivatives; /* whether it can */
    bool single;      /* the gradient's selected inverses may be in single precision, */
    double error;     /* which gives it this error: see likelihood_evaluate */

    Family family;
    const Data *data; /* the pooled ones */
    Pooled pooled;
    Design design;
    double operations;
    size_t dense_limit; /* groups with at most this many observations take the covariance method */

    double *theta; /* that all below is for, if `ready` */
    bool ready;
    double variance; /* σ² */
    ModelFactor *factor;
    double *beta; /* its posterior mean */
    double *gamma,
        *gamma_factor; /* the same in the design's basis, and the Cholesky factor of its precision */
    BetaSummary beta_summary;

    const Group *group; /* the one that has been factored, or NULL */
    const LikelihoodMethod *method;
    ObservedNodes observed;
    int32_t *nodes;
    double *variances;

    /* The precision method's. The first three are ½ log det Q and A⁻ᵀ, which all groups share. */
    enum { HAVE_NOTHING, HAVE_VALUE, HAVE_SINGLE_ADJOINT, HAVE_ADJOINT } have;
    double half_log_det, *prior_adjoint;
    double *trace; /* scratch space, laid out as A */
    Posterior *posterior;

    /* The covariance method's: Σ's Cholesky factor, and Cᵀ Sᵀ or, once `coloured`, Q⁻¹ Sᵀ. */
    double *cholesky, *columns;
    bool coloured;

    Arena arena;
};

struct LikelihoodMethod {
    Status (*factor)(Context *ctx, Likelihood *likelihood);

    /* For values y (count x k): the means μ = Q⁻¹ Sᵀ Σ⁻¹ y (nodes x k) and the residuals y - Sμ. */
    Status (*smooth)(Context *ctx, Likelihood *likelihood, const double *y, size_t k, double *mean,
                     double *residual);

    /* Adds -½ Σ yᵀ Σ⁻¹ y over the k columns, and -½ log det 2πΣ for each of the group's replicates. */
    Status (*add)(Context *ctx, Likelihood *likelihood, const double *y, size_t k);

    /* Adds ½ Rᵀ Q⁻¹ Sᵀ Σ⁻¹ S Q⁻¹ R for each of k blocks R (together nodes x k x width, and overwritten) to
     * the upper triangle of a matrix stored by rows of width + 1. */
    Status (*add_information)(Context *ctx, Likelihood *likelihood, double *r, size_t k, size_t width,
                              double *information);

    /* y = Σ⁻¹ y, for k columns. */
    Status (*solve)(Context *ctx, Likelihood *likelihood, double *y, size_t k);

    /* The diagonal of Σ⁻¹. The group may have to be factored anew afterwards. */
    Status (*inverse_diagonal)(Context *ctx, Likelihood *likelihood, double *diagonal);
};

extern const LikelihoodMethod precision_method, covariance_method;

/* Makes θ the present one: assembles A, and finds β. */
Status likelihood_move_to(Context *ctx, Likelihood *likelihood, const double *theta);

/* Factors for the group, unless that is the one that has been. */
Status likelihood_turn_to(Context *ctx, Likelihood *likelihood, const Group *group);

/* For the group that has been factored, the block (count x (replicates + covariates)) of y - Xβ for each
 * replicate, and then `scale` X T L⁻ᵀ, L being gamma_factor. With the scale 1 these last columns are a square
 * root of the covariance of Xβ. The caller frees the block. */
double *likelihood_detrended(Context *ctx, const Likelihood *likelihood, double scale);

/* Starts the sums over groups anew, and gives the gradient in θ that they have come to. */
void likelihood_clear_sums(Likelihood *likelihood, bool differentiating);
Status likelihood_gradient(Context *ctx, const Likelihood *likelihood, double *gradient);

#endif
