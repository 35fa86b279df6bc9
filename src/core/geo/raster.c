#include "core/geo/raster.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Metres. Degrees in single precision are good to about this, so no other system would do better. */
#define EXACT_MISFIT 1.0

/* Shares of a cell: what cannot be seen on a map, and what would begin to show a value in the wrong cell. */
#define UNSEEN_MISFIT 0.01
#define LARGEST_MISFIT 0.25

/* UTM is for regions of about a zone's width, in metres, and for latitudes up to this. */
#define UTM_WIDTH 1e6
#define UTM_LATITUDE 80.0

/* The projections on which most ocean models are laid out: Mercator's, and the polar stereographic on a
 * sphere and on WGS 84. Another meridian or scale only turns or stretches the pixels. */
static const char *const MODEL_SYSTEMS[] = {"EPSG:3857", "+proj=stere +lat_0=90 +R=6371000", "EPSG:3995",
                                            "+proj=stere +lat_0=-90 +R=6371000", "EPSG:3031"};

static size_t column_count(const Grid *grid)
{
    return grid->cells / grid->n[Z];
}

static Raster by_edges(const Grid *grid)
{
    Raster raster = {.crs = crs_retain(grid->crs)};
    for (int axis = X; axis <= Y; axis++) {
        double first = raster.corner[axis] = grid->edges[axis][0];
        double step = raster.step[axis][axis] = grid_mean_width(grid, axis);
        for (int n = 0; n < grid->n[axis]; n++)
            raster.misfit = fmax(raster.misfit, fabs(grid->edges[axis][n] - first - n * step));
    }
    return raster;
}

/* The columns in a system, with NaN where it does not reach; or in degrees, with no jump in longitude. */
static void project(const Grid *grid, const Crs *crs, double (*points)[2])
{
    size_t nx = (size_t)grid->n[X];
    for (size_t n = 0; n < column_count(grid); n++) {
        double *point = points[n], before = n == 0 ? 0 : points[n % nx ? n - 1 : n - nx][X];
        point[X] = before + remainder(grid->lon[n] - before, 360);
        point[Y] = grid->lat[n];
        if (crs && !crs_to_metres(crs, grid->lat[n], grid->lon[n], &point[X], &point[Y]))
            point[X] = point[Y] = NAN;
    }
}

/* How many cells a column's centre is from the middle of the grid. */
static void from_middle(const Grid *grid, size_t column, double cells[2])
{
    int index[AXES];
    grid_index(grid, column * grid->n[Z], index);
    for (int axis = X; axis <= Y; axis++)
        cells[axis] = index[axis] - (grid->n[axis] - 1) / 2.0;
}

static double misfit_of(const Grid *grid, const Raster *raster, double (*points)[2])
{
    const double(*step)[2] = raster->step;
    double area = step[X][X] * step[Y][Y] - step[X][Y] * step[Y][X], most = 0;
    for (size_t n = 0; n < column_count(grid); n++) {
        double east = points[n][X] - raster->corner[X], north = points[n][Y] - raster->corner[Y], cells[2];
        from_middle(grid, n, cells);
        double i = (east * step[Y][Y] - north * step[Y][X]) / area - grid->n[X] / 2.0 - cells[X];
        double j = (north * step[X][X] - east * step[X][Y]) / area - grid->n[Y] / 2.0 - cells[Y];
        double metres = hypot(i * grid_mean_width(grid, X), j * grid_mean_width(grid, Y));
        most = isnan(metres) ? INFINITY : fmax(most, metres);
    }
    return most;
}

/* Least squares. Counted from the middle, i and j are orthogonal to each other and to a constant. */
static Raster by_points(const Grid *grid, double (*points)[2], bool turned)
{
    Raster raster = {0};
    double columns = (double)column_count(grid);
    for (size_t n = 0; n < column_count(grid); n++) {
        double cells[2];
        from_middle(grid, n, cells);
        for (int d = X; d <= Y; d++) {
            double offset = points[n][d] - points[0][d];
            raster.corner[d] += offset / columns;
            for (int axis = X; axis <= Y; axis++)
                if (turned || axis == d)
                    raster.step[axis][d] += offset * cells[axis] * 12 / (pow(grid->n[axis], 2) - 1) / columns;
        }
    }
    for (int d = X; d <= Y; d++)
        raster.corner[d] +=
            points[0][d] - (grid->n[X] * raster.step[X][d] + grid->n[Y] * raster.step[Y][d]) / 2;
    raster.misfit = misfit_of(grid, &raster, points);
    return raster;
}

/* The earlier and plainer placing stays unless this one is much better. */
static void try_system(const Grid *grid, Crs *crs, double (*points)[2], Raster *best)
{
    if (best->misfit <= EXACT_MISFIT)
        return;
    project(grid, crs, points);
    for (int turned = 0; turned < 2 && best->misfit > EXACT_MISFIT; turned++) {
        Raster raster = by_points(grid, points, turned);
        if (raster.misfit < best->misfit / 2) {
            crs_release(best->crs);
            *best = raster;
            best->crs = crs_retain(crs);
            best->in_degrees = !crs;
        }
    }
}

