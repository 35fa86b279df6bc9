/* Each K_i is a term's covariance T times a factor for each entry, so one pass along each row of T gives all.
 */
#include "infer/prior/derivatives.h"

#include <stdlib.h>

/* Σ T_ij α_j and Σ T_ij P_ij over some j of row i. */
typedef struct {
    double alpha, precision;
} RowSums;

static void add(const KernelDerivatives *derivatives, size_t parameter, size_t i, double factor, RowSums sums)
{
    derivatives->times_alpha[parameter * derivatives->points.count + i] += factor * sums.alpha;
    derivatives->trace[parameter] += factor * sums.precision;
}

/* Step q raises log S(k) by [k >= q], less its mean over the observations. An entry has two such factors. */
static void add_steps(const KernelDerivatives *derivatives, size_t i, const RowSums *by_layer, RowSums whole)
{
    RowSums below = {0};
    double mean = 0;
    for (int q = derivatives->kernel->prior->grid->n[Z] - 1; q > 0; q--) {
        below = (RowSums){below.alpha + by_layer[q].alpha, below.precision + by_layer[q].precision};
        mean += derivatives->kernel->layer_share[q];
        add(derivatives, PRIOR_STEPS + q - 1, i, (derivatives->points.at[i].layer >= q) - 2 * mean, whole);
        add(derivatives, PRIOR_STEPS + q - 1, i, 1, below);
    }
}

/* Over a span of row i, with a factor for each entry. */
static RowSums sum_row(const KernelDerivatives *derivatives, size_t i, const double *row,
                       const double *factor, Span span)
{
    const double *precision = derivatives->precision + i * derivatives->points.count;
    double with_alpha = 0, with_precision = 0;
#pragma omp simd reduction(+ : with_alpha, with_precision) simdlen(8)
    for (size_t j = span.first; j < span.first + span.count; j++) {
        with_alpha += factor[j] * row[j] * derivatives->alpha[j];
        with_precision += factor[j] * row[j] * precision[j];
    }
    return (RowSums){with_alpha, with_precision};
}

typedef struct {
    Span *layer;       /* the points of each */
    RowSums *by_layer; /* of one row */
    double *ones, *factor;
} RowScratch;

static void add_row(const KernelDerivatives *derivatives, const Term *term, size_t i, const double *row,
                    RowScratch scratch)
{
    const Kernel *kernel = derivatives->kernel;
    const Point *at = derivatives->points.at;
    const double *values = term_values(kernel, term);
    double *factor = scratch.factor;
    Span all = {0, derivatives->points.count};
    RowSums whole = {0}, *by_layer = scratch.by_layer;
    for (int k = 0; k < kernel->prior->grid->n[Z]; k++) {
        by_layer[k] = sum_row(derivatives, i, row, scratch.ones, scratch.layer[k]);
        whole = (RowSums){whole.alpha + by_layer[k].alpha, whole.precision + by_layer[k].precision};
        add(derivatives, term->first + TERM_LAYERS, i, abs(k - at[i].layer) / values[TERM_LAYERS],
            by_layer[k]);
    }
    add(derivatives, term->first + TERM_WEIGHT, i, 2, whole);
    if (term->scaled_by_layer)
        add_steps(derivatives, i, by_layer, whole);
    if (term->forgets && isfinite(kernel_memory(kernel)) && !isnan(at[i].time)) {
        for (size_t j = 0; j < derivatives->points.count; j++)
            factor[j] = fabs(at[j].time - at[i].time);
        add(derivatives, PRIOR_MEMORY, i, 1 / kernel_memory(kernel),
            sum_row(derivatives, i, row, factor, all));
    }
    if (term->parameters > TERM_OWN)
        term->base->kind->derivatives(term->base, values + TERM_OWN, &at[i], derivatives->points, factor);
    for (size_t own = TERM_OWN; own < term->parameters; own++, factor += all.count)
        add(derivatives, term->first + own, i, 1, sum_row(derivatives, i, row, factor, all));
}

Status derivatives_add_term(Context *ctx, const KernelDerivatives *derivatives, const Term *term,
                            const double *matrix)
{
    size_t n = derivatives->points.count;
    Arena scratch = {0};
    int layers = derivatives->kernel->prior->grid->n[Z];
    RowScratch rows = {TAKE(ctx, &scratch, Span, layers), TAKE(ctx, &scratch, RowSums, layers),
                       TAKE(ctx, &scratch, double, n), TAKE(ctx, &scratch, double, (n * term->parameters))};
    Status status = scratch.status;
    for (size_t j = n; status == OK && j-- > 0;) {
        Span *layer = &rows.layer[derivatives->points.at[j].layer];
        *layer = (Span){j, layer->count + 1};
        rows.ones[j] = 1;
    }
    for (size_t i = 0; status == OK && i < n; i++)
        add_row(derivatives, term, i, matrix + i * n, rows);
    arena_free(&scratch);
    return status;
}

Status derivatives_add_noise(Context *ctx, const KernelDerivatives *derivatives, const double *variance)
{
    size_t n = derivatives->points.count;
    RowSums *by_layer = NEW(ctx, RowSums, derivatives->kernel->prior->grid->n[Z]);
    if (!by_layer)
        return NO_MEMORY;
    for (size_t i = 0; i < n; i++) {
        RowSums *own = &by_layer[derivatives->points.at[i].layer];
        *own =
            (RowSums){variance[i] * derivatives->alpha[i], variance[i] * derivatives->precision[i * n + i]};
        add(derivatives, PRIOR_NOISE, i, 2, *own);
        add_steps(derivatives, i, by_layer, *own);
        *own = (RowSums){0};
    }
    free(by_layer);
    return OK;
}
