#include "io/forecast/depths/vertical.h"

#include <math.h>

#include "io/forecast/depths/profile.h"
#include "io/forecast/roles.h"
#include "io/units.h"

static bool is_pressure(const NetcdfVariable *coordinate)
{
    const char *units = netcdf_text(coordinate, "units");
    return units_find(units, MEASURE_PRESSURE) == units_called("dbar", MEASURE_PRESSURE) &&
           units_factor(units) == 1;
}

static Status find_unit(Context *ctx, const NetcdfVariable *coordinate, const double *values, double *unit)
{
    const char *units = netcdf_text(coordinate, "units");
    size_t count = netcdf_size(coordinate);
    *unit = is_pressure(coordinate) ? 1 : units_in_metres(units);
    if (!isnan(*unit))
        return OK;
    bool numbered = true, fractions = count > 1;
    for (size_t k = 0; k < count; k++) {
        numbered &= values[k] == round(values[0]) + (double)k;
        fractions &= fabs(values[k]) <= 1;
    }
    bool named =
        matches(coordinate->name, "*depth*") || matches(netcdf_text(coordinate, "standard_name"), "depth");
    *unit = 1;
    if (count == 1 || (!*units && (named || (!fractions && (!numbered || matches(coordinate->name, "z")))))) {
        if (count > 1)
            warning(ctx,
                    "%s has no units and is taken as metres; if it is not, give the depths of the file's "
                    "layers with levels = {...}",
                    coordinate->path);
        return OK;
    }
    if (matches(units, "kg*"))
        return fail(
            ctx, BAD_FILE,
            "%s is a density, and the depths of such layers need their thicknesses; name that variable with "
            "thickness = \"...\"",
            coordinate->path);
    return fail(
        ctx, BAD_FILE,
        "%s, with the units \"%s\", is not a depth; give the depths of the file's %zu layers in metres "
        "with levels = {...}",
        coordinate->path, units, count);
}

/* 1 for depths and -1 for heights. Where the file is silent, or is plainly wrong, the water is below 0. */
static Status find_direction(Context *ctx, const NetcdfVariable *coordinate, const double *values,
                             int *downward)
{
    const char *positive = netcdf_text(coordinate, "positive");
    const char *standard_name = netcdf_text(coordinate, "standard_name");
    bool is_depth = matches(standard_name, "depth*") || matches(coordinate->name, "*depth*");
    double least = 0, most = 0;
    for (size_t k = 0; k < netcdf_size(coordinate); k++) {
        least = fmin(least, values[k]);
        most = fmax(most, values[k]);
    }
    int by_sign = least == 0 && most > 0 ? 1 : most == 0 && least < 0 ? -1 : 0;
    int stated = matches(positive, "down") ? 1 : matches(positive, "up") ? -1 : 0;
    if (!stated && matches(standard_name, "height* altitude"))
        stated = -1;
    *downward = stated ? stated : by_sign ? by_sign : is_depth || least == most;
    if (stated && stated == -by_sign && (is_depth || stated == 1)) {
        warning(ctx,
                "%s says positive = \"%s\", which would put every layer above the surface, and is taken the "
                "other way; give positive = \"%s\" if it is right",
                coordinate->path, stated == 1 ? "down" : "up", stated == 1 ? "down" : "up");
        *downward = by_sign;
    } else if (stated && stated == -by_sign) {
        return fail(ctx, BAD_FILE,
                    "%s is a height, so every layer is above the surface; give positive = \"down\" if it is "
                    "a depth, or \"up\" if that is right",
                    coordinate->path);
    }
    if (*downward)
        return OK;
    return fail(ctx, BAD_FILE,
                "%s runs from %g to %g, and the file does not say which way; give positive = "
                "\"up\" or \"down\"",
                coordinate->path, least, most);
}

