#include "io/track/names.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "core/text.h"
#include "io/units.h"

const char *const role_names[ROLES + 1] = {
    "value",    "depth", "pressure", "x",   "y",     "lat_minutes", "lon_minutes", "lat_side",
    "lon_side", "lat",   "lon",      "sd",  "noise", "segment",     "flag",        "time",
    "date",     "year",  "month",    "day", "hour",  "minute",      "second",      NULL,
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
        "ctdprs prdm prsm sciwaterpressure prespr01 presps01 presz",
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
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

static const char *const short_forms[] = {
    ("salinity psal sal salt practicalsalinity seawaterpracticalsalinity seawatersalinity sal00 "
     "waterbodysalinity psalst01 psalpr01 psalcc01 psltzz01 salinitypractical"),
    ("temperature temp watertemperature seawatertemperature t090c ctdtmp its90watertemperature temppr01 "
     "tempst01 tempcc01"),
    "speed spd",
};

/* Who measured a thing, as in "NAV_DEPTH" and "field.latitude". "target", "home" and "bottom" make it
 * another. */
static const char *const source_keys =
    "field nav gps ins auv rov vehicle glider position pos estimated ctd gpctd legato rbr sbe sci m";

/* Words that are units when they end a name. */
static const char *const unit_keys =
    "m cm mm km ft feet metres meters dbar db decibar bar mbar hpa kpa pa psi deg degree degrees dd rad n e "
    "w north east south west degw degn dege s sec secs seconds ms us ns min utc gmt iso iso8601 unix epoch "
    "psu ppt pss78 c degc";

/* The same, but a column in such units often stands beside one in the usual ones. */
static const char *const rare_unit_keys =
    "metre meter foot fathom fathoms nmi psia psig ° °n °e °w °s °c h hr kn kt kts knot knots kmh kph mph "
    "mps "
    "cms yyyy yy hh ss hhmm hhmmss mmddyyyy ddmmyyyy yyyymmdd ddmm dddmm";

int name_position(const char *list, const char *key)
{
    size_t length = strlen(key);
    for (int position = 0; *list; position++) {
        size_t word = strcspn(list, " ");
        if (word == length && memcmp(list, key, length) == 0)
            return position;
        list += word + (list[word] == ' ');
    }
    return NO_MATCH;
}

bool name_is_listed(const char *list, const char *name)
{
    return *name && name_position(list, name) != NO_MATCH;
}

void name_key(const char *name, char key[static LABEL_SIZE])
{
    size_t length = 0;
    for (; *name && length + 1 < LABEL_SIZE; name++) {
        bool letter = (*name | 0x20) >= 'a' && (*name | 0x20) <= 'z';
        if (letter || (*name >= '0' && *name <= '9') || (*name & 0x80))
            key[length++] = letter ? *name | 0x20 : *name;
    }
    key[length] = '\0';
}

static void copy_trimmed(char label[static LABEL_SIZE], const char *start, const char *end)
{
    while (start < end && *start == ' ')
        start++;
    while (start < end && strchr(" _,/", end[-1]))
        end--;
    snprintf(label, LABEL_SIZE, "%.*s", (int)(end - start), start);
}

/* The start of the words at the end of the text that are units, or its end. */
static const char *find_unit_words(const char *text)
{
    const char *end = text + strlen(text), *units = end;
    for (const char *start = end; start > text; start--) {
        bool hump = start[-1] >= 'a' && start[-1] <= 'z' && *start >= 'A' && *start <= 'Z';
        if (!hump && !strchr(" _,/", start[-1]) && strncmp(start, "°", strlen("°")) != 0)
            continue;
        char word[LABEL_SIZE], key[LABEL_SIZE];
        copy_trimmed(word, start, units);
        name_key(word, key);
        if (*units && strcmp(key, "in") == 0) /* "Depth in feet" */
            return start;
        if (*key && !name_is_listed(unit_keys, key) && !name_is_listed(rare_unit_keys, key))
            break;
        units = start;
    }
    return units;
}

const char *name_find_zone(const char *text)
{
    for (; *text; text++) {
        if (strncasecmp(text, "utc", 3) != 0 && strncasecmp(text, "gmt", 3) != 0)
            continue;
        const char *sign = text + 3 + strspn(text + 3, " ");
        size_t length = strncmp(sign, "\u2212", 3) == 0 ? 3 : *sign == '+' || *sign == '-';
        if (length && isdigit((unsigned char)sign[length + strspn(sign + length, " ")]))
            return text;
    }
    return NULL;
}

/* What follows square brackets is a comment, and so are brackets after units: "Temp, °C (S/N 42)". */
static void parse_brackets(const char *open, Heading *heading)
{
    const char *text = heading->text, *end = text + strlen(text), *close = strchr(open, ']');
    if (*open != '[' || !close)
        close = end - (end > open + 1 && strchr(")]}", end[-1]));
    copy_trimmed(heading->name, text, open);
    copy_trimmed(heading->units, open + 1, close);
    const char *comma = strchr(heading->name, ',');
    if (comma && find_unit_words(heading->name) == comma + 1) {
        copy_trimmed(heading->units, comma + 1, comma + strlen(comma));
        heading->name[comma - heading->name] = '\0';
    }
}

/* R's read.csv turns "Depth (m)" into "Depth..m.". */
static void parse_dots(Heading *heading)
{
    char text[sizeof heading->text];
    memcpy(text, heading->text, sizeof text);
    for (char *dot = text; (dot = strchr(dot, '.'));)
        *dot = ' ';
    const char *units = find_unit_words(text);
    if (!units[strspn(units, " _,/")])
        return;
    copy_trimmed(heading->name, text, units);
    copy_trimmed(heading->units, units, units + strlen(units));
}

void heading_parse(const char *text, Heading *heading)
{
    snprintf(heading->text, sizeof heading->text, "%s", text);
    text_narrow(heading->text);
    text_make_printable(heading->text);
    text = heading->text;
    const char *end = text + strlen(text), *open = strpbrk(text, "([{");
    if (open && open > text) {
        parse_brackets(open, heading);
    } else {
        const char *zone = name_find_zone(text), *units = zone && zone > text ? zone : find_unit_words(text);
        copy_trimmed(heading->name, text, units);
        copy_trimmed(heading->units, units, end);
        if (units == end)
            parse_dots(heading);
    }
    name_key(heading->name, heading->key);
    name_key(text, heading->whole_key);
}

/* A name after a source's counts for less than a plain one or a CF attribute, and "max" is no x. */
enum { SOURCED_RANK = 250, SHORTEST_SOURCED = 3 };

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

bool heading_is_arc_seconds(const Heading *heading, Role role)
{
    return (role == ROLE_LAT || role == ROLE_LON) && units_mention(heading->units, "sec secs seconds") &&
           rank_in(usual_keys[role], heading) != NO_MATCH;
}

int heading_rank_usual(const Heading *heading, Role role)
{
    if (heading_is_arc_seconds(heading, role))
        return NO_MATCH;
    if (role == ROLE_TIME && strcmp(heading->key, "t") == 0) { /* T is a temperature */
        char units[LABEL_SIZE];
        name_key(heading->units, units);
        if (*units ? name_position("s sec seconds ms utc", units) == NO_MATCH : *heading->name == 'T')
            return NO_MATCH;
    }
    if (role == ROLE_TIME && strcasestr(heading->units, "frac")) /* of a second */
        return NO_MATCH;
    int rank = rank_in(usual_keys[role], heading);
    bool places =
        (role >= ROLE_DEPTH && role <= ROLE_LON) || role == ROLE_TIME; /* "gps_sd" is not the value's */
    return places || rank < SOURCED_RANK ? rank : NO_MATCH;
}

int heading_rank_named(const Heading *heading, const char *wanted)
{
    if (strcmp(heading->text, wanted) == 0)
        return 0;
    char key[LABEL_SIZE], text[2 * LABEL_SIZE], unbracketed[LABEL_SIZE];
    snprintf(text, sizeof text, "%s", wanted);
    text_narrow(text);
    name_key(text, key);
    if (!*key)
        return NO_MATCH;
    if (strcmp(heading->whole_key, key) == 0)
        return 1;
    copy_trimmed(text, heading->text, heading->text + strcspn(heading->text, "([{"));
    name_key(text, unbracketed);
    if (strcmp(heading->key, key) == 0 || strcmp(unbracketed, key) == 0)
        return 2;
    for (size_t n = 0; n < COUNT_OF(short_forms); n++)
        if (name_position(short_forms[n], key) == 0 && rank_in(short_forms[n], heading) != NO_MATCH)
            return rank_in(short_forms[n], heading) < SOURCED_RANK ? 3 : 4;
    bool of_bottles = strcmp(key, "salinity") == 0 && strcmp(heading->key, "salnty") == 0; /* after CTDSAL */
    return of_bottles ? 5 : NO_MATCH;
}

int heading_handicap(const Heading *heading, Role role)
{
    char units[LABEL_SIZE];
    name_key(heading->units, units);
    bool companion = units_mention(heading->text, "qc qf flag quality") ||
                     units_mention(heading->units, "sd std stdev error uncertainty");
    bool loose = *units && (strchr(heading->text, '.') || strncasecmp(heading->units, "in ", 3) == 0);
    bool rare = (loose || name_is_listed(rare_unit_keys, units)) && !strpbrk(heading->text, "([{");
    bool local = (role == ROLE_TIME || role == ROLE_DATE) && !units_mention(heading->text, "utc gmt");
    return 4 * companion + 2 * rare + local;
}

bool heading_is_sd_of(const Heading *heading, const Heading *value)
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

bool heading_is_units_of(const Heading *heading, const Heading *other)
{
    size_t length = strlen(other->key);
    return strncmp(heading->key, other->key, length) == 0 &&
           name_is_listed("unit units uom unitcode", heading->key + length);
}

const char *heading_synonyms(const Heading *heading, Role role)
{
    for (size_t n = 0; role == ROLE_VALUE && n < COUNT_OF(short_forms); n++)
        if (rank_in(short_forms[n], heading) < SOURCED_RANK)
            return short_forms[n];
    return usual_keys[role];
}

static bool is_named(const TrackRequest *request, Role role)
{
    return request->columns[role] && *request->columns[role];
}

bool role_is_sought(const TrackRequest *request, Role role)
{
    bool one_depth = request->depth && !request->waypoints;
    if (request->columns[role] || (one_depth && (role == ROLE_DEPTH || role == ROLE_PRESSURE)))
        return false;
    bool metres = is_named(request, ROLE_X) || is_named(request, ROLE_Y);
    bool degrees = is_named(request, ROLE_LAT) || is_named(request, ROLE_LON);
    if (role == ROLE_LAT || role == ROLE_LON)
        return degrees || !metres;
    return role != ROLE_DEPTH || !is_named(request, ROLE_PRESSURE);
}
