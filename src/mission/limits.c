#include "mission/limits.h"

#include <math.h>

#include "core/route/path.h"
#include "core/text.h"

/* The metres by which waves and a pressure sensor's offset can put a floating vehicle above the surface. */
#define ABOVE_SURFACE 1.0

Limits limits_of_water(const Grid *grid)
{
    return (Limits){.grid = grid, .pitch = 90, .depths = {-INFINITY, INFINITY}, .surface_every = INFINITY};
}

bool limits_allow(const Limits *limits, size_t cell, DepthRange depths)
{
    const Grid *grid = limits->grid;
    DepthRange safe = source_range(grid, cell / grid->n[Z]);
    return grid->wet[cell] && depths.top >= safe.top - DEPTH_ROUNDING &&
           depths.top >= limits->depths.top - DEPTH_ROUNDING &&
           depths.bottom <= limits->depths.bottom + DEPTH_ROUNDING &&
           (limits->altitude > 0 ? water_depth(grid, cell) : safe.bottom) - depths.bottom >=
               limits->altitude - DEPTH_ROUNDING;
}

bool limits_clear(const Limits *limits, const double from[2], const double to[2])
{
    return obstacles_clear(limits->obstacles, from, to) && obstacles_clear(limits->within, from, to);
}

double limits_layer_depth(const Limits *limits, int layer)
{
    return fmin(fmax(grid_centre(limits->grid, Z, layer), limits->depths.top), limits->depths.bottom);
}

void limits_describe(const Limits *limits, char *text, size_t size)
{
    if (obstacles_count(limits->obstacles) > 1)
        text_append(text, size, ", outside the closed areas");
    if (limits->within)
        text_append(text, size, ", inside the areas of within");
    if (obstacles_clearance(limits->obstacles) > 0)
        text_append(text, size, ", with a clearance of %g m", obstacles_clearance(limits->obstacles));
    if (limits->altitude > 0)
        text_append(text, size, ", at an altitude of %g m", limits->altitude);
    if (isfinite(limits->depths.top))
        text_append(text, size, ", at depths of %g to %g m", limits->depths.top, limits->depths.bottom);
}

bool via_is_at(Via via, size_t n, const double point[AXES])
{
    return n < via.count && via.point[n][X] == point[X] && via.point[n][Y] == point[Y] &&
           (isnan(via.point[n][Z]) || via.point[n][Z] == point[Z]);
}

void snap_to_surface(const Grid *grid, double point[AXES])
{
    double top = fmax(0, grid->edges[Z][0]);
    if (point[Z] <= 0 && point[Z] >= -ABOVE_SURFACE && top <= ABOVE_SURFACE &&
        top < grid->edges[Z][grid->n[Z]])
        point[Z] = top;
}
