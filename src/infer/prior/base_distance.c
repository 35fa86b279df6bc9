/* exp(-horizontal distance / range). Points that follow each other in one column of water are worked out
 * once.
 */
#include <math.h>
#include <string.h>

#include "core/dense.h"
#include "infer/prior/base.h"
#include "infer/prior/waves.h"

enum { WAVES = 64 }; /* of which about a third are shorter than the range's tenth */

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

static void derivatives(const Base *base, const double *own, const Point *point, Points others,
                        double *derivative)
{
    (void)base;
    double rate = 1 / own[0];
#pragma omp simd
    for (size_t n = 0; n < others.count; n++)
        derivative[n] = rate * distance(point, &others.at[n]);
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

static Status sample(Context *ctx, const Base *base, const double *own, Points points, Draws draws,
                     size_t copies, double *block)
{
    (void)base;
    Arena scratch = {0};
    Points distinct = without_repeats(ctx, points, &scratch);
    double *coordinates = TAKE(ctx, &scratch, double, 2 * distinct.count);
    Status status = scratch.status;
    for (size_t n = 0; status == OK && n < distinct.count; n++) {
        coordinates[2 * n + X] = (distinct.at[n].x - distinct.at->x) / own[0];
        coordinates[2 * n + Y] = (distinct.at[n].y - distinct.at->y) / own[0];
    }
    if (status == OK && (status = sample_waves(ctx, (ScaledPoints){distinct.count, 2, coordinates}, WAVES,
                                               draws, copies, block)) == OK)
        restore_repeats(points, distinct.count, draws.count * copies, block);
    arena_free(&scratch);
    return status;
}

Base *base_distance(Context *ctx)
{
    static const BaseKind kind = {
        .between = between, .product = product, .sample = sample, .derivatives = derivatives};
    return base_new(ctx, &kind, sizeof(Base));
}
