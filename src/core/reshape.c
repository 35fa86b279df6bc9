#include "core/reshape.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

#include "core/position.h"
#include "core/random.h"
#include "core/range.h"

/* Index ranges of a source field, `end` being one past the last. They may reach beyond its grid. */
typedef struct {
    int first[AXES], end[AXES];
    size_t first_frame, frames;
} Window;

static Window whole(const Field *field)
{
    const int *n = field->grid->n;
    return (Window){.end = {n[X], n[Y], n[Z]}, .frames = field->frames};
}

/* Edge `index` of an axis that goes on in steps of its outermost cells. */
static double extended_edge(const Grid *grid, int axis, int index)
{
    int n = grid->n[axis];
    if (index < 0)
        return grid->edges[axis][0] + index * grid_width(grid, axis, 0);
    if (index > n)
        return grid->edges[axis][n] + (index - n) * grid_width(grid, axis, n - 1);
    return grid->edges[axis][index];
}

/* Interpolates the source's positions, keeping its turn of longitude (0 to 360, say). */
static Status inherit_positions(Context *ctx, Grid *grid, const Grid *source)
{
    if (!source->lat)
        return OK;
    TRY(grid_add_positions(ctx, grid));
    grid->crs = crs_retain(source->crs);
    grid->follows_crs = source->follows_crs;
    for (size_t column = 0; column < grid->cells / grid->n[Z]; column++) {
        double point[AXES], lon;
        int near[AXES];
        grid_cell_centre(grid, column * grid->n[Z], point);
        position_to_degrees(source, point[X], point[Y], &grid->lat[column], &lon);
        for (int axis = 0; axis < AXES; axis++)
            point[axis] =
                fmin(fmax(point[axis], source->edges[axis][0]), source->edges[axis][source->n[axis]]);
        grid_locate(source, point, near);
        double known = source->lon[grid_cell(source, near) / source->n[Z]];
        grid->lon[column] = lon + 360 * round((known - lon) / 360);
    }
    return OK;
}

/* Finishes a grid whose edges and land are set, and gives up the reference to it for a field of NaN. */
static Field *field_on_new_grid(Context *ctx, const Field *source, Grid *grid, const Window *window)
{
    bool ready = grid_finish(ctx, grid) == OK && inherit_positions(ctx, grid, source->grid) == OK;
    Field *field = ready ? field_like(ctx, source, grid, window->first_frame, window->frames) : NULL;
    grid_release(grid);
    return field;
}

/* The source's cell under a cell of the window's grid; false beyond the source. */
static bool cell_under(const Grid *source, const Window *window, const Grid *grid, size_t cell, size_t *under)
{
    int index[AXES];
    grid_index(grid, cell, index);
    for (int axis = 0; axis < AXES; axis++) {
        index[axis] += window->first[axis];
        if (index[axis] < 0 || index[axis] >= source->n[axis])
            return false;
    }
    *under = grid_cell(source, index);
    return true;
}

/* Nothing beyond the source is safe. */
static Status keep_safe_ranges(Context *ctx, const Grid *source, const Window *window, Grid *grid)
{
    bool padded = window->first[X] < 0 || window->first[Y] < 0 || window->first[Z] < 0;
    if (!padded && !source->safe)
        return OK;
    TRY(safe_range_prepare(ctx, grid));
    for (size_t column = 0; column < grid->cells / grid->n[Z]; column++) {
        int i = window->first[X] + (int)(column % grid->n[X]),
            j = window->first[Y] + (int)(column / grid->n[X]);
        bool inside = i >= 0 && i < source->n[X] && j >= 0 && j < source->n[Y];
        safe_range_narrow(grid, column,
                          inside ? safe_range(source, (size_t)j * source->n[X] + i) : NO_DEPTHS);
    }
    return OK;
}

