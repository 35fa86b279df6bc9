/* For r replicates of m observations, with τ = 1/σ² and μ = τ Qc⁻¹ Sᵀ y:
 *
 *     ℓ         = r [½ log det Q - ½ log det Qc + (m/2) log(τ/2π)] - ½ Σ μᵀQμ - (τ/2) Σ |y - Sμ|²
 *     ∂ℓ/∂A     = r (A⁻ᵀ - V⁻¹ A Qc⁻¹) - Σ (V⁻¹ A μ) μᵀ
 *     ∂ℓ/∂log τ = (r/2) [m - τ tr(S Qc⁻¹ Sᵀ)] - (τ/2) Σ |y - Sμ|²
 *
 * Each observation may have a τ of its own, in a fixed ratio to the others'. For one without noise the terms
 * in τ drop out, and Qc is taken over the other cells. */
#include <cblas.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/dense.h"
#include "core/parallel.h"
#include "infer/likelihood/method.h"
#include "spde/metric.h"
#include "spde/model.h"
#include "spde/products.h"

#define MOST_RESIDUAL 0.1 /* the root mean square of diag(Qc Qc⁻¹ - I) at which no digits are left */

static Status work_on_prior(Context *ctx, Likelihood *likelihood)
{
    unsigned wanted = !likelihood->differentiating ? HAVE_VALUE
                      : likelihood->single         ? HAVE_SINGLE_ADJOINT
                                                   : HAVE_ADJOINT;
    if (likelihood->have >= wanted)
        return OK;
    likelihood->have = HAVE_NOTHING;
    TRY(model_factor_half_log_det(ctx, likelihood->factor, likelihood->single, &likelihood->half_log_det,
                                  likelihood->differentiating ? likelihood->prior_adjoint : NULL));
    likelihood->have = wanted;
    return OK;
}

/* Forming Qc runs on one core, so all the work on A goes beside it. */
static Status factor_either(Context *ctx, void *shared, size_t which)
{
    Likelihood *likelihood = shared;
    return which == 0 ? posterior_factor(ctx, likelihood->posterior) : work_on_prior(ctx, likelihood);
}

static Status factor(Context *ctx, Likelihood *likelihood)
{
    TRY(posterior_observe(ctx, likelihood->posterior, likelihood->observed));
    return posterior_is_certain(likelihood->posterior) ? OK : parallel_for(ctx, 2, factor_either, likelihood);
}

static Status smooth(Context *ctx, Likelihood *likelihood, const double *y, size_t k, double *mean,
                     double *residual)
{
    TRY(posterior_mean(ctx, likelihood->posterior, y, k, mean));
    for (size_t n = 0; n < likelihood->observed.count; n++)
        for (size_t column = 0; column < k; column++)
            residual[n * k + column] = y[n * k + column] - mean[likelihood->nodes[n] * k + column];
    return OK;
}

static Status add_energy(Context *ctx, Likelihood *likelihood, const double *mean, size_t k)
{
    return subtract_energy(ctx, likelihood->factor->op, mean, k, &likelihood->value,
                           likelihood->differentiating ? likelihood->adjoint : NULL);
}

/* Adds the quadratic terms of k columns. `mean` is scratch space. */
static Status add_columns(Context *ctx, Likelihood *likelihood, const double *y, size_t k, double *mean)
{
    TRY(posterior_mean(ctx, likelihood->posterior, y, k, mean));
    for (size_t n = 0; n < likelihood->observed.count; n++) {
        const double *fitted = mean + likelihood->nodes[n] * k;
        double squares = 0;
        for (size_t column = 0; column < k; column++)
            squares += pow(y[n * k + column] - fitted[column], 2);
        double misfit = likelihood->variances[n] > 0 ? squares / (2 * likelihood->variances[n]) : 0;
        likelihood->value -= misfit;
        likelihood->by_log_tau -= misfit;
    }
    return add_energy(ctx, likelihood, mean, k);
}

