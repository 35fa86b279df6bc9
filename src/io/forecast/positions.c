#include "io/forecast/positions.h"

#include <math.h>

#include "core/position.h"
#include "io/forecast/roles.h"
#include "io/units.h"

/* Metres. A datum that lies nearer to WGS 84 is as good as that, as the frames of GPS differ by as much. */
#define SAME_DATUM 2.0

double degrees_distance(Degrees degrees, size_t from, size_t to, double *azimuth)
{
    Geodesic way = position_geodesic(degrees.lat[from], degrees.lon[from], degrees.lat[to], degrees.lon[to]);
    if (azimuth)
        *azimuth = way.azimuth;
    return way.metres;
}

static bool open_pair(Positions *positions, const Layout *layout, const NetcdfVariable *const pair[2])
{
    for (int role = X; role <= Y; role++) {
        Source *source = &positions->source[role];
        if (!source_open(source, layout, pair[role], AS_COORDINATE))
            return false;
        source->extrapolates = true;
        source->is_longitude = role == X;
        source_multiply(source, degrees_in_unit(pair[role]));
    }
    return true;
}

/* The longitude and latitude of the file's middle column. */
static Status read_middle(Context *ctx, const Layout *layout, Positions *positions, double place[2])
{
    Arena arena = {0};
    Degrees degrees;
    size_t i = layout_length(layout, X) / 2, j = layout_length(layout, Y) / 2;
    Status status = positions_read(ctx, positions, (Axis){.count = 1, .index = &i},
                                   (Axis){.count = 1, .index = &j}, &arena, &degrees);
    place[X] = status == OK ? *degrees.lon : NAN;
    place[Y] = status == OK ? *degrees.lat : NAN;
    arena_free(&arena);
    return status;
}

/* ROMS files often keep only the positions of the cell centres, or leave the others 0. */
static Status prefer_cell_centres(Context *ctx, const Layout *layout, Positions *positions)
{
    const NetcdfVariable *centres[] = {find_named(layout->variable, "lon_rho"),
                                       find_named(layout->variable, "lat_rho")};
    Positions other = {.known = true};
    if (!open_pair(&other, layout, centres) || !other.source[X].staggered)
        return OK;
    double middle[2] = {NAN, NAN};
    if (positions->known)
        TRY(read_middle(ctx, layout, positions, middle));
    if (isnan(middle[Y]))
        *positions = other;
    return OK;
}

static Status open_projected(Context *ctx, const Layout *layout, Positions *positions)
{
    bool rotated = projection_is_rotated(layout->mapping);
    bool planes = layout->projected[X] && layout->projected[Y];
    const NetcdfVariable *const *pair = planes ? layout->projected : layout->coordinate;
    const char *units = netcdf_text(pair[X], "units");
    double unit = rotated || !*units ? 1 : units_in_metres(units);
    if (isnan(unit) || !open_pair(positions, layout, pair))
        return OK;
    const char *y_units = netcdf_text(pair[Y], "units");
    if (!rotated && *y_units)
        source_multiply(&positions->source[Y], units_in_metres(y_units) / unit);
    positions->projection = layout->mapping ? projection_new(ctx, layout->mapping, unit)
                                            : projection_of_crs(ctx, layout->crs, unit);
    positions->zero_is_hole = planes && matches(pair[X]->name, "xz");
    positions->known = positions->trusted = positions->projection != NULL;
    positions->along_axes = positions->known && !planes;
    positions->source[X].is_longitude = false;
    if (!positions->known && rotated)
        return ctx->status;
    if (!positions->known)
        warning(ctx, "%s, so the grid has no latitudes and longitudes", ctx->message);
    return OK;
}

static double metres_between(const double a[2], const double b[2])
{
    return position_geodesic(a[Y], a[X], b[Y], b[X]).metres;
}

/* CF puts a file's degrees on the datum of its grid mapping. Beside a projection, though, producers often
 * give those of WGS 84, and the projected x and y then tell which they are. */
static Status find_shift(Context *ctx, const Layout *layout, Positions *positions)
{
    double own[2], shifted[2], projected[2] = {NAN, NAN};
    TRY(read_middle(ctx, layout, positions, own));
    TRY(projection_of_datum(ctx, layout->mapping, &positions->shift));
    TRY(read_middle(ctx, layout, positions, shifted));
    bool same = metres_between(own, shifted) < SAME_DATUM;
    if (!same && !positions->separable) {
        Positions other = {0};
        Context quiet = {0};
        if (open_projected(&quiet, layout, &other) == OK && other.known)
            read_middle(&quiet, layout, &other, projected);
        positions_close(&other);
    }
    if (same || metres_between(own, projected) < metres_between(shifted, projected)) {
        projection_free(positions->shift);
        positions->shift = NULL;
    }
    return OK;
}

