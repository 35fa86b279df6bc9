#include "io/forecast/depths/terrain.h"

#include <math.h>
#include <stdlib.h>

#include "io/forecast/depths/profile.h"
#include "io/forecast/roles.h"
#include "io/units.h"

/* The share of the bed's depth by which a point on the bed may lie under it, from rounding. */
#define BED_TOLERANCE 1e-4

static void open_bed_and_surface(const Search *search, Terrain *terrain)
{
    term_open_plane(search, "depth", "h H H0 depth Depth bathymetry bathy deptho botz DPS0",
                    "sea_floor_depth* depth", &terrain->bed);
    term_open_plane(search, "eta", "zeta eta elb el elev elevation ssh zos XE S1",
                    "sea_surface_height* sea_surface_elevation", &terrain->surface);
    const char *positive = netcdf_text(terrain->bed.variable, "positive");
    if (*positive
            ? matches(positive, "up")
            : terrain->bed.variable && matches(terrain->bed.variable->name, "botz bed_level bed_elevation"))
        source_multiply(&terrain->bed, -1);
}

/* An array of depths or heights that the variable lists among its coordinates, or, unless `listed_only`, that
 * has a usual name. */
static bool open_depth_array(const Layout *layout, const Request *request, bool listed_only, Source *source)
{
    const NetcdfFile *file = layout->variable->file;
    for (size_t n = 0; n < file->count; n++) {
        const NetcdfVariable *other = &file->variables[n];
        bool named = !listed_only && matches(other->name, "z z_rho z_w zc zct depth");
        if (other == layout->variable ||
            !(named || (lists_coordinate(layout->variable, other) && role_of(other) == Z)))
            continue;
        if (!source_open(source, layout, other, AS_COORDINATE) || !source->length[Z] ||
            !(source->length[X] || source->length[Y] || source->length[TIME]))
            continue;
        const char *positive = netcdf_text(other, "positive");
        bool down = matches(positive, "up down") ? matches(positive, "down")
                                                 : matches(other->name, "*depth*") ||
                                                       matches(netcdf_text(other, "standard_name"), "depth*");
        source_multiply(source, term_unit(other) * (request->downward ? request->downward : down ? 1 : -1));
        return true;
    }
    *source = (Source){0};
    return false;
}

/* Puts the layers of a sigma or an s-coordinate in order. POM ends with one that is not used, which lies
 * below the bed or is left at 0. */
static Status order_layers(const Search *search, Terrain *terrain)
{
    Axis *layers = &terrain->layers;
    double *fractions = TAKE(search->ctx, search->arena, double, search->count);
    TRY(search->arena->status);
    size_t count = search->count;
    for (size_t k = 0; k < count; k++)
        fractions[k] = -terrain->formula.s[k];
    count -= count > 2 && fractions[count - 1] == 0 && fractions[count - 2] > fractions[0];
    TRY(axis_of_centres(search->ctx, search->arena, layout_name(search->layout, Z), count, fractions, NULL,
                        layers));
    while (layers->count > 1 && layers->centres[layers->count - 1] > 1 + 1e-6)
        layers->count--;
    size_t last = layers->count - 1;
    double top = layers->edges[1] - layers->edges[0], bottom = layers->edges[last + 1] - layers->edges[last];
    if (layers->unknown_width || layers->centres[0] > 2 * top || 1 - layers->centres[last] > 2 * bottom)
        warning(search->ctx,
                "the file has only some of the model's layers, and values beyond them are those of "
                "the nearest; keep depths = {...} within them");
    return OK;
}

/* The layout's coordinate, unless the formula stands on another variable along the same dimension. POM has
 * two there: z for the faces of the layers, and zz for their centres. */
static const NetcdfVariable *formula_variable(const Layout *layout)
{
    const NetcdfFile *file = layout->variable->file;
    const NetcdfVariable *variable = layout->variable, *coordinate = layout->coordinate[Z];
    const NetcdfVariable *centres = find_named(variable, "zz");
    if (centres && centres->rank == 1 && layout_role(layout, centres->dimensions[0].id) == Z &&
        (lists_coordinate(variable, centres) || !((coordinate && lists_coordinate(variable, coordinate)) ||
                                                  matches(variable->name, "w k[mhq] q2*"))))
        coordinate = centres;
    for (size_t n = 0; n < file->count && !netcdf_attribute(coordinate, "formula_terms"); n++) {
        const NetcdfVariable *other = &file->variables[n];
        if (other->rank == 1 && layout_role(layout, other->dimensions[0].id) == Z &&
            netcdf_is_numeric(other) && netcdf_attribute(other, "formula_terms") && formula_is_stated(other))
            return other;
    }
    return coordinate;
}

