#include "infer/likelihood/likelihood.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/dense.h"
#include "infer/likelihood/method.h"
#include "spde/model.h"
#include "spde/products.h"

/* Pools the data, chooses between the methods by their operations, and checks the memory that the choice
 * needs. The covariance method solves twice for each of m observations and multiplies nodes x m blocks by m x
 * m ones; the other factors and inverts A and Qc. */
static Status plan(Context *ctx, Likelihood *likelihood, Purpose purpose, bool noisy, size_t *most_dense)
{
    const Family *family = &likelihood->family;
    TRY(pool_repeats(ctx, likelihood->data, &likelihood->arena, &likelihood->pooled));
    const Data *data = likelihood->data = likelihood->pooled.data;
    size_t nodes = family_nodes(family);
    Footprint footprint = {0};
    const FactorCost *own = lattice_cost(ctx, family->grid, family->scheme->with_land, family_matrix(family));
    const FactorCost *q = lattice_cost(ctx, family->grid, family->scheme->with_land, MATRIX_Q);
    if (!own || !q)
        return NO_MEMORY;
    double linear = (family->scheme->symmetric ? 8 : 4) * own->entries + 400.0 * nodes,
           quadratic = 3.0 * nodes;
    double budget = 3 * q->operations + 2 * own->operations;
    likelihood->dense_limit =
        (size_t)((sqrt(linear * linear + 4 * quadratic * budget) - linear) / (2 * quadratic));

    bool sparse = false, needs_q = false;
    double columns = purpose == FOR_INFORMATION ? 3.0 * family_parameters(family) : 0;
    likelihood->operations = 3 * own->operations;
    for (const Group *group = data->group; group < data->group + data->groups; group++) {
        double m = (double)group->count, r = (double)group->replicates;
        if (group->count <= likelihood->dense_limit) {
            *most_dense = group->count > *most_dense ? group->count : *most_dense;
            columns = fmax(columns, 4 * m);
            likelihood->operations += m * (linear + m * quadratic);
            continue;
        }
        sparse = true;
        columns = fmax(columns, 3 * fmin(r, (double)block_columns(nodes)));
        if (noisy || group->count < nodes) {
            needs_q = true;
            likelihood->operations += 3 * q->operations + 4 * r * q->entries;
        }
    }
    double copies = purpose == FOR_VALUE ? 1 : 1.6; /* a selected inverse keeps only the top of its tree */
    footprint.vectors = columns + 3 * SLOTS;
    footprint.factors[family_matrix(family)] = sparse ? copies : 1;
    footprint.factors[MATRIX_Q] += needs_q ? copies : 0;
    return family_require_memory(ctx, family, footprint);
}

Status likelihood_check_memory(Context *ctx, const Family *family, const Data *data, Purpose purpose,
                               bool noisy)
{
    size_t most_dense = 0;
    Likelihood likelihood = {.family = *family, .data = data};
    Status status = plan(ctx, &likelihood, purpose, noisy, &most_dense);
    arena_free(&likelihood.arena);
    return status;
}

static Status set_up(Context *ctx, Likelihood *likelihood, Purpose purpose, bool noisy)
{
    size_t most = 0, most_dense = 0;
    TRY(plan(ctx, likelihood, purpose, noisy, &most_dense));
    const Data *data = likelihood->data;
    TRY(design_init(ctx, data, &likelihood->arena, &likelihood->design));
    likelihood->factor = model_factor_new(ctx, &likelihood->family, likelihood->derivatives);
    if (!likelihood->factor || !(likelihood->posterior = posterior_new(ctx, likelihood->factor->op)))
        return NO_MEMORY;
    for (size_t g = 0; g < data->groups; g++)
        most = data->group[g].count > most ? data->group[g].count : most;

    Arena *arena = &likelihood->arena;
    size_t nodes = likelihood->factor->op->lattice->nodes,
           entries = likelihood->derivatives ? nodes * SLOTS : 0;
    likelihood->theta = TAKE(ctx, arena, double, family_parameters(&likelihood->family));
    likelihood->beta = TAKE(ctx, arena, double, data->covariates);
    likelihood->gamma = TAKE(ctx, arena, double, data->covariates);
    likelihood->gamma_factor = TAKE(ctx, arena, double, (data->covariates * data->covariates));
    likelihood->nodes = TAKE(ctx, arena, int32_t, most);
    likelihood->variances = TAKE(ctx, arena, double, most);
    likelihood->adjoint = TAKE(ctx, arena, double, entries);
    likelihood->prior_adjoint = TAKE(ctx, arena, double, entries);
    likelihood->trace = TAKE(ctx, arena, double, entries);
    likelihood->cholesky = TAKE(ctx, arena, double, (most_dense * most_dense));
    likelihood->columns = TAKE(ctx, arena, double, (nodes * most_dense));
    return arena->status;
}

