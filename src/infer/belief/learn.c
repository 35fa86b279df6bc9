/* With the precision P of kriging.h, α = P (y - m), and K_i the derivative of K in a parameter's logarithm,
 * the log-likelihood has the gradient ½ (αᵀ K_i α - tr P K_i), and the average information ½ (K_i α)ᵀ P (K_j
 * α). */
#include "infer/belief/learn.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "core/dense.h"
#include "infer/optimise/maximise.h"
#include "infer/prior/derivatives.h"

/* The log-likelihood is multiplied by the tempering. Neighbours along a track share errors that the prior
 * knows nothing of, so its plain maximum fits the track and not the map.
 *
 * The likelihood is a product over subsets of the observations, which makes the work linear in their number.
 * They are dealt out in turn, so that each subset has the whole extent. Where casts of equal length would
 * then leave it only some depths, each round of the deal starts at another subset. */
typedef struct {
    double tempering;
    size_t largest_subset;
    double turn; /* of the first subset from round to round, as a share of them all */
} Tuning;

/* A survey has more to learn than a forecast's prior has, and its casts share less than a track's samples do.
 */
static const Tuning of_forecast = {0.2, 160, 0}, of_survey = {0.5, 320, 0.6180339887};

/* Twice the gain that is left before the last step. That step starts within a third of a standard error. */
#define TOLERANCE 0.1

enum { MOST_EVALUATIONS = 100 }; /* a weight that is wrong by a factor of 1e10 takes about 30 */

typedef struct {
    Kriging kriging;
    double *base[MOST_TERMS]; /* among its observations */
    double log_likelihood, *gradient, *information;
} Subset;

typedef struct {
    Kernel *kernel;
    Tuning tuning;
    size_t subsets;
    Subset *subset;

    /* The variables are the logarithms of the parameters that are learnt, standardised by their priors. */
    size_t size, *parameter;
    double *curvature, *best_curvature;
} Learning;

/* One subset. */

static Status find_base(Context *ctx, const Subset *subset, size_t t)
{
    const Kriging *kriging = &subset->kriging;
    const Term *term = &kriging->kernel->prior->term[t];
    return term->base->kind->between(ctx, term->base, term_values(kriging->kernel, term) + TERM_OWN,
                                     kriging->points, kriging->points, subset->base[t]);
}

/* Sets each term's covariance, one after the other, and solves with their sum. */
static Status find_likelihood(Context *ctx, Subset *subset, double *terms)
{
    Kriging *kriging = &subset->kriging;
    const Prior *prior = kriging->kernel->prior;
    size_t n = kriging->points.count;
    memset(kriging->matrix, 0, n * n * sizeof(double));
    for (size_t t = 0; t < prior->terms; t++, terms += n * n) {
        if (prior->term[t].parameters > TERM_OWN)
            TRY(find_base(ctx, subset, t));
        TRY(term_add(ctx, kriging->kernel, &prior->term[t], kriging->points, kriging->points, subset->base[t],
                     terms, n));
        cblas_daxpy((int)(n * n), 1, terms, 1, kriging->matrix, 1);
    }
    TRY(kriging_solve(ctx, kriging));
    subset->log_likelihood = -kriging->beta.half_log_det - kriging->beta.squares / 2;
    for (size_t i = 0; i < n; i++)
        subset->log_likelihood -= log(kriging->matrix[i * n + i]);
    return OK;
}

/* Replaces the kriging's factor by P. */
static void find_precision(const Kriging *kriging, double *alpha)
{
    int n = (int)kriging->points.count, p = (int)kriging->beta.count;
    kriging_weights(kriging, alpha);
    dense_cholesky_invert(kriging->matrix, n);
    if (p > 0)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, n, n, p, -1, alpha + n, p, alpha + n, p, 1,
                    kriging->matrix, n);
}

