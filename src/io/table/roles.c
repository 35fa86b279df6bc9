#include "io/table/roles.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "io/table/zone.h"
#include "io/units.h"

const char *const role_names[ROLES + 1] = {
    "value",    "depth",    "pressure", "x",        "y",           "lat_minutes", "lon_minutes",
    "lat_side", "lon_side", "lat",      "lon",      "sd",          "noise",       "segment",
    "flag",     "speed",    "time",     "date",     "year",        "month",       "day",
    "hour",     "minute",   "second",   "fraction", "lat_seconds", "lon_seconds", "timezone",
    "utm_zone", "quantity", "vehicle",  "name",     "part",        NULL,
};

/* Keys, the likeliest first. "water depth", "altitude" and "sigma" are left out on purpose: they are the sea
 * bed, the height above it and a density. */
/* NOLINTBEGIN(bugprone-suspicious-missing-comma) */
static const char *const usual_keys[ROLES] = {
    [ROLE_VALUE] = "value",
    [ROLE_DEPTH] =
        "sampledepth samplingdepth measurementdepth observationdepth depth vehicledepth "
        "depthofvehicle dfsdepth ctddepth sensordepth gliderdepth mdepth depsm deph depthbelowsurface "
        "dybde dyp tiefe profondeur profundidad z down instrumentdepth adepzz01 dephpr01 depbelow depthm",
    [ROLE_PRESSURE] =
        "seapressure gaugepressure pressure pres press seawaterpressure waterpressure ctdpressure "
        "ctdprs prdm prsm sciwaterpressure prespr01 presps01 presz absolutepressure abspressure abspres "
        "pressureabs",
    [ROLE_X] = "x easting east xeast posx xpos utmx utmeasting utme xutm",
    [ROLE_Y] = "y northing north ynorth posy ypos utmy utmnorthing utmn yutm",
    [ROLE_LAT_MINUTES] = "latmin latminutes latitudemin latitudeminutes",
    [ROLE_LON_MINUTES] = "lonmin longmin lonminutes longitudemin longitudeminutes",
    [ROLE_LAT_SIDE] =
        "ns nsindicator northsouth latns latitudens lathem lathemisphere latitudehemisphere latdir "
        "latdirection latitudedirection latref latituderef latside",
    [ROLE_LON_SIDE] =
        "ew ewindicator eastwest lonew longitudeew lonhem lonhemisphere longitudehemisphere londir "
        "londirection longitudedirection lonref longituderef lonside",
    [ROLE_LAT] = "latitude lat preciselat decimallatitude navlat gpslatitude gpslat declat latdec breddegrad",
    [ROLE_LON] = "longitude lon long lng preciselon decimallongitude navlon gpslongitude gpslon declon "
                 "declong londec longdec lengdegrad",
    [ROLE_SD] = "sd std stdev stddev standarddeviation",
    [ROLE_NOISE] = "noisesd",
    [ROLE_SEGMENT] = "segment segmentid segmentno segmentnumber seg leg transect",
    [ROLE_FLAG] = "qc qcflag qualityflag",
    [ROLE_TIME] = "precisetime timestamp datetime dateandtime isotime isodatetime unixtime unixtimestamp "
                  "epochtime posixtime epoch unix utctime time utc gmt yyyymmddthhmmsssss mpresenttime juld "
                  "localtime timelocal timeofday elapsedtime missiontime tid zeit t yyyymmddthhmmss "
                  "yyyymmddthhmm yyyymmddhhmmss yyyymmddhhmm hhmmss hhmm",
    [ROLE_DATE] = "date utcdate dato datum yyyymmdd mondayyr",
    [ROLE_YEAR] = "year yyyy yr",
    [ROLE_MONTH] = "month mon",
    [ROLE_DAY] = "day",
    [ROLE_HOUR] = "hour hr hh",
    [ROLE_MINUTE] = "minute min",
    [ROLE_SECOND] = "second sec seconds",
    [ROLE_UTM_ZONE] = "utmzone zoneutm utmzonenumber zone zonenumber epsg srid crs",
    [ROLE_QUANTITY] = "entity parameter parametername variable variablename characteristicname analyte "
                      "determinand measurementtype param parametercode",
    [ROLE_SPEED] = "speed spd",
    [ROLE_VEHICLE] = "vehicle vehicleid vehiclename vehicleno",
    [ROLE_NAME] = "polygon polygonid area areaname areaid shapeid name zone id fid",
    [ROLE_PART] = "part partid vertexpart ring ringid",
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

static const char *const short_forms[] = {
    ("salinity psal sal salt practicalsalinity seawaterpracticalsalinity seawatersalinity sal00 "
     "waterbodysalinity psalst01 psalpr01 psalcc01 psltzz01 salinitypractical"),
    ("temperature temp watertemperature seawatertemperature t090c ctdtmp its90watertemperature temppr01 "
     "tempst01 tempcc01"),
};

/* Who measured a thing, as in "NAV_DEPTH" and "field.latitude". "target", "home" and "bottom" make it
 * another. */
static const char *const source_keys =
    "field nav gps ins auv rov vehicle glider position pos estimated ctd gpctd legato rbr sbe sci m";

/* What CF's attributes call the same roles. */
static const struct {
    const char *standard_names, *axis, *units;
} cf_signs[ROLES] = {
    [ROLE_DEPTH] = {"depth height altitude", "Z", ""},
    [ROLE_PRESSURE] = {"sea_water_pressure sea_water_pressure_due_to_sea_water", "", ""},
    [ROLE_X] = {"projection_x_coordinate", "", ""},
    [ROLE_Y] = {"projection_y_coordinate", "", ""},
    [ROLE_LAT] = {"latitude", "", "degrees_north degree_north degrees_N degree_N"},
    [ROLE_LON] = {"longitude", "", "degrees_east degree_east degrees_E degree_E"},
    [ROLE_TIME] = {"time", "T", ""},
};

/* A lower rank is a better match, and a usual name's is its place in the list. The file's own word on its
 * coordinates comes before any name. A name after a source's counts for less than a CF attribute. */
enum { COORDINATE_RANK = -500, CF_RANK = 200, SOURCED_RANK = 250, COARSE_RANK = 300 };

enum { SHORTEST_SOURCED = 3 }; /* "max" is no x */

static int rank_in(const char *list, const Heading *heading)
{
    int whole = name_position(list, heading->whole_key), rank = name_position(list, heading->key);
    rank = whole < rank ? whole : rank;
    for (const char *source = source_keys; rank == NO_MATCH && *source;) {
        size_t length = strcspn(source, " ");
        if (strncmp(heading->key, source, length) == 0 && strlen(heading->key) >= length + SHORTEST_SOURCED &&
            name_position(list, heading->key + length) != NO_MATCH)
            rank = SOURCED_RANK + name_position(list, heading->key + length);
        source += length + (source[length] == ' ');
    }
    return rank;
}

static int rank_usual(const Heading *heading, Role role)
{
    bool of_arc = role == ROLE_LAT_SECONDS || role == ROLE_LON_SECONDS, fraction = role == ROLE_FRACTION;
    if (role == ROLE_TIMEZONE)
        return zone_is_heading(heading) ? 0 : NO_MATCH;
    role = of_arc ? ROLE_LAT + (role - ROLE_LAT_SECONDS) : fraction ? ROLE_TIME : role;
    int rank = rank_in(usual_keys[role], heading);
    if (rank == NO_MATCH)
        return rank;
    if ((role == ROLE_LAT || role == ROLE_LON) && of_arc != units_mention(heading->units, "sec secs seconds"))
        return NO_MATCH;
    if (role == ROLE_TIME && fraction != (strcasestr(heading->units, "frac") != NULL))
        return NO_MATCH;
    if (role == ROLE_TIME && strcmp(heading->key, "t") == 0 && /* T is a temperature */
        (*heading->units ? !units_mention(heading->units, "s sec seconds ms utc") : *heading->name == 'T'))
        return NO_MATCH;
    bool sourced = (role >= ROLE_DEPTH && role <= ROLE_LON) || role == ROLE_TIME || role == ROLE_SPEED;
    return sourced || rank < SOURCED_RANK ? rank : NO_MATCH; /* "gps_sd" is not the value's */
}

static int rank_named(const Heading *heading, const char *wanted)
{
    char key[LABEL_SIZE], text[LABEL_SIZE], unbracketed[LABEL_SIZE];
    name_key(wanted, key);
    if (strcmp(heading->text, wanted) == 0)
        return 0;
    if (!*key || !*heading->whole_key)
        return NO_MATCH;
    if (strcmp(heading->whole_key, key) == 0)
        return 1;
    snprintf(text, sizeof text, "%.*s", (int)strcspn(heading->text, "([{"), heading->text);
    name_key(text, unbracketed);
    if (strcmp(heading->key, key) == 0 || strcmp(unbracketed, key) == 0)
        return 2;
    for (size_t n = 0; n < COUNT_OF(short_forms); n++)
        if (name_position(short_forms[n], key) == 0 && rank_in(short_forms[n], heading) != NO_MATCH)
            return rank_in(short_forms[n], heading) < SOURCED_RANK ? 3 : 4;
    bool of_bottles = strcmp(key, "salinity") == 0 && strcmp(heading->key, "salnty") == 0; /* after CTDSAL */
    return of_bottles ? 5 : NO_MATCH;
}

static int rank_by_attributes(const Column *column, Role role)
{
    if (!column->standard_name || !cf_signs[role].axis ||
        !(name_is_listed(cf_signs[role].standard_names, column->standard_name) ||
          name_is_listed(cf_signs[role].axis, column->axis) ||
          name_is_listed(cf_signs[role].units, column->heading.units)))
        return NO_MATCH;
    if (role != ROLE_DEPTH || strcmp(column->standard_name, "depth") == 0)
        return CF_RANK;
    /* Argo's pressures are its Z axis. A vehicle's altitude is above the bed, unless it is the vertical axis.
     */
    bool pressure = name_is_listed(cf_signs[ROLE_PRESSURE].standard_names, column->standard_name);
    return !pressure && (*column->axis || column->is_coordinate) ? CF_RANK : NO_MATCH;
}

static bool is_sd_of(const Heading *heading, const Heading *value)
{
    const char *key = heading->key;
    size_t length = strlen(value->key), own = strlen(key);
    if (length == 0 || own <= length)
        return false;
    if (strncmp(key, value->key, length) == 0)
        return name_is_listed(usual_keys[ROLE_SD], key + length);
    char prefix[LABEL_SIZE];
    snprintf(prefix, sizeof prefix, "%.*s", (int)(own - length), key);
    return strcmp(key + own - length, value->key) == 0 && name_is_listed(usual_keys[ROLE_SD], prefix);
}

static int rank_of(const Header *header, int index, Role role, const char *wanted)
{
    const Column *column = &header->columns[index];
    const Heading *heading = &column->heading;
    if (column->is_text && role != ROLE_FLAG)
        return NO_MATCH;
    if (wanted) {
        char number[16];
        Heading standard;
        snprintf(number, sizeof number, "%d", index + 1);
        heading_parse(column->standard_name ? column->standard_name : "", &standard);
        int rank = strcmp(wanted, number) == 0 ? NO_MATCH - 1 : rank_named(heading, wanted);
        return rank == NO_MATCH && heading_is_named(&standard, wanted) ? CF_RANK : rank;
    }
    /* A value that is the depth has both roles, and so has a zone that names a polygon. */
    bool shared = role == ROLE_NAME || (index == header->of[ROLE_VALUE] && role <= ROLE_LON);
    if (header_is_taken(header, index) && !shared)
        return NO_MATCH;
    if (role == ROLE_SD && is_sd_of(heading, header_heading(header, ROLE_VALUE)))
        return -1;
    int rank = rank_usual(heading, role), declared = rank_by_attributes(column, role);
    rank = declared < rank ? declared : rank;
    if (rank == NO_MATCH || (index == header->of[ROLE_VALUE] && !column->is_coarse))
        return rank == NO_MATCH ? rank : NO_MATCH - 1;
    return rank + (column->is_coarse ? COARSE_RANK - column->is_coordinate
                                     : column->is_coordinate * COORDINATE_RANK);
}

/* Settles a tie. A flag or a statistic yields to the thing itself, rare units to usual ones, and local time
 * to UTC. */
enum { HANDICAPS = 8 };
static int handicap(const Heading *heading, Role role)
{
    bool timed = role == ROLE_TIME || role == ROLE_DATE;
    bool companion = units_mention(heading->text, "qc qf flag quality") ||
                     units_mention(heading->units, "sd std stdev error uncertainty") ||
                     (!timed && units_mention(heading->text, "min max"));
    return 4 * companion + 2 * heading_has_rare_units(heading) +
           (timed && !units_mention(heading->text, "utc gmt"));
}

Status roles_assign_one(Context *ctx, Header *header, Role role, const char *wanted)
{
    int best = NO_COLUMN, rival = NO_COLUMN, best_rank = INT_MAX;
    for (int column = 0; column < header->count; column++) {
        int rank = rank_of(header, column, role, wanted);
        if (rank == NO_MATCH)
            continue;
        rank = HANDICAPS * rank + handicap(&header->columns[column].heading, role);
        rival = rank == best_rank ? column : rank < best_rank ? NO_COLUMN : rival;
        best = rank < best_rank ? column : best;
        best_rank = rank < best_rank ? rank : best_rank;
    }
    bool spare =
        !wanted && ((role == ROLE_PRESSURE && header->of[ROLE_DEPTH] != NO_COLUMN) || role >= ROLE_NAME);
    header->of[role] = rival == NO_COLUMN ? best : NO_COLUMN;
    if (rival == NO_COLUMN || spare)
        return OK;
    const char *name = role_names[role], *first = header->columns[best].heading.text,
               *second = header->columns[rival].heading.text;
    if (header->columns[best].standard_name)
        return fail(ctx, BAD_FILE,
                    "\"%s\" and \"%s\" could both be the %s; choose with columns = {%s = \"%s\"}", first,
                    second, name, name, first);
    return fail(ctx, BAD_FILE,
                "columns %d (\"%s\") and %d (\"%s\") could both be the %s; choose with columns = {%s = %d} "
                "or {%s = %d}",
                best + 1, first, rival + 1, second, name, name, best + 1, name, rival + 1);
}

static bool is_named(const TableRequest *request, Role role)
{
    return request->columns[role] && *request->columns[role];
}

bool role_is_sought(const TableRequest *request, Role role)
{
    bool metres = is_named(request, ROLE_X) || is_named(request, ROLE_Y);
    bool degrees = is_named(request, ROLE_LAT) || is_named(request, ROLE_LON);
    bool of_routes = role == ROLE_SPEED || role >= ROLE_VEHICLE;
    bool of_tracks = role == ROLE_VALUE || (role >= ROLE_SD && role <= ROLE_FLAG) || role == ROLE_QUANTITY;
    if (request->columns[role] || (request->waypoints ? of_tracks : of_routes))
        return false;
    if (role == ROLE_DEPTH || role == ROLE_PRESSURE)
        return (!request->depth || request->waypoints) && !is_named(request, ROLE_PRESSURE);
    return (role != ROLE_LAT && role != ROLE_LON) || degrees || !metres;
}

/* Whether a role is of use, given those before it. */
static bool is_needed(const Header *header, Role role)
{
    switch (role) {
    case ROLE_FLAG: /* there may be several, which flags_find finds */
        return false;
    case ROLE_YEAR:
        return !header_has(header, ROLE_DATE);
    case ROLE_HOUR:
        return !header_has(header, ROLE_TIME) &&
               (header_has(header, ROLE_DATE) || header_has(header, ROLE_DAY));
    case ROLE_MONTH:
    case ROLE_DAY:
    case ROLE_MINUTE:
    case ROLE_SECOND:
        return header_has(header, role - 1);
    case ROLE_UTM_ZONE:
        return header_has(header, ROLE_X);
    case ROLE_QUANTITY:
        return header_has(header, ROLE_VALUE) && (!heading_is_quantity(header_heading(header, ROLE_VALUE)) ||
                                                  header_find(header, "entity") != NO_COLUMN);
    default:
        return true;
    }
}

/* The only named column that has no role; flags are passed over unless there is nothing else. */
static int find_leftover(const Header *header)
{
    int found[2] = {NO_COLUMN, NO_COLUMN}, count[2] = {0};
    for (int column = 0; column < header->count; column++) {
        const Heading *heading = &header->columns[column].heading;
        if (!*heading->key || header_is_taken(header, column))
            continue;
        bool flag = units_mention(heading->text, "qc qf qv flag");
        found[flag] = column;
        count[flag]++;
    }
    bool flag = count[false] == 0;
    return count[flag] == 1 ? found[flag] : NO_COLUMN;
}

static const char *const generic_keys =
    "value result resultvalue measurevalue resultmeasurevalue "
    "measurementvalue measuredvalue datavalue obsvalue measurement reading";

Status roles_assign(Context *ctx, Header *header, const TableRequest *request, const char *path)
{
    const char *value = request->columns[ROLE_VALUE];
    for (Role role = 0; role < ROLES; role++)
        header->of[role] = NO_COLUMN;
    for (Role role = 0; role < ROLES; role++)
        if (is_named(request, role))
            TRY(roles_assign_one(ctx, header, role, request->columns[role]));

    /* A column called "value" holds the salinity in Salinity.csv, and in the rows of a long table that say
     * so. */
    bool is_long = header_find(header, strchr(usual_keys[ROLE_QUANTITY], ' ') + 1) != NO_COLUMN;
    if (!header_has(header, ROLE_VALUE) && is_named(request, ROLE_VALUE) &&
        (is_long || strcasestr(basename(path), value)))
        header->of[ROLE_VALUE] = header_find(header, generic_keys);
    for (Role role = 0; role < ROLES; role++)
        if (role_is_sought(request, role) && is_needed(header, role))
            TRY(roles_assign_one(ctx, header, role, NULL));
    if (!header_has(header, ROLE_VALUE) && role_is_sought(request, ROLE_VALUE) && request->alone)
        header->of[ROLE_VALUE] = find_leftover(header);
    if (!header_has(header, ROLE_DEPTH) && role_is_sought(request, ROLE_DEPTH) &&
        strcasecmp(basename(path), "depth.csv") == 0)
        header->of[ROLE_DEPTH] = header_find(header, "value");
    return OK;
}

bool role_fits(const Heading *heading, Role role, const char *wanted)
{
    return rank_usual(heading, role) != NO_MATCH || (wanted && heading_is_named(heading, wanted));
}

bool heading_is_named(const Heading *heading, const char *wanted)
{
    return *wanted && rank_named(heading, wanted) != NO_MATCH;
}

bool heading_is_generic(const Heading *heading)
{
    return name_is_listed(generic_keys, heading->key);
}

bool heading_is_quantity(const Heading *heading)
{
    return role_synonyms(heading, ROLE_VALUE) != usual_keys[ROLE_VALUE];
}

const char *role_synonyms(const Heading *heading, Role role)
{
    for (size_t n = 0; role == ROLE_VALUE && n < COUNT_OF(short_forms); n++)
        if (rank_in(short_forms[n], heading) < SOURCED_RANK)
            return short_forms[n];
    return usual_keys[role];
}

const Heading *header_heading(const Header *header, Role role)
{
    static const Heading none;
    return header_has(header, role) ? &header->columns[header->of[role]].heading : &none;
}

bool header_is_taken(const Header *header, int column)
{
    for (Role role = 0; role < ROLES; role++)
        if (header->of[role] == column)
            return true;
    return false;
}

int header_find(const Header *header, const char *keys)
{
    for (int column = 0; column < header->count; column++)
        if (name_is_listed(keys, header->columns[column].heading.key))
            return column;
    return NO_COLUMN;
}
