#include "io/stored/grid.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "io/netcdf/values.h"
#include "io/stored/mapping.h"

static const struct {
    const char *name, *bounds, *letter, *standard_name;
} axes[AXES] = {
    {"x", "x_bounds", "X", "projection_x_coordinate"},
    {"y", "y_bounds", "Y", "projection_y_coordinate"},
    {"depth", "depth_bounds", "Z", "depth"},
};

bool grid_file_uses(const char *name)
{
    static const char *const others[] = {"side", "wet", "lat", "lon", SAFE_TOP, SAFE_DEPTH, MAPPING_VARIABLE};
    for (int axis = 0; axis < AXES; axis++)
        if (strcmp(name, axes[axis].name) == 0 || strcmp(name, axes[axis].bounds) == 0)
            return true;
    for (size_t n = 0; n < COUNT_OF(others); n++)
        if (strcmp(name, others[n]) == 0)
            return true;
    return false;
}

static Status write_axis(Context *ctx, NetcdfOutput *output, const Grid *grid, int axis, int dimension,
                         int side)
{
    size_t count = grid->n[axis];
    double *values = NEW(ctx, double, 2 * count);
    if (!values)
        return NO_MEMORY;
    int centres = netcdf_add_variable(output, axes[axis].name, NC_DOUBLE, 1, &dimension);
    netcdf_set_text(output, centres, "standard_name", axes[axis].standard_name);
    netcdf_set_text(output, centres, "units", "m");
    netcdf_set_text(output, centres, "axis", axes[axis].letter);
    netcdf_set_text(output, centres, "positive", axis == Z ? "down" : "");
    netcdf_set_text(output, centres, "bounds", axes[axis].bounds);
    int bounds = netcdf_add_variable(output, axes[axis].bounds, NC_DOUBLE, 2, (int[]){dimension, side});
    for (size_t n = 0; n < count; n++)
        values[n] = grid_centre(grid, axis, (int)n);
    netcdf_put(output, centres, values);
    for (size_t n = 0; n < 2 * count; n++)
        values[n] = grid->edges[axis][(n + 1) / 2];
    netcdf_put(output, bounds, values);
    free(values);
    return OK;
}

static void write_positions(NetcdfOutput *output, const Grid *grid, const int dimensions[AXES])
{
    int plane[] = {dimensions[Y], dimensions[X]};
    int lat = netcdf_add_variable(output, "lat", NC_DOUBLE, 2, plane);
    netcdf_set_text(output, lat, "standard_name", "latitude");
    netcdf_set_text(output, lat, "units", "degrees_north");
    int lon = netcdf_add_variable(output, "lon", NC_DOUBLE, 2, plane);
    netcdf_set_text(output, lon, "standard_name", "longitude");
    netcdf_set_text(output, lon, "units", "degrees_east");
    netcdf_put(output, lat, grid->lat);
    netcdf_put(output, lon, grid->lon);
}

static Status write_wet(Context *ctx, NetcdfOutput *output, const Grid *grid, const int dimensions[AXES])
{
    double *values = NEW(ctx, double, grid->cells);
    if (!values)
        return NO_MEMORY;
    int wet =
        netcdf_add_variable(output, "wet", NC_BYTE, 3, (int[]){dimensions[Z], dimensions[Y], dimensions[X]});
    netcdf_set_text(output, wet, "standard_name", "sea_binary_mask");
    netcdf_set_text(output, wet, "long_name", "1 for water, 0 for land");
    netcdf_set_text(output, wet, "units", "1");
    netcdf_set_text(output, wet, "coordinates", grid->lat ? "lat lon" : "");
    netcdf_set_text(output, wet, "grid_mapping", grid->crs ? MAPPING_VARIABLE : "");
    for (size_t cell = 0; cell < grid->cells; cell++)
        values[cell] = grid->wet[cell];
    Status status = grid_file_put_cells(ctx, output, wet, grid, NO_FRAME, values);
    free(values);
    return status;
}

static Status write_safe_ranges(Context *ctx, NetcdfOutput *output, const Grid *grid,
                                const int dimensions[AXES])
{
    size_t columns = grid->cells / grid->n[Z];
    double *values = NEW(ctx, double, columns);
    if (!values)
        return NO_MEMORY;
    for (int end = 0; end < 2; end++) {
        int variable = netcdf_add_variable(output, end ? SAFE_DEPTH : SAFE_TOP, NC_DOUBLE, 2,
                                           (int[]){dimensions[Y], dimensions[X]});
        netcdf_set_text(output, variable, "long_name",
                        end ? "greatest depth that is water in all of the column"
                            : "least depth that is water in all of the column");
        netcdf_set_text(output, variable, "units", "m");
        for (size_t column = 0; column < columns; column++) {
            DepthRange range = safe_range(grid, column);
            values[column] = depths_are_empty(range) ? NAN : end ? range.bottom : range.top;
        }
        netcdf_put(output, variable, values);
    }
    free(values);
    return OK;
}

