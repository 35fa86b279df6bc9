#include "io/forecast/part.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/frames.h"
#include "core/position.h"
#include "io/forecast/bed.h"
#include "io/forecast/depths/terms.h"
#include "io/forecast/depths/vertical.h"
#include "io/forecast/horizontal.h"
#include "io/forecast/join.h"
#include "io/forecast/sampler.h"
#include "io/forecast/variables.h"
#include "io/stored/field.h"
#include "io/stored/mapping.h"

/* One open file. On a mesh, the box only counts the values that are read. */
typedef struct {
    Arena arena;
    Layout layout;
    Positions positions;
    NetcdfVariable centred; /* a velocity, as if it lay at the centres */
    Layout layers;          /* the layout by which its depths are found */
    Box box;
    Vertical vertical;
    MeshPart mesh;
    Sampler sampler;
} Part;

static Status fill_grid(Context *ctx, Part *part, const Centres *centres, Grid *grid)
{
    const Axis *axes[] = {&part->box.axis[X], &part->box.axis[Y], &part->vertical.layers};
    for (int axis = 0; axis < AXES; axis++)
        memcpy(grid->edges[axis], axes[axis]->edges, (axes[axis]->count + 1) * sizeof(double));
    Degrees degrees = centres ? centres->degrees : (Degrees){0};
    if (part->positions.nominal)
        return OK;
    if (part->positions.known)
        TRY(positions_read_filled(ctx, &part->positions, *axes[X], *axes[Y], &part->arena, &degrees));
    if (!degrees.lat)
        return OK;
    TRY(grid_add_positions(ctx, grid));
    memcpy(grid->lat, degrees.lat, axes[X]->count * axes[Y]->count * sizeof(double));
    memcpy(grid->lon, degrees.lon, axes[X]->count * axes[Y]->count * sizeof(double));
    return OK;
}