static Status differentiate(Context *ctx, Subset *subset, Arena *scratch)
{
    Kriging *kriging = &subset->kriging;
    const Prior *prior = kriging->kernel->prior;
    size_t n = kriging->points.count, m = prior->parameters;
    double *terms = TAKE(ctx, scratch, double, (prior->terms * n * n));
    double *alpha = TAKE(ctx, scratch, double, (n * (1 + prior->covariates)));
    double *noise = TAKE(ctx, scratch, double, n), *weighted = TAKE(ctx, scratch, double, (m * n));
    KernelDerivatives derivatives = {kriging->kernel,
                                     kriging->points,
                                     alpha,
                                     kriging->matrix,
                                     .times_alpha = TAKE(ctx, scratch, double, (m * n)),
                                     .trace = TAKE(ctx, scratch, double, m)};
    TRY(scratch->status);
    TRY(find_likelihood(ctx, subset, terms));
    find_precision(kriging, alpha);
    for (size_t t = 0; t < prior->terms; t++)
        TRY(derivatives_add_term(ctx, &derivatives, &prior->term[t], terms + t * n * n));
    for (size_t i = 0; i < n; i++)
        noise[i] = kriging->observed.at[i].noise_is_given
                       ? 0
                       : observation_noise(kriging->kernel, &kriging->observed.at[i]);
    TRY(derivatives_add_noise(ctx, &derivatives, noise));
    for (size_t i = 0; i < m; i++)
        subset->gradient[i] =
            (cblas_ddot((int)n, derivatives.times_alpha + i * n, 1, alpha, 1) - derivatives.trace[i]) / 2;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)m, (int)n, (int)n, 1, derivatives.times_alpha,
                (int)n, derivatives.precision, (int)n, 0, weighted, (int)n);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)m, (int)m, (int)n, 0.5, weighted, (int)n,
                derivatives.times_alpha, (int)n, 0, subset->information, (int)m);
    return OK;
}

static Status evaluate_subset(Context *ctx, void *shared, size_t index)
{
    Arena scratch = {0};
    Status status = differentiate(ctx, &((Learning *)shared)->subset[index], &scratch);
    arena_free(&scratch);
    return status;
}

/* The objective. */

static const Parameter *parameter_of(const Learning *learning, size_t variable)
{
    return &learning->kernel->prior->parameter[learning->parameter[variable]];
}

static void set_values(const Learning *learning, const double *x)
{
    for (size_t i = 0; i < learning->size; i++)
        learning->kernel->value[learning->parameter[i]] =
            parameter_of(learning, i)->centre * exp(parameter_of(learning, i)->sd * x[i]);
    kernel_update(learning->kernel);
}

static Status evaluate(Context *ctx, void *self, const double *x, Evaluation *result, double *gradient)
{
    Learning *learning = self;
    size_t size = learning->size, all = learning->kernel->prior->parameters, *parameter = learning->parameter;
    set_values(learning, x);
    TRY(parallel_for(ctx, learning->subsets, evaluate_subset, learning));
    result->value = -cblas_ddot((int)size, x, 1, x, 1) / 2;
    for (size_t i = 0; i < size; i++) {
        gradient[i] = -x[i];
        for (size_t j = 0; j < size; j++)
            learning->curvature[i * size + j] = i == j;
    }
    for (const Subset *subset = learning->subset; subset < learning->subset + learning->subsets; subset++) {
        result->value += learning->tuning.tempering * subset->log_likelihood;
        for (size_t i = 0; i < size; i++) {
            double weight = learning->tuning.tempering * parameter_of(learning, i)->sd;
            gradient[i] += weight * subset->gradient[parameter[i]];
            for (size_t j = 0; j < size; j++)
                learning->curvature[i * size + j] += weight * parameter_of(learning, j)->sd *
                                                     subset->information[parameter[i] * all + parameter[j]];
        }
    }
    result->unpenalised = result->value;
    return OK;
}

static Status keep_curvature(Context *ctx, void *self, bool best)
{
    Learning *learning = self;
    if (best)
        memcpy(learning->best_curvature, learning->curvature,
               learning->size * learning->size * sizeof(double));
    return check_interrupt(ctx);
}

/* The optimiser asks for it at its best point only. */
static Status give_curvature(Context *ctx, void *self, const double *x, bool precise, double *curvature,
                             VarianceScale *scale)
{
    (void)ctx, (void)x, (void)precise, (void)scale;
    const Learning *learning = self;
    memcpy(curvature, learning->best_curvature, learning->size * learning->size * sizeof *curvature);
    return OK;
}

/* The search. */

