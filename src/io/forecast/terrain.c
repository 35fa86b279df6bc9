#include "io/forecast/terrain.h"

#include <math.h>
#include <stdlib.h>

#include "io/forecast/roles.h"
#include "io/forecast/stretching.h"
#include "io/forecast/terms.h"
#include "io/units.h"

static void open_bed_and_surface(const Search *search, Terrain *terrain)
{
    term_open_plane(search, "depth", "h H depth Depth bathymetry bathy deptho botz", "sea_floor_depth* depth",
                    &terrain->bed);
    term_open_plane(search, "eta", "zeta eta elb el elev elevation ssh zos",
                    "sea_surface_height* sea_surface_elevation", &terrain->surface);
    const char *positive = netcdf_text(terrain->bed.variable, "positive");
    if (*positive
            ? matches(positive, "up")
            : terrain->bed.variable && matches(terrain->bed.variable->name, "botz bed_level bed_elevation"))
        source_multiply(&terrain->bed, -1);
}

/* An array of depths or heights that the variable lists among its coordinates, or that has a usual name. */
static bool open_depth_array(const Layout *layout, const Request *request, Source *source)
{
    const NetcdfFile *file = layout->variable->file;
    for (size_t n = 0; n < file->count; n++) {
        const NetcdfVariable *other = &file->variables[n];
        bool named = matches(other->name, "z z_rho z_w zc depth");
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

static Status choose_roms_form(const Search *search, const Request *request, TerrainForm *form)
{
    double transform, stretching;
    TRY(term_read_scalar(search, "", "Vtransform", &transform));
    TRY(term_read_scalar(search, "", "Vstretching", &stretching));
    if (request->vtransform)
        transform = request->vtransform;
    else if (isnan(transform) &&
             matches(netcdf_text(&search->layout->variable->file->global, "VertCoordType"), "new"))
        transform = 2;
    if (isnan(transform) && isnan(stretching)) {
        warning(search->ctx,
                "the file has no Vtransform, so it is taken to be 1, as in old versions of ROMS; "
                "if it was cut from a newer file, give vtransform = 2");
        transform = 1;
    }
    *form = transform == 1 ? S_G1 : S_G2;
    if (transform == 1 || transform == 2)
        return OK;
    return fail(
        search->ctx, BAD_FILE,
        "the file does not say which of ROMS's two transforms its layers follow; give vtransform = 1 or 2");
}

static Status choose_form(const Search *search, const Request *request, Terrain *terrain)
{
    const char *standard_name = netcdf_text(search->coordinate, "standard_name");
    const char *name = search->coordinate ? search->coordinate->name : layout_name(search->layout, Z);
    bool roms = matches(name, "s_rho s_w sc_[rw]") || matches(layout_name(search->layout, Z), "s_rho s_w");
    bool sigma_by_name = search->coordinate && !matches(standard_name, "*_coordinate*") && !roms &&
                         (matches(name, "sigma* siglay siglev") ||
                          matches(netcdf_text(search->coordinate, "units"), "sigma*"));
    bool has_formula =
        terrain->bed.variable && matches(standard_name, "ocean_s_coordinate* ocean_sigma_*coordinate");
    if (!has_formula && open_depth_array(search->layout, request, &terrain->depths))
        terrain->form = DEPTH_ARRAY;
    else if (matches(standard_name, "ocean_sigma_coordinate") || sigma_by_name)
        terrain->form = SIGMA;
    else if (matches(standard_name, "ocean_sigma_z_coordinate"))
        terrain->form = SIGMA_OVER_Z;
    else if (matches(standard_name, "ocean_s_coordinate ocean_s_coordinate_g[12]") && !request->vtransform &&
             (matches(standard_name, "*_g[12]") || !find_named(search->layout->variable, "Vtransform")))
        terrain->form = matches(standard_name, "*2") ? S_G2 : S_G1;

    else if (roms || matches(standard_name, "ocean_s_coordinate*"))
        return choose_roms_form(search, request, &terrain->form);
    else if (matches(standard_name, "*_coordinate"))
        return fail(search->ctx, BAD_FILE,
                    "%s is an %s, which is not read; interpolate the file to depths first", name,
                    standard_name);

    return OK;
}

/* s runs from 0 at the surface to -1 at the bed. Files also count from 0 to 1, either way, or number the
 * layers; ROMS's are then evenly spaced from the bed up. */
static Status read_s(const Search *search, Terrain *terrain)
{
    bool stretched = terrain->form == S_G1 || terrain->form == S_G2;
    size_t count = search->count;
    TRY(term_read(search, stretched ? "s" : "sigma", stretched ? search->at_faces ? "sc_w" : "sc_r" : "",
                  count, &terrain->s));
    if (!terrain->s)
        terrain->s = search->coordinate
                         ? netcdf_read_all(search->ctx, search->coordinate, AS_COORDINATE, search->arena)
                         : TAKE(search->ctx, search->arena, double, count);
    double *s = terrain->s, least = INFINITY, most = -INFINITY;
    if (!s)
        return BAD_FILE;
    for (size_t k = 0; k < count; k++) {
        least = fmin(least, s[k]);
        most = fmax(most, s[k]);
    }
    bool numbered = stretched && least >= 0 && (most > 1 || most == 0) && count > 1;
    if (!numbered && !(least > -1.5 && most < 1.5) && terrain->form != SIGMA_OVER_Z)
        return fail(search->ctx, BAD_FILE,
                    "%s runs from %g to %g, which is no fraction of the depth; give the depths of the file's "
                    "layers with levels = {...}",
                    layout_name(search->layout, Z), least, most);
    bool from_bed = matches(netcdf_text(search->coordinate, "positive"), "up");
    for (size_t k = 0; k < count; k++) {
        if (numbered)
            s[k] = search->at_faces ? (double)k / (double)(count - 1) - 1
                                    : ((double)k + 0.5) / (double)count - 1;
        else if (least >= 0 && most > 0)
            s[k] = from_bed ? s[k] - 1 : -s[k];
    }
    return OK;
}

static Status read_stretching(const Search *search, Terrain *terrain)
{
    double kind, theta_s, theta_b;
    TRY(term_read(search, "C", search->at_faces ? "Cs_w" : "Cs_r Cs_rho", search->count,
                  &terrain->stretching));
    if (terrain->stretching)
        return OK;
    TRY(term_read_scalar(search, "", "Vstretching", &kind));
    TRY(term_read_scalar(search, "a", "theta_s", &theta_s));
    TRY(term_read_scalar(search, "b", "theta_b", &theta_b));
    terrain->stretching = TAKE(search->ctx, search->arena, double, search->count);
    TRY(search->arena->status);
    for (size_t k = 0; k < search->count; k++) {
        terrain->stretching[k] =
            stretching_at(terrain->s[k], isnan(kind) && terrain->form == S_G1 ? 1 : kind, theta_s, theta_b);
        if (isnan(terrain->stretching[k]))
            return fail(
                search->ctx, BAD_FILE,
                "the depths of its layers need Cs_r, or Vstretching, theta_s and theta_b, and the file "
                "lacks them; copy them in from the model's output");
    }
    return OK;
}

/* Below the first nsigma layers, or where sigma is missing, zlev gives a fixed height. */
static Status read_fixed_depths(const Search *search, Terrain *terrain)
{
    double following;
    TRY(term_read_scalar(search, "nsigma", "", &following));
    TRY(term_read(search, "zlev", "", search->count, &terrain->stretching));
    if (!terrain->stretching)
        return fail(search->ctx, BAD_FILE, "the formula_terms of %s lack zlev",
                    layout_name(search->layout, Z));
    double unit = term_unit(term_find(search, "zlev", ""));
    for (size_t k = 0; k < search->count; k++) {
        terrain->stretching[k] = fabs(terrain->stretching[k]) * unit;
        if ((double)k >= following && !isnan(terrain->stretching[k]))
            terrain->s[k] = NAN;
    }
    return OK;
}

static Status read_formula(const Search *search, Terrain *terrain)
{
    const char *name = layout_name(search->layout, Z);
    if (!terrain->bed.variable)
        return fail(search->ctx, BAD_FILE,
                    "the layers (%s) follow the terrain, but the file lacks the depth of the bed (h); name "
                    "the model's grid file with grid_file = \"...\"",
                    name);
    TRY(read_s(search, terrain));
    if (terrain->form == SIGMA)
        return OK;
    TRY(term_read_scalar(search, "depth_c", "hc", &terrain->critical));
    if (isnan(terrain->critical))
        term_open_plane(search, "depth_c", "hc", "", &terrain->local_critical);
    if (isnan(terrain->critical) && !terrain->local_critical.variable)
        return fail(
            search->ctx, BAD_FILE,
            "the layers (%s) follow the terrain, but the file lacks their critical depth (hc); copy it "
            "in from the model's output",
            name);
    terrain->critical *= term_unit(term_find(search, "depth_c", "hc"));
    return terrain->form == SIGMA_OVER_Z ? read_fixed_depths(search, terrain)
                                         : read_stretching(search, terrain);
}

/* Puts the layers in order. POM ends with one that is not used, which lies below the bed or is left at 0. */
static Status order_layers(const Search *search, Terrain *terrain)
{
    Axis *layers = &terrain->layers;
    if (terrain->form == DEPTH_ARRAY || terrain->form == SIGMA_OVER_Z)
        return axis_of_indices(search->ctx, search->arena, search->count, layers);
    double *fractions = TAKE(search->ctx, search->arena, double, search->count);
    TRY(search->arena->status);
    size_t count = search->count;
    for (size_t k = 0; k < count; k++)
        fractions[k] = -terrain->s[k];
    count -= count > 2 && fractions[count - 1] == 0 && fractions[count - 2] > fractions[0];
    TRY(axis_of_centres(search->ctx, search->arena, layout_name(search->layout, Z), count, fractions, NULL,
                        layers));
    while (layers->count > 1 && layers->centres[layers->count - 1] > 1 + 1e-6)
        layers->count--;
    size_t last = layers->count - 1;
    double top = layers->edges[1] - layers->edges[0], bottom = layers->edges[last + 1] - layers->edges[last];
    if (layers->lone || layers->centres[0] > 2 * top || 1 - layers->centres[last] > 2 * bottom)
        warning(search->ctx,
                "the file has only some of the model's layers, and values beyond them are those of "
                "the nearest; keep depths = {...} within them");
    return OK;
}

Status terrain_find(Context *ctx, Arena *arena, const Layout *layout, const Request *request,
                    Terrain *terrain)
{
    Search search = {ctx,
                     arena,
                     layout,
                     layout->coordinate[Z],
                     layout_length(layout, Z),
                     matches(layout_name(layout, Z), "*_w")};
    *terrain = (Terrain){.form = LEVEL_LAYERS};
    bool has_formula = matches(netcdf_text(search.coordinate, "standard_name"), "ocean_*_coordinate*");
    bool in_metres = !isnan(units_in_metres(netcdf_text(search.coordinate, "units"))) &&
                     !matches(layout_name(layout, Z), "s_rho s_w");
    if (layout->dimension[Z] < 0 || request->levels.values || (in_metres && !has_formula))
        return OK;
    open_bed_and_surface(&search, terrain);
    TRY(choose_form(&search, request, terrain));
    if (terrain->form == LEVEL_LAYERS)
        return OK;
    if (terrain->form != DEPTH_ARRAY)
        TRY(read_formula(&search, terrain));
    return order_layers(&search, terrain);
}

/* The depth of the file's layer k below a surface at the height eta, over a bed at the depth h. */
static double depth_of(const Terrain *terrain, size_t k, double h, double eta, double hc)
{
    double s = terrain->s[k];
    switch (terrain->form) {
    case S_G1:
        return -(h + eta) * (hc * s + (h - hc) * terrain->stretching[k]) / h;
    case S_G2:
        return -(h + eta) * (hc * s + h * terrain->stretching[k]) / (hc + h);
    case SIGMA_OVER_Z:
        return isnan(s) ? eta + terrain->stretching[k] : -s * (fmin(hc, h) + eta);
    default:
        return -s * (h + eta);
    }
}

/* Half a layer below the deepest, for a file without a bed. */
static double bed_under(const double *depths, size_t count)
{
    double deepest = NAN, next = 0;
    for (size_t k = 0; k < count; k++)
        deepest = fmax(deepest, depths[k]);
    for (size_t k = 0; k < count; k++)
        next = depths[k] < deepest ? fmax(next, depths[k]) : next;
    return deepest + (deepest - next) / 2;
}

Status terrain_depths(Context *ctx, Terrain *terrain, const Box *box, double *depths, double *beds)
{
    Box plane = box_of_columns(box->axis[X], box->axis[Y]);
    size_t columns = box_cells(&plane), count = terrain->layers.count;
    double *surface = NEW(ctx, double, 2 * columns), *critical = surface ? surface + columns : NULL;
    Status status = surface ? OK : NO_MEMORY;
    plane.frame = box->frame;
    if (status == OK && terrain->surface.variable)
        status = source_read(ctx, &terrain->surface, &plane, surface);
    if (status == OK && terrain->bed.variable)
        status = source_read(ctx, &terrain->bed, &plane, beds);
    if (status == OK && terrain->local_critical.variable)
        status = source_read(ctx, &terrain->local_critical, &plane, critical);
    if (status == OK && terrain->depths.variable)
        status = source_read(ctx, &terrain->depths, box, depths);
    /* CF's "depth" is below the surface already, and heights are above the model's datum. */
    bool heights = terrain->depths.variable && !matches(terrain->depths.variable->name, "*depth*") &&
                   !matches(netcdf_text(terrain->depths.variable, "standard_name"), "depth");
    for (size_t column = 0; status == OK && column < columns; column++) {
        double *own = depths + column * count, eta = surface[column];
        double hc = terrain->local_critical.variable ? critical[column] : terrain->critical;
        for (size_t k = 0; k < count; k++)
            own[k] = terrain->form == DEPTH_ARRAY
                         ? own[k] + (heights ? eta : 0)
                         : depth_of(terrain, terrain->layers.index[k], beds[column], eta, hc);
        beds[column] = terrain->bed.variable ? beds[column] + eta : bed_under(own, count);
    }
    free(surface);
    return status;
}