static Field *through_window(Context *ctx, const Field *source, const Window *window)
{
    int n[AXES];
    size_t under;
    for (int axis = 0; axis < AXES; axis++)
        n[axis] = window->end[axis] - window->first[axis];
    Grid *grid = grid_new(ctx, n);
    if (!grid || keep_safe_ranges(ctx, source->grid, window, grid) != OK) {
        grid_release(grid);
        return NULL;
    }
    for (int axis = 0; axis < AXES; axis++)
        for (int index = 0; index <= n[axis]; index++)
            grid->edges[axis][index] = extended_edge(source->grid, axis, window->first[axis] + index);
    for (size_t cell = 0; cell < grid->cells; cell++)
        if (cell_under(source->grid, window, grid, cell, &under))
            grid->wet[cell] = source->grid->wet[under];

    Field *field = field_on_new_grid(ctx, source, grid, window);
    for (size_t cell = 0; field && cell < field->grid->cells; cell++)
        if (cell_under(source->grid, window, field->grid, cell, &under))
            for (size_t frame = 0; frame < field->frames; frame++)
                field_frame(field, frame)[cell] = field_frame(source, window->first_frame + frame)[under];
    return field;
}

static Status narrow_axis(Context *ctx, const Grid *grid, int axis, const double range[2], Window *window)
{
    int *first = &window->first[axis], *end = &window->end[axis];
    double slack = 1e-9 * grid_mean_width(grid, axis);
    while (*first < *end && !range_holds(range, grid_centre(grid, axis, *first), slack))
        ++*first;
    while (*first < *end && !range_holds(range, grid_centre(grid, axis, *end - 1), slack))
        --*end;
    if (*first < *end)
        return OK;
    char name = "xyz"[axis];
    return fail(ctx, BAD_INPUT, "no cell has its centre in %c = {%g, %g}; the centres run from %g to %g",
                name, range[0], range[1], grid_centre(grid, axis, 0),
                grid_centre(grid, axis, grid->n[axis] - 1));
}

static Status narrow_by_degrees(Context *ctx, const Grid *grid, const Crop *crop, Window *window)
{
    if (!range_is_limited(crop->lat) && !range_is_limited(crop->lon))
        return OK;
    if (!grid->lat)
        return fail(ctx, BAD_INPUT, "the grid has no latitudes and longitudes; give x and y in metres");
    Window box = *window;
    box.first[X] = box.first[Y] = INT_MAX;
    box.end[X] = box.end[Y] = 0;
    for (int j = window->first[Y]; j < window->end[Y]; j++) {
        for (int i = window->first[X]; i < window->end[X]; i++) {
            size_t column = (size_t)j * grid->n[X] + i;
            if (!range_holds(crop->lat, grid->lat[column], 1e-9) ||
                !range_holds_longitude(crop->lon, grid->lon[column], 1e-9))
                continue;
            for (int axis = X; axis <= Y; axis++) {
                int index = axis == X ? i : j;
                box.first[axis] = index < box.first[axis] ? index : box.first[axis];
                box.end[axis] = index >= box.end[axis] ? index + 1 : box.end[axis];
            }
        }
    }
    if (box.end[X] == 0) {
        size_t last = grid->cells / grid->n[Z] - 1;
        return fail(ctx, BAD_INPUT,
                    "no cell has its centre in that range of lat and lon; the grid's opposite corners are at "
                    "lat %.4f, lon %.4f and lat %.4f, lon %.4f",
                    grid->lat[0], grid->lon[0], grid->lat[last], grid->lon[last]);
    }
    *window = box;
    return OK;
}

static Status narrow_by_time(Context *ctx, const Field *field, const double range[2], Window *window)
{
    if (!range_is_limited(range))
        return OK;
    if (!field->times)
        return fail(ctx, BAD_INPUT, "the field has no times; pick its frames with :slice(first, last)");
    window->frames = 0;
    for (size_t frame = 0; frame < field->frames; frame++) {
        if (!range_holds(range, field->times[frame], 1e-3))
            continue;
        if (window->frames == 0)
            window->first_frame = frame;
        window->frames = frame - window->first_frame + 1;
    }
    return window->frames ? OK : fail(ctx, BAD_INPUT, "no frame has its time in that range; see field.times");
}

Field *field_crop(Context *ctx, const Field *field, const Crop *crop)
{
    Window window = whole(field);
    for (int axis = 0; axis < AXES; axis++)
        if (narrow_axis(ctx, field->grid, axis, crop->metres[axis], &window) != OK)
            return NULL;
    if (narrow_by_degrees(ctx, field->grid, crop, &window) != OK ||
        narrow_by_time(ctx, field, crop->time, &window) != OK)
        return NULL;
    return through_window(ctx, field, &window);
}