/* The grid's UTM zone, or else a stereographic projection about its middle. */
static Crs *local_system(Context *ctx, const Grid *grid)
{
    size_t middle = (size_t)(grid->n[Y] / 2) * grid->n[X] + grid->n[X] / 2;
    double lat = grid->lat[middle], lon = remainder(grid->lon[middle], 360);
    char text[96];
    if (fabs(lat) <= UTM_LATITUDE && fmax(grid_extent(grid, X), grid_extent(grid, Y)) <= UTM_WIDTH)
        snprintf(text, sizeof text, "EPSG:%d", (lat < 0 ? 32701 : 32601) + (int)((lon + 180) / 6) % 60);
    else
        snprintf(text, sizeof text, "+proj=stere +lat_0=%.0f +lon_0=%.0f +datum=WGS84", lat, lon);
    return crs_new(ctx, text);
}

/* `points` are the columns in the system `crs`; both are NULL to keep the grid's own metres. */
static Status fail_uneven(Context *ctx, const Grid *grid, const Crs *crs, double (*points)[2])
{
    double step = fmin(grid_mean_width(grid, X), grid_mean_width(grid, Y)), range[2][2], count[2];
    double digit = pow(10, floor(log10(step)));
    step = digit * round(step / digit);
    for (int axis = X; axis <= Y; axis++) {
        double low = points ? NAN : grid->edges[axis][0], high = low + grid_extent(grid, axis);
        for (size_t n = 0; points && n < column_count(grid); n++) {
            low = fmin(low, points[n][axis] - step / 2);
            high = fmax(high, points[n][axis] + step / 2);
        }
        range[axis][0] = step * floor(low / step);
        range[axis][1] = step * ceil(high / step);
        count[axis] = round((range[axis][1] - range[axis][0]) / step);
    }
    char system[128] = "";
    if (crs)
        snprintf(system, sizeof system, ", crs = \"%s\"", crs_text(crs));
    else if (grid->crs)
        snprintf(system, sizeof system, ", crs = field.grid.crs");
    return fail(
        ctx, BAD_INPUT,
        "a raster's pixels are all alike, and the grid's columns are not; move the field to even cells "
        "first, as with field:regrid(Grid{ cells = {%.0f, %.0f, %d}, x = {%.10g, %.10g}, y = {%.10g, "
        "%.10g}, z = {%.10g, %.10g}%s })",
        count[X], count[Y], grid->n[Z], range[X][0], range[X][1], range[Y][0], range[Y][1], grid->edges[Z][0],
        grid->edges[Z][grid->n[Z]], system);
}

static bool is_within(const Grid *grid, const Raster *raster, double share)
{
    return raster->misfit <= share * fmin(grid_mean_width(grid, X), grid_mean_width(grid, Y));
}

static Status by_positions(Context *ctx, const Grid *grid, Raster *raster)
{
    if (grid->n[X] == 1 || grid->n[Y] == 1)
        return fail(
            ctx, BAD_INPUT,
            "the positions of one row of columns do not say how wide it is; keep two rows, or give the "
            "grid a crs");
    double(*points)[2] = allocate(ctx, column_count(grid), sizeof *points);
    Crs *local = points ? local_system(ctx, grid) : NULL;
    Status status = local ? OK : ctx->status;
    Crs *const systems[] = {grid->crs, NULL, local};
    for (size_t n = !grid->crs; n < COUNT_OF(systems) && local; n++)
        try_system(grid, systems[n], points, raster);
    for (size_t n = 0; n < COUNT_OF(MODEL_SYSTEMS) && local && status == OK && raster->misfit > EXACT_MISFIT;
         n++) {
        Crs *crs = crs_new(ctx, MODEL_SYSTEMS[n]);
        if (crs)
            try_system(grid, crs, points, raster);
        status = crs ? OK : ctx->status;
        crs_release(crs);
    }
    if (local && status == OK && !is_within(grid, raster, LARGEST_MISFIT)) {
        project(grid, local, points);
        status = fail_uneven(ctx, grid, local, points);
    }
    crs_release(local);
    free(points);
    return status;
}

Status raster_place(Context *ctx, const Grid *grid, Raster *raster)
{
    bool by_metres = !grid->lat || grid->follows_crs;
    *raster = by_metres ? by_edges(grid) : (Raster){.misfit = INFINITY};
    if (!by_metres)
        TRY(by_positions(ctx, grid, raster));
    else if (!is_within(grid, raster, LARGEST_MISFIT))
        return fail_uneven(ctx, grid, NULL, NULL);
    if (!is_within(grid, raster, UNSEEN_MISFIT) && (by_metres || raster->misfit > EXACT_MISFIT))
        warning(
            ctx,
            "the grid's columns are not quite even, so pixels lie up to %.*f m off them; field:regrid to a "
            "grid of even cells with a crs avoids that",
            raster->misfit < 10 ? 2 : 0, raster->misfit);
    if (!grid->lat)
        warning(ctx, "the grid has no crs or positions, so a GIS will not know where the map lies; give "
                     "crs = \"EPSG:...\" to Grid or Field.read");
    return OK;
}