static Status follow_formula(const Search *search, const Request *request, Terrain *terrain)
{
    TRY(formula_find(search, request, &terrain->formula));
    FormulaKind kind = terrain->formula.kind;
    if (kind == NO_FORMULA)
        return OK;
    if (!terrain->surface.variable && term_is_listed(search->coordinate, "eta"))
        warning(search->ctx,
                "the file lacks the height of the surface that the formula of %s names, so the layers "
                "lie as they would without a tide",
                layout_name(search->layout, Z));
    terrain->form = BY_FORMULA;
    terrain->ordered = kind != SIGMA_OVER_Z && kind != DOUBLE_SIGMA;
    return terrain->ordered ? order_layers(search, terrain)
                            : axis_of_indices(search->ctx, search->arena, search->count, &terrain->layers);
}

/* A stated formula comes first, then an array of depths, then thicknesses, and last a formula that names
 * imply. */
Status terrain_find(Context *ctx, Arena *arena, const Layout *layout, const Request *request, const Box *box,
                    Terrain *terrain)
{
    *terrain = (Terrain){.form = LEVEL_LAYERS, .ordered = true};
    if (layout->dimension[Z] < 0 || request->levels.values || layout->own)
        return OK;
    const char *z = layout_name(layout, Z);
    Search search = {
        ctx, arena, layout, formula_variable(layout), layout_length(layout, Z), matches(z, "*_w"), false};
    bool stated = formula_is_stated(search.coordinate), roms = matches(z, "s_rho s_w");
    bool nominal = !isnan(units_in_metres(netcdf_text(search.coordinate, "units"))) && !roms && !stated;
    bool by_thickness = request->thickness && *request->thickness;
    open_bed_and_surface(&search, terrain);
    search.has_bed = terrain->bed.variable != NULL;
    if (stated && search.has_bed && !by_thickness)
        return follow_formula(&search, request, terrain);
    if (!by_thickness && open_depth_array(layout, request, nominal, &terrain->depths)) {
        terrain->form = DEPTH_ARRAY;
        terrain->ordered = false;
        return axis_of_indices(ctx, arena, search.count, &terrain->layers);
    }
    if (by_thickness || !(roms || matches(z, "sigma*")))
        TRY(thickness_find(&search, request, box, &terrain->thickness));
    if (!terrain->thickness.source.variable)
        return nominal ? OK : follow_formula(&search, request, terrain);
    terrain->form = BY_THICKNESS;
    terrain->layers = terrain->thickness.layers;
    return OK;
}

static Status depths_by_thickness(Context *ctx, Thickness *thickness, const Box *box, const double *values,
                                  double *depths, double *beds)
{
    size_t count = thickness->layers.count;
    TRY(source_read(ctx, &thickness->source, box, depths));
    for (size_t first = 0; first < box_cells(box); first += count)
        beds[first / count] = thickness_to_depths(thickness, values ? values + first : NULL, depths + first);
    return OK;
}

/* `surface` and `critical` are scratch for a value a column, and start at 0. */
static Status depths_over_bed(Context *ctx, Terrain *terrain, const Box *box, double *surface,
                              double *critical, double *depths, double *beds)
{
    Formula *formula = &terrain->formula;
    Box plane = box_of_columns(box->axis[X], box->axis[Y]);
    size_t count = terrain->layers.count;
    plane.frame = box->frame;
    if (terrain->surface.variable)
        TRY(source_read(ctx, &terrain->surface, &plane, surface));
    if (terrain->bed.variable)
        TRY(source_read(ctx, &terrain->bed, &plane, beds));
    if (formula->local_critical.variable)
        TRY(source_read(ctx, &formula->local_critical, &plane, critical));
    if (terrain->depths.variable)
        TRY(source_read(ctx, &terrain->depths, box, depths));
    /* CF's "depth" is below the surface already, and heights are above the model's datum. */
    bool heights = terrain->depths.variable && !matches(terrain->depths.variable->name, "*depth*") &&
                   !matches(netcdf_text(terrain->depths.variable, "standard_name"), "depth");
    for (size_t column = 0; column < box_cells(&plane); column++) {
        double *own = depths + column * count, eta = surface[column];
        double hc = formula->local_critical.variable ? critical[column] : formula->critical;
        for (size_t k = 0; k < count; k++)
            own[k] = terrain->form == DEPTH_ARRAY
                         ? own[k] + (heights ? eta : 0)
                         : formula_depth(formula, terrain->layers.index[k], beds[column], eta, hc);
        beds[column] =
            terrain->bed.variable ? beds[column] + eta : profile_bottom((Profile){own, NULL, count});
        for (size_t k = 0; k < count && !terrain->ordered; k++)
            own[k] = own[k] > beds[column] * (1 + BED_TOLERANCE) ? NAN : own[k];
    }
    return OK;
}

Status terrain_depths(Context *ctx, Terrain *terrain, const Box *box, const double *values, double *depths,
                      double *beds)
{
    if (terrain->form == BY_THICKNESS)
        return depths_by_thickness(ctx, &terrain->thickness, box, values, depths, beds);
    size_t columns = box->axis[X].count * box->axis[Y].count;
    double *scratch = NEW(ctx, double, 2 * columns);
    Status status =
        scratch ? depths_over_bed(ctx, terrain, box, scratch, scratch + columns, depths, beds) : NO_MEMORY;
    free(scratch);
    return status;
}