typedef struct {
    Likelihood *likelihood;
    const double *y;
    size_t k;
} Replicates;

/* Whether the observations are the field itself: every node in turn, without noise. */
static bool sees_field(const Likelihood *likelihood)
{
    bool same = posterior_is_certain(likelihood->posterior);
    for (size_t n = 0; same && n < likelihood->observed.count; n++)
        same = (size_t)likelihood->nodes[n] == n;
    return same;
}

static Status add_quadratic_terms(Context *ctx, const Replicates *all)
{
    if (sees_field(all->likelihood))
        return add_energy(ctx, all->likelihood, all->y, all->k);
    size_t nodes = all->likelihood->factor->op->lattice->nodes, count = all->likelihood->observed.count;
    size_t batches = (all->k - 1) / block_columns(nodes) + 1, most = (all->k - 1) / batches + 1;
    double *mean = NEW_UNSET(ctx, double, (nodes + (batches > 1 ? count : 0)) * most);
    Status status = mean ? OK : NO_MEMORY;
    for (size_t first = 0; status == OK && first < all->k; first += most) {
        size_t k = all->k - first < most ? all->k - first : most;
        double *batch = mean + nodes * most;
        for (size_t n = 0; batches > 1 && n < count; n++)
            memcpy(batch + n * k, all->y + n * all->k + first, k * sizeof *batch);
        status = add_columns(ctx, all->likelihood, batches > 1 ? batch : all->y, k, mean);
    }
    free(mean);
    return status;
}

/* The selected inverse starts with little to share, and the replicates' solves are a few long jobs. So they
 * start together, and the inverse's many small jobs fill the end. */
static Status invert_or_solve(Context *ctx, void *shared, size_t which)
{
    const Replicates *all = shared;
    Likelihood *likelihood = all->likelihood;
    if (which == 1)
        return add_quadratic_terms(ctx, all);
    TRY(work_on_prior(ctx, likelihood));
    bool needed = likelihood->differentiating && !posterior_is_certain(likelihood->posterior);
    return needed ? posterior_covariance(ctx, likelihood->posterior, likelihood->single) : OK;
}

/* One replicate's share of the gradient's error. The diagonal of Aᵀ (A⁻ᵀ - V⁻¹ A Qc⁻¹) should be that of
 * I - Q Qc⁻¹: τ Qc⁻¹, or 1 at a pinned node. Its residuals add at random in the gradient in each parameter,
 * and with their signs in that in the field's scale. The information grows with its sum, the degrees of
 * freedom. */
static double rounding_error(const Posterior *posterior, const double *trace)
{
    size_t nodes = posterior->op->lattice->nodes;
    double freedom = 0, sum = 0, squares = 0;
    for (size_t node = 0; node < nodes; node++) {
        double tau = posterior->weight[node], exact = isinf(tau) ? 1 : tau * posterior->q[node * Q_SLOTS];
        double residual = column_product(posterior->op, node, trace) - exact;
        freedom += exact;
        sum += residual;
        squares += residual * residual;
    }
    bool sound = freedom > 0 && squares < MOST_RESIDUAL * MOST_RESIDUAL * (double)nodes;
    double parameters = (double)family_parameters(&posterior->op->family);
    return sound ? (parameters * squares + sum * sum) / (INFORMATION_PER_VALUE * freedom) : INFINITY;
}

/* The diagonal entry of Q: the precision of a node given all the others. */
static double own_precision(const Operator *op, size_t node)
{
    double sum = 0;
    for (int slot = 0; slot < SLOTS; slot++) {
        int32_t row = op->lattice->neighbour[node * SLOTS + slot];
        if (row >= 0)
            sum += pow(op->a[(size_t)row * SLOTS + SLOTS - 1 - slot], 2) / op->lattice->volume[row];
    }
    return sum;
}

