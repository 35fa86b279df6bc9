#include "infer/belief/persistence.h"

#include <math.h>
#include <stdlib.h>

#include "core/frames.h"

/* In steps: correlations of 0.05 and 0.999, beyond which frames cannot tell memories apart. */
#define SHORTEST (1.0 / 3)
#define LONGEST 1000

enum { BISECTIONS = 60 }; /* which leave no digit of a double unknown */

/* Gives Σ d[t]·d[t-1], and sets each |d[t-1]|², over the cells that have both values. */
static double lagged_products(const Field *field, const double *mean, double *squares)
{
    double products = 0;
    for (size_t frame = 1; frame < field->frames; frame++) {
        const double *before = field_frame(field, frame - 1), *now = field_frame(field, frame);
        for (size_t cell = 0; cell < field->grid->cells; cell++) {
            if (isnan(before[cell]) || isnan(now[cell]))
                continue;
            products += (before[cell] - mean[cell]) * (now[cell] - mean[cell]);
            squares[frame] += (before[cell] - mean[cell]) * (before[cell] - mean[cell]);
        }
    }
    return products;
}

static double match_memory(const Field *field, double products, const double *squares)
{
    const double *times = field->times;
    size_t last = field->frames - 1;
    double low = INFINITY, high = LONGEST * (times[last] - times[0]) / (double)last;
    for (size_t frame = 1; frame <= last; frame++)
        low = fmin(low, SHORTEST * (times[frame] - times[frame - 1]));
    for (int n = 0; n < BISECTIONS; n++) {
        double middle = sqrt(low * high), expected = 0;
        for (size_t frame = 1; frame <= last; frame++)
            expected += squares[frame] * exp((times[frame - 1] - times[frame]) / middle);
        *(expected > products ? &high : &low) = middle;
    }
    return high;
}

Status field_memory(Context *ctx, const Field *field, double *memory)
{
    if (!field->times || field->frames < 3)
        return fail(ctx, BAD_INPUT,
                    "finding the memory takes three frames or more, with times; give it in seconds");
    Field *mean = field_mean(ctx, field);
    double *squares = mean ? NEW(ctx, double, field->frames) : NULL;
    Status status = squares ? OK : NO_MEMORY;
    if (squares)
        *memory = match_memory(field, lagged_products(field, mean->values, squares), squares);
    free(squares);
    field_free(mean);
    return status;
}
