#include "io/mesh/levels.h"

#include <math.h>
#include <string.h>

#include "io/forecast/depths/formula.h"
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
    const char *key, *usual, *standard_names;
    bool layered;
} TermNames;

static const TermNames SIGMA_NAMES = {"sigma", "siglay siglev sigma *_sigma",
                                      "ocean_sigma_coordinate ocean_sigma/*", true};
static const TermNames HEIGHTS_NAMES = {"zlev",
                                        "zCoordinates zcor z depth *_zcc *_zw *_layer_z *_interface_z",
                                        "altitude height* depth depth_below_*", true};
static const TermNames SURFACE_NAMES = {"eta", "zeta elev elevation eta ssh *_s1 water_level",
                                        "sea_surface_height sea_surface_height_above_* sea_surface_elevation "
                                        "water_surface_height_above_*",
                                        false};
static const TermNames BED_NAMES = {"depth",
                                    "h depth *_bldepth *_flowelem_bl *_node_z bathymetry total_depth",
                                    "sea_floor_depth* depth", false};
static const TermNames TOTAL_NAMES = {"", "*_waterdepth", "sea_floor_depth_below_sea_surface", false};
static const TermNames BOTTOM_INDEX_NAMES = {"", "bottom_index_node node_bottom_index", "", false};
static const TermNames DRY_NAMES = {"", "dryFlagNode dryFlagElement wetdry_node wetdry_elem", "", false};
static const TermNames WET_NAMES = {"", "wet_nodes wet_cells", "", false};

typedef struct {
    Search terms; /* its coordinate is the one with a formula, or NULL */
    const MeshVariable *main;
    Levels *levels;
} LevelSearch;

static bool try_term(const LevelSearch *search, const NetcdfVariable *variable, bool layered,
                     Location location, LevelTerm *term)
{
    Source *source = &term->source;
    bool fits = gather_open(source, search->main, variable, location, AS_COORDINATE) &&
                (layered ? source->length[Z] > 0 : source->length[X] > 0 && !source->length[Z]);
    if (!fits)
        *source = (Source){0};
    term->location = location;
    term->layers = layered ? search->levels->count : 1;
    return fits;
}

static bool is_vertical_in_metres(const NetcdfVariable *variable)
{
    return variable->rank == 1 && variable == coordinate_variable(variable, 0) &&
           !isnan(units_in_metres(netcdf_text(variable, "units"))) && role_by_attributes(variable) == Z;
}

