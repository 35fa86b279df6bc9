#include "io/forecast/read.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/frames.h"
#include "core/geo/regrid.h"
#include "core/position.h"
#include "io/extremes.h"
#include "io/forecast/depths/terms.h"
#include "io/forecast/grid_source.h"
#include "io/forecast/horizontal.h"
#include "io/forecast/join.h"
#include "io/forecast/mask.h"
#include "io/forecast/roles.h"
#include "io/forecast/timeline.h"
#include "io/forecast/variables.h"
#include "io/forecast/vertical.h"
#include "io/forecast/zeros.h"
#include "io/mesh/companions.h"
#include "io/mesh/part.h"
#include "io/stored/field.h"
#include "io/stored/mapping.h"

enum { WARNINGS_REMEMBERED = 16, WARNING_START = 48 };

typedef struct {
    Arena arena;
    Request request;
    const char *const *paths;
    size_t file; /* the one that is open */
    Timeline timeline;
    size_t frames_read;
    bool on_mesh;
    MeshChoice mesh_choice;

    /* From the first file that has a frame to give. The grid is finished when they all have been read. */
    Field *field;
    const char *first_path;

    uint8_t *water; /* cells that our own files call wet, though they may have no values; or NULL */
    bool own;
    Zeros zeros;
    size_t out_of_range;

    Context outer; /* whose listener gets the warnings */
    char warned[WARNINGS_REMEMBERED][WARNING_START];
    size_t warnings;
} Reading;

/* Names the file, and says a thing once however many files it holds for. */
static void pass_on_warning(void *listener, const char *message)
{
    Reading *reading = listener;
    for (size_t n = 0; n < reading->warnings; n++)
        if (strncmp(reading->warned[n], message, WARNING_START - 1) == 0)
            return;
    if (reading->warnings < WARNINGS_REMEMBERED)
        snprintf(reading->warned[reading->warnings++], WARNING_START, "%s", message);
    warning(&reading->outer, "%s: %s", reading->paths[reading->file], message);
}

static void pass_on_progress(void *listener, const Progress *progress)
{
    report(&((Reading *)listener)->outer, *progress);
}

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
    return (reading->on_mesh ? read_with_companions : read_with_grid_file)(ctx, reading->paths[reading->file],
                                                                           &reading->request, read, reading);
}

/* One open file. On a mesh, the box only counts the values that are read. */
typedef struct {
    Arena arena;
    Layout layout;
    Positions positions;
    Box box;
    Vertical vertical;
    Mask mask;
    MeshPart mesh;
    Extremes extremes; /* of the values read */
} Part;

static Status fill_grid(Context *ctx, Part *part, Grid *grid)
{
    const Axis *axes[] = {&part->box.axis[X], &part->box.axis[Y], &part->vertical.layers};
    for (int axis = 0; axis < AXES; axis++)
        memcpy(grid->edges[axis], axes[axis]->edges, (axes[axis]->count + 1) * sizeof(double));
    if (!part->positions.known)
        return OK;
    TRY(grid_add_positions(ctx, grid));
    Arena arena = {0};
    Degrees degrees;
    Status status = positions_read_filled(ctx, &part->positions, *axes[X], *axes[Y], &arena, &degrees);
    if (status == OK) {
        memcpy(grid->lat, degrees.lat, axes[X]->count * axes[Y]->count * sizeof(double));
        memcpy(grid->lon, degrees.lon, axes[X]->count * axes[Y]->count * sizeof(double));
    }
    arena_free(&arena);
    return status;
}

/* The grid mapping is the grid's system if x and y are its own, and it agrees with the file's positions. */
static Status find_crs(Context *ctx, const Layout *layout, Crs *given, Grid *grid)
{
    if (given && !grid->lat)
        return position_from_crs(ctx, grid, given);
    if (given)
        return position_adopt_crs(grid, given) ? OK
                                               : fail(ctx, BAD_INPUT,
                                                      "crs does not fit the file's own latitudes and "
                                                      "longitudes; to lay the forecast on cells "
                                                      "in that system, give grid = Grid{..., crs = ...}");
    if (layout->own)
        return mapping_read(ctx, layout->variable->file, grid);
    Crs *crs = layout->mapping && grid->lat
                   ? projection_crs(ctx, layout->mapping, term_unit(layout->coordinate[X]))
                   : NULL;
    if (crs)
        position_adopt_crs(grid, crs);
    crs_release(crs);
    return OK;
}

