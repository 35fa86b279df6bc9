/* Finds a number that marks missing data where a file does not say so: a customary one, such as -999, that
 * lies well apart from all the other values. */
#ifndef PLUME_IO_EXTREMES_H
#define PLUME_IO_EXTREMES_H

#include <stddef.h>

/* Start from all zero. Index 0 is the low end and 1 the high end, both with signs that make them low. */
typedef struct {
    double outermost[2], next[2];
    size_t count[2]; /* of the outermost */
} Extremes;

/* NaN is passed over. */
void extremes_add(Extremes *extremes, double value);

/* The mark, if it came at least `repeats` times; else NaN. Values were stored as (value - offset) / scale. */
double extremes_mark(const Extremes *extremes, size_t repeats, double scale, double offset);

#endif
