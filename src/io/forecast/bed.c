#include "io/forecast/bed.h"

#include "io/stored/grid.h"

/* The lower edge of a column's uppermost run of layers with values. */
static double end_of_values(const Axis *layers, const double *values)
{
    size_t k = 0;
    while (k < layers->count && isnan(values[k]))
        k++;
    if (k == layers->count)
        return -INFINITY;
    while (k < layers->count && !isnan(values[k]))
        k++;
    return layers->edges[k];
}

Status bed_note_frame(Context *ctx, const Vertical *vertical, const double *values, double *level_beds,
                      Grid *grid)
{
    const Axis *read = &vertical->read;
    TRY(safe_range_prepare(ctx, grid));
    for (size_t column = 0; column < grid->cells / grid->n[Z]; column++) {
        if (vertical->terrain.form == LEVEL_LAYERS)
            level_beds[column] = fmax(level_beds[column], end_of_values(read, values + column * read->count));
        else
            safe_range_narrow(grid, column, (DepthRange){0, vertical->beds[column]});
    }
    return OK;
}

static Status read_plane(Context *ctx, Arena *arena, Source *source, const Box *box, double **values)
{
    Box plane = box_of_columns(box->axis[X], box->axis[Y]);
    plane.frame = box->frame;
    *values = TAKE(ctx, arena, double, box_cells(&plane));
    TRY(arena->status);
    return source_read(ctx, source, &plane, *values);
}

static Status note_stored_ranges(Context *ctx, Arena *arena, const Layout *layout, const Box *box, Grid *grid)
{
    double *ends[2];
    for (int end = 0; end < 2; end++) {
        const NetcdfVariable *variable = netcdf_find(layout->variable->file, end ? SAFE_DEPTH : SAFE_TOP);
        Source source;
        if (!source_open(&source, layout, variable, AS_COORDINATE) || !source_is_plane(&source, layout))
            return OK;
        TRY(read_plane(ctx, arena, &source, box, &ends[end]));
    }
    return grid_file_take_ranges(ctx, grid, ends[0], ends[1]);
}

/* The last layer with a value may reach below the bed. A bed that is not below the surface contradicts the
 * values, which then decide. */
static Status note_bed_under_levels(Context *ctx, Arena *arena, Source *bed, const Box *box, Grid *grid)
{
    double *beds;
    TRY(read_plane(ctx, arena, bed, box, &beds));
    TRY(safe_range_prepare(ctx, grid));
    for (size_t column = 0; column < grid->cells / grid->n[Z]; column++)
        if (beds[column] > 0)
            safe_range_narrow(grid, column, (DepthRange){-INFINITY, beds[column]});
    return OK;
}

Status bed_note_file(Context *ctx, Arena *arena, const Layout *layout, Vertical *vertical, const Box *box,
                     Grid *grid)
{
    if (layout->own)
        return note_stored_ranges(ctx, arena, layout, box, grid);
    if (grid->edges[Z][0] < 0 && grid_centre(grid, Z, 0) >= 0) {
        TRY(safe_range_prepare(ctx, grid));
        for (size_t column = 0; column < grid->cells / grid->n[Z]; column++)
            safe_range_narrow(grid, column, (DepthRange){0, INFINITY});
    }
    Terrain *terrain = &vertical->terrain;
    return terrain->form == LEVEL_LAYERS && terrain->bed.variable
               ? note_bed_under_levels(ctx, arena, &terrain->bed, box, grid)
               : OK;
}
