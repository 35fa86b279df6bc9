/* exp(-horizontal distance / range). Points that follow each other in one column of water are worked out
 * once.
 */
#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/dense.h"
#include "infer/prior/base.h"

static double distance(const Point *a, const Point *b)
{
    double dx = a->x - b->x, dy = a->y - b->y;
    return sqrt(dx * dx + dy * dy);
}

static bool repeats(Points points, size_t n)
{
    return n > 0 && points.at[n].x == points.at[n - 1].x && points.at[n].y == points.at[n - 1].y;
}

static Points without_repeats(Context *ctx, Points points, Arena *arena)
{
    Point *kept = TAKE(ctx, arena, Point, points.count);
    size_t count = 0;
    for (size_t n = 0; kept && n < points.count; n++)
        if (!repeats(points, n))
            kept[count++] = points.at[n];
    return (Points){count, kept};
}

/* Spreads the first `distinct` rows of a block over all the points. */
static void restore_repeats(Points points, size_t distinct, size_t k, double *block)
{
    for (size_t n = points.count; n-- > 0; distinct -= !repeats(points, n))
        memmove(block + n * k, block + (distinct - 1) * k, k * sizeof *block);
}

static Status between(Context *ctx, const Base *base, const double *own, Points rows, Points columns,
                      double *matrix)
{
    (void)ctx, (void)base;
    bool symmetric = rows.at == columns.at && rows.count == columns.count;
    double rate = 1 / own[0];
    for (size_t i = 0; i < rows.count; i++) {
        double *row = matrix + i * columns.count, entry = 0;
        for (size_t first = symmetric ? i : 0, j = first; j < columns.count; j++) {
            if (j == first || !repeats(columns, j))
                entry = exp(-rate * distance(&rows.at[i], &columns.at[j]));
            row[j] = entry;
        }
    }
    if (symmetric)
        dense_mirror_upper(matrix, rows.count);
    return OK;
}

static void slopes(const Base *base, const double *own, size_t which, const Point *point, Points others,
                   double *slope)
{
    (void)base, (void)which;
    double rate = 1 / own[0];
#pragma omp simd
    for (size_t n = 0; n < others.count; n++)
        slope[n] = rate * distance(point, &others.at[n]);
}

static Status product(Context *ctx, const Base *base, const double *own, Points targets, Points sources,
                      const double *values, size_t k, double *result)
{
    Arena scratch = {0};
    Points distinct = without_repeats(ctx, targets, &scratch);
    Status status = scratch.status;
    if (status == OK)
        status = base_product_by_entries(ctx, base, own, distinct, sources, values, k, result);
    if (status == OK)
        restore_repeats(targets, distinct.count, k, result);
    arena_free(&scratch);
    return status;
}

/* Samples, by the spectral method. exp(-|d|) = E cos(z·d / w), for a standard normal vector z and number w.
 * So a sum of waves with the frequencies z / w and normal amplitudes has exactly this covariance.
 * Observations leave mostly the short waves, and so w is stratified as LARGEST_W s³, for s from 0 to 1. */

enum { WAVES = 64 };  /* of which about a third are shorter than the range's tenth */
#define LARGEST_W 6.0 /* beyond which lies 2e-9 of the variance */

typedef struct {
    double range;
    Points points;
    Draws draws;
    size_t copies;
    double *block;
} Waves;

static Status add_up_waves(Context *ctx, void *shared, size_t draw)
{
    const Waves *job = shared;
    int copies = (int)job->copies, stride = (int)job->draws.count * copies;
    double frequency[WAVES][2], phases[2 * WAVES];
    double *amplitude = NEW(ctx, double, ((size_t)2 * WAVES * copies));
    if (!amplitude)
        return NO_MEMORY;
    Random *random = &job->draws.streams[draw];
    for (int wave = 0; wave < WAVES; wave++) {
        double s = (wave + 1 - random_uniform(random)) / WAVES, w = LARGEST_W * s * s * s;
        double share = sqrt(M_2_PI) * exp(-w * w / 2) * 3 * w / s / WAVES;
        for (int axis = X; axis <= Y; axis++)
            frequency[wave][axis] = random_normal(random) / (w * job->range);
        for (int n = 0; n < 2 * copies; n++)
            amplitude[2 * wave * copies + n] = sqrt(share) * random_normal(random);
    }
    for (size_t n = 0; n < job->points.count; n++) {
        double x = job->points.at[n].x - job->points.at->x, y = job->points.at[n].y - job->points.at->y;
        for (size_t wave = 0; wave < WAVES; wave++)
            sincos(frequency[wave][X] * x + frequency[wave][Y] * y, &phases[2 * wave], &phases[2 * wave + 1]);
        cblas_dgemv(CblasRowMajor, CblasTrans, 2 * WAVES, copies, 1, amplitude, copies, phases, 1, 0,
                    job->block + n * stride + draw * copies, 1);
    }
    free(amplitude);
    return OK;
}

static Status sample(Context *ctx, const Base *base, const double *own, Points points, Draws draws,
                     size_t copies, double *block)
{
    (void)base;
    Arena scratch = {0};
    Waves job = {own[0], without_repeats(ctx, points, &scratch), draws, copies, block};
    Status status = scratch.status;
    if (status == OK && (status = parallel_for(ctx, draws.count, add_up_waves, &job)) == OK)
        restore_repeats(points, job.points.count, draws.count * copies, block);
    arena_free(&scratch);
    return status;
}

Base *base_distance(Context *ctx)
{
    static const BaseKind kind = {.between = between, .product = product, .sample = sample, .slopes = slopes};
    return base_new(ctx, &kind, sizeof(Base));
}
