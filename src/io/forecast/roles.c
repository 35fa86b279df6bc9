#include "io/forecast/roles.h"

#include <fnmatch.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "io/netcdf/cf_time.h"
#include "io/units.h"

static const char *const geographic_names[2] = {
    "lon lons long longitude* lon_* nav_lon* gridlon* geolon* [tux]lon [tux]long glam[tuvf]",
    "lat lats latitude* lat_* nav_lat* gridlat* geolat* [tux]lat gphi[tuvf]",
};

static const char *const geographic_units[2] = {
    "degree*east degree*e deg*_e degree*west degree*_w",
    "degree*north degree*n deg*_n",
};

static const struct {
    const char *axis, *standard_names, *names;
} role_patterns[FORECAST_AXES] = {
    [X] = {"x geox lon", "longitude grid_longitude projection_x_* x_grid_index*",
           "x x[0-9cfghqtuvi] x[tu]_* x_* xi_* xp1 i i_g im n[ix] [nr]lon east easting west_east* grid_x*"},
    [Y] = {"y geoy lat", "latitude grid_latitude projection_y_* y_grid_index*",
           "y y[0-9cfghqtuv] y[tu]_* y_* eta eta_* yp1 j j_g jm n[jy] [nr]lat north northing south_north* "
           "grid_y*"},
    [Z] = {"z geoz height pressure",
           "depth depth_below_* height height_above_* altitude ocean_*_coordinate* sea_water_pressure* "
           "model_level_number",
           "z z[0-9cflituwz] z_* z[tw]_* zp1 zlev* zmd[0-9]* k k_[lu] kb kmaxout* n[kz] dep depth* *_depth "
           "lev level* "
           "olevel "
           "nav_lev "
           "lay layer* nlev* nlay* s_rho s_w sc_[rw] sigma* siglay siglev s[tw]_ocean height altitude "
           "elevation pres pressure"},
    [TIME] = {"t time", "time forecast_period",
              "t nt mt time* *_time leadtime step date datetime frame frames record"},
};

bool next_word(const char **text, char word[static WORD_SIZE])
{
    *text += strspn(*text, " ,");
    size_t length = strcspn(*text, " ,");
    snprintf(word, WORD_SIZE, "%.*s", length < WORD_SIZE ? (int)length : WORD_SIZE - 1, *text);
    *text += length;
    return length > 0;
}

bool matches(const char *text, const char *patterns)
{
    for (char pattern[WORD_SIZE]; next_word(&patterns, pattern);)
        if (fnmatch(pattern, text, FNM_CASEFOLD) == 0)
            return true;
    return false;
}

/* "degree" ends in an e, but says nothing of the east. */
static int role_by_degrees(const char *units)
{
    for (int role = X; role <= Y; role++)
        if (matches(units, geographic_units[role]) && !matches(units, "degree *true"))
            return role;
    return NO_ROLE;
}

int role_by_attributes(const NetcdfVariable *variable)
{
    static const char *const attributes[] = {"axis", "cartesian_axis", "_CoordinateAxisType"};
    if (!variable)
        return NO_ROLE;
    for (size_t n = 0; n < COUNT_OF(attributes); n++)
        for (int role = 0; role < FORECAST_AXES; role++)
            if (matches(netcdf_text(variable, attributes[n]), role_patterns[role].axis))
                return role;
    for (int role = 0; role < FORECAST_AXES; role++)
        if (matches(netcdf_text(variable, "standard_name"), role_patterns[role].standard_names))
            return role;
    if (cf_time_has_dates(variable))
        return TIME;
    if (matches(netcdf_text(variable, "positive"), "up down"))
        return Z;
    return role_by_degrees(netcdf_text(variable, "units"));
}

int role_by_name(const char *name)
{
    for (int role = 0; role < FORECAST_AXES; role++)
        if (matches(name, role_patterns[role].names) || (role <= Y && matches(name, geographic_names[role])))
            return role;
    return NO_ROLE;
}

