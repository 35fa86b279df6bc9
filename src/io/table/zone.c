#include "io/table/zone.h"

#include <math.h>
#include <string.h>

#include "io/table/number.h"
#include "io/time_text.h"
#include "io/units.h"

bool zone_offset(const char *text, double *ahead)
{
    const char *zone = name_find_zone(text), *sign = zone ? zone + 3 + strspn(zone + 3, " ") : text;
    if ((!zone && *sign != '+' && *sign != '-') || strcasestr(text, "since"))
        return false;
    *ahead = time_offset_from_text(sign);
    return true;
}

bool zone_is_heading(const Heading *heading)
{
    const char *keys = "timezone tz tzcd timezonecode timezoneoffset tzoffset utcoffset gmtoffset";
    return name_is_listed(keys, heading->key) || name_is_listed(keys, heading->whole_key);
}

double zone_of_cell(const char *text)
{
    const double most_hours = 14;
    double ahead;
    Number hours;
    if (text_means_missing(text))
        return 0;
    /* -0400 has hours and minutes, and -240 may have minutes alone. */
    if (strspn(text + 1, "0123456789") != 4 && number_from_text(text, &hours))
        return fabs(hours.value) <= most_hours ? 3600 * hours.value : NAN;
    if (zone_offset(text, &ahead))
        return ahead;
    return units_mention(text, "utc gmt ut z zulu") ? 0 : NAN;
}