Likelihood *likelihood_new(Context *ctx, const Family *family, const Data *data, Purpose purpose, bool noisy)
{
    Likelihood *likelihood = NEW(ctx, Likelihood, 1);
    if (!likelihood)
        return NULL;
    *likelihood = (Likelihood){.family = *family, .data = data, .derivatives = purpose != FOR_VALUE};
    if (set_up(ctx, likelihood, purpose, noisy) == OK)
        return likelihood;
    likelihood_free(likelihood);
    return NULL;
}

void likelihood_free(Likelihood *likelihood)
{
    if (!likelihood)
        return;
    posterior_free(likelihood->posterior);
    model_factor_free(likelihood->factor);
    arena_free(&likelihood->arena);
    free(likelihood);
}

Status likelihood_turn_to(Context *ctx, Likelihood *likelihood, const Group *group)
{
    if (likelihood->group == group)
        return OK;
    for (size_t n = 0; n < group->count; n++) {
        likelihood->nodes[n] = likelihood->factor->op->lattice->node[group->cell[n]];
        likelihood->variances[n] = likelihood->variance * group_relative(group, n);
    }
    likelihood->observed = (ObservedNodes){group->count, likelihood->nodes, likelihood->variances};
    likelihood->method = group->count <= likelihood->dense_limit ? &covariance_method : &precision_method;
    likelihood->group = NULL;
    TRY(likelihood->method->factor(ctx, likelihood));
    likelihood->group = group;
    return OK;
}

/* gram += r Yᵀ Σ⁻¹ Y for Y = [X T, the mean of the r replicates], as yᵀ Σ⁻¹ y = μᵀ Q μ + |N^-½ (y - Sμ)|². */
static Status add_normal_equations(Context *ctx, Likelihood *likelihood, double *gram)
{
    const Group *group = likelihood->group;
    const Operator *op = likelihood->factor->op;
    size_t q = likelihood->data->covariates, k = q + 1, nodes = op->lattice->nodes;
    double r = (double)group->replicates;
    Arena scratch = {0};
    double *y = TAKE(ctx, &scratch, double, (group->count * k)),
           *residual = TAKE(ctx, &scratch, double, (group->count * k));
    double *mean = TAKE(ctx, &scratch, double, (nodes * k)), *root = TAKE(ctx, &scratch, double, (nodes * k));
    Status status = scratch.status;
    if (status != OK)
        goto done;
    for (size_t n = 0; n < group->count; n++) {
        design_row(&likelihood->design, group->cell[n], y + n * k);
        for (size_t replicate = 0; replicate < group->replicates; replicate++)
            y[n * k + q] += group->values[n * group->replicates + replicate] / r;
    }
    if ((status = likelihood->method->smooth(ctx, likelihood, y, k, mean, residual)) != OK ||
        (status = multiply(ctx, op, mean, k, root)) != OK)
        goto done;
    scale_by_volume(op, 0.5, root, k);
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, (int)k, (int)nodes, r, root, (int)k, 1, gram, (int)k);
    for (size_t n = 0; n < group->count; n++)
        if (likelihood->variances[n] > 0)
            cblas_dsyr(CblasRowMajor, CblasLower, (int)k, r / likelihood->variances[n], residual + n * k, 1,
                       gram, (int)k);
done:
    arena_free(&scratch);
    return status;
}

/* With Z = X T and the prior precision P, γ has the precision M = P + Σ Zᵀ Σ⁻¹ Z and the mean M⁻¹ Σ Zᵀ Σ⁻¹ y,
 * summed over the replicates. */
