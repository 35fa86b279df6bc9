#include "io/track/names.h"

#include <stdio.h>
#include <string.h>

#include "core/text.h"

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
    [ROLE_DEPTH] = "depth vehicledepth depthofvehicle dfsdepth ctddepth sensordepth gliderdepth mdepth depsm "
                   "deph depthbelowsurface dybde dyp tiefe profondeur profundidad z down",
    [ROLE_PRESSURE] =
        "pressure pres press seawaterpressure seapressure waterpressure ctdpressure ctdprs prdm "
        "prsm sciwaterpressure",
    [ROLE_X] = "x easting east xeast posx xpos utmx utmeasting",
    [ROLE_Y] = "y northing north ynorth posy ypos utmy utmnorthing",
    [ROLE_LAT_MINUTES] = "latmin latminutes latitudemin latitudeminutes",
    [ROLE_LON_MINUTES] = "lonmin longmin lonminutes longitudemin longitudeminutes",
    [ROLE_LAT_SIDE] =
        "ns nsindicator northsouth latns latitudens lathem lathemisphere latitudehemisphere latdir "
        "latdirection latitudedirection latref latituderef latside",
    [ROLE_LON_SIDE] =
        "ew ewindicator eastwest lonew longitudeew lonhem lonhemisphere longitudehemisphere londir "
        "londirection longitudedirection lonref longituderef lonside",
    [ROLE_LAT] = "latitude lat preciselat decimallatitude navlat gpslatitude gpslat",
    [ROLE_LON] = "longitude lon long lng preciselon decimallongitude navlon gpslongitude gpslon",
    [ROLE_SD] = "sd std stdev stddev standarddeviation",
    [ROLE_NOISE] = "noisesd",
    [ROLE_SEGMENT] = "segment segmentid segmentno segmentnumber seg leg transect",
    [ROLE_FLAG] = "qc qcflag qualityflag",
    [ROLE_TIME] = "precisetime timestamp datetime dateandtime isotime isodatetime unixtime unixtimestamp "
                  "epochtime posixtime epoch unix utctime time utc gmt yyyymmddthhmmsssss mpresenttime juld "
                  "localtime timelocal timeofday elapsedtime missiontime tid zeit t",
    [ROLE_DATE] = "date utcdate dato datum",
    [ROLE_YEAR] = "year yyyy yr",
    [ROLE_MONTH] = "month mon",
    [ROLE_DAY] = "day",
    [ROLE_HOUR] = "hour hr hh",
    [ROLE_MINUTE] = "minute min",
    [ROLE_SECOND] = "second sec seconds",
};
/* NOLINTEND(bugprone-suspicious-missing-comma) */

static const char *const short_forms[] = {
    "salinity psal sal salt practicalsalinity seawaterpracticalsalinity seawatersalinity sal00",
    "temperature temp watertemperature seawatertemperature t090c",
};

/* Who measured a thing, as in "NAV_DEPTH" and "field.latitude". "target", "home" and "bottom" make it
 * another. */
static const char *const source_keys =
    "field nav gps ins auv rov vehicle glider position pos estimated ctd gpctd legato rbr sbe sci m";

/* Words that are units when they end a name. */
static const char *const unit_keys =
    "m cm mm km ft feet metres meters dbar db decibar bar mbar hpa kpa pa psi deg degree degrees dd rad n e "
    "w north east south west degw degn dege s sec secs seconds ms us ns min utc gmt iso iso8601 unix epoch "
    "psu ppt pss78 c "
    "degc";

/* The position of a key among those in a list, or NO_MATCH. */
static int position_in(const char *list, const char *key)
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
    return *name && position_in(list, name) != NO_MATCH;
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
        if (!hump && !strchr(" _,/", start[-1]))
            continue;
        char word[LABEL_SIZE], key[LABEL_SIZE];
        copy_trimmed(word, start, units);
        name_key(word, key);
        if (*key && position_in(unit_keys, key) == NO_MATCH)
            break;
        units = start;
    }
    return units;
}

