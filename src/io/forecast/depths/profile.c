#include "io/forecast/depths/profile.h"

#include <math.h>
#include <stdbool.h>

double profile_at(Profile profile, double depth)
{
    const double *depths = profile.depths, *values = profile.values;
    size_t count = profile.count, above = count, below = count;
    for (size_t k = 0; k < count; k++) {
        if (depths[k] <= depth && (above == count || depths[k] > depths[above]))
            above = k;
        if (depths[k] > depth && (below == count || depths[k] < depths[below]))
            below = k;
    }
    if (above == count || below == count)
        return above < count ? values[above] : below < count ? values[below] : NAN;
    double weight = (depth - depths[above]) / (depths[below] - depths[above]);
    double value = values[above] + weight * (values[below] - values[above]);
    return isnan(value) ? values[weight < 0.5 ? above : below] : value;
}

static bool is_present(Profile profile, size_t k)
{
    return !isnan(profile.depths[k]) && !(profile.values && isnan(profile.values[k]));
}

Profile profile_trim(Profile profile)
{
    size_t first = 0, end = profile.count;
    while (first < end && !is_present(profile, first))
        first++;
    while (first < end && !is_present(profile, end - 1))
        end--;
    return (Profile){profile.depths + first, profile.values + first, end - first};
}

/* Halfway to the level below, or else as far below as halfway to the level above, or to the surface. */
double profile_bottom(Profile profile)
{
    double deepest = NAN, above = 0, below = NAN;
    for (size_t k = 0; k < profile.count; k++)
        if (is_present(profile, k))
            deepest = fmax(deepest, profile.depths[k]);
    for (size_t k = 0; k < profile.count; k++) {
        if (profile.depths[k] < deepest)
            above = fmax(above, profile.depths[k]);
        if (profile.depths[k] > deepest)
            below = fmin(below, profile.depths[k]);
    }
    return deepest + (isnan(below) ? deepest - above : below - deepest) / 2;
}
