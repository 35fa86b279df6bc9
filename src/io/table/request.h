/* What the columns of a table may hold, and what the user asks of them. */
#ifndef PLUME_IO_TABLE_REQUEST_H
#define PLUME_IO_TABLE_REQUEST_H

#include "core/track/track.h"
#include "io/table/number.h"
#include "io/time_text.h"

enum { TRACK_ROW_LIMIT = 20000000 }; /* in one file */

/* What a column or a variable holds. */
typedef enum {
    ROLE_VALUE,
    ROLE_DEPTH,
    ROLE_PRESSURE,
    ROLE_X,
    ROLE_Y,
    ROLE_LAT_MINUTES, /* of arc, beside whole degrees */
    ROLE_LON_MINUTES,
    ROLE_LAT_SIDE, /* N or S */
    ROLE_LON_SIDE,
    ROLE_LAT,
    ROLE_LON,
    ROLE_SD,
    ROLE_NOISE,
    ROLE_SEGMENT,
    ROLE_FLAG,
    ROLE_SPEED,
    ROLE_TIME,
    ROLE_DATE,
    ROLE_YEAR,
    ROLE_MONTH,
    ROLE_DAY,
    ROLE_HOUR,
    ROLE_MINUTE,
    ROLE_SECOND,
    ROLE_FRACTION,    /* of a second */
    ROLE_LAT_SECONDS, /* of arc */
    ROLE_LON_SECONDS,
    ROLE_TIMEZONE,
    ROLE_UTM_ZONE,
    ROLE_QUANTITY, /* what each row's value is of: a variable or a sensor */
    ROLE_VEHICLE,
    ROLE_NAME, /* of a polygon */
    ROLE_PART,
    ROLES
} Role;

/* As options and messages spell them; NULL ends the list. */
extern const char *const role_names[ROLES + 1];

/* What the user has settled. All zero leaves everything to the files. */
typedef struct {
    const char *columns[ROLES]; /* a name, a CSV column's number as text, or "" for none */
    const char *units[ROLES];   /* in place of the file's */
    const char *sensor;         /* the one to take from a file that mixes several */
    const char *encoding;
    Mark decimal;
    DateOrder dates;
    const double *missing; /* numbers that mean missing, in place of -999 and its like */
    size_t missing_count;
    const double *flags; /* the quality flags to accept */
    size_t flag_count;
    const char *const *flag_words;  /* those of them that are text; NULL ends the list */
    const double *depth;            /* of every sample, in place of a column; or NULL */
    const double *degrees, *metres; /* lat and lon, or x and y, of a cast or a mooring; or NULL */
    const double *time;             /* at which it started; or NULL */
    bool waypoints;                 /* the rows need no value, and `depth` is only for those that have none */
    bool alone;     /* no other file is read with this one, so it must have all that a track needs */
    double max_gap; /* the longest pause, in seconds, across which to interpolate positions and depths */
} TableRequest;

#endif
