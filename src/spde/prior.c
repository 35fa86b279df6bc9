#include "spde/prior.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "spde/products.h"

static bool symmetric(const Prior *prior)
{
    return prior->op->family.scheme->symmetric;
}

Prior *prior_new(Context *ctx, const Family *family, bool derivatives)
{
    Prior *prior = NEW(ctx, Prior, 1);
    if (!prior || !(prior->op = operator_new(ctx, family, derivatives)))
        goto failed;
    const Analysis *analysis = lattice_analysis(ctx, prior->op->lattice, family_matrix(family),
                                                symmetric(prior) ? FASTEST_ORDER : SAMPLING_ORDER);
    if (!analysis || !(prior->factor = factor_new(ctx, analysis)))
        goto failed;
    if (symmetric(prior) || (prior->q = NEW(ctx, double, (prior->op->lattice->nodes * Q_SLOTS))))
        return prior;
failed:
    prior_free(prior);
    return NULL;
}

void prior_free(Prior *prior)
{
    if (!prior)
        return;
    factor_free(prior->factor);
    operator_free(prior->op);
    free(prior->q);
    free(prior);
}

size_t prior_bytes(const Prior *prior)
{
    return prior ? prior->op->arena.bytes + factor_bytes(prior->factor) : 0;
}

Status prior_set(Context *ctx, Prior *prior, const double *theta)
{
    prior->factored = false;
    return operator_set(ctx, prior->op, theta);
}

Status prior_factor(Context *ctx, Prior *prior)
{
    if (prior->factored)
        return OK;
    if (!symmetric(prior))
        form_precision(prior->op, prior->q);
    TRY(factor_compute(ctx, prior->factor, symmetric(prior) ? prior->op->a + DIAGONAL : prior->q));
    prior->factored = true;
    return OK;
}

/* C is A⁻¹ V^½, or the inverse transpose of Q's factor. */
Status prior_colour(Context *ctx, Prior *prior, double *block, size_t k)
{
    TRY(prior_factor(ctx, prior));
    if (symmetric(prior))
        scale_by_volume(prior->op, 0.5, block, k);
    return factor_solve(ctx, prior->factor, symmetric(prior) ? BOTH_SWEEPS : BACKWARD, block, k);
}

Status prior_project(Context *ctx, Prior *prior, double *block, size_t k)
{
    TRY(prior_factor(ctx, prior));
    TRY(factor_solve(ctx, prior->factor, symmetric(prior) ? BOTH_SWEEPS : FORWARD, block, k));
    if (symmetric(prior))
        scale_by_volume(prior->op, 0.5, block, k);
    return OK;
}

Status prior_solve(Context *ctx, Prior *prior, double *block, size_t k)
{
    TRY(prior_project(ctx, prior, block, k));
    return prior_colour(ctx, prior, block, k);
}

Status prior_variance(Context *ctx, Prior *prior, double *variance)
{
    const Lattice *lattice = prior->op->lattice;
    TRY(prior_factor(ctx, prior));
    if (symmetric(prior)) {
        prior->factored = false;
        return sandwich_diagonal(ctx, prior->factor, lattice->volume, variance);
    }
    TRY(selected_inverse(ctx, prior->factor, prior->q));
    for (size_t node = 0; node < lattice->nodes; node++)
        variance[node] = prior->q[node * Q_SLOTS];
    return OK;
}

Status prior_half_log_det(Context *ctx, Prior *prior, bool single, double *value, double *adjoint)
{
    const Lattice *lattice = prior->op->lattice;
    TRY(prior_factor(ctx, prior));
    long double sum = factor_log_det(prior->factor) / (symmetric(prior) ? 1 : 2);
    for (size_t node = 0; symmetric(prior) && node < lattice->nodes; node++)
        sum -= log(lattice->volume[node]) / 2;
    *value = (double)sum;
    if (!adjoint)
        return OK;

    memset(adjoint, 0, lattice->nodes * SLOTS * sizeof *adjoint);
    double *inverse = symmetric(prior) ? adjoint + DIAGONAL : prior->q;
    TRY((single ? selected_inverse_single : selected_inverse)(ctx, prior->factor, inverse));
    if (!symmetric(prior)) /* A⁻ᵀ = V⁻¹ A Q⁻¹ */
        return add_product_on_pattern(ctx, prior->op, 1, inverse, adjoint);
    for (size_t node = 0; node < lattice->nodes; node++) {
        for (int slot = 0; slot < DIAGONAL; slot++) {
            int32_t other = lattice->neighbour[node * SLOTS + slot];
            if (other >= 0)
                adjoint[node * SLOTS + slot] = adjoint[(size_t)other * SLOTS + SLOTS - 1 - slot];
        }
    }
    return OK;
}
