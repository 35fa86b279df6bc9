#include "io/forecast/region.h"

#include <math.h>

#include "core/position.h"
#include "core/range.h"

enum { COLUMNS_AT_ONCE = 1 << 19, COARSE = 256 };

/* The widest cell is sought on so many lines each way. A margin of twice that allows for those between. */
enum { SAMPLED_LINES = 17, MARGIN_CELLS = 2 };

/* The degrees by which a longitude or a latitude may be out, from rounding. */
static double rounding(const Positions *positions, int role)
{
    return positions->projection || positions->source[role].variable->type == NC_DOUBLE ? 1e-9
           : role == X                                                                  ? 2e-5
                                                                                        : 4e-6;
}

/* The first and the last of the marked cells; none if there is none. */
static Axis marked_part(Axis axis, const bool *marked)
{
    size_t first = 0, end = axis.count;
    while (first < end && !marked[first])
        first++;
    while (first < end && !marked[end - 1])
        end--;
    return axis_part(axis, first, end - first);
}

static Status narrow_longitudes(Context *ctx, Arena *arena, const double range[2], double slack, Axis *axis)
{
    bool *inside = TAKE(ctx, arena, bool, axis->count);
    TRY(arena->status);
    for (size_t n = 0; n < axis->count; n++)
        inside[n] = range_holds_longitude(range, axis->centres[n], slack);
    if (marked_part(*axis, inside).count == 0)
        return fail(ctx, BAD_INPUT, "no cell has its centre in lon = {%g, %g}; the centres run from %g to %g",
                    range[0], range[1], axis->centres[0], axis->centres[axis->count - 1]);
    *axis = marked_part(*axis, inside);
    return OK;
}

static double metres_outside(const Crop *crop, double lon, double lat)
{
    double lons[] = {lon, lon}, lats[] = {lat, fmin(fmax(lat, crop->lat[0]), crop->lat[1])};
    if (!range_holds_longitude(crop->lon, lon, 0))
        lons[1] =
            crop->lon[fabs(remainder(lon - crop->lon[1], 360)) < fabs(remainder(lon - crop->lon[0], 360))];
    return degrees_distance((Degrees){lons, lats}, 0, 1, NULL);
}

/* Projecting every column of a large grid is slow, so first drop the tiles that are far from the ranges. */
static Status drop_far_tiles(Context *ctx, Arena *arena, Positions *positions, const Crop *crop, Axis axes[2])
{
    Axis corners[2];
    Degrees degrees;
    bool *near[2];
    for (int role = X; role <= Y; role++) {
        near[role] = TAKE(ctx, arena, bool, axes[role].count);
        TRY(axis_sample(ctx, arena, axes[role], COARSE, &corners[role]));
    }
    TRY(positions_read(ctx, positions, corners[X], corners[Y], arena, &degrees));
    size_t nx = corners[X].count, ny = corners[Y].count;
    for (size_t j = 0; j + 1 < ny; j++) {
        for (size_t i = 0; i + 1 < nx; i++) {
            size_t corner = j * nx + i;
            double diagonal = degrees_distance(degrees, corner, corner + nx + 1, NULL);
            if (metres_outside(crop, degrees.lon[corner], degrees.lat[corner]) > 4 * diagonal)
                continue;
            for (size_t side = 0; side < 2; side++) {
                near[X][(i + side) * (axes[X].count - 1) / (nx - 1)] = true;
                near[Y][(j + side) * (axes[Y].count - 1) / (ny - 1)] = true;
            }
        }
    }
    for (int role = X; role <= Y; role++)
        if (marked_part(axes[role], near[role]).count > 0)
            axes[role] = marked_part(axes[role], near[role]);
    return OK;
}

/* Which columns and rows have a point within the ranges, and the ranges of all the points. */
typedef struct {
    bool *inside[2];
    double lon[2], lat[2];
} Scan;

static Status scan_rows(Context *ctx, Positions *positions, const Crop *crop, const Axis axes[2],
                        size_t first, size_t rows, Scan *scan)
{
    Arena arena = {0};
    Degrees degrees;
    Status status =
        positions_read(ctx, positions, axes[X], axis_part(axes[Y], first, rows), &arena, &degrees);
    for (size_t n = 0; status == OK && n < rows * axes[X].count; n++) {
        double lon = degrees.lon[n], lat = degrees.lat[n];
        if (range_holds(crop->lat, lat, rounding(positions, Y)) &&
            range_holds_longitude(crop->lon, lon, rounding(positions, X)))
            scan->inside[X][n % axes[X].count] = scan->inside[Y][first + n / axes[X].count] = true;
        scan->lon[0] = lon < scan->lon[0] ? lon : scan->lon[0];
        scan->lon[1] = lon > scan->lon[1] ? lon : scan->lon[1];
        scan->lat[0] = lat < scan->lat[0] ? lat : scan->lat[0];
        scan->lat[1] = lat > scan->lat[1] ? lat : scan->lat[1];
    }
    arena_free(&arena);
    return status == OK ? check_interrupt(ctx) : status;
}

/* The columns after which a row is back at its start, the file's repeated ones left out; else 0. */
static Status find_period(Context *ctx, Arena *arena, Positions *positions, Axis x, Axis row, size_t *period)
{
    Degrees degrees;
    TRY(positions_read(ctx, positions, x, row, arena, &degrees));
    double step = degrees_distance(degrees, 0, 1, NULL);
    *period = degrees_distance(degrees, x.count - 1, 0, NULL) < 1.5 * step ? x.count : 0;
    for (size_t repeated = 1; repeated <= 4 && repeated + 1 < x.count; repeated++)
        if (degrees_distance(degrees, x.count - repeated, 0, NULL) < step / 10)
            *period = x.count - repeated;
    return OK;
}