/* One that varies from place to place is preferred, since it is what the model used. */
static bool find_term(const LevelSearch *search, const TermNames *known, Location location, LevelTerm *term)
{
    const NetcdfFile *file = search->main->layout.variable->file;
    const NetcdfVariable *best = NULL;
    const NetcdfVariable *listed = *known->key ? term_find(&search->terms, known->key, "") : NULL;
    int most = 0;
    for (const NetcdfVariable *other = file->variables; other < file->variables + file->count; other++) {
        int score = 4 * (listed && other == listed) + 2 * matches(other->name, known->usual) +
                    (matches(netcdf_text(other, "standard_name"), known->standard_names) ||
                     (known == &HEIGHTS_NAMES && is_vertical_in_metres(other)));
        if (score == 0 || !try_term(search, other, known->layered, location, term))
            continue;
        score += 8 * (term->source.length[X] > 0);
        best = score > most ? other : best;
        most = score > most ? score : most;
    }
    return try_term(search, best, known->layered, location, term);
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
static Status find_formula(LevelSearch *search)
{
    const Layout *layout = &search->main->layout;
    const NetcdfFile *file = layout->variable->file;
    const NetcdfVariable **found = &search->terms.coordinate;
    for (const NetcdfVariable *other = file->variables; other < file->variables + file->count; other++) {
        if (layout->dimension[Z] < 0 || netcdf_dimension_named(other, layout_name(layout, Z)) < 0 ||
            !netcdf_attribute(other, "formula_terms"))
            continue;
        if (!*found || matches(netcdf_text(other, "standard_name"), "ocean_sigma_z_coordinate"))
            *found = other;
    }
    search->levels->critical = NAN;
    if (matches(netcdf_text(*found, "standard_name"), "ocean_sigma_z_coordinate"))
        TRY(term_read_scalar(&search->terms, "depth_c", "", &search->levels->critical));
    return OK;
}

/* The variable's own location, unless the free surface or the heights are only at the nodes. */
static Location choose_location(const LevelSearch *search)
{
    LevelTerm term;
    const TermNames *const in_turn[] = {&HEIGHTS_NAMES, &SURFACE_NAMES, &TOTAL_NAMES, &BED_NAMES};
    for (size_t n = 0; n < COUNT_OF(in_turn); n++)
        for (int location = (int)search->main->location; location >= AT_NODES; location--)
            if (find_term(search, in_turn[n], (Location)location, &term) && term.source.length[X])
                return (Location)location;
    return search->main->location;
}

static void find_water(const LevelSearch *search, const Request *request)
{
    Levels *levels = search->levels;
    if (find_term(search, &SURFACE_NAMES, levels->location, &levels->surface))
        scale(&levels->surface, false);
    if (find_term(search, &BED_NAMES, levels->location, &levels->bed))
        scale(&levels->bed, is_upward(&levels->bed, false));
    if (find_term(search, &TOTAL_NAMES, levels->location, &levels->total) &&
        levels->total.source.length[TIME])
        scale(&levels->total, false);
    else
        levels->total.source.variable = NULL;
    for (Location location = 0; location < LOCATIONS; location++) {
        const NetcdfVariable *named =
            request->mask ? netcdf_find(search->main->layout.variable->file, request->mask) : NULL;
        LevelTerm *flags = &levels->flags[location];
        if (request->mask)
            try_term(search, named, false, location, flags);
        else if (!find_term(search, &DRY_NAMES, location, flags))
            find_term(search, &WET_NAMES, location, flags);
        levels->one_is_dry[location] = has(flags) && matches(flags->source.variable->name, DRY_NAMES.usual);
    }
}

static Status find_layers(Context *ctx, const LevelSearch *search, const Request *request)
{
    Levels *levels = search->levels;
    const Layout *layout = &search->main->layout;
    const char *formula = netcdf_text(search->terms.coordinate, "standard_name");
    if (find_term(search, &HEIGHTS_NAMES, levels->location, &levels->heights))
        scale(&levels->heights,
              request->downward ? request->downward > 0 : !is_upward(&levels->heights, true));
    if (levels->heights.source.length[X]) {
        find_term(search, &BOTTOM_INDEX_NAMES, levels->location, &levels->bottom_index);
        return OK;
    }
    if (!matches(formula, "ocean_s_* ocean_double_*") &&
        find_term(search, &SIGMA_NAMES, levels->location, &levels->sigma)) {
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
    levels->column_sigma = TAKE(ctx, arena, double, levels->count);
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
    LevelSearch search = {{.ctx = ctx, .arena = arena, .layout = &variable->layout}, variable, levels};
    TRY(find_formula(&search));
    levels->location = choose_location(&search);
    find_water(&search, request);
    if (request->mask && *request->mask && !has(&levels->flags[AT_NODES]) && !has(&levels->flags[AT_FACES]))
        return fail(ctx, BAD_INPUT, "the mask \"%s\" is not a variable on the mesh's nodes or faces",
                    request->mask);
    if (levels->count > 1 && !levels->given)
        TRY(find_layers(ctx, &search, request));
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
static double standard_sigma(const Levels *levels, size_t point, size_t k)
{
    double sigma = term_at(&levels->sigma, point, k, NAN);
    double first = term_at(&levels->sigma, point, 0, NAN),
           last = term_at(&levels->sigma, point, levels->count - 1, NAN);
    if (first * last < -0.5)
        return (sigma - 1) / 2;
    return !(first + last > 0) ? sigma : levels->sigma_from_bed ? sigma - 1 : -sigma;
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
    /* With the free surface as the datum, every kind of level is a case of sigma over z. */
    Formula formula = {.kind = SIGMA_OVER_Z, .s = levels->column_sigma, .fixed = depths};
    for (size_t k = 0; k < levels->count; k++) {
        formula.s[k] = standard_sigma(levels, point, k);
        formula.fixed[k] = levels->given        ? levels->given[k]
                           : levels->count == 1 ? 0
                                                : (downward ? 0 : surface) - depths[k];
        depths[k] = formula_depth(&formula, k, *water, 0, levels->critical + surface);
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
