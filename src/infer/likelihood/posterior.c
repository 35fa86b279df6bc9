#include "infer/likelihood/posterior.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "spde/products.h"

Posterior *posterior_new(Context *ctx, const Operator *op)
{
    Posterior *posterior = NEW(ctx, Posterior, 1);
    if (!posterior)
        return NULL;
    *posterior = (Posterior){.op = op, .weight = NEW(ctx, double, op->lattice->nodes)};
    if (posterior->weight)
        return posterior;
    free(posterior);
    return NULL;
}

void posterior_free(Posterior *posterior)
{
    if (!posterior)
        return;
    factor_free(posterior->factor);
    free(posterior->weight);
    free(posterior->q);
    free(posterior);
}

size_t posterior_bytes(const Posterior *posterior)
{
    return posterior
               ? factor_bytes(posterior->factor) + posterior->op->lattice->nodes * Q_SLOTS * sizeof(double)
               : 0;
}

static bool is_pinned(const Posterior *posterior, size_t node)
{
    return isinf(posterior->weight[node]);
}

Status posterior_observe(Context *ctx, Posterior *posterior, ObservedNodes observed)
{
    Lattice *lattice = posterior->op->lattice;
    posterior->observed = observed;
    posterior->pinned = 0;
    memset(posterior->weight, 0, lattice->nodes * sizeof *posterior->weight);
    for (size_t n = 0; n < observed.count; n++) {
        double weight = 1 / observed.variance[n];
        if (isinf(weight) && is_pinned(posterior, observed.node[n]))
            return fail(ctx, BAD_INPUT,
                        "a cell is observed twice, which cannot be without noise; give a noise above 0");
        posterior->weight[observed.node[n]] += weight;
        posterior->pinned += isinf(weight) != 0;
    }
    if (posterior->factor || posterior_is_certain(posterior))
        return OK;
    if (!posterior->q && !(posterior->q = NEW(ctx, double, (lattice->nodes * Q_SLOTS))))
        return NO_MEMORY;
    const Analysis *analysis = lattice_analysis(ctx, lattice, MATRIX_Q);
    posterior->factor = analysis ? factor_new(ctx, analysis) : NULL;
    return posterior->factor ? OK : NO_MEMORY;
}

/* Gives each pinned node a row and a column of the identity. The pattern stays as it was analysed. */
static void pin(Posterior *posterior)
{
    const Lattice *lattice = posterior->op->lattice;
    for (size_t node = 0; node < lattice->nodes; node++) {
        int index[AXES];
        grid_index(lattice->grid, lattice->cell[node], index);
        for (int slot = 0; slot < Q_SLOTS; slot++) {
            int32_t other = lattice_step(lattice, index, lattice->q_step[slot]);
            if (is_pinned(posterior, node) || (other >= 0 && is_pinned(posterior, other)))
                posterior->q[node * Q_SLOTS + slot] = slot == 0;
        }
    }
}

Status posterior_factor(Context *ctx, Posterior *posterior)
{
    if (posterior_is_certain(posterior))
        return OK;
    form_precision(posterior->op, posterior->q);
    for (size_t node = 0; node < posterior->op->lattice->nodes; node++)
        posterior->q[node * Q_SLOTS] += posterior->weight[node];
    if (posterior->pinned)
        pin(posterior);
    return factor_compute(ctx, posterior->factor, posterior->q);
}

double posterior_log_det(const Posterior *posterior)
{
    return posterior_is_certain(posterior) ? 0 : factor_log_det(posterior->factor);
}

Status posterior_solve(Context *ctx, const Posterior *posterior, Sweeps sweeps, double *block, size_t k)
{
    for (size_t node = 0; posterior->pinned && node < posterior->op->lattice->nodes; node++)
        if (is_pinned(posterior, node))
            memset(block + node * k, 0, k * sizeof *block);
    return posterior_is_certain(posterior) ? OK : factor_solve(ctx, posterior->factor, sweeps, block, k);
}

static void set_pinned(const Posterior *posterior, const double *y, size_t k, double *block)
{
    const ObservedNodes *observed = &posterior->observed;
    for (size_t n = 0; n < observed->count; n++)
        if (isinf(1 / observed->variance[n]))
            memcpy(block + observed->node[n] * k, y + n * k, k * sizeof *y);
}

/* block = -Q u, u being the pinned values and 0 elsewhere. */
static Status pull_of_pinned(Context *ctx, const Posterior *posterior, const double *y, size_t k,
                             double *block)
{
    size_t size = posterior->op->lattice->nodes * k;
    double *product = NEW(ctx, double, size);
    set_pinned(posterior, y, k, block);
    Status status = product ? multiply(ctx, posterior->op, block, k, product) : NO_MEMORY;
    if (status == OK)
        status = multiply_transposed(ctx, posterior->op, product, k, block);
    for (size_t n = 0; n < size; n++)
        block[n] = -block[n];
    free(product);
    return status;
}

Status posterior_mean(Context *ctx, const Posterior *posterior, const double *y, size_t k, double *mean)
{
    const ObservedNodes *observed = &posterior->observed;
    if (!posterior_is_certain(posterior)) {
        memset(mean, 0, posterior->op->lattice->nodes * k * sizeof *mean);
        if (posterior->pinned)
            TRY(pull_of_pinned(ctx, posterior, y, k, mean));
        for (size_t n = 0; n < observed->count; n++) {
            double weight = is_pinned(posterior, observed->node[n]) ? 0 : 1 / observed->variance[n];
            for (size_t column = 0; column < k; column++)
                mean[observed->node[n] * k + column] += weight * y[n * k + column];
        }
        TRY(posterior_solve(ctx, posterior, BOTH_SWEEPS, mean, k));
    }
    set_pinned(posterior, y, k, mean);
    return OK;
}

Status posterior_covariance(Context *ctx, Posterior *posterior, bool single)
{
    TRY((single ? selected_inverse_single : selected_inverse)(ctx, posterior->factor, posterior->q));
    for (size_t node = 0; node < posterior->op->lattice->nodes; node++)
        if (is_pinned(posterior, node))
            posterior->q[node * Q_SLOTS] = 0;
    return OK;
}
