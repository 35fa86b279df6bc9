#include "io/forecast/join.h"

#include <math.h>
#include <string.h>

#include "io/forecast/roles.h"

/* Spellings of one unit. */
#define SALINITY_UNITS "psu pss pss-78 1e-3 0.001 1 ppt"
#define CELSIUS_UNITS "*celsius deg*c"

static bool same_positions(const Grid *a, const Grid *b)
{
    double tolerance = 1e-4 + fmin(grid_mean_width(a, X), grid_mean_width(a, Y)) / 111e3 / 100;
    for (size_t column = 0; a->lat && b->lat && column < a->cells / a->n[Z]; column++)
        if (fabs(a->lat[column] - b->lat[column]) > tolerance ||
            fabs(remainder(a->lon[column] - b->lon[column], 360)) > tolerance)
            return false;
    return true;
}

/* Files that keep one grid in different precisions agree only roughly. */
static bool same_edges(const Grid *a, const Grid *b)
{
    if (memcmp(a->n, b->n, sizeof a->n) != 0)
        return false;
    for (int axis = 0; axis < AXES; axis++)
        for (int n = 0; n <= a->n[axis]; n++)
            if (fabs(a->edges[axis][n] - b->edges[axis][n]) > grid_width(a, axis, n ? n - 1 : 0) / 50)
                return false;
    return true;
}

Status join_check(Context *ctx, const Field *field, const char *path, const Grid *grid, const char *units)
{
    const int *n = field->grid->n;
    if (!same_edges(field->grid, grid) || !same_positions(field->grid, grid))
        return fail(
            ctx, BAD_FILE,
            "it cannot be joined to %s, since they are on different grids: %d x %d x %d and %d x %d x %d "
            "cells%s",
            path, grid->n[X], grid->n[Y], grid->n[Z], n[X], n[Y], n[Z],
            memcmp(n, grid->n, sizeof grid->n) ? "" : ", in different places");
    if (*units && *field->units && strncmp(units, field->units, sizeof field->units - 1) != 0 &&
        !(matches(units, SALINITY_UNITS) && matches(field->units, SALINITY_UNITS)) &&
        !(matches(units, CELSIUS_UNITS) && matches(field->units, CELSIUS_UNITS)))
        return fail(ctx, BAD_FILE, "it cannot be joined to %s, since their units differ: \"%s\" and \"%s\"",
                    path, units, field->units);
    return OK;
}