/* Makes the centres the lower edges. */
static void centre_between_bottoms(Axis *levels)
{
    levels->edges[0] = 0;
    levels->unknown_width = false;
    for (size_t k = 0; k < levels->count; k++) {
        levels->edges[k + 1] = levels->centres[k];
        levels->centres[k] = (levels->edges[k] + levels->edges[k + 1]) / 2;
    }
}

static Status read_levels(Context *ctx, Arena *arena, const Layout *layout, const Request *request,
                          Axis *levels)
{
    const NetcdfVariable *coordinate = layout->coordinate[Z];
    size_t count = layout_length(layout, Z);
    if (request->levels.values && request->levels.count != count)
        return fail(ctx, BAD_INPUT, "levels must have a depth for each of the file's %zu layers, not %zu",
                    count, request->levels.count);
    if (request->levels.values)
        return axis_of_centres(ctx, arena, "levels", count, request->levels.values, NULL, levels);
    bool is_fraction = coordinate && (matches(coordinate->name, "s_rho s_w sigma*") ||
                                      matches(netcdf_text(coordinate, "standard_name"), "*_coordinate*"));
    if (count == 1 && (!coordinate || is_fraction))
        return axis_of_centres(ctx, arena, "z", 1, &(double){0.5}, NULL, levels);
    if (!coordinate)
        return fail(
            ctx, BAD_FILE,
            "the file gives no depths for %s; give those of its %zu layers in metres with levels = {...}",
            layout_name(layout, Z), count);
    double unit, *values = netcdf_read_all(ctx, coordinate, AS_COORDINATE, arena);
    int downward = request->downward ? request->downward : layout->own;
    if (!values)
        return BAD_FILE;
    TRY(find_unit(ctx, coordinate, values, &unit));
    if (!downward)
        TRY(find_direction(ctx, coordinate, values, &downward));
    TRY(axis_of_coordinate(ctx, arena, coordinate, unit * downward, levels));
    if (holds_layer_bottoms(coordinate) && levels->centres[0] > 0)
        centre_between_bottoms(levels);
    for (size_t k = 0; is_pressure(coordinate) && k <= count; k++) {
        levels->edges[k] = depth_from_pressure(levels->edges[k], NAN);
        if (k < count)
            levels->centres[k] = depth_from_pressure(levels->centres[k], NAN);
    }
    return OK;
}

/* Keeps the levels that the wanted layers lie between, and those that show where the bed cuts the last. */
static Status bracket_layers(Context *ctx, Vertical *vertical)
{
    const Axis *all = &vertical->read, *layers = &vertical->layers;
    double shallowest = layers->centres[0], deepest = layers->centres[layers->count - 1];
    double bottom = all->edges[all->count];
    /* A first level that is no deeper than a layer is thick stands for the water above it too. */
    bool at_surface = all->centres[0] <= 1.001 * (all->edges[1] - all->edges[0]);
    vertical->top = at_surface ? fmin(0, all->edges[0]) : all->edges[0];
    if (deepest < vertical->top || shallowest > bottom)
        return fail(ctx, BAD_INPUT, "the depths are outside the file's layers, which reach from %g to %g m",
                    vertical->top, bottom);
    if (shallowest < vertical->top || deepest > bottom)
        warning(ctx, "depths outside the file's layers, which reach from %g to %g m, have no values",
                vertical->top, bottom);
    size_t first = 0, end = all->count;
    while (first + 1 < end && all->centres[first + 1] <= shallowest)
        first++;
    while (first + 1 < end && all->centres[end - 2] >= deepest &&
           all->edges[end - 1] >= layers->edges[layers->count])
        end--;
    vertical->read = axis_part(*all, first, end - first);
    return OK;
}

