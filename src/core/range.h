/* Closed ranges {low, high} of coordinates, whose ends may be infinite. */
#ifndef PLUME_CORE_RANGE_H
#define PLUME_CORE_RANGE_H

#include <math.h>
#include <stdbool.h>

static inline bool range_is_limited(const double range[2])
{
    return range[0] > -INFINITY || range[1] < INFINITY;
}

/* The slack lets a centre that rounding has moved still meet a range that ends on it. */
static inline bool range_holds(const double range[2], double value, double slack)
{
    return value >= range[0] - slack && value <= range[1] + slack;
}

/* The range runs eastward from its first end to its second, across the date line if need be. */
static inline bool range_holds_longitude(const double range[2], double lon, double slack)
{
    if (!(range[1] - range[0] < 360))
        return true;
    double span = range[1] - range[0], east = lon - range[0] + slack;
    return east - 360 * floor(east / 360) <= span - 360 * floor(span / 360) + 2 * slack;
}

#endif
