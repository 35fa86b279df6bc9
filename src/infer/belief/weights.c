/* With P = K⁻¹ less the part that β explains, α = P (y - m), and K_i the derivative of K in the logarithm of
 * a weight, the gradient is ½ (αᵀ K_i α - tr P K_i), and the average information is ½ (K_i α)ᵀ P (K_j α). */
#include "infer/belief/weights.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "core/dense.h"
#include "core/sort.h"
#include "infer/optimise/maximise.h"

enum { ENSEMBLE, MODEL, MEMORY, WEIGHTS };

enum {
    LONGEST_RUN = 1000,    /* more than a mission has, at about a gigaflop an evaluation */
    MOST_EVALUATIONS = 60, /* a weight that is wrong by a factor of 1e10 takes about 20 */
};

/* Of the normal prior on each logarithm. A track seldom returns to a place, so it says little of the memory,
 * and with a looser prior it chooses too long a one: the intervals then hold too little. */
static const double PRIOR_SD[WEIGHTS] = {[ENSEMBLE] = 1, [MODEL] = 1, [MEMORY] = 0.2};

/* Twice the gain that is left. The weights are then within a hundredth of a standard error. */
#define TOLERANCE 1e-4

typedef struct {
    const Background *background;
    size_t runs;
    Kriging *run;

    /* Scratch space for one run: K and P; α, then G with P = K⁻¹ - G Gᵀ; each K_i α; and P times one. */
    double *covariance, *precision, *alpha, *pushed, *product;

    double latest[WEIGHTS * WEIGHTS], best[WEIGHTS * WEIGHTS]; /* the curvature at those points */
} Learning;

static Weights weights_at(const Background *background, const double x[WEIGHTS])
{
    return (Weights){exp(x[ENSEMBLE]), exp(x[MODEL]), background->memory * exp(x[MEMORY])};
}

/* Sets α, and the lower triangle of P. */
static void find_precision(const Kriging *run, const Learning *learning)
{
    size_t n = run->sites.at.count, k = evidence_columns(&run->evidence), p = run->terms.count;
    double *g = learning->alpha + n;
    cblas_dcopy((int)n, run->solved, (int)k, learning->alpha, 1);
    terms_apply(&run->terms, run->solved, n, k, -1, learning->alpha, g);
    memcpy(learning->precision, run->matrix, n * n * sizeof(double));
    dense_cholesky_invert(learning->precision, n);
    if (p > 0)
        cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, (int)n, (int)p, -1, g, (int)p, 1,
                    learning->precision, (int)n);
}

/* Entry (i, j) of each K_i. */
static void find_slopes(const Kriging *run, const double *covariance, size_t i, size_t j,
                        double slope[WEIGHTS])
{
    const Background *background = run->background;
    const double *time = run->sites.at.time;
    size_t entry = i * run->sites.at.count + j;
    double whole = covariance[entry] - (i == j ? kriging_noise(run, i) : 0);
    double lag = fabs(time[i] - time[j]) / run->weights.memory;
    slope[MODEL] = run->weights.model * (1 - background->share) * run->sites.sigma[entry] *
                   weights_decay(run->weights, time[i], time[j]);
    slope[ENSEMBLE] = background->share > 0 ? whole - slope[MODEL] : 0;
    slope[MEMORY] = background->learns_memory && lag > 0 ? whole * lag : 0;
}

static void add_derivatives(const Kriging *run, Learning *learning, double gradient[WEIGHTS])
{
    size_t n = run->sites.at.count;
    const double *alpha = learning->alpha;
    double *pushed = memset(learning->pushed, 0, WEIGHTS * n * sizeof(double)), slope[WEIGHTS];
    find_precision(run, learning);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j <= i; j++) {
            double half = i == j ? 0.5 : 1, excess = alpha[i] * alpha[j] - learning->precision[i * n + j];
            find_slopes(run, learning->covariance, i, j, slope);
            for (int w = 0; w < WEIGHTS; w++) {
                gradient[w] += half * slope[w] * excess;
                pushed[w * n + i] += half * slope[w] * alpha[j];
                pushed[w * n + j] += half * slope[w] * alpha[i];
            }
        }
    }
    for (size_t w = 0; w < WEIGHTS; w++) {
        cblas_dsymv(CblasRowMajor, CblasLower, (int)n, 0.5, learning->precision, (int)n, pushed + w * n, 1, 0,
                    learning->product, 1);
        cblas_dgemv(CblasRowMajor, CblasNoTrans, WEIGHTS, (int)n, 1, pushed, (int)n, learning->product, 1, 1,
                    learning->latest + w * WEIGHTS, 1);
    }
}