static Status start_field(Context *ctx, Reading *reading, const Part *part, Grid *grid)
{
    const NetcdfVariable *variable = part->layout.variable;
    Field *field = reading->field = field_new(ctx, grid, reading->timeline.count);
    if (!field)
        return NO_MEMORY;
    field_label(field, part->layout.own ? netcdf_text(variable, "long_name") : variable->name,
                netcdf_text(variable, "units"));
    reading->first_path = reading->paths[reading->file];
    if (reading->timeline.timed)
        TRY(field_add_times(ctx, field));
    for (size_t frame = 0; field->times && frame < field->frames; frame++)
        field->times[frame] = reading->timeline.frames[frame].time;
    return reading->on_mesh ? OK : find_crs(ctx, &part->layout, reading->request.crs, grid);
}

/* Makes the field from the first file, and holds the others to it. */
static Status take_grid(Context *ctx, Reading *reading, Part *part)
{
    int n[] = {(int)part->box.axis[X].count, (int)part->box.axis[Y].count, (int)part->vertical.layers.count};
    char subject[96];
    size_t frames = reading->field ? 0 : reading->timeline.count;
    snprintf(subject, sizeof subject, "%d x %d x %d cells in %zu frame%s", n[X], n[Y], n[Z], frames,
             frames == 1 ? "" : "s");
    double values = (double)n[X] * n[Y] * ((double)frames * n[Z] + 2.0 * (double)part->box.axis[Z].count + 4);
    TRY(memory_require(ctx, values * sizeof(double), subject,
                       "read a part, with ranges such as lat, lon, x, y, z or time = {low, high}"));
    Grid *grid = grid_new(ctx, n);
    if (!grid)
        return NO_MEMORY;
    Status status = fill_grid(ctx, part, grid);
    if (status == OK && reading->field)
        status = join_check(ctx, reading->field, reading->first_path, grid,
                            netcdf_text(part->layout.variable, "units"));
    else if (status == OK)
        status = start_field(ctx, reading, part, grid);
    grid_release(grid);
    return status;
}

static void open_values(const Request *request, const Part *part, Source *source)
{
    source_open(source, &part->layout, part->layout.variable, AS_DATA);
    if (!part->mesh.choice)
        source_expect_frames(source, &part->box);
    if (part->layout.own)
        source->decoder.huge = DBL_MAX;
    if (request->valid.values) {
        source->decoder.low = request->valid.values[0];
        source->decoder.high = request->valid.values[1];
    }
}

/* The user knows a value as it prints, which a float or a packed integer matches only nearly. */
static void drop_missing(const Numbers *missing, const Source *source, double *values, size_t cells)
{
    nc_type type = source->variable->type;
    for (size_t n = 0; n < missing->count; n++) {
        double mark = missing->values[n];
        double slack = type == NC_FLOAT || type == NC_DOUBLE ? FLT_EPSILON * fabs(mark)
                                                             : fabs(source->decoder.scale) / 2;
        for (size_t cell = 0; cell < cells; cell++)
            if (fabs(values[cell] - mark) <= slack)
                values[cell] = NAN;
    }
}

/* The packing's step, unless the values were rounded more coarsely before they were packed. A file of our own
 * states it, if it is known. */
static Rounding find_rounding(const Part *part, const Source *source, const double *values, size_t cells)
{
    const NetcdfVariable *variable = source->variable;
    bool packed = variable->type != NC_FLOAT && variable->type != NC_DOUBLE;
    Rounding stored = rounding_to(packed ? fabs(source->decoder.scale) : 0),
             seen = rounding_detect(values, cells);
    Rounding stated = {netcdf_number(variable, RESOLUTION_KEY, 0),
                       netcdf_number(variable, ROUNDING_SD_KEY, 0)};
    stored = seen.step > 1.5 * stored.step ? seen : stored;
    return part->layout.own && isfinite(stated.step + stated.sd) && stated.sd > stored.sd ? stated : stored;
}

