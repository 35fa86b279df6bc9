#include "infer/fit/stage.h"

#include <cblas.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "infer/fit/precision_penalty.h"
#include "infer/fit/standard_errors.h"

/* Noise variances, as shares of a cell's variance given its neighbours, which is 1 / Q's diagonal. */
#define SLIGHT_NOISE 0.1      /* below this the likelihood is nearly linear in the variance */
#define NEGLIGIBLE_NOISE 1e-8 /* as good as none, while Qc can still be factored accurately */

#define DENSE_OPERATIONS 3 /* times the cube of the parameters: about what a composite step costs */
#define FAR_TOO_SMALL 10   /* times the model's variance: Newton's method would need three steps */
#define SMALL_STEP 1e-6    /* for a difference quotient */

static Status approximate(Context *ctx, void *shared, const double *theta, Evaluation *result,
                          double *gradient, double *error)
{
    Stage *stage = shared;
    TRY(likelihood_evaluate(ctx, stage->likelihood, theta, &result->unpenalised, gradient, error));
    result->value = result->unpenalised - penalty_value(&stage->penalty, theta, gradient) -
                    precision_penalty(&stage->penalty, theta, gradient, NULL);
    return OK;
}

static Status evaluate(Context *ctx, void *shared, const double *theta, Evaluation *result, double *gradient)
{
    return approximate(ctx, shared, theta, result, gradient, NULL);
}

static Status observe(Context *ctx, void *shared, bool best)
{
    Stage *stage = shared;
    if (best) {
        memcpy(stage->beta, likelihood_beta(stage->likelihood), stage->data->covariates * sizeof(double));
        singular_sites_keep_gradient(&stage->singular);
    }
    size_t count = stage->optimiser.history->evaluations;
    char detail[128];
    snprintf(detail, sizeof detail, "stage %s, %zu evaluation%s, log-likelihood %.2f",
             stage->optimiser.convergence.stage, count, count == 1 ? "" : "s",
             stage->optimiser.best.unpenalised);
    return report(ctx, (Progress){.task = "Fit", .detail = detail, .done = (double)count});
}

/* How many mixes the last information is still worth at θ, as a Kalman filter has it. The relative variance
 * of one mix is about the parameters for each observation in it, and a step adds its mean square to that. */
static double remaining_weight(const Stage *stage, const double *theta)
{
    double squares = 0, observations = (double)stage->data->values / (double)stage->data->replicates;
    size_t size = family_noise_index(&stage->penalty.family);
    for (size_t i = 0; i < size; i++)
        squares += pow((theta[i] - stage->information_at[i]) / stage->unit[i], 2);
    return 1 / (1 / stage->weight + squares * observations / (double)(size * size));
}

/* Gives the last information, which is overwritten, this share in the new one. That on log τ changes by large
 * factors and has little noise, so it is first brought to the new scale. */
static void average_information(Stage *stage, double *last, double share)
{
    size_t size = stage->optimiser.objective.size, corner = size * size - 1;
    double scale = last[corner] > 0 ? sqrt(fmax(0, stage->information[corner]) / last[corner]) : 0;
    cblas_dscal((int)size, scale, last + size - 1, (int)size);
    cblas_dscal((int)size, scale, last + size * (size - 1), 1);
    for (size_t n = 0; n < corner; n++)
        stage->information[n] += share * (last[n] - stage->information[n]);
}

/* Finds the information and the singular sites at θ, using the optimiser's curvature as scratch space. A
 * rough information leaves out the sites that have terms of their own, and draws on the earlier ones. */
static Status update_information(Context *ctx, Stage *stage, const double *theta, bool precise)
{
    const Family *family = &stage->penalty.family;
    SingularSites *singular = &stage->singular;
    size_t mixes = (precise ? mixes_for_errors : mixes_for_search)(family, stage->data);
    size_t size = family_parameters(family), bytes = size * sizeof *theta;
    bool moved = stage->mixes == 0 || memcmp(theta, stage->information_at, bytes) != 0;
    if (moved)
        singular_sites_find(singular, theta);
    bool without_singular = !precise && singular->terms > 0;
    if (!moved && stage->mixes >= mixes && without_singular == stage->without_singular)
        return OK;
    bool averaging = !precise && mixes < stage->data->replicates && stage->mixes > 0 &&
                     without_singular == stage->without_singular;
    double earlier = averaging ? remaining_weight(stage, theta) : 0;
    double *last = memcpy(stage->optimiser.curvature, stage->information, size * bytes);
    stage->mixes = 0;
    singular->op->left_out = without_singular ? singular->is_listed : NULL;
    Status status =
        likelihood_information(ctx, stage->likelihood, theta, mixes,
                               averaging ? stage->optimiser.history->evaluations : 0, stage->information);
    singular->op->left_out = NULL;
    TRY(status);
    stage->weight = earlier + (double)mixes;
    if (averaging)
        average_information(stage, last, earlier / stage->weight);
    stage->mixes = mixes;
    stage->without_singular = without_singular;
    stage->precision = likelihood_mean_precision(stage->likelihood);
    memcpy(stage->information_at, theta, bytes);
    return OK;
}

static void add_penalties(const Stage *stage, const double *theta, double *curvature)
{
    penalty_curvature(&stage->penalty, stage->information, stage->optimiser.objective.size, curvature);
    precision_penalty(&stage->penalty, theta, NULL, curvature);
}

