#include "io/forecast/projection.h"

#include <math.h>
#include <proj.h>
#include <proj_experimental.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/geo/datum.h"
#include "core/text.h"
#include "io/forecast/roles.h"

enum { DEFINITION_SIZE = 8192 };

struct Projection {
    PJ_CONTEXT *context;
    PJ *to_degrees;
    const Crs *crs;     /* in place of those two, or NULL */
    double scale;       /* from the file's x and y to those of the definition */
    bool unknown_datum; /* its degrees are taken for WGS 84's, which they may miss by far */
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
    {"latitude_longitude", "longlat", "lat_ts"},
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
    {"longitude_of_prime_meridian", "pm"},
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
    const NetcdfAttribute *shift = netcdf_attribute(mapping, "towgs84");
    size_t count = !shift || shift->count < 3 ? 0 : shift->count == 3 ? 3 : 7; /* CF allows 6, for no scale */
    for (size_t n = 0; n < count; n++)
        text_append(definition, DEFINITION_SIZE, "%s%.17g",
                    n ? "," : " +towgs84=", n < shift->count ? shift->numbers[n] : 0);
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
        else if (matches(text, "epsg:[0-9]* proj*[[]* geo[dg]*[[]* compd*[[]* bound*[[]* compound*[[]*"))
            text_append(definition, DEFINITION_SIZE, "%s", text);
        else if (strstr(text, "+proj="))
            text_append(definition, DEFINITION_SIZE, "%s +type=crs", text);
        if (*definition)
            return true;
    }
    return false;
}

/* The object of that type in PROJ's database that an attribute names, or NULL. */
static PJ *look_up(PJ_CONTEXT *context, const NetcdfVariable *mapping, const char *attribute, PJ_TYPE type)
{
    char name[WORD_SIZE];
    snprintf(name, sizeof name, "%s", netcdf_text(mapping, attribute));
    for (char *letter = name; (letter = strchr(letter, '_'));)
        *letter = ' ';
    PJ_OBJ_LIST *list = *name ? proj_create_from_name(context, "EPSG", name, &type, 1, false, 1, NULL) : NULL;
    PJ *found = list && proj_list_get_count(list) > 0 ? proj_list_get(context, list, 0) : NULL;
    proj_list_destroy(list);
    return found;
}

/* Puts a system made of CF's parameters on the datum that the mapping names, if any. Takes over `system`. */
static PJ *on_named_datum(PJ_CONTEXT *context, const NetcdfVariable *mapping, PJ *system)
{
    if (!system || proj_get_type(system) == PJ_TYPE_BOUND_CRS)
        return system;
    PJ *datum = look_up(context, mapping, "horizontal_datum_name", PJ_TYPE_GEODETIC_REFERENCE_FRAME);
    PJ *axes = proj_create_ellipsoidal_2D_cs(context, PJ_ELLPS2D_LATITUDE_LONGITUDE, NULL, 0);
    PJ *named = look_up(context, mapping, "geographic_crs_name", PJ_TYPE_GEOGRAPHIC_2D_CRS);
    if (!named && datum && axes)
        named = proj_create_geographic_crs_from_datum(context, "unknown", datum, axes);
    if (named && (!netcdf_attribute(mapping, "longitude_of_prime_meridian") ||
                  fabs(datum_prime_meridian(context, named) - datum_prime_meridian(context, system)) < 1e-6))
        system = datum_replaced(system, proj_crs_alter_geodetic_crs(context, system, named));
    proj_destroy(named);
    proj_destroy(axes);
    proj_destroy(datum);
    return system;
}

/* The mapping's projected or geographic system, or NULL. */
static PJ *system_of(PJ_CONTEXT *context, const NetcdfVariable *mapping, double unit)
{
    char spelled[DEFINITION_SIZE] = "", built[DEFINITION_SIZE] = "";
    PJ *system = define_from_text(mapping, spelled) ? proj_create(context, spelled) : NULL;
    /* Some files spell out only the datum of a projection whose parameters they list. */
    bool listed = define_from_parameters(mapping, unit, built);
    if (system && listed && proj_get_type(system) == PJ_TYPE_GEOGRAPHIC_2D_CRS) {
        PJ *projected = proj_create(context, built);
        if (projected && proj_get_type(projected) == PJ_TYPE_PROJECTED_CRS)
            system = datum_replaced(system, proj_crs_alter_geodetic_crs(context, projected, system));
        proj_destroy(projected);
    }
    return system || !listed ? system : on_named_datum(context, mapping, proj_create(context, built));
}

