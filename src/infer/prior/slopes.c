/* Each K_i is a term's covariance T times a factor for each entry, so one pass along each row of T gives all.
 */
#include "infer/prior/slopes.h"

#include <stdlib.h>

/* Σ T_ij α_j and Σ T_ij P_ij over some j of row i. */
typedef struct {
    double alpha, precision;
} RowSums;

static void add(const Slopes *slopes, size_t parameter, size_t i, double factor, RowSums sums)
{
    slopes->pushed[parameter * slopes->points.count + i] += factor * sums.alpha;
    slopes->trace[parameter] += factor * sums.precision;
}

/* Step q raises log S(k) by [k >= q], less its mean over the observations. An entry has two such factors. */
static void add_steps(const Slopes *slopes, size_t i, const RowSums *by_layer, RowSums whole)
{
    RowSums below = {0};
    double mean = 0;
    for (int q = slopes->kernel->prior->grid->n[Z] - 1; q > 0; q--) {
        below = (RowSums){below.alpha + by_layer[q].alpha, below.precision + by_layer[q].precision};
        mean += slopes->kernel->layer_share[q];
        add(slopes, PRIOR_STEPS + q - 1, i, (slopes->points.at[i].layer >= q) - 2 * mean, whole);
        add(slopes, PRIOR_STEPS + q - 1, i, 1, below);
    }
}

/* Over a span of row i, with a factor for each entry. */
static RowSums sum_row(const Slopes *slopes, size_t i, const double *row, const double *factor, Span span)
{
    const double *precision = slopes->precision + i * slopes->points.count;
    double with_alpha = 0, with_precision = 0;
#pragma omp simd reduction(+ : with_alpha, with_precision) simdlen(8)
    for (size_t j = span.first; j < span.first + span.count; j++) {
        with_alpha += factor[j] * row[j] * slopes->alpha[j];
        with_precision += factor[j] * row[j] * precision[j];
    }
    return (RowSums){with_alpha, with_precision};
}

typedef struct {
    Span *layer;       /* the points of each */
    RowSums *by_layer; /* of one row */
    double *ones, *factor;
} RowScratch;

static void add_row(const Slopes *slopes, const Term *term, size_t i, const double *row, RowScratch scratch)
{
    const Kernel *kernel = slopes->kernel;
    const Point *at = slopes->points.at;
    const double *values = term_values(kernel, term);
    double *factor = scratch.factor;
    Span all = {0, slopes->points.count};
    RowSums whole = {0}, *by_layer = scratch.by_layer;
    for (int k = 0; k < kernel->prior->grid->n[Z]; k++) {
        by_layer[k] = sum_row(slopes, i, row, scratch.ones, scratch.layer[k]);
        whole = (RowSums){whole.alpha + by_layer[k].alpha, whole.precision + by_layer[k].precision};
        add(slopes, term->first + TERM_LAYERS, i, abs(k - at[i].layer) / values[TERM_LAYERS], by_layer[k]);
    }
    add(slopes, term->first + TERM_WEIGHT, i, 2, whole);
    if (term->scaled_by_layer)
        add_steps(slopes, i, by_layer, whole);
    if (term->forgets && isfinite(kernel_memory(kernel)) && !isnan(at[i].time)) {
        for (size_t j = 0; j < slopes->points.count; j++)
            factor[j] = fabs(at[j].time - at[i].time);
        add(slopes, PRIOR_MEMORY, i, 1 / kernel_memory(kernel), sum_row(slopes, i, row, factor, all));
    }
    if (term->parameters > TERM_OWN)
        term->base->kind->slopes(term->base, values + TERM_OWN, &at[i], slopes->points, factor);
    for (size_t own = TERM_OWN; own < term->parameters; own++, factor += all.count)
        add(slopes, term->first + own, i, 1, sum_row(slopes, i, row, factor, all));
}

Status slopes_add_term(Context *ctx, const Slopes *slopes, const Term *term, const double *matrix)
{
    size_t n = slopes->points.count;
    Arena scratch = {0};
    int layers = slopes->kernel->prior->grid->n[Z];
    RowScratch rows = {TAKE(ctx, &scratch, Span, layers), TAKE(ctx, &scratch, RowSums, layers),
                       TAKE(ctx, &scratch, double, n), TAKE(ctx, &scratch, double, (n * term->parameters))};
    Status status = scratch.status;
    for (size_t j = n; status == OK && j-- > 0;) {
        Span *layer = &rows.layer[slopes->points.at[j].layer];
        *layer = (Span){j, layer->count + 1};
        rows.ones[j] = 1;
    }
    for (size_t i = 0; status == OK && i < n; i++)
        add_row(slopes, term, i, matrix + i * n, rows);
    arena_free(&scratch);
    return status;
}

Status slopes_add_noise(Context *ctx, const Slopes *slopes, const double *variance)
{
    size_t n = slopes->points.count;
    RowSums *by_layer = NEW(ctx, RowSums, slopes->kernel->prior->grid->n[Z]);
    if (!by_layer)
        return NO_MEMORY;
    for (size_t i = 0; i < n; i++) {
        RowSums *own = &by_layer[slopes->points.at[i].layer];
        *own = (RowSums){variance[i] * slopes->alpha[i], variance[i] * slopes->precision[i * n + i]};
        add(slopes, PRIOR_NOISE, i, 2, *own);
        add_steps(slopes, i, by_layer, *own);
        *own = (RowSums){0};
    }
    free(by_layer);
    return OK;
}
