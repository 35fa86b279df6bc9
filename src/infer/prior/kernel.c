#include "infer/prior/kernel.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

/* Times that span fewer memories than this have exponentials that a double holds. */
#define LONGEST_SPAN 1200

Status kernel_init(Context *ctx, Prior *prior, Arena *arena, Kernel *kernel)
{
    *kernel = (Kernel){.prior = prior,
                       .value = TAKE(ctx, arena, double, prior->parameters),
                       .layer_share = TAKE(ctx, arena, double, prior->grid->n[Z]),
                       .layer_scale = TAKE(ctx, arena, double, prior->grid->n[Z])};
    TRY(arena->status);
    for (size_t p = 0; p < prior->parameters; p++)
        kernel->value[p] = prior->parameter[p].centre;
    kernel_update(kernel);
    return OK;
}

Status kernel_copy(Context *ctx, const Kernel *from, Arena *arena, Kernel *to)
{
    TRY(kernel_init(ctx, from->prior, arena, to));
    memcpy(to->value, from->value, from->prior->parameters * sizeof(double));
    memcpy(to->layer_share, from->layer_share, from->prior->grid->n[Z] * sizeof(double));
    to->mean_noise = from->mean_noise;
    kernel_update(to);
    return OK;
}

void kernel_make_plain(Kernel *kernel)
{
    for (const Term *term = kernel->prior->term; term < kernel->prior->term + kernel->prior->terms; term++) {
        kernel->value[term->first + TERM_WEIGHT] = !term->of_mean;
        kernel->value[term->first + TERM_LAYERS] = INFINITY;
    }
}

void kernel_centre_on(Kernel *kernel, Points observed)
{
    double squares = 0, each = 1 / (double)observed.count;
    for (const Point *point = observed.at; point < observed.at + observed.count; point++) {
        kernel->layer_share[point->layer] += each;
        squares += each * pow(kernel->prior->noise(kernel->prior, point), 2);
    }
    kernel->mean_noise = sqrt(squares);
}

void kernel_update(Kernel *kernel)
{
    int layers = kernel->prior->grid->n[Z];
    double *scale = kernel->layer_scale, average = 0;
    for (int k = 0; k < layers; k++) {
        scale[k] = k > 0 ? scale[k - 1] + log(kernel->value[PRIOR_STEPS + k - 1]) : 0;
        average += kernel->layer_share[k] * scale[k];
    }
    for (int k = 0; k < layers; k++)
        scale[k] = exp(scale[k] - average);
}

double kernel_noise_factor(const Kernel *kernel, const Point *point)
{
    if (kernel->mean_noise == 0)
        return 1;
    return kernel->value[PRIOR_NOISE] * kernel->layer_scale[point->layer] *
           kernel->prior->noise(kernel->prior, point) / kernel->mean_noise;
}

/* One term. */

double term_amplitude(const Kernel *kernel, const Term *term, const Point *point)
{
    return term_values(kernel, term)[TERM_WEIGHT] * term->amplitude(kernel->prior, point) *
           (term->scaled_by_layer ? kernel->layer_scale[point->layer] : 1);
}

double term_variance(const Kernel *kernel, const Term *term, const Point *point)
{
    double amplitude = term_amplitude(kernel, term, point);
    return amplitude * amplitude * (term->base->diagonal ? term->base->diagonal[point->node] : 1);
}

/* The correlation of layers that are 0, 1, ... apart. */
static void layer_correlations(const Kernel *kernel, const Term *term, double *correlation)
{
    double step = exp(-1 / term_values(kernel, term)[TERM_LAYERS]);
    for (int k = 0; k < kernel->prior->grid->n[Z]; k++)
        correlation[k] = k > 0 ? step * correlation[k - 1] : 1;
}

/* The correlations in time with some points. exp(-|s - t|) is the lesser of eˢ e⁻ᵗ and e⁻ˢ eᵗ, which saves
 * an exponential for each pair. */
typedef struct {
    const Kernel *kernel;
    Points columns;
    double origin; /* NaN if the times span too long */
    double *rising, *falling;
} Decay;

static double rise(const Decay *decay, double time)
{
    return isnan(time) ? 1 : exp((time - decay->origin) / kernel_memory(decay->kernel));
}

static void decay_begin(Decay *decay, Points rows)
{
    double first = NAN, last = NAN;
    for (size_t n = 0; n < rows.count + decay->columns.count; n++) {
        double time = n < rows.count ? rows.at[n].time : decay->columns.at[n - rows.count].time;
        first = fmin(first, time);
        last = fmax(last, time);
    }
    bool too_long = kernel_lag(decay->kernel, first, last) > LONGEST_SPAN;
    decay->origin = too_long ? NAN : isnan(first) ? 0 : (first + last) / 2;
    for (size_t j = 0; !too_long && j < decay->columns.count; j++) {
        decay->rising[j] = rise(decay, decay->columns.at[j].time);
        decay->falling[j] = 1 / decay->rising[j];
    }
}

