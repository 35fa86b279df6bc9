#include "io/stored/mapping.h"

#include <math.h>

#include "core/position.h"

/* The system as Plume spells it, from which it comes back exactly. Others read crs_wkt. */
#define TEXT_KEY "plume_crs"

/* EPSG's codes of parameters. */
enum {
    LAT_ORIGIN = 8801,
    LON_ORIGIN = 8802,
    SCALE = 8805,
    EASTING = 8806,
    NORTHING = 8807,
    LAT_FALSE_ORIGIN = 8821,
    LON_FALSE_ORIGIN = 8822,
    FIRST_PARALLEL = 8823,
    SECOND_PARALLEL = 8824,
    EASTING_FALSE_ORIGIN = 8826,
    NORTHING_FALSE_ORIGIN = 8827,
    POLAR_PARALLEL = 8832,
    POLAR_MERIDIAN = 8833
};

#define CENTRAL "longitude_of_central_meridian"
#define ORIGIN "longitude_of_projection_origin"
#define FROM_POLE "straight_vertical_longitude_from_pole"

/* EPSG's methods that appendix F of the CF conventions has, with its names for their longitude. */
static const struct {
    int code;
    const char *name, *longitude;
} methods[] = {
    {9807, "transverse_mercator", CENTRAL},
    {9802, "lambert_conformal_conic", CENTRAL},
    {9822, "albers_conical_equal_area", CENTRAL},
    {9804, "mercator", ORIGIN},
    {9805, "mercator", ORIGIN},
    {9820, "lambert_azimuthal_equal_area", ORIGIN},
    {9832, "azimuthal_equidistant", ORIGIN},
    {1125, "azimuthal_equidistant", ORIGIN},
    {9810, "polar_stereographic", FROM_POLE},
    {9829, "polar_stereographic", FROM_POLE},
};

/* The one with either code, or NaN. */
static double parameter(const CrsDescription *about, int code, int other_code)
{
    for (int n = 0; n < about->parameters; n++)
        if (about->parameter[n].code == code || about->parameter[n].code == other_code)
            return about->parameter[n].value;
    return NAN;
}

static void set_known(NetcdfOutput *output, int variable, const char *name, double value)
{
    if (!isnan(value))
        netcdf_set_number(output, variable, name, NC_DOUBLE, value);
}

static void write_parameters(NetcdfOutput *output, int variable, const CrsDescription *about, size_t method)
{
    double parallels[] = {parameter(about, FIRST_PARALLEL, POLAR_PARALLEL),
                          parameter(about, SECOND_PARALLEL, SECOND_PARALLEL)};
    double pole = copysign(90, parameter(about, POLAR_PARALLEL, POLAR_PARALLEL));
    double meridian = parameter(about, POLAR_MERIDIAN, POLAR_MERIDIAN);
    bool polar = !isnan(meridian);
    netcdf_set_text(output, variable, "grid_mapping_name", methods[method].name);
    set_known(output, variable, methods[method].longitude,
              polar ? meridian : parameter(about, LON_ORIGIN, LON_FALSE_ORIGIN));
    set_known(output, variable, "latitude_of_projection_origin",
              polar ? pole : parameter(about, LAT_ORIGIN, LAT_FALSE_ORIGIN));
    if (!isnan(parallels[0]))
        netcdf_set_numbers(output, variable, "standard_parallel", parallels, isnan(parallels[1]) ? 1 : 2);
    set_known(output, variable,
              method == 0 ? "scale_factor_at_central_meridian" : "scale_factor_at_projection_origin",
              parameter(about, SCALE, SCALE));
    set_known(output, variable, "false_easting", parameter(about, EASTING, EASTING_FALSE_ORIGIN));
    set_known(output, variable, "false_northing", parameter(about, NORTHING, NORTHING_FALSE_ORIGIN));
    set_known(output, variable, "semi_major_axis", about->major);
    set_known(output, variable, "semi_minor_axis", about->minor);
    set_known(output, variable, "longitude_of_prime_meridian", about->prime_meridian);
}

void mapping_write(NetcdfOutput *output, const Crs *crs)
{
    CrsDescription about = crs_describe(crs);
    int variable = netcdf_add_variable(output, MAPPING_VARIABLE, NC_INT, 0, NULL);
    for (size_t method = 0; method < COUNT_OF(methods); method++)
        if (methods[method].code == about.method)
            write_parameters(output, variable, &about, method);
    netcdf_set_text(output, variable, "crs_wkt", about.wkt);
    netcdf_set_text(output, variable, TEXT_KEY, crs_text(crs));
    netcdf_put(output, variable, &(double){0});
}

Status mapping_read(Context *ctx, const NetcdfFile *file, Grid *grid)
{
    const char *text = netcdf_text(netcdf_find(file, MAPPING_VARIABLE), TEXT_KEY);
    if (!*text || !grid->lat)
        return OK;
    Crs *crs = crs_new(ctx, text);
    if (!crs && ctx->status == NO_MEMORY)
        return NO_MEMORY;
    if (crs)
        position_adopt_crs(grid, crs);
    else
        warning(ctx, "%s. The grid keeps its latitudes and longitudes, but has no crs", ctx->message);
    crs_release(crs);
    return OK;
}