/* Several quantities have two equal forms. One cancels where the noise is slight, and the other where it is
 * not. */
static bool has_slight_noise(const Likelihood *likelihood, size_t n)
{
    return likelihood->variances[n] * own_precision(likelihood->factor->op, likelihood->nodes[n]) < 1;
}

/* 1 - τ Z_ii = (Q Z)_ii for Z = Qc⁻¹. With slight noise the first keeps no digits in single precision. */
static double prior_share(const Likelihood *likelihood, size_t n)
{
    const Posterior *posterior = likelihood->posterior;
    size_t node = likelihood->nodes[n];
    if (likelihood->single && has_slight_noise(likelihood, n))
        return column_product(posterior->op, node, likelihood->prior_adjoint) -
               column_product(posterior->op, node, likelihood->trace);
    return 1 - posterior->q[node * Q_SLOTS] / likelihood->variances[n];
}

static Status differentiate_determinants(Context *ctx, Likelihood *likelihood)
{
    const Posterior *posterior = likelihood->posterior;
    size_t entries = posterior->op->lattice->nodes * SLOTS;
    double r = (double)likelihood->group->replicates;
    double *trace = memcpy(likelihood->trace, likelihood->prior_adjoint, entries * sizeof *trace);
    if (!posterior_is_certain(posterior))
        TRY(add_product_on_pattern(ctx, posterior->op, -1, posterior->q, trace));
    for (size_t entry = 0; entry < entries; entry++)
        likelihood->adjoint[entry] += r * trace[entry];
    for (size_t n = 0; n < likelihood->observed.count; n++)
        if (likelihood->variances[n] > 0)
            likelihood->by_log_tau += r / 2 * prior_share(likelihood, n);
    if (likelihood->single)
        likelihood->error += r * rounding_error(posterior, trace);
    return OK;
}

static Status add(Context *ctx, Likelihood *likelihood, const double *y, size_t k)
{
    const Posterior *posterior = likelihood->posterior;
    double r = (double)likelihood->group->replicates, m = (double)likelihood->observed.count;
    const double *variances = likelihood->variances;
    TRY(parallel_for(ctx, 2, invert_or_solve, &(Replicates){likelihood, y, k}));
    likelihood->value +=
        r * (likelihood->half_log_det - posterior_log_det(posterior) / 2 - m / 2 * log(2 * M_PI));
    for (size_t n = 0; n < likelihood->observed.count; n++)
        likelihood->value -= variances[n] > 0 ? r / 2 * log(variances[n]) : 0;
    return likelihood->differentiating ? differentiate_determinants(ctx, likelihood) : OK;
}

/* Q⁻¹ Sᵀ Σ⁻¹ S Q⁻¹ = Q⁻¹ - Qc⁻¹, and each part is a Gram matrix after half a solve. */
typedef struct {
    Likelihood *likelihood;
    size_t k, width;
    double *block[2], *gram[2];
} Grams;

static Status find_gram(Context *ctx, void *shared, size_t which)
{
    const Grams *grams = shared;
    Likelihood *likelihood = grams->likelihood;
    size_t columns = grams->k * grams->width, rows = likelihood->factor->op->lattice->nodes * grams->k;
    TRY(which == 0 ? model_factor_project(ctx, likelihood->factor, grams->block[0], columns)
                   : posterior_solve(ctx, likelihood->posterior, FORWARD, grams->block[1], columns));
    return dense_gram(ctx, grams->block[which], rows, grams->width, grams->gram[which]);
}