/* result = row times the correlations with a time */
static void decay_apply(const Decay *decay, double time, const double *row, double *restrict result)
{
    if (isnan(decay->origin)) {
        for (size_t j = 0; j < decay->columns.count; j++)
            result[j] = row[j] * exp(-kernel_lag(decay->kernel, time, decay->columns.at[j].time));
        return;
    }
    double up = rise(decay, time), down = 1 / up;
    for (size_t j = 0; j < decay->columns.count; j++) {
        double later = up * decay->falling[j], earlier = down * decay->rising[j];
        result[j] = row[j] * (later < earlier ? later : earlier);
    }
}

Status term_add(Context *ctx, const Kernel *kernel, const Term *term, Points rows, Points columns,
                const double *base, double *matrix, size_t stride)
{
    size_t m = columns.count;
    int layers = kernel->prior->grid->n[Z];
    double *scratch = NEW_UNSET(ctx, double, (layers + (3 + layers) * m));
    if (!scratch)
        return NO_MEMORY;
    double *correlation = scratch, *decayed = correlation + layers, *by_layer = decayed + 3 * m;
    layer_correlations(kernel, term, correlation);
    for (size_t j = 0; j < m; j++) { /* all that an entry takes from its column, for a row in each layer */
        double amplitude = term_amplitude(kernel, term, &columns.at[j]);
        for (int k = 0; k < layers; k++)
            by_layer[k * m + j] = amplitude * correlation[abs(k - columns.at[j].layer)];
    }
    bool forgets = term->forgets && isfinite(kernel_memory(kernel));
    Decay decay = {kernel, columns, .rising = decayed + m, .falling = decayed + 2 * m};
    if (forgets)
        decay_begin(&decay, rows);
    for (size_t i = 0; i < rows.count; i++) {
        const double *factor = by_layer + rows.at[i].layer * m, *row = forgets ? decayed : base + i * m;
        double amplitude = term_amplitude(kernel, term, &rows.at[i]), *restrict sum = matrix + i * stride;
        if (forgets)
            decay_apply(&decay, rows.at[i].time, base + i * m, decayed);
        for (size_t j = 0; j < m; j++)
            sum[j] += amplitude * factor[j] * row[j];
    }
    free(scratch);
    return OK;
}

/* Entries of the sum. */

Status kernel_diagonal(Context *ctx, const Kernel *kernel, Points points, double *variance)
{
    Prior *prior = kernel->prior;
    TRY(prior_prepare(ctx, prior, (Points){0}, &(Points){0}));
    for (size_t n = 0; n < points.count; n++) {
        variance[n] = 0;
        for (const Term *term = prior->term; term < prior->term + prior->terms; term++)
            variance[n] += term_variance(kernel, term, &points.at[n]);
    }
    return OK;
}

static Status between(Context *ctx, const Kernel *kernel, Points rows, Points columns, double *matrix,
                      size_t stride)
{
    const Prior *prior = kernel->prior;
    double *base = NEW_UNSET(ctx, double, (rows.count * columns.count));
    Status status = base ? OK : NO_MEMORY;
    for (size_t i = 0; i < rows.count; i++)
        memset(matrix + i * stride, 0, columns.count * sizeof *matrix);
    for (const Term *term = prior->term; status == OK && term < prior->term + prior->terms; term++) {
        if (!term_is_used(kernel, term))
            continue;
        status = term->base->kind->between(ctx, term->base, term_values(kernel, term) + TERM_OWN, rows,
                                           columns, base);
        if (status == OK)
            status = term_add(ctx, kernel, term, rows, columns, base, matrix, stride);
    }
    free(base);
    return status;
}

typedef struct {
    const Kernel *kernel;
    Points rows, columns;
    size_t first; /* of the columns that are prepared */
    TileJob job;
    void *shared;
} Tiling;