Field *field_pad(Context *ctx, const Field *field, const int count[AXES])
{
    Window window = whole(field);
    for (int axis = 0; axis < AXES; axis++) {
        if (2.0 * count[axis] + window.end[axis] >= INT_MAX) {
            context_record(ctx, BAD_INPUT, "%d cells at each end are too many for a grid", count[axis]);
            return NULL;
        }
        window.first[axis] -= count[axis];
        window.end[axis] += count[axis];
    }
    return through_window(ctx, field, &window);
}

static bool is_multiple(const void *factor, int axis, int edge)
{
    return edge % ((const int *)factor)[axis] == 0;
}

/* A running weighted mean; `volumes` is scratch space for each block. */
static void average_frame(const Field *fine, const size_t *block_of, size_t frame, Field *coarse,
                          double *volumes)
{
    double *means = field_frame(coarse, frame);
    for (size_t cell = 0; cell < fine->grid->cells; cell++) {
        double value = field_frame(fine, frame)[cell], volume = grid_cell_volume(fine->grid, cell);
        if (isnan(value))
            continue;
        size_t block = block_of[cell];
        if (isnan(means[block])) {
            means[block] = value;
            volumes[block] = 0;
        }
        volumes[block] += volume;
        means[block] += (value - means[block]) * volume / volumes[block];
    }
}

/* An unfinished grid of blocks, each column of which is safe where all of its parts are. */
static Grid *coarse_grid(Context *ctx, const Grid *fine, const int factor[AXES], size_t *block_of)
{
    Grid *grid = grid_join(ctx, fine, is_multiple, factor, block_of);
    if (!grid || safe_range_prepare(ctx, grid) != OK) {
        grid_release(grid);
        return NULL;
    }
    for (size_t column = 0; column < fine->cells / fine->n[Z]; column++)
        safe_range_narrow(grid, block_of[column * fine->n[Z]] / grid->n[Z], safe_range(fine, column));
    return grid;
}

Field *field_coarsen(Context *ctx, const Field *field, const int factor[AXES])
{
    Window window = whole(field);
    size_t *block_of = NEW(ctx, size_t, field->grid->cells);
    Grid *grid = block_of ? coarse_grid(ctx, field->grid, factor, block_of) : NULL;
    Field *result = grid ? field_on_new_grid(ctx, field, grid, &window) : NULL;
    double *volumes = result ? NEW(ctx, double, result->grid->cells) : NULL;
    for (size_t frame = 0; volumes && frame < field->frames; frame++)
        average_frame(field, block_of, frame, result, volumes);
    free(block_of);
    if (!volumes) {
        field_free(result);
        return NULL;
    }
    free(volumes);
    result->rounding.sd *= sqrt((double)result->grid->wet_cells / (double)field->grid->wet_cells);
    return result;
}

static bool is_observed(const Field *field, size_t cell)
{
    for (size_t frame = 0; frame < field->frames; frame++)
        if (!isnan(field_frame(field, frame)[cell]))
            return true;
    return false;
}

/* Selection sampling: each candidate in turn is kept with probability (still wanted) / (still left). */
Field *field_thin(Context *ctx, const Field *field, size_t count, uint64_t seed)
{
    size_t left = 0;
    for (size_t cell = 0; cell < field->grid->cells; cell++)
        left += is_observed(field, cell);
    if (count > left) {
        context_record(ctx, BAD_INPUT, "cannot keep %zu cells: only %zu have values", count, left);
        return NULL;
    }
    Field *result = field_like(ctx, field, field->grid, 0, field->frames);
    Random random = random_stream(seed, RANDOM_THINNING, 0);
    for (size_t cell = 0; result && count > 0; cell++) {
        if (!is_observed(field, cell) || random_below(&random, left--) >= count)
            continue;
        for (size_t frame = 0; frame < field->frames; frame++)
            field_frame(result, frame)[cell] = field_frame(field, frame)[cell];
        count--;
    }
    return result;
}