Status grid_file_write(Context *ctx, NetcdfOutput *output, const Grid *grid, int dimensions[AXES])
{
    for (int axis = 0; axis < AXES; axis++)
        dimensions[axis] = netcdf_add_dimension(output, axes[axis].name, grid->n[axis]);
    int side = netcdf_add_dimension(output, "side", 2);
    for (int axis = 0; axis < AXES; axis++)
        TRY(write_axis(ctx, output, grid, axis, dimensions[axis], side));
    if (grid->lat)
        write_positions(output, grid, dimensions);
    if (grid->crs)
        mapping_write(output, grid->crs);
    if (grid->safe)
        TRY(write_safe_ranges(ctx, output, grid, dimensions));
    return write_wet(ctx, output, grid, dimensions);
}

Status grid_file_put_cells(Context *ctx, NetcdfOutput *output, int variable, const Grid *grid,
                           ptrdiff_t frame, const double *values)
{
    size_t layers = grid->n[Z], columns = grid->cells / layers;
    double *by_layer = NEW(ctx, double, grid->cells);
    if (!by_layer)
        return NO_MEMORY;
    for (size_t column = 0; column < columns; column++)
        for (size_t k = 0; k < layers; k++)
            by_layer[k * columns + column] = values[column * layers + k];
    size_t start[] = {frame, 0, 0, 0}, count[] = {1, layers, grid->n[Y], grid->n[X]};
    netcdf_put_slab(output, variable, start + (frame == NO_FRAME), count + (frame == NO_FRAME), by_layer);
    free(by_layer);
    return OK;
}

static const double *read_part(Context *ctx, const NetcdfFile *file, const char *name, size_t size,
                               Arena *arena)
{
    const NetcdfVariable *variable = netcdf_find(file, name);
    if (variable && netcdf_size(variable) == size)
        return netcdf_read_all(ctx, variable, AS_COORDINATE, arena);
    context_record(ctx, BAD_FILE, "its grid is damaged: %s is missing or has the wrong size", name);
    return NULL;
}

static Status read_positions(Context *ctx, const NetcdfFile *file, Grid *grid, Arena *arena)
{
    size_t columns = grid->cells / grid->n[Z];
    const double *lat = read_part(ctx, file, "lat", columns, arena);
    const double *lon = lat ? read_part(ctx, file, "lon", columns, arena) : NULL;
    if (!lon)
        return ctx->status;
    TRY(grid_add_positions(ctx, grid));
    memcpy(grid->lat, lat, columns * sizeof *lat);
    memcpy(grid->lon, lon, columns * sizeof *lon);
    return OK;
}

Status grid_file_take_ranges(Context *ctx, Grid *grid, const double *tops, const double *bottoms)
{
    TRY(safe_range_prepare(ctx, grid));
    for (size_t column = 0; column < grid->cells / grid->n[Z]; column++) {
        DepthRange range = {tops[column], bottoms[column]};
        safe_range_narrow(grid, column, depths_are_empty(range) ? NO_DEPTHS : range);
    }
    return OK;
}

static Status read_safe_ranges(Context *ctx, const NetcdfFile *file, Grid *grid, Arena *arena)
{
    size_t columns = grid->cells / grid->n[Z];
    const double *tops = read_part(ctx, file, SAFE_TOP, columns, arena);
    const double *bottoms = tops ? read_part(ctx, file, SAFE_DEPTH, columns, arena) : NULL;
    return bottoms ? grid_file_take_ranges(ctx, grid, tops, bottoms) : ctx->status;
}

static Status read_parts(Context *ctx, const NetcdfFile *file, Grid *grid, Arena *arena)
{
    for (int axis = 0; axis < AXES; axis++) {
        size_t count = grid->n[axis];
        const double *bounds = read_part(ctx, file, axes[axis].bounds, 2 * count, arena);
        if (!bounds)
            return ctx->status;
        for (size_t n = 0; n < 2 * count; n++)
            grid->edges[axis][(n + 1) / 2] = bounds[n];
    }
    const double *wet = read_part(ctx, file, "wet", grid->cells, arena);
    if (!wet)
        return ctx->status;
    size_t layers = grid->n[Z], columns = grid->cells / layers;
    for (size_t cell = 0; cell < grid->cells; cell++)
        grid->wet[cell] = wet[cell % layers * columns + cell / layers] == 1;
    if (netcdf_find(file, "lat"))
        TRY(read_positions(ctx, file, grid, arena));
    if (netcdf_find(file, SAFE_DEPTH))
        TRY(read_safe_ranges(ctx, file, grid, arena));
    TRY(grid_finish(ctx, grid));
    return mapping_read(ctx, file, grid);
}

Grid *grid_file_read(Context *ctx, const NetcdfFile *file)
{
    int n[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        const NetcdfVariable *centres = netcdf_find(file, axes[axis].name);
        if (!centres || netcdf_size(centres) >= INT_MAX) {
            context_record(ctx, BAD_FILE, "its grid is damaged: %s is missing or too long", axes[axis].name);
            return NULL;
        }
        n[axis] = (int)netcdf_size(centres);
    }
    Arena arena = {0};
    Grid *grid = grid_new(ctx, n);
    if (grid && read_parts(ctx, file, grid, &arena) != OK) {
        grid_release(grid);
        grid = NULL;
    }
    arena_free(&arena);
    return grid;
}
