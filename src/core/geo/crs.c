#include "core/geo/crs.h"

#include <math.h>
#include <proj_experimental.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/geo/datum.h"
#include "core/memory.h"

enum { TEXT_SIZE = 8192 };

static const char *const ONE_LINE[] = {"MULTILINE=NO", NULL};

struct Crs {
    PJ_CONTEXT *context;
    PJ *system, *plain; /* with and without its shift of datum */
    PJ *to_degrees;
    double unit, height_unit;
    int references;
    char text[TEXT_SIZE];
};

static bool opens_files(const char *definition)
{
    static const char *const keys[] = {"init", "grids", "file", "model"};
    for (size_t n = 0; n < COUNT_OF(keys); n++)
        for (const char *at = definition; (at = strcasestr(at, keys[n]));) {
            at += strlen(keys[n]);
            at += strspn(at, " \t\r\n");
            if (*at && strchr("=[(\"", *at))
                return true;
        }
    return strcasestr(definition, "pipeline") != NULL;
}

/* PROJ would take any other text for a name, and give whichever system has one like it. */
static PJ *parse_whole(PJ_CONTEXT *context, const char *definition)
{
    char text[TEXT_SIZE + 16];
    const char *colon = strchr(definition, ':');
    bool is_wkt = strchr(definition, '['), is_proj = !is_wkt && strstr(definition, "proj=");
    bool is_code = (colon && colon[1] && !colon[1 + strspn(colon + 1, "0123456789+EPSG:")]) ||
                   strstr(definition, ":def:crs") || strstr(definition, "opengis.net/def/crs");
    if (strlen(definition) >= TEXT_SIZE || opens_files(definition) || !(is_wkt || is_proj || is_code))
        return NULL;
    snprintf(text, sizeof text, "%s%s", definition,
             is_proj && !strstr(definition, "type=crs") ? " +type=crs" : "");
    return proj_create(context, text);
}

/* The horizontal part of a system. */
static PJ *parse(PJ_CONTEXT *context, const char *definition)
{
    PJ *system = parse_whole(context, definition);
    while (system && proj_get_type(system) == PJ_TYPE_COMPOUND_CRS)
        system = datum_replaced(system, proj_crs_get_sub_crs(context, system, 0));
    return system;
}

static void put_in_metres(Crs *crs)
{
    PJ_CONTEXT *context = crs->context;
    PJ *axes = proj_crs_get_coordinate_system(context, crs->plain);
    proj_cs_get_axis_info(context, axes, 0, NULL, NULL, NULL, &crs->unit, NULL, NULL, NULL);
    proj_destroy(axes);
    if (crs->unit == 1)
        return;
    crs->plain = datum_replaced(
        crs->plain, proj_crs_alter_cs_linear_unit(context, crs->plain, "metre", 1, "EPSG", "9001"));
    if (proj_get_type(crs->system) != PJ_TYPE_BOUND_CRS) {
        crs->system = datum_replaced(crs->system, proj_clone(context, crs->plain));
        return;
    }
    PJ *hub = proj_get_target_crs(context, crs->system),
       *shift = proj_crs_get_coordoperation(context, crs->system);
    crs->system = datum_replaced(crs->system, proj_crs_create_bound_crs(context, crs->plain, hub, shift));
    proj_destroy(shift);
    proj_destroy(hub);
}

/* Takes the text if it means this system. */
static bool take_text(Crs *crs, const char *text)
{
    char copy[TEXT_SIZE];
    if (!text || snprintf(copy, sizeof copy, "%s", text) >= TEXT_SIZE)
        return false;
    PJ *other = parse(crs->context, copy);
    bool same = other && proj_is_equivalent_to_with_ctx(crs->context, other, crs->system,
                                                        PJ_COMP_EQUIVALENT_EXCEPT_AXIS_ORDER_GEOGCRS);
    proj_destroy(other);
    if (same)
        memcpy(crs->text, copy, sizeof copy);
    return same;
}