static Status find_beta(Context *ctx, Likelihood *likelihood)
{
    const Data *data = likelihood->data;
    size_t q = data->covariates;
    double *gram = NEW(ctx, double, (q + 1) * (q + 1));
    Status status = gram ? OK : NO_MEMORY;
    for (size_t g = data->groups; status == OK && g-- > 0;) { /* ending at the group that is wanted next */
        status = likelihood_turn_to(ctx, likelihood, &data->group[g]);
        if (status == OK)
            status = add_normal_equations(ctx, likelihood, gram);
    }
    for (size_t c = 0; status == OK && c < q; c++) {
        for (size_t b = 0; b <= c; b++)
            likelihood->gamma_factor[c * q + b] =
                gram[c * (q + 1) + b] + likelihood->design.precision[c * q + b];
        likelihood->gamma[c] = gram[q * (q + 1) + c];
    }
    free(gram);
    TRY(status);
    if (!dense_cholesky(likelihood->gamma_factor, q))
        return fail(ctx, NOT_DEFINITE, "the covariates are collinear; leave one out, or lower beta_variance");
    dense_cholesky_solve(likelihood->gamma_factor, q, likelihood->gamma);
    design_to_beta(&likelihood->design, memcpy(likelihood->beta, likelihood->gamma, q * sizeof(double)));
    return OK;
}

Status likelihood_move_to(Context *ctx, Likelihood *likelihood, const double *theta)
{
    size_t parameters = family_parameters(&likelihood->family);
    if (likelihood->ready && memcmp(theta, likelihood->theta, parameters * sizeof *theta) == 0)
        return OK;
    likelihood->ready = false;
    likelihood->group = NULL;
    likelihood->have = HAVE_NOTHING;
    likelihood->variance = exp(-theta[family_noise_index(&likelihood->family)]);
    if (isinf(1 / likelihood->variance))
        likelihood->variance = 0;
    if (likelihood->variance == 0 && likelihood->pooled.index)
        return fail(ctx, BAD_INPUT,
                    "a cell is observed twice, which cannot be without noise; give a noise above 0");
    memcpy(likelihood->theta, theta, parameters * sizeof *theta);
    TRY(model_factor_set(ctx, likelihood->factor, theta));
    if (likelihood->data->covariates)
        TRY(find_beta(ctx, likelihood));
    likelihood->ready = true;
    return OK;
}

double *likelihood_detrended(Context *ctx, const Likelihood *likelihood, double scale)
{
    const Group *group = likelihood->group;
    size_t q = likelihood->data->covariates, r = group->replicates, k = r + q;
    double *y = NEW(ctx, double, (group->count * k));
    for (size_t n = 0; y && n < group->count; n++) {
        design_row(&likelihood->design, group->cell[n], y + n * k + r);
        double trend = cblas_ddot((int)q, y + n * k + r, 1, likelihood->gamma, 1);
        for (size_t replicate = 0; replicate < r; replicate++)
            y[n * k + replicate] = group->values[n * r + replicate] - trend;
    }
    if (y && q > 0)
        cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, (int)group->count,
                    (int)q, scale, likelihood->gamma_factor, (int)q, y + r, (int)k);
    return y;
}

/* With β integrated out, ℓ = ℓ(y - Xβ) - ½ γᵀ P γ - ½ log det(beta_variance M) at β's mean. For M = L Lᵀ, the
 * last term has the gradient of -½ yᵀ Σ⁻¹ y summed over the columns of √r Z L⁻ᵀ, so these join the
 * replicates. */
static Status add_with_covariates(Context *ctx, Likelihood *likelihood)
{
    size_t r = likelihood->group->replicates;
    double *y = likelihood_detrended(ctx, likelihood, sqrt((double)r));
    Status status =
        y ? likelihood->method->add(ctx, likelihood, y, r + likelihood->data->covariates) : NO_MEMORY;
    free(y);
    return status;
}

/* The variance of the normal prior that has the density of a coefficient's prior at 0. */
static double normalising_variance(const Design *design, size_t c)
{
    if (isfinite(design->data->beta_variance))
        return design->data->beta_variance;
    return design->collinear[c] ? VAGUE_VARIANCE : UNIT_DENSITY_VARIANCE;
}