void heading_parse(const char *text, Heading *heading)
{
    snprintf(heading->text, sizeof heading->text, "%s", text);
    text_make_printable(heading->text);
    text = heading->text;
    const char *end = text + strlen(text), *open = strpbrk(text, "([{");
    if (open && open > text) {
        copy_trimmed(heading->name, text, open);
        copy_trimmed(heading->units, open + 1, end - (end > open + 1 && strchr(")]}", end[-1])));
    } else {
        const char *units = find_unit_words(text);
        copy_trimmed(heading->name, text, units);
        copy_trimmed(heading->units, units, end);
    }
    name_key(heading->name, heading->key);
    name_key(text, heading->whole_key);
}

/* A name after a source's counts for less than a plain one or a CF attribute, and "max" is no x. */
enum { SOURCED_RANK = 250, SHORTEST_SOURCED = 3 };

static int rank_in(const char *list, const Heading *heading)
{
    int whole = position_in(list, heading->whole_key);
    int rank = whole != NO_MATCH ? whole : position_in(list, heading->key);
    for (const char *source = source_keys; rank == NO_MATCH && *source;) {
        size_t length = strcspn(source, " ");
        if (strncmp(heading->key, source, length) == 0 && strlen(heading->key) >= length + SHORTEST_SOURCED &&
            position_in(list, heading->key + length) != NO_MATCH)
            rank = SOURCED_RANK + position_in(list, heading->key + length);
        source += length + (source[length] == ' ');
    }
    return rank;
}

int heading_rank_usual(const Heading *heading, Role role)
{
    if (role == ROLE_TIME && strcmp(heading->key, "t") == 0) { /* T is a temperature */
        char units[LABEL_SIZE];
        name_key(heading->units, units);
        if (*units ? position_in("s sec seconds ms utc", units) == NO_MATCH : *heading->name == 'T')
            return NO_MATCH;
    }
    int rank = rank_in(usual_keys[role], heading);
    bool places =
        (role >= ROLE_DEPTH && role <= ROLE_LON) || role == ROLE_TIME; /* "gps_sd" is not the value's */
    return places || rank < SOURCED_RANK ? rank : NO_MATCH;
}

int heading_rank_named(const Heading *heading, const char *wanted)
{
    if (strcmp(heading->text, wanted) == 0)
        return 0;
    char key[LABEL_SIZE];
    name_key(wanted, key);
    if (!*key)
        return NO_MATCH;
    if (strcmp(heading->whole_key, key) == 0)
        return 1;
    if (strcmp(heading->key, key) == 0)
        return 2;
    for (size_t n = 0; n < COUNT_OF(short_forms); n++)
        if (position_in(short_forms[n], key) == 0 && rank_in(short_forms[n], heading) != NO_MATCH)
            return rank_in(short_forms[n], heading) < SOURCED_RANK ? 3 : 4;
    return NO_MATCH;
}

int heading_rank_companion(const Heading *heading, Role role, const Heading *value)
{
    const char *keys =
        role == ROLE_SD ? usual_keys[ROLE_SD] : "qc qcflag qualityflag flag qcagg primaryflag flagw";
    const char *key = heading->key + (strncmp(heading->key, "qartod", 6) == 0 ? 6 : 0);
    size_t length = strlen(value->key), own = strlen(key);
    if (length == 0 || own <= length)
        return NO_MATCH;
    if (strncmp(key, value->key, length) == 0)
        return position_in(keys, key + length);
    char prefix[LABEL_SIZE];
    snprintf(prefix, sizeof prefix, "%.*s", (int)(own - length), key);
    return strcmp(key + own - length, value->key) == 0 ? position_in(keys, prefix) : NO_MATCH;
}

static bool is_named(const TrackRequest *request, Role role)
{
    return request->columns[role] && *request->columns[role];
}

bool role_is_sought(const TrackRequest *request, Role role)
{
    if (request->columns[role] || (request->depth && (role == ROLE_DEPTH || role == ROLE_PRESSURE)))
        return false;
    bool metres = is_named(request, ROLE_X) || is_named(request, ROLE_Y);
    bool degrees = is_named(request, ROLE_LAT) || is_named(request, ROLE_LON);
    if (role == ROLE_LAT || role == ROLE_LON)
        return degrees || !metres;
    return role != ROLE_DEPTH || !is_named(request, ROLE_PRESSURE);
}
