#include "infer/prior/persistence.h"

#include <math.h>
#include <stdlib.h>

#include "core/frames.h"

/* In steps: correlations of 0.05 and 0.999, beyond which frames cannot tell memories apart. */
#define SHORTEST (1.0 / 3)
#define LONGEST 1000

enum { BISECTIONS = 60 }; /* which leave no digit of a double unknown */

/* Two frames, the seconds between them, and Σ d·d′ and Σ d² over the cells that have both values, d being the
 * earlier anomaly. */
typedef struct {
    double lag, products, squares;
} Pair;

/* A frame with the latest one before it that shares a cell with it. The lag is 0 if there is none. */
static Pair pair_of(const Field *field, const double *mean, size_t frame)
{
    const double *now = field_frame(field, frame);
    Pair pair = {0};
    for (size_t earlier = frame; pair.lag == 0 && earlier-- > 0;) {
        const double *before = field_frame(field, earlier);
        bool empty = true;
        for (size_t cell = 0; cell < field->grid->cells; cell++) {
            empty = empty && isnan(now[cell]);
            if (isnan(before[cell]) || isnan(now[cell]))
                continue;
            pair.lag = field->times[frame] - field->times[earlier];
            pair.products += (before[cell] - mean[cell]) * (now[cell] - mean[cell]);
            pair.squares += (before[cell] - mean[cell]) * (before[cell] - mean[cell]);
        }
        if (empty)
            break;
    }
    return pair;
}

/* Positive where the pairs are more alike than that memory explains. */
static double excess_correlation(const Pair *pairs, size_t count, double memory)
{
    double sum = 0;
    for (const Pair *pair = pairs; pair < pairs + count; pair++) {
        double lag = pair->lag / memory;
        sum += lag / sinh(lag) * (pair->products - exp(-lag) * pair->squares);
    }
    return sum;
}

static double match_memory(const Pair *pairs, size_t count)
{
    double low = INFINITY, high = 0;
    for (const Pair *pair = pairs; pair < pairs + count; pair++) {
        low = fmin(low, SHORTEST * pair->lag);
        high += LONGEST * pair->lag / (double)count;
    }
    for (int n = 0; n < BISECTIONS; n++) {
        double middle = sqrt(low * high);
        *(excess_correlation(pairs, count, middle) > 0 ? &low : &high) = middle;
    }
    return high;
}

Status field_memory(Context *ctx, const Field *field, double *memory)
{
    Field *mean = field_mean(ctx, field);
    Pair *pairs = mean ? NEW(ctx, Pair, field->frames) : NULL;
    Status status = pairs ? OK : NO_MEMORY;
    size_t count = 0;
    for (size_t frame = 1; pairs && field->times && frame < field->frames; frame++) {
        pairs[count] = pair_of(field, mean->values, frame);
        count += pairs[count].lag > 0;
    }
    if (count >= 2)
        *memory = match_memory(pairs, count);
    else if (pairs)
        status = fail(
            ctx, BAD_INPUT,
            "finding the memory takes three frames or more, with times and with cells in common; give it "
            "in seconds");
    free(pairs);
    field_free(mean);
    return status;
}
