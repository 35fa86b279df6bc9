/* One random number that is the same everywhere. */
#include <string.h>

#include "infer/prior/base.h"

static Status between(Context *ctx, const Base *base, const double *own, Points rows, Points columns,
                      double *matrix)
{
    (void)ctx, (void)base, (void)own;
    for (size_t entry = 0; entry < rows.count * columns.count; entry++)
        matrix[entry] = 1;
    return OK;
}

static void repeat_first_row(double *block, size_t rows, size_t k)
{
    for (size_t row = 1; row < rows; row++)
        memcpy(block + row * k, block, k * sizeof *block);
}

static Status product(Context *ctx, const Base *base, const double *own, Points targets, Points sources,
                      const double *values, size_t k, double *result)
{
    (void)ctx, (void)base, (void)own;
    memset(result, 0, k * sizeof *result);
    for (size_t n = 0; n < sources.count; n++)
        for (size_t c = 0; c < k; c++)
            result[c] += values[n * k + c];
    repeat_first_row(result, targets.count, k);
    return OK;
}

static Status sample(Context *ctx, const Base *base, const double *own, Points points, Draws draws,
                     size_t copies, double *block)
{
    (void)ctx, (void)base, (void)own;
    for (size_t c = 0; c < draws.count * copies; c++)
        block[c] = random_normal(&draws.streams[c / copies]);
    repeat_first_row(block, points.count, draws.count * copies);
    return OK;
}

Base *base_constant(Context *ctx)
{
    static const BaseKind kind = {.between = between, .product = product, .sample = sample};
    return base_new(ctx, &kind, sizeof(Base));
}
