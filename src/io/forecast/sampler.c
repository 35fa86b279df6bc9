#include "io/forecast/sampler.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "io/forecast/roles.h"

/* The points at or after (`side` 1), or at or before, the centres along an axis. An outermost cell may have
 * only one of its faces, which then stands for both. */
static Status move_axis(Context *ctx, Arena *arena, double shift, int side, size_t length, Axis *axis)
{
    size_t *index = TAKE(ctx, arena, size_t, axis->count);
    TRY(arena->status);
    for (size_t n = 0; n < axis->count; n++) {
        double at = (double)axis->index[n] + (side ? ceil(shift) : floor(shift));
        index[n] = (size_t)fmin(fmax(at, 0), (double)length - 1);
    }
    axis->index = index;
    return OK;
}

static Status find_sides(Context *ctx, Arena *arena, const Layout *layout, const double shift[2],
                         const Box *box, Sampler *sampler)
{
    sampler->sides = 0;
    for (int y = 0; y <= (shift[Y] != floor(shift[Y])); y++) {
        for (int x = 0; x <= (shift[X] != floor(shift[X])); x++) {
            Box *moved = &sampler->boxes[sampler->sides++];
            *moved = *box;
            TRY(move_axis(ctx, arena, shift[X], x, layout_length(layout, X), &moved->axis[X]));
            TRY(move_axis(ctx, arena, shift[Y], y, layout_length(layout, Y), &moved->axis[Y]));
        }
    }
    if (sampler->sides > 1)
        sampler->scratch = TAKE(ctx, arena, double, box_cells(box));
    return arena->status;
}

Status sampler_open(Context *ctx, Arena *arena, const Layout *layout, const Request *request, const Box *box,
                    const MeshPart *mesh, Sampler *sampler)
{
    *sampler = (Sampler){.mesh = mesh, .missing = request->missing, .mark = NAN, .sides = 1, .boxes = {*box}};
    Source *source = &sampler->source;
    source_open(source, layout, layout->variable, AS_DATA);
    if (layout->own)
        source->decoder.huge = DBL_MAX;
    if (request->valid.values) {
        source->decoder.low = request->valid.values[0];
        source->decoder.high = request->valid.values[1];
    }
    if (mesh)
        return OK;
    source_expect_frames(source, box);
    if (request->centres)
        TRY(find_sides(ctx, arena, layout, request->centres->shift, box, sampler));
    for (int side = 0; side < sampler->sides; side++)
        TRY(mask_find(ctx, arena, layout, request, box, &sampler->masks[side]));
    return OK;
}

/* The user knows a value as it prints, which a float or a packed integer matches only nearly. */
static void drop(const Source *source, double mark, double *values, size_t cells)
{
    nc_type type = source->variable->type;
    double slack =
        type == NC_FLOAT || type == NC_DOUBLE ? FLT_EPSILON * fabs(mark) : fabs(source->decoder.scale) / 2;
    for (size_t cell = 0; cell < cells; cell++)
        if (fabs(values[cell] - mark) <= slack)
            values[cell] = NAN;
}

static Status read_side(Context *ctx, Sampler *sampler, int side, size_t frame, double *values)
{
    Box *box = &sampler->boxes[side];
    size_t cells = box_cells(box);
    box->frame = frame;
    TRY(sampler->mesh ? mesh_part_read(ctx, sampler->mesh, &sampler->source, frame, values)
                      : source_read(ctx, &sampler->source, box, values));
    for (size_t n = 0; n < sampler->missing.count; n++)
        drop(&sampler->source, sampler->missing.values[n], values, cells);
    if (sampler->drops_zeros)
        drop(&sampler->source, 0, values, cells);
    TRY(mask_apply(ctx, &sampler->masks[side], box, values));
    for (size_t cell = 0; cell < cells; cell++) {
        extremes_add(&sampler->extremes, values[cell]);
        values[cell] = values[cell] == sampler->mark ? NAN : values[cell];
    }
    return OK;
}

Status sampler_read(Context *ctx, Sampler *sampler, size_t frame, double *values)
{
    size_t cells = box_cells(sampler->boxes);
    const double *other = sampler->scratch;
    TRY(read_side(ctx, sampler, 0, frame, values));
    for (int side = 1; side < sampler->sides; side++) {
        TRY(read_side(ctx, sampler, side, frame, sampler->scratch));
        for (size_t cell = 0; cell < cells; cell++)
            if (!isnan(other[cell]))
                values[cell] = other[cell] + (isnan(values[cell]) ? 0 : values[cell]);
    }
    for (size_t cell = 0; sampler->sides > 1 && cell < cells; cell++)
        values[cell] /= sampler->sides;
    return OK;
}

/* A dimension that the file lacks gets a number that no other has. */
static NetcdfDimension find_dimension(const NetcdfFile *file, const char *name, size_t length, int role)
{
    for (size_t n = 0; n < file->count; n++) {
        const NetcdfVariable *variable = &file->variables[n];
        for (int d = 0; d < variable->rank; d++)
            if (variable->dimensions[d].length == length && strcmp(variable->dimensions[d].name, name) == 0)
                return variable->dimensions[d];
    }
    return (NetcdfDimension){-1 - role, name, length};
}

Layout layout_at_centres(const Layout *layout, const Centres *centres, NetcdfVariable *copy)
{
    /* NEMO has as many faces as cells, and gives them layers and thicknesses of their own. */
    bool own_layers = matches(layout_name(layout, Z), "depthu depthv");
    Layout moved = *layout;
    *copy = *layout->variable;
    moved.variable = copy;
    for (int role = X; role <= Y; role++) {
        size_t length = centres->dimensions[role].length;
        if (layout->dimension[role] >= 0 && !(own_layers && length == layout_length(layout, role)))
            copy->dimensions[layout->dimension[role]] =
                find_dimension(copy->file, centres->dimensions[role].name, length, role);
    }
    return moved;
}