static Status add_information(Context *ctx, Likelihood *likelihood, double *r, size_t k, size_t width,
                              double *information)
{
    bool certain = posterior_is_certain(likelihood->posterior);
    size_t size = certain ? 0 : likelihood->factor->op->lattice->nodes * k * width;
    Arena scratch = {0};
    Grams grams = {likelihood, k, width, .block = {r, NEW_UNSET(ctx, double, size)}};
    for (int which = 0; which < 2; which++)
        grams.gram[which] = TAKE(ctx, &scratch, double, (width * width));
    Status status = grams.block[1] ? scratch.status : NO_MEMORY;
    if (status == OK) {
        memcpy(grams.block[1], r, size * sizeof *r);
        status = parallel_for(ctx, certain ? 1 : 2, find_gram, &grams);
    }
    for (size_t i = 0; status == OK && i < width; i++)
        for (size_t j = i; j < width; j++)
            information[i * (width + 1) + j] +=
                (grams.gram[0][i * width + j] - grams.gram[1][i * width + j]) / 2;
    free(grams.block[1]);
    arena_free(&scratch);
    return status;
}

/* Σ⁻¹ y = N⁻¹ (y - Sμ) = S Q μ */
static Status solve(Context *ctx, Likelihood *likelihood, double *y, size_t k)
{
    const Operator *op = likelihood->factor->op;
    Arena scratch = {0};
    double *mean = TAKE(ctx, &scratch, double, (op->lattice->nodes * k));
    double *image = TAKE(ctx, &scratch, double, (op->lattice->nodes * k));
    Status status = scratch.status;
    if (status == OK && (status = smooth(ctx, likelihood, y, k, mean, y)) == OK &&
        (status = multiply(ctx, op, mean, k, image)) == OK)
        status = multiply_transposed(ctx, op, image, k, mean);
    for (size_t n = 0; status == OK && n < likelihood->observed.count; n++) {
        if (has_slight_noise(likelihood, n))
            memcpy(y + n * k, mean + likelihood->nodes[n] * k, k * sizeof *y);
        else
            cblas_dscal((int)k, 1 / likelihood->variances[n], y + n * k, 1);
    }
    arena_free(&scratch);
    return status;
}

/* A pinned node leaves no trace in Qc⁻¹, so this gives each a noise that changes only the last digits. */
static Status factor_unpinned(Context *ctx, Likelihood *likelihood)
{
    likelihood->group = NULL;
    for (size_t n = 0; n < likelihood->observed.count; n++)
        if (likelihood->variances[n] == 0)
            likelihood->variances[n] =
                DBL_EPSILON / own_precision(likelihood->factor->op, likelihood->nodes[n]);
    TRY(posterior_observe(ctx, likelihood->posterior, likelihood->observed));
    return posterior_factor(ctx, likelihood->posterior);
}

/* With Z = Qc⁻¹, an entry is τ (1 - τ Z_ii) = τ (Q Z)_ii. The second is the diagonal of Aᵀ (V⁻¹ A Z). */
static Status inverse_diagonal(Context *ctx, Likelihood *likelihood, double *diagonal)
{
    const Operator *op = likelihood->factor->op;
    Posterior *posterior = likelihood->posterior;
    if (posterior_is_certain(posterior)) {
        for (size_t n = 0; n < likelihood->observed.count; n++)
            diagonal[n] = own_precision(op, likelihood->nodes[n]);
        return OK;
    }
    if (posterior->pinned)
        TRY(factor_unpinned(ctx, likelihood));
    TRY(posterior_covariance(ctx, posterior, false));
    double *product = NEW(ctx, double, (op->lattice->nodes * SLOTS));
    Status status = product ? add_product_on_pattern(ctx, op, 1, posterior->q, product) : NO_MEMORY;
    for (size_t n = 0; status == OK && n < likelihood->observed.count; n++) {
        size_t node = likelihood->nodes[n];
        double tau = 1 / likelihood->variances[n], sum = column_product(op, node, product);
        diagonal[n] = tau * (has_slight_noise(likelihood, n) ? sum : 1 - tau * posterior->q[node * Q_SLOTS]);
    }
    free(product);
    return status;
}

const LikelihoodMethod precision_method = {factor, smooth, add, add_information, solve, inverse_diagonal};
