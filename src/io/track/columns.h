/* Which column of a table has which role. */
#ifndef PLUME_IO_TRACK_COLUMNS_H
#define PLUME_IO_TRACK_COLUMNS_H

#include "io/track/log.h"
#include "io/track/names.h"

enum { NO_COLUMN = -1 };

typedef struct {
    Heading *headings;
    int count;
    int *columns; /* by role: from 0, or NO_COLUMN */
} Header;

/* Gives a role to the column that has the wanted name or number, or, for NULL, the likeliest usual name.
 * Fails if two fit equally. */
Status header_assign(Context *ctx, Header *header, Role role, const char *wanted);

/* The same for all the roles: first those that the user names, then the others that are of use. */
Status header_assign_roles(Context *ctx, Header *header, const Log *log);

/* Sets the log's roles, its name and its list of columns. */
void header_describe(const Header *header, Log *log);

bool header_is_taken(const Header *header, int column);

/* The first column with this key, or NO_COLUMN. */
int header_find_key(const Header *header, const char *key);

#endif
