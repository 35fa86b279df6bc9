/* The name and the units of a column or a variable. Case, spaces and punctuation in names never matter. */
#ifndef PLUME_IO_TABLE_HEADING_H
#define PLUME_IO_TABLE_HEADING_H

#include "core/field.h"

/* " Salinity (PSU)" has the name "Salinity", the units "PSU", and the keys "salinity" and "salinitypsu". */
typedef struct {
    char text[2 * LABEL_SIZE], name[LABEL_SIZE], units[LABEL_SIZE];
    char key[LABEL_SIZE], whole_key[LABEL_SIZE];
} Heading;

/* Units stand in brackets, or last after a space, underscore, comma or slash, or from a capital:
 * "depth_m", "DepthFt". */
void heading_parse(const char *text, Heading *heading);

/* Whether its units are unusual ones without brackets, as in "time_hr" beside "time". */
bool heading_has_rare_units(const Heading *heading);

/* The letters and digits of a name, in lower case. */
void name_key(const char *name, char key[static LABEL_SIZE]);

/* Whether a name, exactly as it is, is in a list with spaces between. */
bool name_is_listed(const char *list, const char *name);

/* The position of a key in such a list, or NO_MATCH. */
enum { NO_MATCH = 1000 };
int name_position(const char *list, const char *key);

/* Where the text gives a zone as an offset, as in "GMT-04:00"; or NULL. */
const char *name_find_zone(const char *text);

#endif
