#include "io/mesh/levels.h"

#include <math.h>
#include <string.h>

#include "io/forecast/depths/terms.h"
#include "io/forecast/roles.h"
#include "io/units.h"

/* Metres. Models flag a node as dry with less water than this, and a face as soon as one of its corners is,
 * however deep the others are. So there the interpolated bed decides, and a flag counts where the bed does
 * not explain it. */
#define DRYING_DEPTH 0.5

/* 1, and what rounding may add. */
#define LARGEST_SIGMA 1.001

/* How a term is known: by its key in formula_terms, by the names that models give it, or by its standard
 * name. */
typedef struct {
    const char *key, *names, *standard_names;
    bool layered;
} Clues;

static const Clues SIGMA = {"sigma", "siglay siglev sigma *_sigma", "ocean_sigma_coordinate ocean_sigma/*",
                            true};
static const Clues HEIGHTS = {"zlev", "zCoordinates zcor z depth *_zcc *_zw *_layer_z *_interface_z",
                              "altitude height* depth depth_below_*", true};
static const Clues SURFACE = {"eta", "zeta elev elevation eta ssh *_s1 water_level",
                              "sea_surface_height sea_surface_height_above_* sea_surface_elevation "
                              "water_surface_height_above_*",
                              false};
static const Clues BED = {"depth", "h depth *_bldepth *_flowelem_bl *_node_z bathymetry total_depth",
                          "sea_floor_depth* depth", false};
static const Clues TOTAL = {"", "*_waterdepth", "sea_floor_depth_below_sea_surface", false};
static const Clues BOTTOM_INDEX = {"", "bottom_index_node node_bottom_index", "", false};
static const Clues DRY = {"", "dryFlagNode dryFlagElement wetdry_node wetdry_elem", "", false};
static const Clues WET = {"", "wet_nodes wet_cells", "", false};

typedef struct {
    Search search; /* its coordinate is the one with a formula, or NULL */
    const MeshVariable *main;
    Levels *levels;
} Finding;

static bool try_term(const Finding *finding, const NetcdfVariable *variable, bool layered, Location location,
                     LevelTerm *term)
{
    Source *source = &term->source;
    bool fits = gather_open(source, finding->main, variable, location, AS_COORDINATE) &&
                (layered ? source->length[Z] > 0 : source->length[X] > 0 && !source->length[Z]);
    if (!fits)
        *source = (Source){0};
    term->location = location;
    term->layers = layered ? finding->levels->count : 1;
    return fits;
}

static bool is_vertical_in_metres(const NetcdfVariable *variable)
{
    return variable->rank == 1 && variable == coordinate_variable(variable, 0) &&
           !isnan(units_in_metres(netcdf_text(variable, "units"))) && role_by_attributes(variable) == Z;
}

/* One that varies from place to place is preferred, since it is what the model used. */
static bool find_term(const Finding *finding, const Clues *clues, Location location, LevelTerm *term)
{
    const NetcdfFile *file = finding->main->layout.variable->file;
    const NetcdfVariable *best = NULL;
    const NetcdfVariable *listed = *clues->key ? term_find(&finding->search, clues->key, "") : NULL;
    int most = 0;
    for (const NetcdfVariable *other = file->variables; other < file->variables + file->count; other++) {
        int score = 4 * (listed && other == listed) + 2 * matches(other->name, clues->names) +
                    (matches(netcdf_text(other, "standard_name"), clues->standard_names) ||
                     (clues == &HEIGHTS && is_vertical_in_metres(other)));
        if (score == 0 || !try_term(finding, other, clues->layered, location, term))
            continue;
        score += 8 * (term->source.length[X] > 0);
        best = score > most ? other : best;
        most = score > most ? score : most;
    }
    return try_term(finding, best, clues->layered, location, term);
}

static bool has(const LevelTerm *term)
{
    return term->source.variable != NULL;
}

/* Whether a vertical term counts upward, as it says or else as `otherwise`. */
static bool is_upward(const LevelTerm *term, bool otherwise)
{
    const NetcdfVariable *variable = term->source.variable;
    const char *positive = netcdf_text(variable, "positive"), *name = netcdf_text(variable, "standard_name");
    if (matches(variable->name, "zCoordinates zcor")) /* SCHISM's heights, though its CF metadata say depth */
        return true;
    if (matches(positive, "up down"))
        return matches(positive, "up");
    if (matches(name, "altitude height*") || matches(variable->name, "*_bl *_node_z"))
        return true;
    return otherwise && !matches(name, "depth*") && !matches(variable->name, "*depth*");
}