/* `unit` is that of the file's coordinates, in metres or radians. */
static bool set_up_system(Projection *projection, const PJ *system, PJ_TYPE type, double unit)
{
    PJ_CONTEXT *context = projection->context;
    PJ *plain = system ? datum_unwrapped(context, system) : NULL;
    PJ *axes = plain && proj_get_type(plain) == type ? proj_crs_get_coordinate_system(context, plain) : NULL;
    double own_unit = 1;
    if (axes && proj_cs_get_axis_info(context, axes, 0, NULL, NULL, NULL, &own_unit, NULL, NULL, NULL))
        projection->to_degrees = datum_to_wgs84(context, system, &projection->unknown_datum);
    projection->scale = unit / own_unit;
    proj_destroy(axes);
    proj_destroy(plain);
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

static bool set_up_projected(Projection *projection, const NetcdfVariable *mapping, double unit)
{
    PJ *system = system_of(projection->context, mapping, unit);
    bool done = set_up_system(projection, system, PJ_TYPE_PROJECTED_CRS, unit);
    proj_destroy(system);
    return done;
}

/* The geographic system under a projected one keeps the shift that is bound to that. */
static bool set_up_geographic(Projection *projection, const NetcdfVariable *mapping)
{
    PJ_CONTEXT *context = projection->context;
    PJ *system = system_of(context, mapping, 1);
    PJ *geographic = system ? proj_crs_get_geodetic_crs(context, system) : NULL;
    if (geographic && proj_get_type(system) == PJ_TYPE_BOUND_CRS) {
        PJ *hub = proj_get_target_crs(context, system), *shift = proj_crs_get_coordoperation(context, system);
        geographic = datum_replaced(geographic, proj_crs_create_bound_crs(context, geographic, hub, shift));
        proj_destroy(shift);
        proj_destroy(hub);
    }
    bool done = set_up_system(projection, geographic, PJ_TYPE_GEOGRAPHIC_2D_CRS, M_PI / 180);
    proj_destroy(geographic);
    proj_destroy(system);
    return done;
}

static Projection *projection_start(Context *ctx)
{
    Projection *projection = NEW(ctx, Projection, 1);
    if (!projection)
        return NULL;
    projection->context = datum_context();
    if (!projection->context) {
        free(projection);
        context_record(ctx, NO_MEMORY, "there is no memory for a map projection");
        return NULL;
    }
    return projection;
}

static void warn_of_datum(Context *ctx, const Projection *projection, const NetcdfVariable *mapping)
{
    if (projection->unknown_datum)
        warning(
            ctx,
            "the grid mapping %s has an ellipsoid of its own but no known datum, so positions may be some "
            "hundred metres from those of GPS; give it an attribute crs_wkt, epsg_code or towgs84",
            mapping->path);
}

Projection *projection_new(Context *ctx, const NetcdfVariable *mapping, double unit)
{
    Projection *projection = projection_start(ctx);
    if (!projection)
        return NULL;
    if (projection_is_rotated(mapping) ? set_up_rotated(projection, mapping)
                                       : set_up_projected(projection, mapping, unit)) {
        warn_of_datum(ctx, projection, mapping);
        return projection;
    }
    projection_free(projection);
    context_record(ctx, BAD_FILE, "the grid mapping %s (\"%s\") is unknown or incomplete", mapping->path,
                   netcdf_text(mapping, "grid_mapping_name"));
    return NULL;
}

Projection *projection_of_crs(Context *ctx, const Crs *crs, double unit)
{
    Projection *projection = NEW(ctx, Projection, 1);
    if (projection)
        *projection = (Projection){.crs = crs, .scale = unit};
    return projection;
}

Status projection_of_datum(Context *ctx, const NetcdfVariable *mapping, Projection **shift)
{
    *shift = projection_start(ctx);
    if (!*shift)
        return NO_MEMORY;
    if (!projection_is_rotated(mapping) && set_up_geographic(*shift, mapping)) {
        warn_of_datum(ctx, *shift, mapping);
    } else {
        projection_free(*shift);
        *shift = NULL;
    }
    return OK;
}

Crs *projection_crs(Context *ctx, const NetcdfVariable *mapping, double unit)
{
    Projection *projection = projection_is_rotated(mapping) ? NULL : projection_start(ctx);
    PJ *system = projection ? system_of(projection->context, mapping, unit) : NULL;
    const char *wkt = system ? proj_as_wkt(projection->context, system, PJ_WKT2_2019, NULL) : NULL;
    Crs *crs = wkt ? crs_new(ctx, wkt) : NULL;
    proj_destroy(system);
    projection_free(projection);
    return crs;
}

void projection_free(Projection *projection)
{
    if (!projection)
        return;
    proj_destroy(projection->to_degrees);
    if (projection->context)
        proj_context_destroy(projection->context);
    free(projection);
}

void projection_to_degrees(const Projection *projection, size_t count, double *x, double *y)
{
    for (size_t n = 0; n < count; n++) {
        PJ_COORD from = proj_coord(x[n] * projection->scale, y[n] * projection->scale, 0, 0);
        PJ_COORD to = projection->crs ? from : proj_trans(projection->to_degrees, PJ_FWD, from);
        bool found =
            isfinite(to.xy.x) && isfinite(to.xy.y) &&
            (!projection->crs || crs_to_degrees(projection->crs, from.xy.x, from.xy.y, &to.xy.y, &to.xy.x));
        x[n] = found ? to.xy.x : NAN;
        y[n] = found ? to.xy.y : NAN;
    }
}