static bool choose_text(Crs *crs, const char *definition)
{
    char code[64] = "";
    if (proj_get_id_code(crs->system, 0))
        snprintf(code, sizeof code, "%s:%s", proj_get_id_auth_name(crs->system, 0),
                 proj_get_id_code(crs->system, 0));
    if (take_text(crs, code) || (!strchr(definition, '[') && take_text(crs, definition)) ||
        take_text(crs, proj_as_proj_string(crs->context, crs->system, PJ_PROJ_4, NULL)))
        return true;
    const char *wkt = proj_as_wkt(crs->context, crs->system, PJ_WKT2_2019_SIMPLIFIED, ONE_LINE);
    return wkt && snprintf(crs->text, TEXT_SIZE, "%s", wkt) < TEXT_SIZE;
}

/* The third axis is a compound system's last, or the system's own. */
static double find_height_unit(PJ_CONTEXT *context, const char *definition)
{
    PJ *system = parse_whole(context, definition);
    bool compound = proj_get_type(system) == PJ_TYPE_COMPOUND_CRS;
    if (compound)
        system = datum_replaced(system, proj_crs_get_sub_crs(context, system, 1));
    system = datum_replaced(system, datum_unwrapped(context, system));
    PJ *axes = system ? proj_crs_get_coordinate_system(context, system) : NULL;
    const char *direction = "up";
    double unit = 1;
    if (axes && (compound || proj_cs_get_axis_count(context, axes) == 3))
        proj_cs_get_axis_info(context, axes, compound ? 0 : 2, NULL, NULL, &direction, &unit, NULL, NULL,
                              NULL);
    if (strcmp(direction, "down") == 0)
        unit = -unit;
    proj_destroy(axes);
    proj_destroy(system);
    return unit;
}

static bool is_geographic(const Crs *crs)
{
    PJ_TYPE type = proj_get_type(crs->plain);
    return type == PJ_TYPE_GEOGRAPHIC_2D_CRS || type == PJ_TYPE_GEOGRAPHIC_3D_CRS;
}

bool crs_is_projected(const Crs *crs)
{
    return proj_get_type(crs->plain) == PJ_TYPE_PROJECTED_CRS;
}

static Status set_up(Context *ctx, Crs *crs, const char *definition, bool of_positions)
{
    crs->system = parse(crs->context, definition);
    crs->plain = crs->system ? datum_unwrapped(crs->context, crs->system) : NULL;
    if (!crs->plain)
        return fail(
            ctx, BAD_INPUT,
            "the crs \"%.80s\" is not known; give a code such as \"EPSG:32632\", a PROJ string or WKT, "
            "none of which may name a file",
            definition);
    if (!crs_is_projected(crs) && !(of_positions && is_geographic(crs)))
        return fail(ctx, BAD_INPUT,
                    "the crs \"%.80s\" is not a projection, and x and y are metres; give one such as the "
                    "region's UTM zone",
                    definition);
    crs->unit = 1;
    crs->height_unit = of_positions ? find_height_unit(crs->context, definition) : 1;
    if (crs_is_projected(crs))
        put_in_metres(crs);
    bool unknown_datum = false;
    if (crs->system && crs->plain)
        crs->to_degrees = datum_to_wgs84(crs->context, crs->system, &unknown_datum);
    if (!crs->to_degrees || (of_positions && unknown_datum) || !choose_text(crs, definition))
        return fail(ctx, BAD_INPUT, "PROJ has no way from the crs \"%.80s\" to WGS 84", definition);
    return OK;
}

static Crs *create(Context *ctx, const char *definition, bool of_positions)
{
    Crs *crs = NEW(ctx, Crs, 1);
    if (!crs)
        return NULL;
    crs->references = 1;
    crs->context = datum_context();
    if ((crs->context ? set_up(ctx, crs, definition, of_positions)
                      : fail(ctx, NO_MEMORY, "out of memory for a crs")) == OK)
        return crs;
    crs_release(crs);
    return NULL;
}

Crs *crs_new(Context *ctx, const char *definition)
{
    return create(ctx, definition, false);
}

Crs *crs_of_positions(Context *ctx, const char *definition)
{
    return create(ctx, definition, true);
}