static Status find_curvature(Context *ctx, void *shared, const double *theta, bool precise, double *curvature,
                             VarianceScale *scale)
{
    Stage *stage = shared;
    TRY(update_information(ctx, stage, theta, precise));
    add_penalties(stage, theta, curvature);
    singular_sites_add_curvature(&stage->singular, theta, stage->without_singular, curvature);
    *scale = (VarianceScale){SLIGHT_NOISE / stage->precision, NEGLIGIBLE_NOISE / stage->precision};
    return OK;
}

static Status take_steps(Context *ctx, void *shared, Restart *restart)
{
    Stage *stage = shared;
    Optimiser *optimiser = &stage->optimiser;
    if (stage->singular.count > 0 && stage->singular.terms == 0)
        return OK;
    TRY(update_information(ctx, stage, optimiser->best.x, false));
    add_penalties(stage, optimiser->best.x, optimiser->curvature);
    return composite_steps(ctx, restart, singular_sites_terms(&stage->singular), optimiser->curvature);
}

Status stage_begin(Context *ctx, Stage *stage, const Penalty *penalty, const Data *data, double noise,
                   Convergence convergence, History *history)
{
    const Family *family = &penalty->family;
    size_t size = family_parameters(family);
    *stage = (Stage){.optimiser.best.value = NAN, .penalty = *penalty, .data = data};
    stage->beta = TAKE(ctx, &stage->arena, double, data->covariates);
    stage->information = TAKE(ctx, &stage->arena, double, (size * size));
    stage->information_at = TAKE(ctx, &stage->arena, double, size);
    stage->unit = TAKE(ctx, &stage->arena, double, size);
    stage->scratch = TAKE(ctx, &stage->arena, double, size);
    TRY(stage->arena.status);
    for (size_t i = 0; i < size; i++)
        stage->unit[i] = penalty_unit(penalty, i);
    if (!(stage->likelihood = likelihood_new(ctx, family, data, FOR_INFORMATION, noise != 0)))
        return NO_MEMORY;
    /* With a few parameters L-BFGS does as well, and with very many its cheaper steps count. */
    bool dense = family_basis_size(family) > 1 &&
                 likelihood_operations(stage->likelihood) > DENSE_OPERATIONS * pow((double)size, 3);
    TRY(singular_sites_init(ctx, &stage->arena, stage->likelihood, data, stage->unit, dense,
                            &stage->singular));
    Objective objective = {
        .size = size,
        .unit = stage->unit,
        .variance = isnan(noise) ? FREE_VARIANCE : FIXED_VARIANCE,
        .least_variance = data->rounding * data->rounding,
        /* Without noise, data in every cell need no Qc. */
        .cheap_without_variance = !data->repeats && data->values == data->replicates * family_nodes(family),
        /* A step that gains as predicted may still have gone too far in a corner of the box. */
        .short_steps = family_basis_size(family) > 1,
        .self = stage,
        .evaluate = evaluate,
        .curvature = find_curvature,
        .observe = observe,
        .take_steps = dense ? take_steps : NULL,
        .approximate = approximate,
    };
    return optimiser_begin(ctx, &stage->optimiser, objective, convergence, history);
}

void stage_end(Stage *stage)
{
    optimiser_end(&stage->optimiser);
    likelihood_free(stage->likelihood);
    arena_free(&stage->arena);
}

void stage_set_strength(Stage *stage, double strength)
{
    Iterate *best = &stage->optimiser.best;
    stage->penalty.strength = strength - stage->penalty.strength; /* the roughness is linear in it */
    best->value -= penalty_value(&stage->penalty, best->x, best->gradient);
    stage->penalty.strength = strength;
}

static void scale_stationary(const Family *family, double factor, const double *theta, bool with_noise,
                             double *result)
{
    memcpy(result, theta, family_parameters(family) * sizeof *theta);
    family->form->scale(factor, result);
    result[family_noise_index(family)] += with_noise ? 2 * log(factor) : 0;
}

/* With A and √τ times c, n observations have ℓ = n log c - ½ c² E + constant, and so the slope n - E at c
 * = 1. */
Status stage_rescale(Context *ctx, Stage *stage)
{
    const Family *family = &stage->penalty.family;
    const Iterate *best = &stage->optimiser.best;
    bool with_noise = stage->optimiser.objective.variance == FREE_VARIANCE;
    double n = (double)stage->data->values, slope = 0;
    scale_stationary(family, 1 + SMALL_STEP, best->x, with_noise, stage->scratch);
    for (size_t i = 0; i < family_parameters(family); i++)
        slope += isfinite(best->x[i]) ? best->gradient[i] * (stage->scratch[i] - best->x[i]) / SMALL_STEP : 0;
    if (!(n - slope > FAR_TOO_SMALL * n))
        return OK;
    scale_stationary(family, sqrt(n / (n - slope)), best->x, with_noise, stage->scratch);
    return optimiser_try(ctx, &stage->optimiser, stage->scratch, true);
}

Status stage_optimism(Context *ctx, Stage *stage, bool measured, double *optimism)
{
    size_t size = stage->optimiser.objective.size;
    *optimism = NAN;
    if (stage->mixes == 0)
        return OK;
    double *covariance = TAKE(ctx, &stage->arena, double, (size * size));
    double *variance = measured ? TAKE(ctx, &stage->arena, double, (size * size)) : stage->information;
    TRY(stage->arena.status);
    if (measured)
        TRY(likelihood_score_variance(ctx, stage->likelihood, stage->optimiser.best.x, variance));
    TRY(parameter_covariance(ctx, &stage->penalty, stage->information,
                             family_noise_index(&stage->penalty.family), covariance));
    *optimism = cblas_ddot((int)(size * size), covariance, 1, variance, 1);
    return OK;
}
