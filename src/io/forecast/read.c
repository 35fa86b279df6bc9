#include "io/forecast/read.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/frames.h"
#include "core/geo/regrid.h"
#include "io/forecast/merge.h"
#include "io/forecast/part.h"
#include "io/forecast/variables.h"

static Status list_frames(Context *ctx, const NetcdfFile *file, void *state)
{
    Reading *reading = state;
    MeshVariable chosen;
    TRY(reading->on_mesh ? mesh_variable_choose(ctx, file, &reading->request, &chosen)
                         : variable_choose(ctx, file, &reading->request, &chosen.layout));
    return timeline_add(ctx, &reading->timeline, &chosen.layout, reading->file,
                        reading->paths[reading->file]);
}

static Status visit_file(Context *ctx, Reading *reading, NetcdfReader read)
{
    reading->relay.path = reading->paths[reading->file];
    return read_merged(ctx, reading->relay.path, &reading->request, reading->on_mesh, read, reading);
}

/* A cell that no frame has is land, and so is one that was below the bed in any. */
static void find_land(Field *field, const uint8_t *water)
{
    Grid *grid = field->grid;
    for (size_t cell = 0; cell < grid->cells; cell++) {
        size_t frame = 0;
        while (frame < field->frames && isnan(field_frame(field, frame)[cell]))
            frame++;
        grid->wet[cell] &= frame < field->frames || (water && water[cell]);
        for (; !grid->wet[cell] && frame < field->frames; frame++)
            field_frame(field, frame)[cell] = NAN;
    }
}

static Status finish(Context *ctx, Reading *reading)
{
    Grid *grid = reading->field->grid;
    if (!reading->own)
        zeros_drop_frames(ctx, &reading->zeros, reading->field);
    find_land(reading->field, reading->water);
    for (size_t column = 0; reading->level_beds && column < grid->cells / grid->n[Z]; column++)
        safe_range_narrow(grid, column, (DepthRange){-INFINITY, reading->level_beds[column]});
    if (!memchr(grid->wet, 1, grid->cells))
        return fail(ctx, BAD_FILE, "%s: %s has no values there: every cell is land or missing",
                    reading->first_path, reading->field->name);
    if (grid_finish(ctx, grid) != OK)
        return fail(ctx, BAD_FILE, "%s: %s", reading->first_path, ctx->message);
    if (reading->out_of_range)
        warning(
            ctx,
            "values outside the valid range count as missing: %zu of them; valid = {low, high} gives another",
            reading->out_of_range);
    if (reading->own || reading->request.valid.values)
        return OK;
    return zeros_check(ctx, &reading->zeros, reading->field, reading->first_path,
                       reading->request.own_columns);
}

static bool gives_frames(const Timeline *timeline, size_t file)
{
    for (size_t frame = 0; frame < timeline->count; frame++)
        if (timeline->frames[frame].file == file)
            return true;
    return false;
}

/* The earliest comes first, so that the order of the paths has no say in the grid. */
static Status read_in_turn(Context *ctx, Reading *reading, size_t files)
{
    size_t earliest = reading->timeline.frames[0].file;
    reading->frames_read = reading->out_of_range = 0;
    for (size_t n = 0; n < files; n++) {
        reading->file = (earliest + n) % files;
        if (gives_frames(&reading->timeline, reading->file))
            TRY(visit_file(ctx, reading, part_read));
    }
    reading->relay.path = reading->paths[earliest];
    return OK;
}

/* A range that rules out every value is a mistake, unless they are all one value, which then marks land. */
static Status read_without_valid_range(Context *ctx, Reading *reading, size_t files)
{
    static const double any[] = {-INFINITY, INFINITY};
    reading->request.valid = (Numbers){any, 2};
    TRY(read_in_turn(ctx, reading, files));
    Summary summary = field_summary(reading->field);
    if (!(summary.min < summary.max))
        return fail(ctx, BAD_FILE,
                    "%s: %s has no values there within its valid range; if that range is wrong, give another "
                    "with valid = {low, high}",
                    reading->first_path, reading->field->name);
    warning(ctx, "the valid range of %s rules out every value, and is ignored", reading->field->name);
    return OK;
}

static Status ask_for_layers(Context *ctx, Reading *reading, const Grid *grid)
{
    double *depths = TAKE(ctx, &reading->arena, double, (size_t)grid->n[Z]);
    for (int k = 0; depths && k < grid->n[Z]; k++)
        depths[k] = grid_centre(grid, Z, k);
    reading->request.depths = (Numbers){depths, (size_t)grid->n[Z]};
    return reading->arena.status;
}

/* The field is at the depths of the grid's centres, and from a mesh at its columns too. */
static Status move_to_grid(Context *ctx, Reading *reading, Grid *grid)
{
    Field *field = reading->field;
    memcpy(field->grid->edges[Z], grid->edges[Z], ((size_t)grid->n[Z] + 1) * sizeof(double));
    if (reading->on_mesh && safe_range_is_within(grid, field->grid))
        field_share_grid(field, grid);
    if (reading->on_mesh || reading->request.own_columns)
        return OK;
    reading->field = field_regrid(ctx, field, grid);
    field_free(field);
    return reading->field ? OK : fail(ctx, ctx->status, "%s: %s", reading->first_path, ctx->message);
}

static Status read_files(Context *ctx, Reading *reading, size_t files)
{
    Grid *grid = reading->request.grid;
    TRY(mesh_recognise(ctx, reading->paths[0], &reading->request, &reading->on_mesh));
    if (grid)
        TRY(ask_for_layers(ctx, reading, grid));
    for (reading->file = 0; reading->file < files; reading->file++) {
        TRY(visit_file(ctx, reading, list_frames));
        TRY(check_interrupt(ctx));
    }
    reading->relay.path = *reading->paths;
    TRY(timeline_finish(ctx, &reading->timeline, reading->request.crop.time));
    TRY(read_in_turn(ctx, reading, files));
    if (reading->zeros.are_missing && files > 1) /* a later file may have shown it */
        TRY(read_in_turn(ctx, reading, files));
    if (reading->out_of_range && !reading->request.valid.values && field_summary(reading->field).count == 0)
        TRY(read_without_valid_range(ctx, reading, files));
    TRY(finish(ctx, reading));
    return grid ? move_to_grid(ctx, reading, grid) : OK;
}

Field *forecast_read(Context *ctx, const char *const *paths, size_t files, const Request *request)
{
    Reading reading = {.request = *request, .paths = paths};
    relay_start(ctx, &reading.relay);
    reading.relay.path = *paths;
    Status status = read_files(ctx, &reading, files);
    relay_end(ctx, &reading.relay);
    grid_release(reading.mesh_choice.grid);
    free(reading.timeline.frames);
    arena_free(&reading.arena);
    if (status == OK)
        return reading.field;
    field_free(reading.field);
    return NULL;
}