static Status fill_triangle(Context *ctx, void *shared, Span span)
{
    const Tiling *tiling = shared;
    size_t n = tiling->rows.count;
    Points below = points_span(tiling->rows, (Span){span.first, n - span.first});
    double *corner = (double *)tiling->shared + span.first * (n + 1);
    return between(ctx, tiling->kernel, below, points_span(tiling->rows, span), corner, n);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the jobs write to `matrix`
Status kernel_among(Context *ctx, const Kernel *kernel, Points points, double *matrix)
{
    TRY(prior_prepare(ctx, kernel->prior, points, &points));
    Tiling tiling = {.kernel = kernel, .rows = points, .shared = matrix};
    return parallel_spans(ctx, points.count, TILE_COLUMNS / 2, fill_triangle, &tiling);
}

static Status hand_over_tile(Context *ctx, void *shared, Span span)
{
    const Tiling *tiling = shared;
    double *tile = NEW_UNSET(ctx, double, (tiling->rows.count * span.count));
    if (!tile)
        return NO_MEMORY;
    span.first += tiling->first;
    Status status =
        between(ctx, tiling->kernel, tiling->rows, points_span(tiling->columns, span), tile, span.count);
    if (status == OK)
        status = tiling->job(ctx, tiling->shared, span, tile);
    free(tile);
    return status;
}

Status kernel_tiles(Context *ctx, const Kernel *kernel, Points rows, Points columns, TileJob job,
                    void *shared)
{
    for (Tiling tiling = {kernel, rows, columns, 0, job, shared}; tiling.first < columns.count;) {
        Points ready = points_span(columns, (Span){tiling.first, columns.count - tiling.first});
        TRY(prior_prepare(ctx, kernel->prior, rows, &ready));
        TRY(parallel_spans(ctx, ready.count, TILE_COLUMNS, hand_over_tile, &tiling));
        tiling.first += ready.count;
    }
    return OK;
}

/* Products. */

typedef struct {
    const Kernel *kernel;
    Points targets, sources;
    double time;
    const double *values;
    size_t k;
    double *result;

    /* Scratch space: some sources with their scaled values, their product with the base, and factors. */
    Point *chosen;
    double *scaled, *product, *target_factor, *correlation, *weight;
} KernelProduct;

/* The amplitude, and the correlation with the product's time. */
static double factor_of(const KernelProduct *job, const Term *term, const Point *point)
{
    double lag = term->forgets ? kernel_lag(job->kernel, point->time, job->time) : 0;
    return term_amplitude(job->kernel, term, point) * exp(-lag);
}

/* The layer of one of so many knots, which are evenly spaced. */
static int knot_layer(int knot, int knots, int layers)
{
    return knots > 1 ? knot * (layers - 1) / (knots - 1) : 0;
}

/* How much of each layer goes to a knot, as in an Ornstein-Uhlenbeck bridge between it and its neighbours. */
static void knot_weights(int knot, int knots, int layers, double v, double *weight)
{
    int own = knot_layer(knot, knots, layers);
    for (int k = 0; k < layers; k++) {
        int other = knot_layer(k < own ? knot - 1 : knot + 1, knots, layers);
        double near = abs(k - own) / v, whole = abs(other - own) / v;
        weight[k] = k == own || knots == 1 ? 1
                    : near < whole         ? exp(-near) * expm1(2 * (near - whole)) / expm1(-2 * whole)
                                           : 0;
    }
}

/* A base knows nothing of the correlation between layers, so it takes the sources a knot at a time. That is
 * exact where every layer is a knot. */
static Status add_product(Context *ctx, const KernelProduct *job, const Term *term)
{
    const double *values = term_values(job->kernel, term);
    int layers = job->kernel->prior->grid->n[Z], most = job->kernel->most_knots;
    int knots = isinf(values[TERM_LAYERS]) ? 1 : most > 0 && most < layers ? most : layers;
    size_t k = job->k;
    layer_correlations(job->kernel, term, job->correlation);
    for (size_t i = 0; i < job->targets.count; i++)
        job->target_factor[i] = factor_of(job, term, &job->targets.at[i]);
    for (int knot = 0; knot < knots; knot++) {
        int layer = knot_layer(knot, knots, layers);
        size_t count = 0;
        knot_weights(knot, knots, layers, values[TERM_LAYERS], job->weight);
        for (size_t j = 0; j < job->sources.count; j++) {
            double weight = job->weight[job->sources.at[j].layer];
            if (weight == 0)
                continue;
            double factor = weight * factor_of(job, term, &job->sources.at[j]);
            for (size_t c = 0; c < k; c++)
                job->scaled[count * k + c] = factor * job->values[j * k + c];
            job->chosen[count++] = job->sources.at[j];
        }
        if (count == 0)
            continue;
        TRY(term->base->kind->product(ctx, term->base, values + TERM_OWN, job->targets,
                                      (Points){count, job->chosen}, job->scaled, k, job->product));
        for (size_t i = 0; i < job->targets.count; i++) {
            double factor = job->target_factor[i] * job->correlation[abs(job->targets.at[i].layer - layer)];
            for (size_t c = 0; c < k; c++)
                job->result[i * k + c] += factor * job->product[i * k + c];
        }
    }
    return OK;
}

Status kernel_product(Context *ctx, const Kernel *kernel, Points targets, Points sources, double time,
                      const double *values, size_t k, double *result)
{
    Prior *prior = kernel->prior;
    memset(result, 0, targets.count * k * sizeof *result);
    if (sources.count == 0)
        return OK;
    TRY(prior_prepare(ctx, prior, (Points){0}, &(Points){0}));
    Arena scratch = {0};
    KernelProduct job = {kernel,
                         targets,
                         sources,
                         time,
                         values,
                         k,
                         result,
                         .chosen = TAKE(ctx, &scratch, Point, sources.count),
                         .scaled = TAKE(ctx, &scratch, double, (sources.count * k)),
                         .product = TAKE(ctx, &scratch, double, (targets.count * k)),
                         .target_factor = TAKE(ctx, &scratch, double, targets.count),
                         .correlation = TAKE(ctx, &scratch, double, prior->grid->n[Z]),
                         .weight = TAKE(ctx, &scratch, double, prior->grid->n[Z])};
    Status status = scratch.status;
    for (const Term *term = prior->term; status == OK && term < prior->term + prior->terms; term++)
        status = term_is_used(kernel, term) ? add_product(ctx, &job, term) : OK;
    arena_free(&scratch);
    return status;
}
