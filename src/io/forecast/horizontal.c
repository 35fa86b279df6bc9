#include "io/forecast/horizontal.h"

#include <math.h>

#include "core/range.h"
#include "io/forecast/geodesic.h"
#include "io/forecast/region.h"
#include "io/forecast/roles.h"
#include "io/units.h"

#define NOMINAL_AXES                                                                                         \
    "%s and %s are nominal, so the grid has no latitudes and longitudes; name the model's static file with " \
    "grid_file = \"...\""

/* Metres. No ocean model has cells so small, so such steps without units are degrees or kilometres. */
#define SMALLEST_CELL 5.0

#define TOLERATED_DISTORTION 0.05

/* No projection in use stretches by more, so such an axis counts cells, whatever its units say. */
#define IMPOSSIBLE_STRETCH 8.0

static void scale_axis(Axis *axis, double width)
{
    for (size_t n = 0; n <= axis->count; n++)
        axis->edges[n] = (double)n * width;
    for (size_t n = 0; n < axis->count; n++)
        axis->centres[n] = ((double)n + 0.5) * width;
    axis->unknown_width = false;
}

/* The variable's values along `role` on the first and on the last line across it. */
static Status read_outer_lines(Context *ctx, Arena *arena, const Layout *layout, Source *source, int role,
                               double *lines[2])
{
    Axis along;
    size_t ends[] = {0, layout_length(layout, !role) - 1};
    TRY(axis_of_indices(ctx, arena, layout_length(layout, role), &along));
    for (int end = 0; end < 2; end++) {
        Axis across = {.count = 1, .index = &ends[end]};
        Box box = role == X ? box_of_columns(along, across) : box_of_columns(across, along);
        lines[end] = TAKE(ctx, arena, double, along.count);
        TRY(arena->status);
        TRY(source_read(ctx, source, &box, lines[end]));
    }
    return OK;
}

static bool open_plane(Source *source, const Layout *layout, const char *names)
{
    for (char name[WORD_SIZE]; next_word(&names, name);)
        if (source_open(source, layout, find_named(layout->variable, name), AS_COORDINATE) &&
            source_is_plane(source, layout))
            return source->extrapolates = true;
    return false;
}

/* Idealised models give metres as two-dimensional arrays, or only the reciprocals of their cell widths.
 * These serve if they are the same on the first line and the last. */
static Status read_from_planes(Context *ctx, Arena *arena, const Layout *layout, int role, Axis *axis,
                               bool *found)
{
    Source source;
    double *lines[2];
    size_t count = layout_length(layout, role);
    bool lengths =
        source_open(&source, layout, layout->projected[role], AS_COORDINATE) ||
        open_plane(&source, layout, role == X ? "x_rho XC xc x X east_e" : "y_rho YC yc y Y north_e");
    *found = lengths || open_plane(&source, layout, role == X ? "pm" : "pn");
    if (!*found)
        return OK;
    const char *units = netcdf_text(source.variable, "units");
    double unit = lengths && *units ? units_in_metres(units) : 1;
    TRY(read_outer_lines(ctx, arena, layout, &source, role, lines));
    double *centres = lines[0];
    double tolerance = 0.01 * fabs(lengths ? (centres[count - 1] - centres[0]) / (double)count : centres[0]);
    double edge = 0;
    *found = tolerance > 0 || count == 1; /* Delft3D's outer lines are all 0 */
    for (size_t n = 0; n < count; n++) {
        *found &= fabs(lines[1][n] - centres[n]) <= tolerance && !isnan(unit);
        double width = 1 / centres[n];
        centres[n] = lengths ? centres[n] * unit : edge + width / 2;
        edge += width;
    }
    return *found ? axis_of_centres(ctx, arena, source.variable->path, count, centres, NULL, axis) : OK;
}

static bool counts_cells(const Axis *axis)
{
    for (size_t n = 0; n < axis->count; n++)
        if (axis->centres[n] != round(axis->centres[0]) + (double)n)
            return false;
    return true;
}