static void scale(LevelTerm *term, bool reversed)
{
    source_multiply(&term->source, (reversed ? -1 : 1) * term_unit(term->source.variable));
}

/* The coordinate along the layers that has a formula; sigma over z before sigma, which is one of its terms.
 */
static Status find_formula(Finding *finding)
{
    const Layout *layout = &finding->main->layout;
    const NetcdfFile *file = layout->variable->file;
    const NetcdfVariable **found = &finding->search.coordinate;
    for (const NetcdfVariable *other = file->variables; other < file->variables + file->count; other++) {
        if (layout->dimension[Z] < 0 || dimension_called(other, layout_name(layout, Z)) < 0 ||
            !netcdf_attribute(other, "formula_terms"))
            continue;
        if (!*found || matches(netcdf_text(other, "standard_name"), "ocean_sigma_z_coordinate"))
            *found = other;
    }
    finding->levels->critical = NAN;
    if (matches(netcdf_text(*found, "standard_name"), "ocean_sigma_z_coordinate"))
        TRY(term_read_scalar(&finding->search, "depth_c", "", &finding->levels->critical));
    return OK;
}

/* The variable's own location, unless the free surface or the heights are only at the nodes. */
static Location choose_location(const Finding *finding)
{
    LevelTerm term;
    const Clues *const in_turn[] = {&HEIGHTS, &SURFACE, &TOTAL, &BED};
    for (size_t n = 0; n < COUNT_OF(in_turn); n++)
        for (int location = (int)finding->main->location; location >= AT_NODES; location--)
            if (find_term(finding, in_turn[n], (Location)location, &term) && term.source.length[X])
                return (Location)location;
    return finding->main->location;
}

static void find_water(const Finding *finding, const Request *request)
{
    Levels *levels = finding->levels;
    if (find_term(finding, &SURFACE, levels->location, &levels->surface))
        scale(&levels->surface, false);
    if (find_term(finding, &BED, levels->location, &levels->bed))
        scale(&levels->bed, is_upward(&levels->bed, false));
    if (find_term(finding, &TOTAL, levels->location, &levels->total) && levels->total.source.length[TIME])
        scale(&levels->total, false);
    else
        levels->total.source.variable = NULL;
    for (Location location = 0; location < LOCATIONS; location++) {
        const NetcdfVariable *named =
            request->mask ? netcdf_find(finding->main->layout.variable->file, request->mask) : NULL;
        LevelTerm *flags = &levels->flags[location];
        if (request->mask)
            try_term(finding, named, false, location, flags);
        else if (!find_term(finding, &DRY, location, flags))
            find_term(finding, &WET, location, flags);
        levels->one_is_dry[location] = has(flags) && matches(flags->source.variable->name, DRY.names);
    }
}

static Status find_layers(Context *ctx, const Finding *finding, const Request *request)
{
    Levels *levels = finding->levels;
    const Layout *layout = &finding->main->layout;
    const char *formula = netcdf_text(finding->search.coordinate, "standard_name");
    if (find_term(finding, &HEIGHTS, levels->location, &levels->heights))
        scale(&levels->heights,
              request->downward ? request->downward > 0 : !is_upward(&levels->heights, true));
    if (levels->heights.source.length[X]) {
        find_term(finding, &BOTTOM_INDEX, levels->location, &levels->bottom_index);
        return OK;
    }
    if (!matches(formula, "ocean_s_* ocean_double_*") &&
        find_term(finding, &SIGMA, levels->location, &levels->sigma)) {
        levels->sigma_from_bed = is_upward(&levels->sigma, false);
        if (isnan(levels->critical))
            levels->heights.source.variable = NULL;
        if (has(&levels->bed) || has(&levels->total))
            return OK;
        return fail(ctx, BAD_FILE,
                    "%s follows the bed, whose depth the file lacks; name a file that has it with grid_file "
                    "= \"...\"",
                    levels->sigma.source.variable->path);
    }
    if (has(&levels->heights))
        return OK;
    return fail(ctx, BAD_FILE,
                "the file gives no depths, heights or sigma for %s; name a file that has them with grid_file "
                "= \"...\", or, if its %zu layers are level, give their depths in metres with levels = {...}",
                layout_name(layout, Z), levels->count);
}

