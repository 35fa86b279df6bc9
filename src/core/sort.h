/* Sorting numbers, none of which may be NaN. */
#ifndef PLUME_CORE_SORT_H
#define PLUME_CORE_SORT_H

#include <stdlib.h>

static inline int compare_doubles(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

static inline void sort_ascending(double *numbers, size_t count)
{
    qsort(numbers, count, sizeof *numbers, compare_doubles);
}

#endif
