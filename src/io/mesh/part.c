#include "io/mesh/part.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "io/forecast/depths/profile.h"
#include "io/mesh/columns.h"

/* Layers that we choose are multiples of this many metres thick, since a vehicle holds its depth no better,
 * and about this share of their depth, since most of a coastal mesh is shallow. */
#define THINNEST_LAYER 0.5
#define THICKNESS_SHARE 0.25

static Status fail_outside(Context *ctx, const MeshGeometry *mesh, const char *extent)
{
    return fail(ctx, BAD_INPUT, "no cell has its centre in the mesh, which spans %s%s", extent,
                mesh->degrees[X] || mesh->crs ? "" : " and has no degrees, unless crs names its projection");
}

/* Sets `columns` if the grid is still to be made. */
static Status find_patch(Context *ctx, const Request *request, MeshGeometry *mesh, MeshChoice *choice,
                         MeshPart *part, Grid **columns)
{
    TRY(mesh_load(ctx, &part->variable, request->crs, mesh));
    if (!choice->grid) {
        *columns = request->grid ? grid_retain(request->grid) : mesh_columns(ctx, mesh, request);
        if (!*columns)
            return ctx->status;
        choice->by_degrees =
            request->grid ? request->grid->lat && (mesh->degrees[X] || mesh->crs) : !mesh->metres[X];
    }
    char extent[128];
    mesh_extent(mesh, mesh->degrees[X] && (choice->by_degrees || !mesh->metres[X]), extent);
    if (choice->by_degrees ? !mesh->degrees[X] && !mesh->crs : !mesh->metres[X])
        return choice->grid
                   ? fail(ctx, BAD_FILE, "it cannot be joined to the first file, whose mesh is in %s",
                          choice->by_degrees ? "degrees" : "metres")
                   : fail(ctx, BAD_INPUT,
                          "the mesh has only degrees, %s, and the grid has none; give the grid a crs or "
                          "positions",
                          extent);
    TRY(mesh_locate(ctx, &part->arena, mesh, choice->grid ? choice->grid : *columns, choice->by_degrees,
                    &part->patch, &part->cover));
    return part->patch.count[AT_FACES] > 0 ? OK : fail_outside(ctx, mesh, extent);
}

static double thickness_at(double depth)
{
    return THINNEST_LAYER * fmax(1, ceil(THICKNESS_SHARE * depth / THINNEST_LAYER));
}

/* Layers from the top of the range down to its bottom or the deepest bed. */
static Status choose_layers(Context *ctx, MeshPart *part, const double range[2], size_t frame, Axis *layers)
{
    Levels *levels = &part->levels;
    if (levels->count == 1)
        return axis_of_centres(ctx, &part->arena, "z", 1, &(double){0.5}, NULL, layers);
    TRY(levels_read(ctx, levels, frame));
    double deepest = 0, deepest_level = 0, top = fmax(range[0], 0);
    for (size_t point = 0; point < part->patch.count[levels->location]; point++)
        deepest = fmax(deepest, levels->water[point]);
    for (size_t n = 0; n < part->values; n++)
        deepest_level = fmax(deepest_level, levels->depths[n]);
    deepest = isinf(deepest) ? deepest_level : deepest;
    size_t count = 0;
    double edge = top;
    for (; edge + thickness_at(edge) / 2 <= fmin(deepest, range[1]); count++)
        edge += thickness_at(edge);
    if (count == 0)
        return fail(
            ctx, BAD_INPUT,
            "no layer fits between %g m and %.3g m, the end of z or the deepest bed; give depths = {...}",
            top, fmin(deepest, range[1]));
    TRY(axis_of_indices(ctx, &part->arena, count, layers));
    layers->edges[0] = top;
    for (size_t k = 0; k < count; k++) {
        layers->edges[k + 1] = layers->edges[k] + thickness_at(layers->edges[k]);
        layers->centres[k] = (layers->edges[k] + layers->edges[k + 1]) / 2;
    }
    warning(ctx,
            "the levels are interpolated to %zu layers, at depths from %g to %g m; choose others with depths "
            "= {...}",
            count, layers->centres[0], layers->centres[count - 1]);
    return OK;
}

static Grid *stack_layers(Context *ctx, const Grid *columns, const Axis *layers)
{
    Grid shape = *columns;
    shape.n[Z] = (int)layers->count;
    shape.edges[Z] = layers->edges;
    shape.wet = NULL;
    return grid_copy(ctx, &shape, columns);
}

static Status make_grid(Context *ctx, const Request *request, const Grid *columns, size_t frame,
                        MeshPart *part, MeshChoice *choice)
{
    Axis layers = {0};
    const Numbers *depths = &request->depths;
    if (!request->grid && !depths->values) {
        TRY(choose_layers(ctx, part, request->crop.metres[Z], frame, &layers));
    } else if (!request->grid) {
        TRY(axis_of_centres(ctx, &part->arena, "depths", depths->count, depths->values, NULL, &layers));
        TRY(axis_narrow(ctx, &layers, "z", request->crop.metres[Z]));
    }
    Grid *grid = choice->grid =
        request->grid ? grid_copy(ctx, columns, columns) : stack_layers(ctx, columns, &layers);
    double *centres = grid ? TAKE(ctx, &grid->arena, double, (size_t)grid->n[Z]) : NULL;
    if (!centres)
        return ctx->status;
    for (int k = 0; k < grid->n[Z]; k++)
        centres[k] = layers.centres ? layers.centres[k] : grid_centre(grid, Z, k);
    choice->depths = centres;
    if (centres[0] < 0)
        return fail(ctx, BAD_INPUT, "depths are metres below the surface, so %g is above it", centres[0]);
    return OK;
}