enum { TERMS = 8 };

static void list_terms(Levels *levels, LevelTerm *terms[TERMS])
{
    LevelTerm *all[TERMS] = {&levels->sigma, &levels->heights,      &levels->bed,      &levels->surface,
                             &levels->total, &levels->bottom_index, &levels->flags[0], &levels->flags[1]};
    memcpy(terms, all, sizeof all);
}

static Status take_arrays(Context *ctx, Arena *arena, Levels *levels)
{
    const size_t *count = levels->patch->count;
    LevelTerm *terms[TERMS];
    list_terms(levels, terms);
    for (int n = 0; n < TERMS; n++)
        if (has(terms[n]))
            terms[n]->values = TAKE(ctx, arena, double, (count[terms[n]->location] * terms[n]->layers));
    levels->water = TAKE(ctx, arena, double, count[levels->location]);
    levels->dry = TAKE(ctx, arena, bool, count[AT_FACES]);
    levels->depths = levels->own_depths = TAKE(ctx, arena, double, (count[levels->location] * levels->count));
    if (levels->location != levels->variable_location)
        levels->depths = TAKE(ctx, arena, double, (count[AT_FACES] * levels->count));
    return arena->status;
}

Status levels_open(Context *ctx, Arena *arena, const MeshVariable *variable, const Request *request,
                   const Patch *patch, Levels *levels)
{
    const NetcdfVariable *values = variable->layout.variable;
    double i23d = netcdf_number(values, "i23d", 0); /* SCHISM's code of a variable's place */
    *levels = (Levels){.count = layout_length(&variable->layout, Z),
                       .patch = patch,
                       .variable_location = variable->location,
                       .masked = request->mask != NULL,
                       .given = request->levels.values};
    levels->halfway =
        !levels->given && levels->count > 1 &&
        (i23d == 3 || i23d == 6 || matches(netcdf_text(values, "data_vertical_center"), "half"));
    if (levels->given && request->levels.count != levels->count)
        return fail(ctx, BAD_INPUT, "levels must have a depth for each of the file's %zu layers, not %zu",
                    levels->count, request->levels.count);
    Finding finding = {{.ctx = ctx, .arena = arena, .layout = &variable->layout}, variable, levels};
    TRY(find_formula(&finding));
    levels->location = choose_location(&finding);
    find_water(&finding, request);
    if (request->mask && *request->mask && !has(&levels->flags[AT_NODES]) && !has(&levels->flags[AT_FACES]))
        return fail(ctx, BAD_INPUT, "the mask \"%s\" is not a variable on the mesh's nodes or faces",
                    request->mask);
    if (levels->count > 1 && !levels->given)
        TRY(find_layers(ctx, &finding, request));
    levels->bottoms = holds_layer_bottoms(levels->sigma.source.variable) ||
                      holds_layer_bottoms(levels->heights.source.variable);
    return take_arrays(ctx, arena, levels);
}

static double term_at(const LevelTerm *term, size_t point, size_t layer, double otherwise)
{
    return has(term) ? term->values[point * term->layers + layer] : otherwise;
}

static bool is_flagged(const Levels *levels, Location location, size_t point)
{
    double flag = term_at(&levels->flags[location], point, 0, NAN);
    return levels->one_is_dry[location] ? flag > 0 : flag == 0;
}

/* Sigma should run from 0 at the surface to -1 at the bed, but some files count it from 0 to 1, and ADCIRC
 * from -1 at the bed to 1. */
static double sigma_fraction(const Levels *levels, size_t point, size_t k)
{
    double sigma = term_at(&levels->sigma, point, k, NAN);
    double first = term_at(&levels->sigma, point, 0, NAN),
           last = term_at(&levels->sigma, point, levels->count - 1, NAN);
    if (first * last < -0.5)
        return (1 - sigma) / 2;
    return !(first + last > 0) ? -sigma : levels->sigma_from_bed ? 1 - sigma : sigma;
}

/* Heights that follow the terrain stand in for a surface or a bed that the file lacks. Fixed ones count from
 * the datum, and fixed depths from the surface. */
