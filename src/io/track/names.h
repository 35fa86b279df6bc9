/* What the names of columns and variables mean. Case, spaces and punctuation never matter. */
#ifndef PLUME_IO_TRACK_NAMES_H
#define PLUME_IO_TRACK_NAMES_H

#include "io/track/request.h"

/* " Salinity (PSU)" has the name "Salinity", the units "PSU", and the keys "salinity" and "salinitypsu". */
typedef struct {
    char text[2 * LABEL_SIZE], name[LABEL_SIZE], units[LABEL_SIZE];
    char key[LABEL_SIZE], whole_key[LABEL_SIZE];
} Heading;

/* Units stand in brackets, or last after a space, underscore, comma or slash, or from a capital:
 * "depth_m", "DepthFt". */
void heading_parse(const char *text, Heading *heading);

/* The letters and digits of a name, in lower case. */
void name_key(const char *name, char key[static LABEL_SIZE]);

/* Whether a name, exactly as it is, is in a list with spaces between. */
bool name_is_listed(const char *list, const char *name);

/* Where the text gives a zone as an offset, as in "GMT-04:00"; or NULL. */
const char *name_find_zone(const char *text);

/* A lower rank is a better match. */
enum { NO_MATCH = 1000 };

/* The position of a key in such a list, or NO_MATCH. */
int name_position(const char *list, const char *key);

/* How well a heading fits a role by the usual names. */
int heading_rank_usual(const Heading *heading, Role role);

/* How well it fits the name that the user gave; "salinity" and "temperature" also fit their short forms. */
int heading_rank_named(const Heading *heading, const char *wanted);

/* Settles a tie, for the lower number. "Depth (QC)" and "Depth (std)" yield to another depth, local time to
 * UTC, and "time_hr" to "time". */
enum { HANDICAPS = 8 };
int heading_handicap(const Heading *heading, Role role);

/* Whether it names the sd that goes with a value, as "salinity_sd" does. */
bool heading_is_sd_of(const Heading *heading, const Heading *value);

/* Whether it holds the units of another, as "depth_units" does. */
bool heading_is_units_of(const Heading *heading, const Heading *other);

/* Whether it holds the seconds of arc of ROLE_LAT or ROLE_LON, as "Lat_Sec" does. */
bool heading_is_arc_seconds(const Heading *heading, Role role);

/* The keys that mean the same as the heading of a role, as a list with spaces between. */
const char *heading_synonyms(const Heading *heading, Role role);

/* Whether to look for a role that the user has not named: not for degrees if x is named, and so on. */
bool role_is_sought(const TrackRequest *request, Role role);

#endif