/* The depths of the layers in the deepest column of the first frame, to the centimetre. */
static Status choose_depths(Context *ctx, Arena *arena, Vertical *vertical, const Box *box)
{
    size_t count = vertical->read.count, columns = box_cells(box) / count, deepest = 0, kept = 0;
    TRY(terrain_depths(ctx, &vertical->terrain, box, NULL, vertical->depths, vertical->beds));
    for (size_t column = 0; column < columns; column++)
        if (vertical->beds[column] > vertical->beds[deepest] || isnan(vertical->beds[deepest]))
            deepest = column;
    double *depths = vertical->depths + deepest * count, bed = vertical->beds[deepest];
    for (size_t k = 0; k < count; k++) {
        double depth = round(100 * depths[k]) / 100 + 0.0;
        if (depth >= 0 && depth < bed && (kept == 0 || depth != depths[kept - 1]))
            depths[kept++] = depth;
    }
    if (kept == 0)
        return fail(ctx, BAD_FILE, "every cell is land: the bed is nowhere below the surface");
    TRY(axis_of_centres(ctx, arena, "the depth of a layer", kept, depths, NULL, &vertical->layers));
    warning(ctx,
            "the layers follow the terrain, and are interpolated to the depths that they have in the deepest "
            "column, %g to %g m; choose others with depths = {...}",
            vertical->layers.centres[0], vertical->layers.centres[kept - 1]);
    return OK;
}

static Status find_over_terrain(Context *ctx, Arena *arena, const Request *request, Box *box,
                                Vertical *vertical)
{
    box->axis[Z] = vertical->read = vertical->terrain.layers;
    vertical->depths = TAKE(ctx, arena, double, box_cells(box));
    vertical->beds = TAKE(ctx, arena, double, box_cells(box) / vertical->read.count);
    TRY(arena->status);
    if (!request->depths.values)
        TRY(choose_depths(ctx, arena, vertical, box));
    if (vertical->layers.centres[0] < 0)
        return fail(ctx, BAD_INPUT, "depths are metres below the surface, so %g is above it",
                    vertical->layers.centres[0]);
    vertical->unnarrowed = vertical->layers;
    return axis_narrow(ctx, &vertical->layers, "z", request->crop.metres[Z]);
}

Status vertical_find(Context *ctx, Arena *arena, const Layout *layout, const Request *request, Box *box,
                     Vertical *vertical)
{
    const Numbers *depths = &request->depths;
    *vertical = (Vertical){0};
    TRY(terrain_find(ctx, arena, layout, request, box, &vertical->terrain));
    vertical->interpolated = depths->values || vertical->terrain.form != LEVEL_LAYERS;
    if (depths->values)
        TRY(axis_of_centres(ctx, arena, "depths", depths->count, depths->values, NULL, &vertical->layers));
    if (vertical->terrain.form != LEVEL_LAYERS)
        return find_over_terrain(ctx, arena, request, box, vertical);

    TRY(read_levels(ctx, arena, layout, request, &vertical->read));
    if (!depths->values)
        vertical->layers = vertical->read;
    TRY(axis_narrow(ctx, &vertical->layers, "z", request->crop.metres[Z]));
    if (depths->values)
        TRY(bracket_layers(ctx, vertical));
    else
        vertical->read = vertical->layers;
    box->axis[Z] = vertical->read;
    return OK;
}

Status vertical_interpolate(Context *ctx, Vertical *vertical, const Box *box, const double *values,
                            double *result, uint8_t *wet)
{
    const Axis *read = &vertical->read, *layers = &vertical->layers;
    bool level = vertical->terrain.form == LEVEL_LAYERS;
    if (!level)
        TRY(terrain_depths(ctx, &vertical->terrain, box, values, vertical->depths, vertical->beds));
    for (size_t column = 0, cell = 0; column < box_cells(box) / read->count; column++) {
        size_t first = column * read->count;
        Profile profile = {level ? read->centres : vertical->depths + first, values + first, read->count};
        for (size_t k = 0; k < layers->count; k++, cell++) {
            double depth = layers->centres[k];
            if (level ? depth < vertical->top || depth > read->edges[read->count]
                      : depth >= vertical->beds[column])
                wet[cell] = 0;
            result[cell] = wet[cell] ? profile_at(profile, depth) : NAN;
        }
    }
    return OK;
}