static void find_column(const Levels *levels, size_t point, double *depths, double *water)
{
    const Source *source = &levels->heights.source;
    double highest = NAN, lowest = NAN, first = term_at(&levels->bottom_index, point, 0, 0) - 1;
    for (size_t k = 0; k < levels->count; k++) {
        depths[k] = (double)k < first ? NAN : term_at(&levels->heights, point, k, NAN);
        highest = fmax(highest, depths[k]);
        lowest = fmin(lowest, depths[k]);
    }
    bool follow = has(&levels->heights) && source->length[X], downward = source->decoder.scale < 0;
    double surface = term_at(&levels->surface, point, 0, follow && !downward ? highest : 0);
    double bed = term_at(&levels->bed, point, 0, follow ? -lowest : INFINITY);
    *water = term_at(&levels->total, point, 0, bed + surface);
    double stretched = isnan(levels->critical) ? *water : fmin(levels->critical + surface, *water);
    for (size_t k = 0; k < levels->count; k++) {
        double by_sigma = sigma_fraction(levels, point, k) * stretched;
        depths[k] = levels->given        ? levels->given[k]
                    : levels->count == 1 ? 0
                    : !isnan(by_sigma)   ? by_sigma
                                         : (downward ? 0 : surface) - depths[k];
    }
    if (is_flagged(levels, levels->location, point) && (levels->masked || *water > DRYING_DEPTH))
        *water = NAN;
}

static bool is_dry(const Levels *levels, size_t face)
{
    const int32_t *corners = levels->patch->corners + face * levels->patch->width;
    bool dry = is_flagged(levels, AT_FACES, face);
    if (levels->location == AT_NODES && !levels->masked)
        for (int n = 0; dry && n < corner_count(corners, levels->patch->width); n++)
            dry = levels->water[corners[n]] > DRYING_DEPTH;
    return dry;
}

/* A level that some corners lack lies on their bed. */
static void average_corners(Levels *levels, size_t face)
{
    const int32_t *corners = levels->patch->corners + face * levels->patch->width;
    int count = corner_count(corners, levels->patch->width);
    for (size_t k = 0; k < levels->count; k++) {
        double sum = 0;
        bool any = false;
        for (int n = 0; n < count; n++) {
            double depth = levels->own_depths[corners[n] * levels->count + k];
            any |= !isnan(depth);
            sum += isnan(depth) ? levels->water[corners[n]] : depth;
        }
        levels->depths[face * levels->count + k] = any ? sum / count : NAN;
    }
}

/* Tools that cannot keep FVCOM's siglay, which has its dimension's name, may leave the layers' numbers in it.
 */
static Status check_sigma(Context *ctx, const Levels *levels)
{
    const LevelTerm *sigma = &levels->sigma;
    for (size_t n = 0; has(sigma) && n < levels->patch->count[sigma->location] * sigma->layers; n++)
        if (fabs(sigma->values[n]) > LARGEST_SIGMA && isnan(levels->critical))
            return fail(
                ctx, BAD_FILE,
                "%s holds %g, but sigma is a share of the water's depth, from 0 to -1; read the model's own "
                "output, or, if the layers are level, give their depths with levels = {...}",
                sigma->source.variable->path, sigma->values[n]);
    return OK;
}

Status levels_read(Context *ctx, Levels *levels, size_t frame)
{
    const Patch *patch = levels->patch;
    LevelTerm *terms[TERMS];
    list_terms(levels, terms);
    for (LevelTerm **term = terms; term < terms + TERMS; term++) {
        if (has(*term) && (!(*term)->loaded || (*term)->source.length[TIME]))
            TRY(gather(ctx, &(*term)->source, patch, (*term)->location, (*term)->layers, frame,
                       (*term)->values));
        (*term)->loaded = true;
    }
    TRY(check_sigma(ctx, levels));
    for (size_t point = 0; point < patch->count[levels->location]; point++)
        find_column(levels, point, levels->own_depths + point * levels->count, &levels->water[point]);
    for (size_t face = 0; face < patch->count[AT_FACES]; face++) {
        levels->dry[face] = is_dry(levels, face);
        if (levels->depths != levels->own_depths)
            average_corners(levels, face);
    }
    for (size_t n = patch->count[levels->variable_location] * levels->count;
         (levels->halfway || levels->bottoms) && n-- > 0;) {
        double before = n % levels->count ? levels->depths[n - 1] : levels->bottoms ? 0 : NAN;
        levels->depths[n] = (levels->depths[n] + before) / 2;
    }
    return OK;
}