Crs *crs_local(Context *ctx, double lat, double lon, const double origin[2])
{
    char text[160];
    snprintf(text, sizeof text, "+proj=tmerc +lat_0=%.12g +lon_0=%.12g +x_0=%.12g +y_0=%.12g +datum=WGS84",
             lat, remainder(lon, 360), origin[0], origin[1]);
    return crs_new(ctx, text);
}

Crs *crs_retain(Crs *crs)
{
    if (crs)
        crs->references++;
    return crs;
}

void crs_release(Crs *crs)
{
    if (!crs || --crs->references > 0)
        return;
    proj_destroy(crs->to_degrees);
    proj_destroy(crs->plain);
    proj_destroy(crs->system);
    if (crs->context)
        proj_context_destroy(crs->context);
    free(crs);
}

const char *crs_text(const Crs *crs)
{
    return crs->text;
}

double crs_unit(const Crs *crs)
{
    return crs->unit;
}

double crs_height_unit(const Crs *crs)
{
    return crs->height_unit;
}

static bool transform(const Crs *crs, PJ_DIRECTION direction, double a, double b, double *east, double *north)
{
    PJ_COORD to = proj_trans(crs->to_degrees, direction, proj_coord(a, b, 0, HUGE_VAL));
    *east = to.xy.x;
    *north = to.xy.y;
    return isfinite(*east + *north);
}

bool crs_to_degrees(const Crs *crs, double x, double y, double *lat, double *lon)
{
    return isfinite(x + y) && transform(crs, PJ_FWD, x, y, lon, lat);
}

bool crs_to_metres(const Crs *crs, double lat, double lon, double *x, double *y)
{
    return isfinite(lat + lon) && transform(crs, PJ_INV, remainder(lon, 360), lat, x, y);
}

static int epsg_number(const char *authority, const char *code)
{
    return authority && code && strcmp(authority, "EPSG") == 0 ? (int)strtol(code, NULL, 10) : 0;
}

static void describe_projection(const Crs *crs, CrsDescription *about)
{
    PJ *projection = proj_crs_get_coordoperation(crs->context, crs->plain);
    const char *authority = NULL, *code = NULL, *kind = "";
    proj_coordoperation_get_method_info(crs->context, projection, NULL, &authority, &code);
    about->method = epsg_number(authority, code);
    int count = proj_coordoperation_get_param_count(crs->context, projection);
    for (int n = 0; n < count && n < CRS_MAX_PARAMETERS; n++) {
        double value = NAN, unit = 1;
        proj_coordoperation_get_param(crs->context, projection, n, NULL, &authority, &code, &value, NULL,
                                      &unit, NULL, NULL, NULL, &kind);
        about->parameter[n].code = epsg_number(authority, code);
        about->parameter[n].value = value * (strcmp(kind, "angular") == 0 ? unit / (M_PI / 180) : unit);
        about->parameters++;
    }
    proj_destroy(projection);
}

CrsDescription crs_describe(const Crs *crs)
{
    CrsDescription about = {.code =
                                strncmp(crs->text, "EPSG:", 5) == 0 ? epsg_number("EPSG", crs->text + 5) : 0,
                            .prime_meridian = datum_prime_meridian(crs->context, crs->plain) * 180 / M_PI};
    describe_projection(crs, &about);
    PJ *ellipsoid = proj_get_ellipsoid(crs->context, crs->plain);
    proj_ellipsoid_get_parameters(crs->context, ellipsoid, &about.major, &about.minor, NULL, NULL);
    proj_destroy(ellipsoid);
    /* A sphere's shift of datum is not applied, so it is not passed on. */
    const PJ *system = about.major == about.minor ? crs->plain : crs->system;
    about.wkt = proj_as_wkt(crs->context, system, PJ_WKT1_GDAL, ONE_LINE);
    if (!about.wkt)
        about.wkt = proj_as_wkt(crs->context, system, PJ_WKT2_2019, ONE_LINE);
    if (!about.wkt)
        about.wkt = "";
    return about;
}
