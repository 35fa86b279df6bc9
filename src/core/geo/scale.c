#include "core/geo/scale.h"

#include <math.h>

#include "core/position.h"

/* A vehicle knows its speed through the water no better than to this share. */
#define MOST_DISTORTION 0.05

/* A sphere's degrees differ from the ellipsoid's by this share, so positions say nothing finer. */
#define LEAST_DISTORTION 0.005

/* Along each side of a rectangle. A projection's scale changes slowly. */
enum { SAMPLES = 5 };

typedef struct {
    double least, most;
} Scales;

/* Measures a short line along x, y and both diagonals. One row of positions has no scale across it. */
static void measure(const Grid *grid, const double at[2], Scales *scales)
{
    static const int directions[][2] = {{1, 0}, {0, 1}, {1, 1}, {1, -1}};
    double step = fmin(grid_mean_width(grid, X), grid_mean_width(grid, Y)) / 2;
    for (size_t n = 0; n < COUNT_OF(directions); n++) {
        double dx = step * directions[n][X], dy = step * directions[n][Y], lat[2], lon[2];
        bool known = grid->follows_crs || ((dx == 0 || grid->n[X] > 1) && (dy == 0 || grid->n[Y] > 1));
        if (!known || !position_to_degrees(grid, at[X] - dx, at[Y] - dy, &lat[0], &lon[0]) ||
            !position_to_degrees(grid, at[X] + dx, at[Y] + dy, &lat[1], &lon[1]))
            continue;
        double scale = position_geodesic(lat[0], lon[0], lat[1], lon[1]).metres / (2 * hypot(dx, dy));
        *scales = (Scales){fmin(scales->least, scale), fmax(scales->most, scale)};
    }
}

static double sample(const Grid *grid, int axis, const double low[2], const double high[2], int n)
{
    double first = grid_centre(grid, axis, 0), last = grid_centre(grid, axis, grid->n[axis] - 1);
    double from = fmin(fmax(low[axis], first), last), to = fmin(fmax(high[axis], first), last);
    return from + (to - from) * n / (SAMPLES - 1);
}

static Scales scales_within(const Grid *grid, const double low[2], const double high[2])
{
    Scales scales = {1, 1};
    for (int j = 0; grid->lat && j < SAMPLES; j++)
        for (int i = 0; i < SAMPLES; i++)
            measure(grid, (double[]){sample(grid, X, low, high, i), sample(grid, Y, low, high, j)}, &scales);
    return scales;
}

Status scale_require_true(Context *ctx, const Grid *grid, const double low[2], const double high[2])
{
    Scales scales = scales_within(grid, low, high);
    double worst = 1 - scales.least > scales.most - 1 ? scales.least : scales.most;
    if (fabs(worst - 1) <= MOST_DISTORTION)
        return OK;
    return fail(ctx, BAD_INPUT,
                "the grid distorts lengths too much for a route: 100 of its metres are %.0f m on the ground; "
                "%sread the forecast with grid = Grid{..., crs = ...} in the local UTM zone",
                100 * worst, grid->crs ? "" : "read a smaller region with lat and lon, or ");
}

double scale_least(const Grid *grid)
{
    double least =
        scales_within(grid, (double[]){-INFINITY, -INFINITY}, (double[]){INFINITY, INFINITY}).least;
    return least > 1 - LEAST_DISTORTION ? 1 : fmax(least, 1 - MOST_DISTORTION);
}
