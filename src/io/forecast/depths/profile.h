/* Interpolation in depth within one water column, of a grid or of a mesh. */
#ifndef PLUME_IO_FORECAST_DEPTHS_PROFILE_H
#define PLUME_IO_FORECAST_DEPTHS_PROFILE_H

#include <stddef.h>

/* The levels may come in either order. One that is not there has a depth of NaN, and a gap a value of NaN. */
typedef struct {
    const double *depths, *values;
    size_t count;
} Profile;

/* Linear between the two levels around `depth`, and constant beyond the outer ones. A gap is not filled:
 * where only one of the two has a value, it holds as far as halfway to the other. */
double profile_at(Profile profile, double depth);

/* Without the levels at either end that lack a depth or a value. */
Profile profile_trim(Profile profile);

/* The lower edge of the deepest layer with a value, or of any if `values` is NULL. It stands in for the bed
 * in a file that has none. */
double profile_bottom(Profile profile);

#endif
