/* How values have been rounded. Rounding is noise, which no fit may explain by its model. */
#ifndef PLUME_CORE_ROUNDING_H
#define PLUME_CORE_ROUNDING_H

#include <stddef.h>

/* Both are 0 for values that are not known to be rounded. */
typedef struct {
    double step; /* to which they, or the values that they were computed from, were rounded */
    double sd;   /* of the error that this has left in them */
} Rounding;

/* The error of rounding to a step is uniform over it. */
Rounding rounding_to(double step);

/* Finds the step that all differences between the values are multiples of, from an even sample of them.
 * Values that only single precision has rounded get its step. NaN is passed over. */
Rounding rounding_detect(const double *values, size_t count);

/* That of a x + b y, for independent errors in x and y. */
Rounding rounding_combine(double a, Rounding x, double b, Rounding y);

/* That of the `results` of an unknown function of the values: their own step if they have one, and else the
 * values' times the function's mean slope. */
Rounding rounding_of_map(Rounding rounding, const double *values, const double *results, size_t count);

#endif