static Status read_metres(Context *ctx, Arena *arena, const Layout *layout, const Positions *positions,
                          int role, Axis *axis, bool *found)
{
    const NetcdfVariable *coordinate = layout->coordinate[role];
    const char *units = netcdf_text(coordinate, "units");
    double unit = units_in_metres(units);
    *found = true;
    if (coordinate && !isnan(unit))
        return axis_of_coordinate(ctx, arena, coordinate, unit, axis);
    if (layout_length(layout, role) == 1 && !positions->known)
        return axis_of_indices(ctx, arena, 1, axis);
    *found = false;
    if (positions->known && !(positions->projection && !*units && !projection_is_rotated(layout->mapping)))
        return OK;
    TRY(read_from_planes(ctx, arena, layout, role, axis, found));
    if (*found || !coordinate || *units)
        return OK;
    TRY(axis_of_coordinate(ctx, arena, coordinate, 1, axis));
    *found = !counts_cells(axis);
    if (*found && axis->count > 1 &&
        axis->edges[axis->count] - axis->edges[0] < SMALLEST_CELL * (double)axis->count)
        return fail(
            ctx, BAD_FILE,
            "%s has no units, and its steps are too small for metres; give the size of a cell in metres with "
            "spacing = {dx, dy}",
            coordinate->path);
    if (*found)
        warning(ctx,
                "%s has no units and is taken as metres; if it is not, give the size of a cell with "
                "spacing = {dx, dy}",
                coordinate->path);
    return OK;
}

/* The axis in the file's degrees where it has any, else in its indices. */
static Status read_unmeasured(Context *ctx, Arena *arena, const Layout *layout, const Request *request,
                              const Positions *positions, int role, Axis *axis)
{
    const NetcdfVariable *coordinate = layout->coordinate[role];
    if (!positions->along_axes)
        return axis_of_indices(ctx, arena, layout_length(layout, role), axis);
    if (role == X && positions->separable)
        return axis_of_longitudes(ctx, arena, coordinate, request->crop.lon[0], axis);
    return axis_of_coordinate(ctx, arena, coordinate, degrees_in_unit(coordinate), axis);
}

/* A single row or column is as wide as the cells along it. */
static void widen_single_cells(Axis axes[2])
{
    for (int role = X; role <= Y; role++) {
        const Axis *other = &axes[!role];
        double width = (other->edges[other->count] - other->edges[0]) / (double)other->count;
        if (axes[role].unknown_width) {
            axes[role].edges[0] = axes[role].centres[0] - width / 2;
            axes[role].edges[1] = axes[role].centres[0] + width / 2;
        }
    }
}

static Status narrow_by_metres(Context *ctx, const Crop *crop, Axis axes[2])
{
    widen_single_cells(axes);
    TRY(axis_narrow(ctx, &axes[X], "x", crop->metres[X]));
    return axis_narrow(ctx, &axes[Y], "y", crop->metres[Y]);
}

static Status find_from_degrees(Context *ctx, Arena *arena, const Layout *layout, const Request *request,
                                Positions *positions, Axis axes[2])
{
    bool spaced = request->spacing[X] > 0;
    if (!positions->known && !spaced && layout->projected[X] && layout->projected[Y])
        return fail(
            ctx, BAD_FILE,
            "%s and %s place each column in metres, and the file does not name their projection; give "
            "it with crs = \"EPSG:...\", or give the size of a cell with spacing = {dx, dy}",
            layout->projected[X]->path, layout->projected[Y]->path);
    if (!positions->known && !spaced)
        return fail(
            ctx, BAD_FILE,
            "the file gives neither metres nor both degrees for %s and %s; give the size of a cell in "
            "metres with spacing = {dx, dy}, or name the model's grid file with grid_file = \"...\"",
            layout_name(layout, X), layout_name(layout, Y));
    for (int role = X; role <= Y; role++)
        TRY(read_unmeasured(ctx, arena, layout, request, positions, role, &axes[role]));
    TRY(region_narrow(ctx, arena, positions, &request->crop, axes));
    if (spaced) {
        scale_axis(&axes[X], request->spacing[X]);
        scale_axis(&axes[Y], request->spacing[Y]);
    } else {
        if (!positions->along_axes)
            TRY(geodesic_orient(ctx, arena, positions, axes));
        TRY(geodesic_measure(ctx, arena, positions, layout, axes));
    }
    return narrow_by_metres(ctx, &request->crop, axes);
}