/* Values equal to `mark` are missing too. */
static Status read_frames(Context *ctx, Reading *reading, Part *part, double mark)
{
    Field *field = reading->field;
    Box *box = &part->box;
    Source source;
    size_t cells = box_cells(box);
    double *layered =
        part->vertical.interpolated || reading->on_mesh ? TAKE(ctx, &part->arena, double, cells) : NULL;
    TRY(part->arena.status);
    open_values(&reading->request, part, &source);
    for (size_t frame = 0; frame < field->frames; frame++) {
        if (reading->timeline.frames[frame].file != reading->file)
            continue;
        double *values = layered ? layered : field_frame(field, frame);
        box->frame = reading->timeline.frames[frame].index;
        TRY(reading->on_mesh ? mesh_part_read(ctx, &part->mesh, &source, box->frame, values)
                             : source_read(ctx, &source, box, values));
        drop_missing(&reading->request.missing, &source, values, cells);
        drop_missing(&(Numbers){&(double){0}, reading->zeros.are_missing}, &source, values, cells);
        TRY(mask_apply(ctx, &part->mask, box, values));
        for (size_t cell = 0; cell < cells; cell++) {
            extremes_add(&part->extremes, values[cell]);
            values[cell] = values[cell] == mark ? NAN : values[cell];
        }
        zeros_add(&reading->zeros, frame, values);
        if (frame == 0 || field->rounding.step == 0)
            field->rounding = find_rounding(part, &source, values, cells);
        if (reading->on_mesh)
            TRY(mesh_part_interpolate(ctx, &part->mesh, box->frame, values, field_frame(field, frame)));
        else if (layered)
            TRY(vertical_interpolate(ctx, &part->vertical, box, values, field_frame(field, frame),
                                     field->grid->wet));
        TRY(report(ctx, (Progress){.task = "Field.read",
                                   .done = (double)++reading->frames_read,
                                   .total = (double)field->frames}));
    }
    reading->out_of_range += source.decoder.out_of_range;
    return OK;
}

/* A file that has lost its _FillValue is read again without the mark that it holds. */
static Status read_unmarked_frames(Context *ctx, Reading *reading, Part *part)
{
    size_t frames_read = reading->frames_read, out_of_range = reading->out_of_range;
    TRY(read_frames(ctx, reading, part, NAN));
    NetcdfDecoder decoder = netcdf_decoder(part->layout.variable, AS_DATA);
    double mark = extremes_mark(&part->extremes, 2, decoder.scale, decoder.offset);
    if (part->layout.own || reading->request.valid.values)
        return OK;
    if (!isnan(mark))
        warning(
            ctx,
            "%g is far from all other values and is taken as missing; if it is not, give valid = {low, high}",
            mark);
    if (!zeros_mark_the_bed(ctx, &reading->zeros) && isnan(mark))
        return OK;
    zeros_forget(&reading->zeros);
    reading->frames_read = frames_read;
    reading->out_of_range = out_of_range;
    return read_frames(ctx, reading, part, mark);
}

static Status keep_water(Context *ctx, Reading *reading, const Mask *mask)
{
    size_t cells = reading->field->grid->cells;
    if (!reading->water)
        reading->water = TAKE(ctx, &reading->arena, uint8_t, cells);
    for (size_t cell = 0; reading->water && cell < cells; cell++)
        reading->water[cell] |= !mask_is_land(mask, cell);
    return reading->arena.status;
}

/* The other files are interpolated to the depths that the first chose, and cut to the same layers. */
static Status keep_depths(Context *ctx, Reading *reading, const Axis *layers)
{
    double *depths = TAKE(ctx, &reading->arena, double, layers->count);
    TRY(reading->arena.status);
    reading->request.depths =
        (Numbers){memcpy(depths, layers->centres, layers->count * sizeof *depths), layers->count};
    return OK;
}

