/* Units, as files spell them. */
#ifndef PLUME_IO_UNITS_H
#define PLUME_IO_UNITS_H

#include <stdbool.h>

#define ZERO_CELSIUS 273.15

typedef enum {
    MEASURE_NONE,
    MEASURE_LENGTH,
    MEASURE_PRESSURE,
    MEASURE_ANGLE,
    MEASURE_TIME,
    MEASURE_SPEED,
    MEASURE_TEMPERATURE
} Measure;

typedef struct {
    const char *words;
    Measure measure;
    bool usual;           /* these words mean the same in netCDF attributes, in any letter case */
    double scale, offset; /* to metres, decibars, degrees, seconds (since 1970), m/s or kelvin */
} Unit;

/* Whether the text has one of these words, which are in lower case with a space between. */
bool units_mention(const char *units, const char *words);

/* The first unit of this measure that free text, such as "salt water, m", mentions; or NULL. */
const Unit *units_find(const char *units, Measure measure);

/* The unit of this measure that has just this word, in lower case; or NULL. */
const Unit *units_called(const char *word, Measure measure);

/* The number in units such as "0.01 m", "10^-2 m" or "m/100", which those two pass over; 1 if there is none.
 * NaN for "m*100" and "x100 m", which some write for hundreds and others for hundredths. */
double units_factor(const char *units);

/* How many metres or seconds one of these units is; NaN if they measure something else. */
double units_in_metres(const char *units);
double units_in_seconds(const char *units);

/* Whether those two would ask UDUNITS about these units, or about what comes before "since" in them. */
bool units_need_database(const char *units);

/* NULL if the database of UDUNITS is where it should be; else what to tell the user, in `text`. */
enum { UNITS_ADVICE_SIZE = 400 };
const char *units_missing_database(char text[static UNITS_ADVICE_SIZE]);

/* How many m/s one of these units is: "kn", "cm/s", "km h-1". NaN for what is no speed. */
double units_in_metres_per_second(const char *units);

/* new = scale * old + offset */
typedef struct {
    double scale, offset;
} Linear;

typedef enum { UNITS_CONVERTIBLE, UNITS_INCOMPATIBLE, UNITS_UNKNOWN } UnitsRelation;

/* Any two units, by the database of UDUNITS. Sets `conversion` only if they are convertible. */
UnitsRelation units_relate(const char *from, const char *to, Linear *conversion);

/* Metres of sea water above a pressure in decibars. A latitude of NaN counts as 45. */
double depth_from_pressure(double decibars, double lat);

#endif
