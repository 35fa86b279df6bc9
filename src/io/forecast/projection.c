#include "io/forecast/projection.h"

#include <math.h>
#include <proj.h>
#include <stdlib.h>
#include <string.h>

#include "core/text.h"
#include "io/forecast/roles.h"

enum { DEFINITION_SIZE = 8192 };

struct Projection {
    PJ_CONTEXT *context;
    PJ *to_degrees;
    double scale; /* from the file's x and y to those of the definition */
};

/* Appendix F of the CF conventions in PROJ's terms. `parallel` is what a lone standard parallel sets. */
static const struct {
    const char *name, *definition, *parallel;
} mappings[] = {
    {"albers_conical_equal_area", "aea", "lat_1"},
    {"azimuthal_equidistant", "aeqd", "lat_ts"},
    {"lambert_azimuthal_equal_area", "laea", "lat_ts"},
    {"lambert_conformal_conic", "lcc", "lat_1"},
    {"lambert_cylindrical_equal_area", "cea", "lat_ts"},
    {"mercator", "merc", "lat_ts"},
    {"oblique_mercator", "omerc +gamma=0", "lat_ts"},
    {"orthographic", "ortho", "lat_ts"},
    {"polar_stereographic", "stere", "lat_ts"},
    {"sinusoidal", "sinu", "lat_ts"},
    {"stereographic", "stere", "lat_ts"},
    {"transverse_mercator", "tmerc", "lat_ts"},
    {"universal_transverse_mercator", "utm", "lat_ts"},
};

/* PROJ takes the first of a key that comes twice. */
static const struct {
    const char *attribute, *key;
} parameters[] = {
    {"straight_vertical_longitude_from_pole", "lon_0"},
    {"longitude_of_central_meridian", "lon_0"},
    {"longitude_of_projection_origin", "lon_0"},
    {"longitude_of_projection_origin", "lonc"},
    {"latitude_of_projection_origin", "lat_0"},
    {"azimuth_of_central_line", "alpha"},
    {"scale_factor_at_projection_origin", "k_0"},
    {"scale_factor_at_central_meridian", "k_0"},
    {"utm_zone_number", "zone"},
};

bool projection_is_rotated(const NetcdfVariable *mapping)
{
    return matches(netcdf_text(mapping, "grid_mapping_name"), "rotated_latitude_longitude");
}

static void add_number(char *definition, const char *key, double value)
{
    if (isfinite(value))
        text_append(definition, DEFINITION_SIZE, " +%s=%.17g", key, value);
}

static void add_earth(char *definition, const NetcdfVariable *mapping)
{
    double major = netcdf_number(mapping, "semi_major_axis", netcdf_number(mapping, "earth_radius", NAN));
    double flattening = netcdf_number(mapping, "inverse_flattening", 0);
    if (isnan(major))
        text_append(definition, DEFINITION_SIZE, " +ellps=WGS84");
    add_number(definition, "a", major);
    if (!isnan(major))
        add_number(
            definition, "b",
            netcdf_number(mapping, "semi_minor_axis", flattening ? major - major / flattening : major));
}

static bool define_from_parameters(const NetcdfVariable *mapping, double unit, char *definition)
{
    size_t kind = 0;
    while (kind < COUNT_OF(mappings) &&
           !matches(netcdf_text(mapping, "grid_mapping_name"), mappings[kind].name))
        kind++;
    if (kind == COUNT_OF(mappings))
        return false;
    text_append(definition, DEFINITION_SIZE, "+type=crs +proj=%s", mappings[kind].definition);
    for (size_t n = 0; n < COUNT_OF(parameters); n++)
        add_number(definition, parameters[n].key, netcdf_number(mapping, parameters[n].attribute, NAN));
    const NetcdfAttribute *parallels = netcdf_attribute(mapping, "standard_parallel");
    if (parallels && parallels->count > 0) {
        add_number(definition, mappings[kind].parallel, parallels->numbers[0]);
        add_number(definition, "lat_2", parallels->numbers[parallels->count - 1]);
        if (matches(mappings[kind].name, "polar_*"))
            add_number(definition, "lat_0", copysign(90, parallels->numbers[0]));
    }
    add_number(definition, "x_0", unit * netcdf_number(mapping, "false_easting", NAN));
    add_number(definition, "y_0", unit * netcdf_number(mapping, "false_northing", NAN));
    add_earth(definition, mapping);
    return true;
}

/* A definition that the file spells out. Any that would make PROJ open a file is passed over. */
static bool define_from_text(const NetcdfVariable *mapping, char *definition)
{
    const char *names =
        "crs_wkt spatial_ref proj4 proj4_string proj4string proj4text proj4_params proj_params "
        "epsg_code epsg";
    for (char name[WORD_SIZE]; next_word(&names, name);) {
        const char *text = netcdf_text(mapping, name);
        double code = netcdf_number(mapping, name, NAN);
        if (matches(text, "*init=epsg:[0-9]*"))
            code = strtod(strchr(strcasestr(text, "init="), ':') + 1, NULL);
        if (code > 0)
            text_append(definition, DEFINITION_SIZE, "EPSG:%.0f", code);
        else if (matches(text, "*init*=* *grids*=* *file* *pipeline* *model*=*"))
            continue;
        else if (matches(text, "epsg:[0-9]* proj*[[]* bound*[[]* compound*[[]*"))
            text_append(definition, DEFINITION_SIZE, "%s", text);
        else if (strstr(text, "+proj="))
            text_append(definition, DEFINITION_SIZE, "%s +type=crs", text);
        if (*definition)
            return true;
    }
    return false;
}