static Status read_part(Context *ctx, Reading *reading, const NetcdfFile *file, Part *part)
{
    Request *request = &reading->request;
    TRY(variable_choose(ctx, file, request, &part->layout));
    TRY(positions_open(ctx, &part->layout, &part->positions));
    TRY(horizontal_find(ctx, &part->arena, &part->layout, request, &part->positions, part->box.axis));
    TRY(vertical_find(ctx, &part->arena, &part->layout, request, &part->box, &part->vertical));
    TRY(take_grid(ctx, reading, part));
    TRY(mask_find(ctx, &part->arena, &part->layout, request, &part->box, &part->mask));
    TRY(zeros_prepare(ctx, &reading->arena, &reading->zeros, &part->layout, &part->box,
                      part->vertical.terrain.ordered, reading->field->frames));
    TRY(read_unmarked_frames(ctx, reading, part));
    reading->own = part->layout.own;
    if (!part->vertical.interpolated && !request->thickness)
        request->thickness = ""; /* the other files keep these levels */
    if (part->layout.own && part->mask.source.variable && !part->vertical.interpolated)
        TRY(keep_water(ctx, reading, &part->mask));
    return part->vertical.interpolated && !request->depths.values
               ? keep_depths(ctx, reading, &part->vertical.unnarrowed)
               : OK;
}

static Status read_mesh_part(Context *ctx, Reading *reading, const NetcdfFile *file, Part *part)
{
    MeshPart *mesh = &part->mesh;
    TRY(mesh_part_open(ctx, file, &reading->request, reading->timeline.frames[0].index, &reading->mesh_choice,
                       mesh));
    part->layout = mesh->variable.layout;
    part->box = (Box){
        .axis = {{.count = mesh->values / mesh->levels.count}, {.count = 1}, {.count = mesh->levels.count}}};
    Grid *grid = reading->mesh_choice.grid;
    TRY(reading->field ? join_check(ctx, reading->field, reading->first_path, grid,
                                    netcdf_text(part->layout.variable, "units"))
                       : start_field(ctx, reading, part, grid));
    TRY(zeros_prepare(ctx, &reading->arena, &reading->zeros, &part->layout, &part->box, false,
                      reading->field->frames));
    return read_unmarked_frames(ctx, reading, part);
}

static Status read_values(Context *ctx, const NetcdfFile *file, void *state)
{
    Reading *reading = state;
    Part part = {0};
    Status status = (reading->on_mesh ? read_mesh_part : read_part)(ctx, reading, file, &part);
    mesh_part_close(&part.mesh);
    positions_close(&part.positions);
    arena_free(&part.arena);
    return status;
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
    if (!reading->own)
        zeros_warn(ctx, &reading->zeros, reading->field);
    return OK;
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
            TRY(visit_file(ctx, reading, read_values));
    }
    reading->file = earliest;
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
    if (reading->on_mesh)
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
    reading->file = 0;
    TRY(timeline_finish(ctx, &reading->timeline, reading->request.crop.time));
    TRY(read_in_turn(ctx, reading, files));
    if (reading->out_of_range && !reading->request.valid.values && field_summary(reading->field).count == 0)
        TRY(read_without_valid_range(ctx, reading, files));
    TRY(finish(ctx, reading));
    return grid ? move_to_grid(ctx, reading, grid) : OK;
}

Field *forecast_read(Context *ctx, const char *const *paths, size_t files, const Request *request)
{
    Reading reading = {.request = *request, .paths = paths, .outer = *ctx};
    ctx->listener = &reading;
    ctx->on_warning = pass_on_warning;
    ctx->on_progress = pass_on_progress;
    Status status = read_files(ctx, &reading, files);
    ctx->listener = reading.outer.listener;
    ctx->on_warning = reading.outer.on_warning;
    ctx->on_progress = reading.outer.on_progress;
    grid_release(reading.mesh_choice.grid);
    free(reading.timeline.frames);
    arena_free(&reading.arena);
    if (status == OK)
        return reading.field;
    field_free(reading.field);
    return NULL;
}