int role_of(const NetcdfVariable *variable)
{
    int role = role_by_attributes(variable);
    return role == NO_ROLE && variable ? role_by_name(variable->name) : role;
}

int geographic_role(const NetcdfVariable *variable)
{
    if (!variable || !netcdf_is_numeric(variable))
        return NO_ROLE;
    const char *standard_name = netcdf_text(variable, "standard_name"),
               *units = netcdf_text(variable, "units");
    if (matches(standard_name, "grid_l*itude projection_*") ||
        matches(variable->name, "rlon rlat *_bnds *bounds*"))
        return NO_ROLE;
    if (matches(standard_name, "longitude latitude"))
        return matches(standard_name, "longitude") ? X : Y;
    if (role_by_degrees(units) != NO_ROLE)
        return role_by_degrees(units);
    for (int role = X; role <= Y; role++) {
        if (matches(variable->name, geographic_names[role]) && (!*units || matches(units, "deg* rad*")))
            return role;
        bool pom = variable->rank == 2 && matches(variable->name, role == X ? "east_[euvc]" : "north_[euvc]");
        if (matches(units, "deg degree degrees") &&
            (pom || (variable->rank == 1 && role_of(variable) == role)))
            return role;
    }
    return NO_ROLE;
}

double degrees_in_unit(const NetcdfVariable *variable)
{
    const char *units = netcdf_text(variable, "units");
    return matches(units, "rad radian radians")                 ? 180 / M_PI
           : matches(units, "deg*west deg*_w deg*south deg*_s") ? -1
                                                                : 1;
}

bool is_issue_time(const NetcdfVariable *variable)
{
    return variable && (matches(netcdf_text(variable, "standard_name"), "forecast_reference_time") ||
                        matches(variable->name, "*reference_time reftime* time_run run dstart"));
}

bool is_lead_time(const NetcdfVariable *variable)
{
    return variable && netcdf_is_numeric(variable) && !cf_time_has_dates(variable) &&
           (matches(netcdf_text(variable, "standard_name"), "forecast_period") ||
            matches(variable->name, "step lead_time leadtime forecast_period")) &&
           !isnan(units_in_seconds(netcdf_text(variable, "units")));
}

bool holds_layer_bottoms(const NetcdfVariable *coordinate)
{
    return matches(netcdf_text(coordinate, "description"), "bottom?of?vertical?layers") &&
           !netcdf_attribute(coordinate, "bounds");
}

bool is_salinity(const NetcdfVariable *variable)
{
    return matches(variable->name,
                   "s so so_* sos sss soce sal saln salin *_sal *salt *salinity vosaline sosaline psal") ||
           matches(netcdf_text(variable, "standard_name"), "sea_*_salinity");
}

bool is_seldom_zero(const NetcdfVariable *variable)
{
    return is_salinity(variable) ||
           matches(variable->name, "t tos sst toce pottmp *temp *temperature votemper theta*") ||
           matches(netcdf_text(variable, "standard_name"), "sea_*_temperature");
}

const NetcdfVariable *coordinate_variable(const NetcdfVariable *variable, int dimension)
{
    const NetcdfDimension *along = &variable->dimensions[dimension];
    const NetcdfVariable *found = netcdf_find_near(variable, along->name);
    bool fits = found && found->rank == 1 && found->dimensions[0].id == along->id && netcdf_is_numeric(found);
    return fits ? found : NULL;
}

bool lists_coordinate(const NetcdfVariable *variable, const NetcdfVariable *other)
{
    const char *names = netcdf_text(variable, "coordinates");
    for (char name[WORD_SIZE]; next_word(&names, name);)
        if (strstr(name, other->name) && netcdf_find_near(variable, name) == other)
            return true;
    return false;
}

const NetcdfVariable *find_named(const NetcdfVariable *from, const char *names)
{
    for (char name[WORD_SIZE]; next_word(&names, name);) {
        const NetcdfVariable *found = netcdf_find_near(from, name);
        if (found && netcdf_is_numeric(found))
            return found;
    }
    return NULL;
}
