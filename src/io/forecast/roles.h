/* What a variable or a dimension stands for: by its CF attributes, or else by the usual names. */
#ifndef PLUME_IO_FORECAST_ROLES_H
#define PLUME_IO_FORECAST_ROLES_H

#include "io/forecast/request.h"

/* Whether the text matches one of the shell patterns, which spaces separate. Case is ignored. */
bool matches(const char *text, const char *patterns);

/* Each gives X, Y, Z, TIME or NO_ROLE. The variable may be NULL. */
int role_by_attributes(const NetcdfVariable *variable);
int role_by_name(const char *name);
int role_of(const NetcdfVariable *variable);

/* X for a true longitude, Y for a true latitude, else NO_ROLE, as for those of a rotated pole. */
int geographic_role(const NetcdfVariable *variable);

/* What turns its values into degrees east or north. */
double degrees_in_unit(const NetcdfVariable *variable);

/* Whether it holds the time at which a forecast starts, or the time that has passed since. It may be NULL. */
bool is_issue_time(const NetcdfVariable *variable);
bool is_lead_time(const NetcdfVariable *variable);

/* Whether a vertical coordinate holds the bottom of each layer, from the top down, as SHYFEM's does. */
bool holds_layer_bottoms(const NetcdfVariable *coordinate);

/* Whether it is a salinity; and whether it is that or a temperature, which is seldom exactly 0 in the sea. */
bool is_salinity(const NetcdfVariable *variable);
bool is_seldom_zero(const NetcdfVariable *variable);

/* The one-dimensional variable that has the name of this dimension of `variable`, or NULL. */
const NetcdfVariable *coordinate_variable(const NetcdfVariable *variable, int dimension);

/* Whether the `coordinates` attribute of `variable` names `other`. */
bool lists_coordinate(const NetcdfVariable *variable, const NetcdfVariable *other);

/* The first of the names, which spaces separate, that `from` has a numeric variable for; or NULL. */
const NetcdfVariable *find_named(const NetcdfVariable *from, const char *names);

/* Copies the next word of `*text`, which then points beyond it; false at the end. */
enum { WORD_SIZE = NC_MAX_NAME + 1 };
bool next_word(const char **text, char word[static WORD_SIZE]);

#endif
