/* How the variance of an estimated coefficient depends on θ, which says how far its own estimate can be
 * trusted. */
#include <math.h>
#include <stdlib.h>

#include "infer/likelihood/likelihood.h"
#include "infer/likelihood/method.h"
#include "spde/products.h"

/* Adds the derivatives of -yᵀ Σ⁻¹ y = -μᵀ Q μ - |N^-½ (y - Sμ)|², for y = X `weights` in each replicate. */
static Status add_trend_energy(Context *ctx, Likelihood *likelihood, const double *weights)
{
    const Group *group = likelihood->group;
    const Operator *op = likelihood->factor->op;
    double *y = NEW(ctx, double, 2 * group->count + op->lattice->nodes);
    if (!y)
        return NO_MEMORY;
    double *residual = y + group->count, *mean = residual + group->count;
    for (size_t n = 0; n < group->count; n++)
        y[n] = sqrt(2 * (double)group->replicates) * data_trend(likelihood->data, group->cell[n], weights);
    Status status = likelihood->method->smooth(ctx, likelihood, y, 1, mean, residual);
    for (size_t n = 0; n < group->count; n++)
        if (likelihood->variances[n] > 0)
            likelihood->by_log_tau -= residual[n] * residual[n] / (2 * likelihood->variances[n]);
    if (status == OK)
        status = subtract_energy(ctx, op, mean, 1, &likelihood->value, likelihood->adjoint);
    free(y);
    return status;
}

/* For the covariance C = M⁻¹, ∂C_cc = -C_cᵀ (∂M) C_c. */
Status likelihood_beta_variance_gradient(Context *ctx, Likelihood *likelihood, const double *covariance,
                                         size_t c, double *gradient)
{
    const Data *data = likelihood->data;
    likelihood_clear_sums(likelihood, true);
    for (const Group *group = data->group; group < data->group + data->groups; group++) {
        TRY(likelihood_turn_to(ctx, likelihood, group));
        TRY(add_trend_energy(ctx, likelihood, covariance + c * data->covariates));
    }
    return likelihood_gradient(ctx, likelihood, gradient);
}