static Status deal_subset(Context *ctx, Learning *learning, Observations observed, size_t index, Arena *arena)
{
    const Prior *prior = learning->kernel->prior;
    Subset *subset = &learning->subset[index];
    size_t subsets = learning->subsets;
    Observations dealt = {0, TAKE(ctx, arena, Observation, learning->tuning.largest_subset)};
    TRY(arena->status);
    for (int layer = 0; layer < prior->grid->n[Z]; layer++) {
        for (size_t round = 0; round * subsets < observed.count; round++) {
            size_t turn = (size_t)((double)subsets * fmod(learning->tuning.turn * (double)round, 1));
            size_t n = round * subsets + (index + turn) % subsets;
            if (n < observed.count && observed.at[n].at.layer == layer)
                dealt.at[dealt.count++] = observed.at[n];
        }
    }
    subset->gradient = TAKE(ctx, arena, double, prior->parameters);
    subset->information = TAKE(ctx, arena, double, (prior->parameters * prior->parameters));
    for (size_t t = 0; t < prior->terms; t++)
        subset->base[t] = TAKE(ctx, arena, double, (dealt.count * dealt.count));
    TRY(kriging_init(ctx, learning->kernel, dealt, arena, &subset->kriging));
    for (size_t t = 0; t < prior->terms; t++)
        if (prior->term[t].parameters == TERM_OWN)
            TRY(find_base(ctx, subset, t));
    return OK;
}

/* Sets x to the kernel's present values. */
static Status begin(Context *ctx, Kernel *kernel, Observations observed, Arena *arena, Learning *learning,
                    double **x)
{
    const Prior *prior = kernel->prior;
    Tuning tuning = prior_is_of_survey(prior) ? of_survey : of_forecast;
    size_t all = prior->parameters,
           subsets = (observed.count + tuning.largest_subset - 1) / tuning.largest_subset;
    *learning = (Learning){.kernel = kernel,
                           .tuning = tuning,
                           .subsets = subsets,
                           .subset = TAKE(ctx, arena, Subset, subsets),
                           .parameter = TAKE(ctx, arena, size_t, all),
                           .curvature = TAKE(ctx, arena, double, (all * all)),
                           .best_curvature = TAKE(ctx, arena, double, (all * all))};
    *x = TAKE(ctx, arena, double, all);
    TRY(arena->status);
    for (size_t p = 0; p < all; p++) {
        if (prior->parameter[p].sd > 0 && isfinite(kernel->value[p])) {
            (*x)[learning->size] =
                log(kernel->value[p] / prior->parameter[p].centre) / prior->parameter[p].sd;
            learning->parameter[learning->size++] = p;
        }
    }
    for (size_t index = 0; index < subsets; index++)
        TRY(deal_subset(ctx, learning, observed, index, arena));
    return OK;
}

static Status search(Context *ctx, Learning *learning, const double *start, Arena *arena)
{
    double *unit = TAKE(ctx, arena, double, learning->size);
    TRY(arena->status);
    for (size_t i = 0; i < learning->size; i++)
        unit[i] = 1;
    Objective objective = {.size = learning->size,
                           .unit = unit,
                           .self = learning,
                           .evaluate = evaluate,
                           .curvature = give_curvature,
                           .observe = keep_curvature};
    History history = {.max_evaluations = MOST_EVALUATIONS, .max_seconds = INFINITY};
    Optimiser optimiser;
    Status status =
        optimiser_begin(ctx, &optimiser, objective, (Convergence){.tolerance = TOLERANCE}, &history);
    if (status == OK && (status = optimiser_try(ctx, &optimiser, start, true)) == OK)
        status = isnan(optimiser.best.value)
                     ? fail(ctx, NOT_DEFINITE,
                            "the observations are too extreme to calibrate on; give a larger noise")
                     : maximise(ctx, &optimiser);
    if (status == OK)
        set_values(learning, optimiser.next);
    optimiser_end(&optimiser);
    free(history.entries);
    return status;
}

Status learn_parameters(Context *ctx, Kernel *kernel, Observations observed)
{
    Arena arena = {0};
    Learning learning;
    double *x;
    Status status = begin(ctx, kernel, observed, &arena, &learning, &x);
    if (status == OK)
        status = search(ctx, &learning, x, &arena);
    arena_free(&arena);
    return status;
}

Status learning_objective(Context *ctx, Kernel *kernel, Observations observed, double *value,
                          double *gradient)
{
    Arena arena = {0};
    Learning learning;
    Evaluation result = {0};
    double *x, *derivative = TAKE(ctx, &arena, double, kernel->prior->parameters);
    Status status = begin(ctx, kernel, observed, &arena, &learning, &x);
    if (status == OK)
        status = evaluate(ctx, &learning, x, &result, derivative);
    memset(gradient, 0, kernel->prior->parameters * sizeof *gradient);
    for (size_t i = 0; status == OK && i < learning.size; i++)
        gradient[learning.parameter[i]] = derivative[i] / parameter_of(&learning, i)->sd;
    *value = result.value;
    arena_free(&arena);
    return status;
}
