#include "io/time_zone.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unicode/ucal.h>

#include "core/context.h"
#include "io/units.h"

enum { LONGEST_NAME = 64 };

/* ICU reads abbreviations only by a locale. People write CET in summer too, so the name of a standard time
 * counts only while its region keeps it. The last are known to be zones, and no more. */
static const struct {
    const char *names;
    double hours;
    const char *region;
} abbreviations[] = {
    {"wet", 0, "Europe/Lisbon"},
    {"west", 1, NULL},
    {"cet mez", 1, "Europe/Berlin"},
    {"cest mesz", 2, NULL},
    {"eet", 2, "Europe/Athens"},
    {"eest", 3, NULL},
    {"edt", -4, NULL},
    {"mdt", -6, NULL},
    {"pdt", -7, NULL},
    {"akst", -9, "America/Anchorage"},
    {"akdt", -8, NULL},
    {"hst", -10, NULL},
    {"jst", 9, NULL},
    {"awst", 8, NULL},
    {"aest", 10, "Australia/Sydney"},
    {"aedt", 11, NULL},
    {"nzst", 12, "Pacific/Auckland"},
    {"nzdt", 13, NULL},
    {"lt lst ldt bst est cst cdt mst pst ast adt nst ndt ist kst sgt hkt pht ict wib wita acst acdt brt clt "
     "clst "
     "sast msk",
     NAN, NULL},
};

static double offset_in_region(const char *name, double wall_time)
{
    if (isnan(wall_time))
        return NAN;
    int32_t length = (int32_t)strlen(name);
    UChar id[LONGEST_NAME], canonical[LONGEST_NAME];
    UErrorCode error = U_ZERO_ERROR;
    UBool known = false;
    int32_t standard[2] = {0, 0}, summer[2] = {0, 0};
    u_charsToUChars(name, id, length);
    ucal_getCanonicalTimeZoneID(id, length, canonical, LONGEST_NAME, &known, &error);
    UCalendar *calendar = ucal_open(id, length, "", UCAL_GREGORIAN, &error);
    ucal_setMillis(calendar, 1000 * wall_time, &error);
    for (int n = 0; n < 2; n++) {
        UTimeZoneLocalOption side = n ? UCAL_TZ_LOCAL_LATTER : UCAL_TZ_LOCAL_FORMER;
        ucal_getTimeZoneOffsetFromLocal(calendar, side, side, &standard[n], &summer[n], &error);
    }
    ucal_close(calendar);
    bool certain = U_SUCCESS(error) && known && standard[0] + summer[0] == standard[1] + summer[1];
    return certain ? (standard[0] + summer[0]) / 1000.0 : NAN;
}

double time_zone_offset(const char *name, size_t length, double wall_time)
{
    char text[LONGEST_NAME];
    snprintf(text, sizeof text, "%.*s", (int)length, name);
    if (strchr(text, '/'))
        return offset_in_region(text, wall_time);
    for (size_t n = 0; n < COUNT_OF(abbreviations) && !strpbrk(text, "-_"); n++) {
        const char *region = abbreviations[n].region;
        double ahead = 3600 * abbreviations[n].hours;
        if (units_mention(text, abbreviations[n].names))
            return !region || offset_in_region(region, wall_time) == ahead ? ahead : NAN;
    }
    return NAN;
}

bool time_zone_is_mentioned(const char *text)
{
    bool found =
        strcasestr(text, "local") || strcasestr(text, "standard time") || strcasestr(text, "summer time") ||
        units_mention(text, "daylight eastern central mountain pacific alaska atlantic europe america "
                            "asia africa australia");
    for (size_t n = 0; n < COUNT_OF(abbreviations); n++)
        found |= units_mention(text, abbreviations[n].names);
    return found;
}
