/* The average information ½ Uᵀ Σ⁻¹ U (Gilmour, Thompson and Cullis 1995), where column i of U is
 * (∂Σ/∂θ_i) Σ⁻¹ y. With the mean μ and the residual e = y - Sμ, that is -S Q⁻¹ R_i, R_i = (∂Q/∂θ_i) μ, and
 * for log τ it is -e. */
#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "core/dense.h"
#include "core/parallel.h"
#include "core/random.h"
#include "infer/likelihood/likelihood.h"
#include "infer/likelihood/method.h"
#include "spde/model.h"
#include "spde/products.h"

/* The arrays of one pass over some of the mixes. */
typedef struct {
    Likelihood *likelihood;
    size_t k, width;
    double *signs;                          /* of the replicates */
    double *y, *residual, *second_residual; /* count x k */
    double *mean, *image, *second_mean;     /* nodes x k */
    double *r;                              /* nodes x k x width */
} Pass;

/* R_i = Aᵀ V⁻¹ A_i μ + A_iᵀ V⁻¹ A μ */
static Status differentiate_precision(Context *ctx, const Operator *op, const Pass *pass)
{
    size_t columns = pass->k * pass->width;
    double *inner = NEW(ctx, double, (op->lattice->nodes * columns));
    Status status = inner ? operator_add_derivatives(ctx, op, false, pass->mean, pass->k, inner) : NO_MEMORY;
    if (status == OK) {
        scale_by_volume(op, -1, inner, columns);
        status = multiply_transposed(ctx, op, inner, columns, pass->r);
    }
    free(inner);
    TRY(status);
    TRY(multiply(ctx, op, pass->mean, pass->k, pass->image));
    return operator_add_derivatives(ctx, op, true, pass->image, pass->k, pass->r);
}

/* Smoothing e in its turn gives Q⁻¹ Sᵀ Σ⁻¹ e and N Σ⁻¹ e, and so the last column. So few columns keep only
 * one core busy, and R is formed meanwhile. */
static Status smooth_or_differentiate(Context *ctx, void *shared, size_t which)
{
    const Pass *pass = shared;
    Likelihood *likelihood = pass->likelihood;
    if (which == 0)
        return differentiate_precision(ctx, likelihood->factor->op, pass);
    return likelihood->method->smooth(ctx, likelihood, pass->residual, pass->k, pass->second_mean,
                                      pass->second_residual);
}

static Status add_pass(Context *ctx, Likelihood *likelihood, Pass *pass, double *information)
{
    const Operator *op = likelihood->factor->op;
    const LikelihoodMethod *method = likelihood->method;
    size_t k = pass->k, width = pass->width;
    TRY(method->smooth(ctx, likelihood, pass->y, k, pass->mean, pass->residual));
    TRY(parallel_for(ctx, likelihood->variance > 0 ? 2 : 1, smooth_or_differentiate, pass));
    if (likelihood->variance > 0) {
        cblas_dgemv(CblasRowMajor, CblasTrans, (int)(op->lattice->nodes * k), (int)width, 0.5, pass->r,
                    (int)width, pass->second_mean, 1, 1, information + width, (int)width + 1);
        for (size_t n = 0; n < likelihood->observed.count; n++)
            if (likelihood->variances[n] > 0)
                information[width * (width + 2)] +=
                    cblas_ddot((int)k, pass->residual + n * k, 1, pass->second_residual + n * k, 1) /
                    (2 * likelihood->variances[n]);
    }
    return method->add_information(ctx, likelihood, pass->r, k, width, information);
}

/* Fills pass->y with mixes first ... first + k - 1 of y - Xβ. Replicate j goes to mix j mod `mixes`. */
static void deal(const Likelihood *likelihood, size_t mixes, size_t first, const Pass *pass)
{
    const Group *group = likelihood->group;
    for (size_t n = 0; n < group->count; n++) {
        const double *values = group->values + n * group->replicates;
        double trend = data_trend(likelihood->data, group->cell[n], likelihood->beta);
        for (size_t mix = 0; mix < pass->k; mix++) {
            double sum = 0;
            for (size_t replicate = first + mix; replicate < group->replicates; replicate += mixes)
                sum += pass->signs[replicate] * (values[replicate] - trend);
            pass->y[n * pass->k + mix] = sum;
        }
    }
}

static Status add_group(Context *ctx, Likelihood *likelihood, size_t mixes, uint64_t seed,
                        double *information)
{
    size_t nodes = likelihood->factor->op->lattice->nodes, count = likelihood->observed.count;
    Pass pass = {likelihood, .width = family_noise_index(&likelihood->family)};
    mixes = mixes < likelihood->group->replicates ? mixes : likelihood->group->replicates;
    size_t most = block_columns(nodes) > pass.width ? block_columns(nodes) / pass.width : 1;
    most = most < mixes ? most : mixes;
    Arena scratch = {0};
    pass.y = TAKE(ctx, &scratch, double, (count * most));
    pass.residual = TAKE(ctx, &scratch, double, (count * most));
    pass.second_residual = TAKE(ctx, &scratch, double, (count * most));
    pass.mean = TAKE(ctx, &scratch, double, (nodes * most));
    pass.image = TAKE(ctx, &scratch, double, (nodes * most));
    pass.second_mean = TAKE(ctx, &scratch, double, (nodes * most));
    pass.signs = TAKE(ctx, &scratch, double, likelihood->group->replicates);
    pass.r = scratch.status == OK ? NEW_UNSET(ctx, double, (nodes * most * pass.width)) : NULL;
    Status status = pass.r ? OK : NO_MEMORY;
    Random random = random_stream(seed, RANDOM_MIXES, 0);
    for (size_t replicate = 0; status == OK && replicate < likelihood->group->replicates; replicate++)
        pass.signs[replicate] = random_bits(&random) & 1 ? 1 : -1;
    for (size_t first = 0; status == OK && first < mixes; first += most) {
        pass.k = mixes - first < most ? mixes - first : most;
        deal(likelihood, mixes, first, &pass);
        status = add_pass(ctx, likelihood, &pass, information);
    }
    free(pass.r);
    arena_free(&scratch);
    return status;
}

Status likelihood_information(Context *ctx, Likelihood *likelihood, const double *theta, size_t mixes,
                              uint64_t seed, double *information)
{
    const Data *data = likelihood->data;
    size_t parameters = family_parameters(&likelihood->family);
    likelihood->differentiating = false;
    memset(information, 0, parameters * parameters * sizeof *information);
    TRY(likelihood_move_to(ctx, likelihood, theta));
    for (size_t g = data->groups; g-- > 0;) { /* starting at the group that was evaluated last */
        const Group *group = &data->group[g];
        TRY(likelihood_turn_to(ctx, likelihood, group));
        TRY(add_group(ctx, likelihood, 1 + (mixes * group->replicates - 1) / data->replicates, seed,
                      information));
    }
    if (likelihood->pooled.index)
        information[family_noise_index(&likelihood->family) * (parameters + 1)] +=
            likelihood->pooled.within.squares / (2 * likelihood->variance);
    dense_mirror_upper(information, parameters);
    return OK;
}