/* Those columns also added -½ tr(M⁻¹ (M - P)) to ℓ itself, which this takes back. */
static Status add_beta_terms(Context *ctx, Likelihood *likelihood)
{
    size_t q = likelihood->data->covariates;
    double *inverse = NEW(ctx, double, (q * q));
    if (!inverse)
        return NO_MEMORY;
    memcpy(inverse, likelihood->gamma_factor, q * q * sizeof *inverse);
    dense_cholesky_invert(inverse, q);
    BetaSummary summary = {.parameters = (double)q};
    for (size_t c = 0; c < q; c++) {
        const double *precision = likelihood->design.precision + c * q;
        summary.cost += likelihood->gamma[c] * cblas_ddot((int)q, precision, 1, likelihood->gamma, 1) / 2 +
                        log(normalising_variance(&likelihood->design, c)) / 2 +
                        log(likelihood->gamma_factor[c * q + c]);
        summary.parameters -= cblas_ddot((int)q, precision, 1, inverse + c * q, 1);
    }
    likelihood->value += summary.parameters / 2 - summary.cost;
    likelihood->beta_summary = summary;
    free(inverse);
    return OK;
}

static void add_differences_within_cells(Likelihood *likelihood)
{
    WithinCells within = likelihood->pooled.within;
    double squares = within.squares / likelihood->variance;
    likelihood->value -=
        (squares + within.freedom * log(2 * M_PI * likelihood->variance) + within.log_det) / 2;
    likelihood->by_log_tau += (within.freedom - squares) / 2;
}

void likelihood_clear_sums(Likelihood *likelihood, bool differentiating)
{
    likelihood->differentiating = differentiating;
    likelihood->single = false;
    likelihood->value = likelihood->by_log_tau = likelihood->error = 0;
    if (differentiating)
        memset(likelihood->adjoint, 0,
               likelihood->factor->op->lattice->nodes * SLOTS * sizeof *likelihood->adjoint);
}

Status likelihood_gradient(Context *ctx, const Likelihood *likelihood, double *gradient)
{
    gradient[family_noise_index(&likelihood->family)] = (double)likelihood->by_log_tau;
    return operator_pull_back(ctx, likelihood->factor->op, likelihood->adjoint, gradient);
}

Status likelihood_evaluate(Context *ctx, Likelihood *likelihood, const double *theta, double *value,
                           double *gradient, double *error)
{
    const Data *data = likelihood->data;
    likelihood_clear_sums(likelihood, gradient != NULL);
    likelihood->single = error != NULL;
    TRY(likelihood_move_to(ctx, likelihood, theta));
    for (const Group *group = data->group; group < data->group + data->groups; group++) {
        TRY(likelihood_turn_to(ctx, likelihood, group));
        TRY(data->covariates ? add_with_covariates(ctx, likelihood)
                             : likelihood->method->add(ctx, likelihood, group->values, group->replicates));
    }
    if (data->covariates)
        TRY(add_beta_terms(ctx, likelihood));
    if (likelihood->pooled.index)
        add_differences_within_cells(likelihood);
    *value = (double)likelihood->value;
    if (error)
        *error = likelihood->error;
    if (!isfinite(*value))
        return fail(ctx, NOT_DEFINITE,
                    "the likelihood overflows: the parameters are too far from the data's scale");
    return gradient ? likelihood_gradient(ctx, likelihood, gradient) : OK;
}

const double *likelihood_beta(const Likelihood *likelihood)
{
    return likelihood->beta;
}

/* The covariance is T M⁻¹ Tᵀ. */
BetaSummary likelihood_beta_summary(const Likelihood *likelihood, double *covariance)
{
    int q = (int)likelihood->data->covariates;
    if (q == 0)
        return likelihood->beta_summary;
    const double *basis = likelihood->design.basis;
    memcpy(covariance, likelihood->gamma_factor, (size_t)q * q * sizeof *covariance);
    dense_cholesky_invert(covariance, q);
    cblas_dtrmm(CblasRowMajor, CblasLeft, CblasLower, CblasTrans, CblasUnit, q, q, 1, basis, q, covariance,
                q);
    cblas_dtrmm(CblasRowMajor, CblasRight, CblasLower, CblasNoTrans, CblasUnit, q, q, 1, basis, q, covariance,
                q);
    return likelihood->beta_summary;
}

double likelihood_mean_precision(const Likelihood *likelihood)
{
    return mean_precision(likelihood->factor->op);
}

Operator *likelihood_operator(const Likelihood *likelihood)
{
    return likelihood->factor->op;
}

const double *likelihood_adjoint(const Likelihood *likelihood)
{
    return likelihood->adjoint;
}

double likelihood_operations(const Likelihood *likelihood)
{
    return likelihood->operations;
}
