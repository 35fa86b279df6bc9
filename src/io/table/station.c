#include "io/table/station.h"

#include <math.h>
#include <stdio.h>

#include "io/table/zone.h"
#include "io/time_zone.h"

typedef enum { PART_LAT, PART_LON, PART_INSTANT, PART_DATE, PART_CLOCK, PARTS } Part;

/* The likeliest first. */
static const char *const part_keys[PARTS] = {
    [PART_LAT] =
        ("nmealatitude startlatitude latitudestart initiallatitude startlat latitude lat stationlatitude "
         "gpslatitude endlatitude finallatitude"),
    [PART_LON] = ("nmealongitude startlongitude longitudestart initiallongitude startlon "
                  "longitude lon long "
                  "stationlongitude gpslongitude endlongitude finallongitude"),
    [PART_INSTANT] =
        ("starttime startdatetime nmeautctime nmeautc systemutc datetime datetimestart casttime time "
         "systemuploadtime"),
    [PART_DATE] = "date startdate castdate",
    [PART_CLOCK] = "time utctime utc starttime casttime",
};

/* People also type 63-27.0N, and 6327.00N as a receiver shows it. */
static double read_degrees(const Heading *heading, const char *text, bool lat)
{
    char typed[LABEL_SIZE];
    int digits = (int)strspn(text, "0123456789");
    if (digits >= 4 && digits <= 5 && strpbrk(text, "NSEW"))
        snprintf(typed, sizeof typed, "%.*s %.40s", digits - 2, text, text + digits - 2);
    else
        snprintf(typed, sizeof typed, "%s", text);
    for (char *at = typed + digits; digits > 0 && (at = strchr(at, '-'));)
        *at = ' ';
    double degrees;
    if (!degrees_from_text(typed, lat ? "NS" : "EW", &degrees) || fabs(degrees) > (lat ? 90 : 360))
        return NAN;
    name_key(heading->units, typed);
    bool negative =
        name_is_listed(lat ? "s °s degs south degreessouth" : "w °w degw west degreeswest", typed);
    return negative && !strpbrk(text, "NnEe") ? -fabs(degrees) : degrees;
}

/* In UTC, where a text that names no zone is `ahead` of it. */
static double read_time(Part part, const Heading *heading, const char *text, DateOrder order, double ahead)
{
    double seconds;
    char padded[8];
    size_t digits = strspn(text, "0123456789");
    if (digits > 0 && digits < 4 && !text[digits]) { /* spreadsheets take the first zeros off hhmm */
        snprintf(padded, sizeof padded, "%.*s%.3s", (int)(4 - digits), "000", text);
        text = padded;
    }
    if (!zone_offset(heading->units, &ahead))
        ahead = strstr(heading->whole_key, "utc") ? 0 : time_zone_is_mentioned(heading->units) ? NAN : ahead;
    if (part == PART_CLOCK)
        return time_of_day_in_zone(text, ahead, &seconds) ? seconds : NAN;
    if (time_in_zone(text, &order, part == PART_DATE ? 0 : ahead, &seconds) != TIME_READ)
        return NAN;
    /* Sea-Bird's programs from before 2000 write 1903 for 2003. */
    return seconds < 0 && strcmp(heading->whole_key, "starttime") == 0 ? NAN : seconds;
}

const char *table_zone(const Table *table)
{
    for (size_t n = 0; n < table->fact_count && table->format == PLAIN_TABLE; n++) {
        Heading heading;
        heading_parse(table->facts[n].name, &heading);
        if (zone_is_heading(&heading))
            return table->facts[n].value;
    }
    return "";
}

CastStation table_station(const Table *table, const TableRequest *request)
{
    const char *given = request->units[ROLE_TIME], *zone = table_zone(table), *doubt = NULL;
    double parts[PARTS] = {NAN, NAN, NAN, NAN, NAN}, ahead = zone_of_cell(zone);
    int ranks[PARTS] = {NO_MATCH, NO_MATCH, NO_MATCH, NO_MATCH, NO_MATCH};
    if (given && name_find_zone(given))
        zone_offset(given, &ahead);
    for (size_t n = 0; n < table->fact_count && table->format != PANGAEA; n++) {
        Heading heading;
        char text[LABEL_SIZE];
        const char *value = table->facts[n].value;
        int length = (int)strcspn(value, "["); /* Sea-Bird says there which clock it was */
        snprintf(text, sizeof text, "%.*s", length - (length > 0 && value[length - 1] == ' '), value);
        heading_parse(table->facts[n].name, &heading);
        char zoned[2 * LABEL_SIZE]; /* the parser of times knows zones by name */
        snprintf(zoned, sizeof zoned, "%s%s%.40s", text, isnan(ahead) ? " " : "", isnan(ahead) ? zone : "");
        bool is_time = strstr(heading.key, "time") && strchr(text, ':') && !zone_is_heading(&heading),
             read = text_means_missing(text);
        for (Part part = 0; part < PARTS; part++) {
            int rank = name_position(part_keys[part], heading.key);
            if (rank == NO_MATCH)
                continue;
            double number = part <= PART_LON ? read_degrees(&heading, text, part == PART_LAT)
                                             : read_time(part, &heading, part == PART_DATE ? text : zoned,
                                                         request->dates, ahead);
            is_time |= part > PART_LON;
            read |= !isnan(number);
            if (!isnan(number) && rank < ranks[part]) {
                parts[part] = number;
                ranks[part] = rank;
            }
        }
        doubt = is_time && !read ? (isnan(ahead) ? zone : value) : doubt;
    }
    CastStation station = {parts[PART_LAT], parts[PART_LON], parts[PART_INSTANT], NULL};
    if (isnan(station.time))
        station.time = parts[PART_DATE] + (isnan(parts[PART_CLOCK]) && !doubt ? 0 : parts[PART_CLOCK]);
    station.doubt = isnan(station.time) ? doubt : NULL;
    if (isnan(station.lat + station.lon) ||
        (station.lat == 0 && station.lon == 0)) /* a receiver with no fix */
        station.lat = station.lon = NAN;
    return station;
}