static Status evaluate(Context *ctx, void *self, const double *x, Evaluation *result, double *gradient)
{
    Learning *learning = self;
    double value = 0;
    memset(learning->latest, 0, sizeof learning->latest);
    for (int w = 0; w < WEIGHTS; w++) {
        double precision = 1 / (PRIOR_SD[w] * PRIOR_SD[w]);
        value -= precision * x[w] * x[w] / 2;
        gradient[w] = -precision * x[w];
        learning->latest[w * WEIGHTS + w] = precision;
    }
    for (Kriging *run = learning->run; run < learning->run + learning->runs; run++) {
        size_t n = run->sites.at.count;
        TRY(kriging_set_weights(ctx, run, weights_at(learning->background, x)));
        memcpy(learning->covariance, run->matrix, n * n * sizeof(double));
        TRY(kriging_solve(ctx, run));
        value -= run->terms.half_log_det + run->terms.squares / 2;
        for (size_t i = 0; i < n; i++)
            value -= log(run->matrix[i * n + i]);
        add_derivatives(run, learning, gradient);
    }
    result->value = result->unpenalised = value;
    return OK;
}

static Status keep_curvature(Context *ctx, void *self, bool best)
{
    Learning *learning = self;
    if (best)
        memcpy(learning->best, learning->latest, sizeof learning->best);
    return check_interrupt(ctx);
}

/* The optimiser asks for it at its best point only. */
static Status give_curvature(Context *ctx, void *self, const double *x, bool precise, double *curvature,
                             VarianceScale *scale)
{
    (void)ctx, (void)x, (void)precise, (void)scale;
    const Learning *learning = self;
    memcpy(curvature, learning->best, sizeof learning->best);
    return OK;
}

typedef struct {
    double key[3];
    size_t index;
} Ranked;

static int compare_ranked(const void *a, const void *b)
{
    const Ranked *first = a, *second = b;
    int order = 0;
    for (size_t n = 0; order == 0 && n < COUNT_OF(first->key); n++)
        order = compare_doubles(&first->key[n], &second->key[n]);
    return order;
}

/* Cuts the sites, in order of time, into runs of equal length. */
static Status make_runs(Context *ctx, const Sites *sites, Arena *arena, Learning *learning)
{
    Observations at = sites->at;
    size_t runs = learning->runs = (at.count + LONGEST_RUN - 1) / LONGEST_RUN;
    size_t most = (at.count + runs - 1) / runs, *index = TAKE(ctx, arena, size_t, at.count);
    Ranked *ranked = TAKE(ctx, arena, Ranked, at.count);
    learning->run = TAKE(ctx, arena, Kriging, runs);
    learning->covariance = TAKE(ctx, arena, double, (most * most));
    learning->precision = TAKE(ctx, arena, double, (most * most));
    learning->alpha = TAKE(ctx, arena, double, (most * (1 + learning->background->covariates)));
    learning->pushed = TAKE(ctx, arena, double, (WEIGHTS * most));
    learning->product = TAKE(ctx, arena, double, most);
    TRY(arena->status);
    for (size_t n = 0; n < at.count; n++)
        ranked[n] = (Ranked){{isnan(at.time[n]) ? 0 : at.time[n], (double)at.cell[n], at.value[n]}, n};
    qsort(ranked, at.count, sizeof *ranked, compare_ranked);
    for (size_t n = 0; n < at.count; n++)
        index[n] = ranked[n].index;
    for (size_t r = 0; r < runs; r++) {
        size_t first = at.count * r / runs;
        Sites chosen;
        TRY(sites_select(ctx, sites, index + first, at.count * (r + 1) / runs - first, arena, &chosen));
        TRY(kriging_init(ctx, learning->background, chosen, arena, &learning->run[r]));
    }
    return OK;
}

static Status search(Context *ctx, Learning *learning, Weights *weights)
{
    static const double unit[WEIGHTS] = {1, 1, 1}, start[WEIGHTS] = {0};
    Objective objective = {.size = WEIGHTS,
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
        *weights = weights_at(learning->background, optimiser.best.x);
    optimiser_end(&optimiser);
    free(history.entries);
    return status;
}

Status weights_learn(Context *ctx, const Background *background, const Sites *sites, Weights *weights)
{
    *weights = background_weights(background);
    if (sites->at.count == 0)
        return OK;
    Arena arena = {0};
    Learning learning = {.background = background};
    Status status = make_runs(ctx, sites, &arena, &learning);
    if (status == OK)
        status = search(ctx, &learning, weights);
    arena_free(&arena);
    return status;
}