Status positions_open(Context *ctx, const Layout *layout, Positions *positions)
{
    bool separable = layout->degrees[X] && layout->degrees[X] == layout->coordinate[X] &&
                     layout->degrees[Y] == layout->coordinate[Y];
    bool rotated = separable && projection_is_rotated(layout->mapping) &&
                   !matches(netcdf_text(layout->degrees[X], "standard_name"), "longitude");
    *positions = (Positions){0};
    bool planes = layout->projected[X] && layout->projected[Y];
    if ((layout->mapping || (layout->crs && planes)) && (!layout->degrees[X] || rotated))
        TRY(open_projected(ctx, layout, positions));
    if (positions->known)
        return OK;
    positions->known = open_pair(positions, layout, layout->degrees);
    positions->separable = positions->along_axes = separable;
    positions->nominal =
        separable && matches(netcdf_text(layout->degrees[X], "long_name"), "*point?nominal*");
    positions->trusted = layout->own || (layout->degrees[X] && layout->degrees[X]->rank < 2);
    if (!separable)
        TRY(prefer_cell_centres(ctx, layout, positions));
    return positions->known && layout->mapping && !layout->own ? find_shift(ctx, layout, positions) : OK;
}

void positions_close(Positions *positions)
{
    projection_free(positions->projection);
    projection_free(positions->shift);
}

Status positions_read(Context *ctx, Positions *positions, Axis x, Axis y, Arena *arena, Degrees *degrees)
{
    Box box = box_of_columns(x, y);
    size_t count = box_cells(&box);
    double *lon = TAKE(ctx, arena, double, count), *lat = TAKE(ctx, arena, double, count);
    TRY(arena->status);
    TRY(source_read(ctx, &positions->source[X], &box, lon));
    TRY(source_read(ctx, &positions->source[Y], &box, lat));
    for (size_t n = 0; positions->zero_is_hole && n < count; n++)
        if (lon[n] == lat[n] && lon[n] <= 0)
            lon[n] = lat[n] = NAN;
    if (positions->projection)
        projection_to_degrees(positions->projection, count, lon, lat);
    for (size_t n = 0; n < count; n++) {
        /* NEMO writes 0 or -1 for both over land that it did not compute. */
        bool hole = !positions->trusted && lon[n] == lat[n] && (lat[n] == 0 || lat[n] == -1);
        if (hole || !(fabs(lat[n]) <= 90.001) || !(fabs(lon[n]) <= 900))
            lon[n] = lat[n] = NAN;
        else if (fabs(lat[n]) > 90)
            lat[n] = copysign(90, lat[n]);
    }
    if (positions->shift)
        projection_to_degrees(positions->shift, count, lon, lat);
    *degrees = (Degrees){lon, lat};
    return OK;
}

/* Sets column `n` of a line from its columns `a` and `b`, by their places in the file. */
static void interpolate(Degrees line, size_t stride, const Axis *axis, size_t a, size_t b, size_t n)
{
    double weight = (axis->centres[n] - axis->centres[a]) / (axis->centres[b] - axis->centres[a]);
    double *lon = line.lon, *lat = line.lat;
    lon[n * stride] = lon[a * stride] + weight * remainder(lon[b * stride] - lon[a * stride], 360);
    lat[n * stride] = fmax(-90, fmin(90, lat[a * stride] + weight * (lat[b * stride] - lat[a * stride])));
}

/* Fills the holes between known columns and, with `ends`, those before the first and after the last. */
static void fill_line(Degrees line, size_t stride, const Axis *axis, bool ends)
{
    size_t count = axis->count, first = count, last = count;
    for (size_t n = 0; n < count; n++) {
        if (isnan(line.lat[n * stride]))
            continue;
        for (size_t hole = last + 1; hole < n; hole++)
            interpolate(line, stride, axis, last, n, hole);
        first = first == count ? n : first;
        last = n;
    }
    for (size_t n = 0; ends && first < last && n < count; n++)
        if (n < first || n > last)
            interpolate(line, stride, axis, n < first ? first : last - 1, n < first ? first + 1 : last, n);
}

Status positions_read_filled(Context *ctx, Positions *positions, Axis x, Axis y, Arena *arena,
                             Degrees *degrees)
{
    TRY(positions_read(ctx, positions, x, y, arena, degrees));
    for (int ends = 0; ends < 2; ends++) {
        for (size_t j = 0; j < y.count; j++)
            fill_line((Degrees){degrees->lon + j * x.count, degrees->lat + j * x.count}, 1, &x, ends);
        for (size_t i = 0; i < x.count; i++)
            fill_line((Degrees){degrees->lon + i, degrees->lat + i}, x.count, &y, ends);
    }
    for (size_t n = 0; n < x.count * y.count; n++)
        if (isnan(degrees->lat[n]))
            return fail(ctx, BAD_FILE, "%s and %s are missing, or are not degrees of longitude and latitude",
                        positions->source[X].variable->path, positions->source[Y].variable->path);
    return OK;
}