static Status find_within_ranges(Context *ctx, Arena *arena, const Layout *layout, const Request *request,
                                 Positions *positions, Axis axes[2])
{
    bool spaced = request->spacing[X] > 0, metric = !spaced;
    for (int role = X; role <= Y && metric; role++)
        TRY(read_metres(ctx, arena, layout, positions, role, &axes[role], &metric));
    if (metric) {
        TRY(narrow_by_metres(ctx, &request->crop, axes));
        TRY(region_narrow(ctx, arena, positions, &request->crop, axes));
    } else {
        TRY(find_from_degrees(ctx, arena, layout, request, positions, axes));
    }
    if (!positions->known || layout->own || spaced)
        return OK;

    double ratios[2];
    TRY(geodesic_compare(ctx, arena, positions, axes, ratios));
    if (metric && (ratios[0] > IMPOSSIBLE_STRETCH || ratios[1] < 1 / IMPOSSIBLE_STRETCH) && ratios[0] > 0) {
        warning(
            ctx,
            "%s and %s disagree with the latitudes and longitudes, from which the metres are taken instead",
            layout_name(layout, X), layout_name(layout, Y));
        metric = false;
        TRY(find_from_degrees(ctx, arena, layout, request, positions, axes));
        TRY(geodesic_compare(ctx, arena, positions, axes, ratios));
    }
    double distortion = fmax(1 - ratios[0], ratios[1] - 1);
    if (distortion > TOLERATED_DISTORTION && !request->grid)
        warning(ctx,
                "the %s distorts distances by up to %.0f%%; %s a smaller region with lat = {low, high} and "
                "lon = {low, high}",
                metric ? "file's projection" : "rectilinear grid", 100 * distortion,
                metric ? "it may do less in" : "read");
    return OK;
}

/* Keeps the cells that hold the grid's columns, and one more on each side. */
static void keep_around(const Grid *grid, const Crs *crs, Axis axes[2])
{
    double low[] = {INFINITY, INFINITY}, high[] = {-INFINITY, -INFINITY};
    for (size_t column = 0; column < grid->cells / grid->n[Z]; column++) {
        double point[AXES];
        grid_cell_centre(grid, column * grid->n[Z], point);
        if (crs && grid->lat &&
            !crs_to_metres(crs, grid->lat[column], grid->lon[column], &point[X], &point[Y]))
            continue;
        for (int role = X; role <= Y; role++) {
            low[role] = fmin(low[role], point[role]);
            high[role] = fmax(high[role], point[role]);
        }
    }
    for (int role = X; role <= Y; role++) {
        const double *edges = axes[role].edges;
        size_t first = 0, end = axes[role].count;
        while (first + 2 < end && edges[first + 2] <= low[role])
            first++;
        while (first + 2 < end && edges[end - 2] >= high[role])
            end--;
        axes[role] = axis_part(axes[role], first, end - first);
    }
}

Status horizontal_find(Context *ctx, Arena *arena, const Layout *layout, const Request *request,
                       Positions *positions, Axis axes[2])
{
    Request around = *request;
    bool by_degrees = request->grid && request->grid->lat && positions->known;
    if (positions->nominal &&
        (by_degrees || range_is_limited(request->crop.lat) || range_is_limited(request->crop.lon)))
        return fail(ctx, BAD_FILE, NOMINAL_AXES, layout_name(layout, X), layout_name(layout, Y));
    if (positions->nominal)
        warning(ctx, NOMINAL_AXES, layout_name(layout, X), layout_name(layout, Y));
    if (by_degrees)
        TRY(region_around(ctx, arena, positions, layout, request->grid, &around.crop));
    Status status = find_within_ranges(ctx, arena, layout, &around, positions, axes);
    if (status == BAD_INPUT && by_degrees)
        return fail(ctx, status, "the grid is outside the forecast: %s", ctx->message);
    if (status == OK && request->grid && !by_degrees)
        keep_around(request->grid, request->crs, axes);
    return status;
}
