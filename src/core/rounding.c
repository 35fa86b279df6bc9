#include "core/rounding.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/sort.h"

enum {
    SAMPLE = 4096,
    FEWEST_GAPS = 8, /* fewer distinct values are classes, or lie on a lattice by chance */
    MOST_PARTS = 32, /* of the smallest gap: a sparse sample may have no two values one step apart */
    CLEAR_STEP = 8,  /* a step is told from the error of storing a value if it is this many times that */
};

Rounding rounding_to(double step)
{
    return (Rounding){step, step / sqrt(12)};
}

Rounding rounding_combine(double a, Rounding x, double b, Rounding y)
{
    Rounding sum = {fmax(fabs(a) * x.step, fabs(b) * y.step), hypot(a * x.sd, b * y.sd)};
    return isfinite(sum.sd) ? sum : (Rounding){0};
}

/* The step near the smallest gap / parts that divides all the ascending gaps, each of which may be off by
 * `slack`; or 0. Each gap that it divides makes it more accurate for the next. */
static double common_step(const double *gaps, size_t count, int parts, double slack)
{
    double step = gaps[0] / parts, error = slack / parts;
    for (size_t n = 1; n < count; n++) {
        double multiple = round(gaps[n] / step), allowed = slack + multiple * error;
        if (allowed > step / 2) /* any gap would pass from here on */
            return n >= FEWEST_GAPS ? step : 0;
        if (fabs(gaps[n] - multiple * step) > allowed)
            return 0;
        step = gaps[n] / multiple;
        error = slack / multiple;
    }
    return step;
}

/* The number with the fewest decimal digits within the error. */
static double shortest_near(double value, double error)
{
    char text[32];
    for (int digits = 1; digits < DBL_DIG; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (fabs(strtod(text, NULL) - value) <= error)
            return strtod(text, NULL);
    }
    return value;
}

static double lattice_step(double *gaps, size_t count, double slack)
{
    sort_ascending(gaps, count);
    for (int parts = 1; parts <= MOST_PARTS && gaps[0] / parts > CLEAR_STEP * slack; parts++) {
        double step = common_step(gaps, count, parts, slack), length = 0, steps = 0;
        for (size_t n = 0; step > 0 && n < count; n++) {
            length += gaps[n];
            steps += round(gaps[n] / step);
        }
        if (step > 0)
            return shortest_near(length / steps, slack / steps);
    }
    return 0;
}

Rounding rounding_detect(const double *values, size_t count)
{
    double sample[SAMPLE];
    size_t known = 0, taken = 0, gaps = 0;
    for (size_t n = 0; n < count; n++)
        known += isfinite(values[n]) != 0;
    bool single = true;
    for (size_t n = 0, seen = 0; n < count; n++) {
        if (isfinite(values[n]) && seen++ * SAMPLE >= taken * known && taken < SAMPLE) {
            sample[taken++] = values[n];
            single = single && fabs(values[n]) <= FLT_MAX && values[n] == (float)values[n];
        }
    }
    if (taken == 0)
        return (Rounding){0};
    sort_ascending(sample, taken);
    double size = fmax(-sample[0], sample[taken - 1]), median = fabs(sample[taken / 2]);
    double slack = (single ? 2 * FLT_EPSILON : 16 * DBL_EPSILON) * size;
    for (size_t n = 1; n < taken; n++)
        if (sample[n] - sample[n - 1] > slack)
            sample[gaps++] = sample[n] - sample[n - 1];
    if (gaps < FEWEST_GAPS)
        return (Rounding){0};
    double step = lattice_step(sample, gaps, slack);
    return rounding_to(step == 0 && single && median > 0 ? ldexp(FLT_EPSILON, ilogb(median)) : step);
}

Rounding rounding_of_map(Rounding rounding, const double *values, const double *results, size_t count)
{
    double slope = 0, pairs = 0;
    for (size_t n = 1; rounding.step > 0 && n < count; n++) {
        double ratio = fabs((results[n] - results[n - 1]) / (values[n] - values[n - 1]));
        if (isfinite(ratio))
            slope += (ratio - slope) / ++pairs;
    }
    Rounding carried = rounding_combine(slope, rounding, 0, (Rounding){0}),
             own = rounding_detect(results, count);
    return own.sd > carried.sd ? own : carried;
}