/* The projected system itself, without a height or a shift of datum around it. Takes over `system`. */
static PJ *unwrapped(PJ_CONTEXT *context, PJ *system)
{
    while (system && proj_get_type(system) != PJ_TYPE_PROJECTED_CRS) {
        PJ_TYPE type = proj_get_type(system);
        PJ *inner = type == PJ_TYPE_BOUND_CRS      ? proj_get_source_crs(context, system)
                    : type == PJ_TYPE_COMPOUND_CRS ? proj_crs_get_sub_crs(context, system, 0)
                                                   : NULL;
        proj_destroy(system);
        system = inner;
    }
    return system;
}

static bool set_up_projected(Projection *projection, const char *definition, double unit)
{
    PJ_CONTEXT *context = projection->context;
    PJ *projected = unwrapped(context, proj_create(context, definition));
    PJ *axes = projected ? proj_crs_get_coordinate_system(context, projected) : NULL;
    PJ *geographic = axes ? proj_crs_get_geodetic_crs(context, projected) : NULL;
    PJ *operation =
        geographic ? proj_create_crs_to_crs_from_pj(context, projected, geographic, NULL, NULL) : NULL;
    double metres = 1;
    if (operation && proj_cs_get_axis_info(context, axes, 0, NULL, NULL, NULL, &metres, NULL, NULL, NULL))
        projection->to_degrees = proj_normalize_for_visualization(context, operation); /* east comes first */
    projection->scale = unit / metres;
    proj_destroy(operation);
    proj_destroy(geographic);
    proj_destroy(axes);
    proj_destroy(projected);
    return projection->to_degrees != NULL;
}

static bool set_up_rotated(Projection *projection, const NetcdfVariable *mapping)
{
    char definition[DEFINITION_SIZE] = "+proj=pipeline +step +proj=unitconvert +xy_in=deg +xy_out=rad +step "
                                       "+inv +proj=ob_tran +o_proj=longlat +R=1";
    double lat = netcdf_number(mapping, "grid_north_pole_latitude", NAN);
    double lon = netcdf_number(mapping, "grid_north_pole_longitude", NAN);
    add_number(definition, "o_lat_p", lat);
    add_number(definition, "o_lon_p", netcdf_number(mapping, "north_pole_grid_longitude", 0));
    add_number(definition, "lon_0", lon + 180);
    text_append(definition, sizeof definition, " +step +proj=unitconvert +xy_in=rad +xy_out=deg");
    projection->scale = 1;
    projection->to_degrees = isfinite(lat + lon) ? proj_create(projection->context, definition) : NULL;
    return projection->to_degrees != NULL;
}

static bool set_up(Projection *projection, const NetcdfVariable *mapping, double unit)
{
    char spelled[DEFINITION_SIZE] = "", built[DEFINITION_SIZE] = "";
    proj_log_level(projection->context, PJ_LOG_NONE);
    proj_context_set_enable_network(projection->context, false);
    if (projection_is_rotated(mapping))
        return set_up_rotated(projection, mapping);
    return (define_from_text(mapping, spelled) && set_up_projected(projection, spelled, unit)) ||
           (define_from_parameters(mapping, unit, built) && set_up_projected(projection, built, unit));
}

Projection *projection_new(Context *ctx, const NetcdfVariable *mapping, double unit)
{
    Projection *projection = NEW(ctx, Projection, 1);
    if (!projection)
        return NULL;
    projection->context = proj_context_create();
    if (projection->context && set_up(projection, mapping, unit))
        return projection;
    projection_free(projection);
    context_record(ctx, BAD_FILE, "the grid mapping %s (\"%s\") is unknown or incomplete", mapping->path,
                   netcdf_text(mapping, "grid_mapping_name"));
    return NULL;
}

void projection_free(Projection *projection)
{
    if (!projection)
        return;
    proj_destroy(projection->to_degrees);
    proj_context_destroy(projection->context);
    free(projection);
}

void projection_to_degrees(const Projection *projection, size_t count, double *x, double *y)
{
    for (size_t n = 0; n < count; n++) {
        PJ_COORD from = proj_coord(x[n] * projection->scale, y[n] * projection->scale, 0, 0);
        PJ_COORD to = proj_trans(projection->to_degrees, PJ_FWD, from);
        bool found = isfinite(to.xy.x) && isfinite(to.xy.y);
        x[n] = found ? to.xy.x : NAN;
        y[n] = found ? to.xy.y : NAN;
    }
}