/* Turns x so that it starts outside the ranges, if its two ends meet within them. */
static Status turn_at_seam(Context *ctx, Arena *arena, Positions *positions, Axis axes[2], bool **inside)
{
    Axis *x = &axes[X], turned;
    size_t start = 0, period = 0;
    while (start < x->count && (*inside)[start])
        start++;
    if (start == 0 || start == x->count || positions->projection)
        return OK;
    TRY(find_period(ctx, arena, positions, *x, axis_part(axes[Y], axes[Y].count / 2, 1), &period));
    if (start >= period)
        return OK;
    bool *marks = TAKE(ctx, arena, bool, period);
    TRY(axis_of_indices(ctx, arena, period, &turned));
    for (size_t n = 0; n < period; n++) {
        turned.index[n] = x->index[(start + n) % period];
        marks[n] = (*inside)[(start + n) % period];
    }
    *x = turned;
    *inside = marks;
    return OK;
}

Status region_narrow(Context *ctx, Arena *arena, Positions *positions, const Crop *crop, Axis axes[2])
{
    if (!range_is_limited(crop->lat) && !range_is_limited(crop->lon))
        return OK;
    if (!positions->known)
        return fail(ctx, BAD_INPUT, "the file has no latitudes and longitudes; give x and y in metres");
    if (positions->separable && !positions->shift) {
        TRY(axis_narrow(ctx, &axes[Y], "lat", crop->lat));
        return narrow_longitudes(ctx, arena, crop->lon, rounding(positions, X), &axes[X]);
    }
    if (positions->projection && axes[X].count * axes[Y].count > COLUMNS_AT_ONCE)
        TRY(drop_far_tiles(ctx, arena, positions, crop, axes));
    if ((double)axes[X].count * (double)axes[Y].count > GRID_MAX_CELLS)
        return fail(ctx, BAD_FILE, "%zu x %zu positions are more than the limit of %.0f", axes[X].count,
                    axes[Y].count, GRID_MAX_CELLS);
    Scan scan = {{TAKE(ctx, arena, bool, axes[X].count), TAKE(ctx, arena, bool, axes[Y].count)},
                 {INFINITY, -INFINITY},
                 {INFINITY, -INFINITY}};
    TRY(arena->status);
    for (size_t first = 0, rows = COLUMNS_AT_ONCE / axes[X].count + 1; first < axes[Y].count; first += rows)
        TRY(scan_rows(ctx, positions, crop, axes, first,
                      first + rows < axes[Y].count ? rows : axes[Y].count - first, &scan));
    axes[Y] = marked_part(axes[Y], scan.inside[Y]);
    if (axes[Y].count == 0)
        return fail(ctx, BAD_INPUT,
                    "no cell has its centre in that range of lat and lon; the centres lie within lat %.4f to "
                    "%.4f and lon %.4f to %.4f",
                    scan.lat[0], scan.lat[1], scan.lon[0], scan.lon[1]);
    TRY(turn_at_seam(ctx, arena, positions, axes, &scan.inside[X]));
    axes[X] = marked_part(axes[X], scan.inside[X]);
    return OK;
}

/* The longest diagonal from a column to the next, in metres. */
static Status widest_cell(Context *ctx, Arena *arena, Positions *positions, const Layout *layout,
                          double *metres)
{
    Axis pairs[2];
    Degrees degrees;
    for (int role = X; role <= Y; role++) {
        size_t last = layout_length(layout, role) - 1;
        TRY(axis_of_indices(ctx, arena, 2 * SAMPLED_LINES, &pairs[role]));
        for (size_t n = 0; n < pairs[role].count; n++)
            pairs[role].index[n] = last ? n / 2 * (last - 1) / (SAMPLED_LINES - 1) + n % 2 : 0;
    }
    TRY(positions_read(ctx, positions, pairs[X], pairs[Y], arena, &degrees));
    *metres = 0;
    for (size_t j = 0, row = pairs[X].count; j < pairs[Y].count; j += 2)
        for (size_t i = 0; i < row; i += 2)
            *metres = fmax(*metres, degrees_distance(degrees, j * row + i, (j + 1) * row + i + 1, NULL));
    return OK;
}

Status region_around(Context *ctx, Arena *arena, Positions *positions, const Layout *layout, const Grid *grid,
                     Crop *crop)
{
    double metres, south = 90, north = -90, west = 0, east = 0;
    double meridian = grid->lon[(size_t)(grid->n[Y] / 2) * grid->n[X] + grid->n[X] / 2];
    TRY(widest_cell(ctx, arena, positions, layout, &metres));
    for (size_t column = 0; column < grid->cells / grid->n[Z]; column++) {
        south = fmin(south, grid->lat[column]);
        north = fmax(north, grid->lat[column]);
        west = fmin(west, remainder(grid->lon[column] - meridian, 360));
        east = fmax(east, remainder(grid->lon[column] - meridian, 360));
    }
    double margin = MARGIN_CELLS * metres / DEGREE_METRES;
    crop->lat[0] = south - margin;
    crop->lat[1] = north + margin;
    margin /= cos(fmin(fmax(-crop->lat[0], crop->lat[1]), 90) * M_PI / 180);
    if (east - west + 2 * margin < 360) {
        crop->lon[0] = meridian + west - margin;
        crop->lon[1] = meridian + east + margin;
    }
    return OK;
}