/* The grid mapping is the grid's system if x and y are its own, and it agrees with the file's positions. */
static Status find_crs(Context *ctx, const Layout *layout, Crs *given, Grid *grid)
{
    if (given && !grid->lat)
        return position_from_crs(ctx, grid, given);
    bool placed_by_given = !layout->degrees[X] && !layout->mapping; /* as a curvilinear grid in metres is */
    if (given)
        return position_adopt_crs(grid, given) || placed_by_given
                   ? OK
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
    Status status = fill_grid(ctx, part, reading->request.centres, grid);
    if (status == OK && reading->field)
        status = join_check(ctx, reading->field, reading->first_path, grid,
                            netcdf_text(part->layout.variable, "units"));
    else if (status == OK)
        status = start_field(ctx, reading, part, grid);
    grid_release(grid);
    return status;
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

static Status interpolate_frame(Context *ctx, Reading *reading, Part *part, const double *values,
                                size_t frame)
{
    Grid *grid = reading->field->grid;
    if (part->vertical.terrain.form == LEVEL_LAYERS && !reading->level_beds)
        reading->level_beds = TAKE(ctx, &reading->arena, double, grid->cells / grid->n[Z]);
    TRY(reading->arena.status);
    TRY(vertical_interpolate(ctx, &part->vertical, &part->box, values, field_frame(reading->field, frame),
                             grid->wet));
    return bed_note_frame(ctx, &part->vertical, values, reading->level_beds, grid);
}

static Status read_frames(Context *ctx, Reading *reading, Part *part)
{
    Field *field = reading->field;
    Box *box = &part->box;
    Sampler *sampler = &part->sampler;
    size_t cells = box_cells(box);
    double *layered =
        part->vertical.interpolated || reading->on_mesh ? TAKE(ctx, &part->arena, double, cells) : NULL;
    TRY(part->arena.status);
    sampler->drops_zeros = reading->zeros.are_missing;
    for (size_t frame = 0; frame < field->frames; frame++) {
        if (reading->timeline.frames[frame].file != reading->file)
            continue;
        double *values = layered ? layered : field_frame(field, frame);
        box->frame = reading->timeline.frames[frame].index;
        TRY(sampler_read(ctx, sampler, box->frame, values));
        zeros_add(&reading->zeros, frame, values);
        if (frame == 0 || field->rounding.step == 0)
            field->rounding = find_rounding(part, &sampler->source, values, cells);
        if (reading->on_mesh)
            TRY(mesh_part_interpolate(ctx, &part->mesh, box->frame, values, field_frame(field, frame)));
        else if (layered)
            TRY(interpolate_frame(ctx, reading, part, values, frame));
        TRY(report(ctx, (Progress){.task = "Field.read",
                                   .done = (double)++reading->frames_read,
                                   .total = (double)field->frames}));
    }
    return OK;
}

/* A file that has lost its _FillValue is read again without the mark that it holds. */
static Status read_unmarked_frames(Context *ctx, Reading *reading, Part *part)
{
    size_t frames_read = reading->frames_read;
    TRY(read_frames(ctx, reading, part));
    reading->out_of_range += part->sampler.source.decoder.out_of_range;
    NetcdfDecoder decoder = netcdf_decoder(part->layout.variable, AS_DATA);
    double mark = extremes_mark(&part->sampler.extremes, 2, decoder.scale, decoder.offset);
    if (part->layout.own || reading->request.valid.values)
        return OK;
    if (!isnan(mark))
        warning(
            ctx,
            "%g is far from all other values and is taken as missing; if it is not, give valid = {low, high}",
            mark);
    if (!zeros_mark_no_water(ctx, &reading->zeros) && isnan(mark))
        return OK;
    zeros_forget(&reading->zeros);
    reading->level_beds = NULL; /* the mark has passed for water */
    reading->frames_read = frames_read;
    part->sampler.mark = mark;
    return read_frames(ctx, reading, part);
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

static Status find_box(Context *ctx, const Request *request, Part *part)
{
    const Centres *centres = request->centres;
    if (centres) {
        memcpy(part->box.axis, centres->axes, sizeof centres->axes);
        part->layers = layout_at_centres(&part->layout, centres, &part->centred);
    } else {
        TRY(positions_open(ctx, &part->layout, &part->positions));
        TRY(horizontal_find(ctx, &part->arena, &part->layout, request, &part->positions, part->box.axis));
        part->layers = part->layout;
    }
    return vertical_find(ctx, &part->arena, &part->layers, request, &part->box, &part->vertical);
}

static Status read_gridded_part(Context *ctx, Reading *reading, const NetcdfFile *file, Part *part)
{
    Request *request = &reading->request;
    TRY(variable_choose(ctx, file, request, &part->layout));
    TRY(find_box(ctx, request, part));
    TRY(take_grid(ctx, reading, part));
    TRY(sampler_open(ctx, &part->arena, &part->layout, request, &part->box, NULL, &part->sampler));
    TRY(zeros_prepare(ctx, &reading->arena, &reading->zeros, &part->layout, &part->box,
                      part->vertical.terrain.ordered, reading->field->frames));
    TRY(read_unmarked_frames(ctx, reading, part));
    TRY(bed_note_file(ctx, &part->arena, &part->layout, &part->vertical, &part->box, reading->field->grid));
    reading->own = part->layout.own;
    if (!part->vertical.interpolated && !request->thickness)
        request->thickness = ""; /* the other files keep these levels */
    if (part->layout.own && part->sampler.masks->source.variable && !part->vertical.interpolated)
        TRY(keep_water(ctx, reading, part->sampler.masks));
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
    TRY(sampler_open(ctx, &part->arena, &part->layout, &reading->request, &part->box, mesh, &part->sampler));
    TRY(zeros_prepare(ctx, &reading->arena, &reading->zeros, &part->layout, &part->box, false,
                      reading->field->frames));
    return read_unmarked_frames(ctx, reading, part);
}

Status part_read(Context *ctx, const NetcdfFile *file, void *state)
{
    Reading *reading = state;
    Part part = {0};
    Status status = (reading->on_mesh ? read_mesh_part : read_gridded_part)(ctx, reading, file, &part);
    mesh_part_close(&part.mesh);
    positions_close(&part.positions);
    arena_free(&part.arena);
    return status;
}