/* Only the columns that have points in the cover are safe at all. */
static Status close_uncovered(Context *ctx, const Patch *cover, Grid *grid)
{
    TRY(safe_range_prepare(ctx, grid));
    size_t columns = grid->cells / grid->n[Z];
    bool *covered = NEW(ctx, bool, columns);
    if (!covered)
        return NO_MEMORY;
    for (size_t point = 0; point < cover->points; point++)
        covered[cover->column[point]] = true;
    for (size_t column = 0; column < columns; column++)
        if (!covered[column])
            safe_range_narrow(grid, column, NO_DEPTHS);
    free(covered);
    return OK;
}

Status mesh_part_open(Context *ctx, const NetcdfFile *file, const Request *request, size_t frame,
                      MeshChoice *choice, MeshPart *part)
{
    *part = (MeshPart){.choice = choice};
    if (request->grid && request->spacing[X] > 0)
        return fail(ctx, BAD_INPUT, "give grid or spacing, not both");
    TRY(mesh_variable_choose(ctx, file, request, &part->variable));
    MeshGeometry mesh = {0};
    Grid *columns = NULL;
    Status status = find_patch(ctx, request, &mesh, choice, part, &columns);
    mesh_free(&mesh);
    if (status == OK)
        status = levels_open(ctx, &part->arena, &part->variable, request, &part->patch, &part->levels);
    if (status == OK && part->cover.points > 0)
        status = levels_open(ctx, &part->arena, &part->variable, request, &part->cover, &part->cover_levels);
    size_t points = part->patch.count[part->variable.location];
    part->values = points * part->levels.count;
    if (status == OK && columns)
        status = make_grid(ctx, request, columns, frame, part, choice);
    grid_release(columns);
    TRY(status);
    TRY(close_uncovered(ctx, &part->cover, choice->grid));
    part->profiles = TAKE(ctx, &part->arena, double, (points * choice->grid->n[Z]));
    return part->arena.status;
}

void mesh_part_close(MeshPart *part)
{
    arena_free(&part->arena);
}

Status mesh_part_read(Context *ctx, const MeshPart *part, Source *source, size_t frame, double *values)
{
    return gather(ctx, source, &part->patch, part->variable.location, part->levels.count, frame, values);
}

/* A point's outermost values hold above and below it, even under its bed, since the other corners of its
 * triangles may be deeper. Only in a file without a bed do they end with their layer. */
static void interpolate_in_depth(MeshPart *part, const double *values, bool has_bed)
{
    const double *depths = part->choice->depths;
    size_t layers = (size_t)part->choice->grid->n[Z], count = part->levels.count;
    for (size_t point = 0; point < part->values / count; point++) {
        Profile whole = {part->levels.depths + point * count, values + point * count, count};
        Profile trimmed = profile_trim(whole);
        double bottom = has_bed || count == 1 ? INFINITY : profile_bottom(whole);
        for (size_t k = 0; k < layers; k++)
            part->profiles[point * layers + k] = depths[k] <= bottom ? profile_at(trimmed, depths[k]) : NAN;
    }
}

/* Of numbers that are `stride` apart from node to node, or from face to face. */
static double at_point(const MeshStencil *stencil, Location location, const double *numbers, size_t stride)
{
    if (location == AT_FACES)
        return numbers[stencil->face * stride];
    double sum = 0;
    for (int n = 0; n < 3; n++)
        sum += stencil->weight[n] > 0 ? stencil->weight[n] * numbers[stencil->node[n] * stride] : 0;
    return sum;
}

/* NaN where it is dry or outside the mesh. */
static double water_at(const Levels *levels, const MeshStencil *stencil)
{
    bool in_water = stencil->face != NO_FACE && !levels->dry[stencil->face];
    return in_water ? at_point(stencil, levels->location, levels->water, 1) : NAN;
}

static Status narrow_to_bed(Context *ctx, MeshPart *part, size_t frame)
{
    const Patch *cover = &part->cover;
    if (cover->points > 0)
        TRY(levels_read(ctx, &part->cover_levels, frame));
    for (size_t point = 0; point < cover->points; point++) {
        double water = water_at(&part->cover_levels, &cover->stencils[point]);
        safe_range_narrow(part->choice->grid, cover->column[point],
                          water > 0 ? (DepthRange){0, water} : NO_DEPTHS);
    }
    return OK;
}

Status mesh_part_interpolate(Context *ctx, MeshPart *part, size_t frame, const double *values, double *result)
{
    Levels *levels = &part->levels;
    Grid *grid = part->choice->grid;
    const double *depths = part->choice->depths;
    size_t layers = (size_t)grid->n[Z];
    bool has_bed = true, written = false; /* a frame without water or values says nothing of what is dry */
    TRY(levels_read(ctx, levels, frame));
    for (size_t point = 0; point < part->patch.count[levels->location]; point++) {
        has_bed &= !isinf(levels->water[point]);
        written |= levels->water[point] > 0;
    }
    for (size_t n = 0; n < part->values; n++)
        written |= fabs(values[n]) > 0;
    interpolate_in_depth(part, values, has_bed);
    for (size_t column = 0, cell = 0; column < grid->cells / layers; column++) {
        const MeshStencil *stencil = &part->patch.stencils[column];
        double water = water_at(levels, stencil);
        for (size_t k = 0; k < layers; k++, cell++) {
            grid->wet[cell] &= depths[k] < water || !written;
            result[cell] = depths[k] < water
                               ? at_point(stencil, part->variable.location, part->profiles + k, layers)
                               : NAN;
        }
    }
    return written ? narrow_to_bed(ctx, part, frame) : OK;
}
