#include "io/track/zone.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "io/units.h"

bool zone_offset(const char *text, double *ahead)
{
    const char *zone = name_find_zone(text), *sign = zone ? zone + 3 + strspn(zone + 3, " ") : text;
    if ((!zone && *sign != '+' && *sign != '-') || strcasestr(text, "since"))
        return false;
    const char *digits = sign + strcspn(sign, "0123456789");
    size_t length = strspn(digits, "0123456789:.");
    char clock[32];
    double seconds;
    snprintf(clock, sizeof clock, "00:00%c%.*s", *sign == '+' ? '+' : '-', (int)length, digits);
    *ahead = time_of_day_from_text(clock, &seconds) ? -seconds : NAN;
    return true;
}

bool zone_is_named(const char *text)
{
    const char *abbreviations = "lt lst ldt cet cest mez mesz eet eest west bst est edt cst cdt mst mdt pst "
                                "pdt akst akdt hst ast adt nst ndt ist jst kst sgt hkt pht ict wib wita awst "
                                "acst acdt aest aedt nzst nzdt brt clt clst sast msk";
    const char *words =
        "daylight eastern central mountain pacific alaska atlantic europe america asia africa "
        "australia";
    return strcasestr(text, "local") || strcasestr(text, "standard time") ||
           strcasestr(text, "summer time") || units_mention(text, abbreviations) ||
           units_mention(text, words);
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
