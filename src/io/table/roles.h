/* Which column of a text table, or variable of a netCDF file, has which role. */
#ifndef PLUME_IO_TABLE_ROLES_H
#define PLUME_IO_TABLE_ROLES_H

#include "io/table/heading.h"
#include "io/table/request.h"

enum { NO_COLUMN = -1 };

typedef struct {
    Heading heading;
    const char **cells; /* of a text table, by row */
    int replaces;       /* the number, from 1, of an earlier column that this one corrects; or 0 */

    /* What a netCDF file says of its variable. The texts are NULL in a text table. */
    const char *standard_name, *axis, *ancillary;
    bool is_coordinate; /* the value names it as one */
    bool is_coarse;     /* it has one number for many samples */
    bool is_text, is_flag, is_scalar;
} Column;

typedef struct {
    Column *columns;
    int count;
    int of[ROLES]; /* the column in each role, from 0, or NO_COLUMN */
} Header;

/* Gives a role to the column that has the wanted name or number, or, for NULL, to the likeliest. Fails if two
 * fit equally. */
Status roles_assign_one(Context *ctx, Header *header, Role role, const char *wanted);

/* The same for all the roles: first those that the user names, then the others that are of use. A column
 * called "value" holds what the file at `path` is called. */
Status roles_assign(Context *ctx, Header *header, const TableRequest *request, const char *path);

/* Whether to look for a role that the user has not named: not for degrees if x is named, and so on. */
bool role_is_sought(const TableRequest *request, Role role);

/* Whether a heading has a usual name for the role, or the name `wanted`, which may be NULL. */
bool role_fits(const Heading *heading, Role role, const char *wanted);

/* Whether a heading has this name; "salinity" and "temperature" also fit their short forms. */
bool heading_is_named(const Heading *heading, const char *wanted);

/* Whether it names no quantity, as "Result" and "MeasureValue" do not. */
bool heading_is_generic(const Heading *heading);

/* Whether it names a salinity or a temperature. */
bool heading_is_quantity(const Heading *heading);

/* The keys that mean the same as the heading of a role, as a list with spaces between. */
const char *role_synonyms(const Heading *heading, Role role);

static inline bool header_has(const Header *header, Role role)
{
    return header->of[role] != NO_COLUMN;
}

/* The heading of the column in a role; an empty one if there is none. */
const Heading *header_heading(const Header *header, Role role);

bool header_is_taken(const Header *header, int column);

/* The first column with one of these keys, or NO_COLUMN. */
int header_find(const Header *header, const char *keys);

#endif
