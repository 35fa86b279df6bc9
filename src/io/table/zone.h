/* Time zones, as headings, columns and remarks give them. Offsets are seconds ahead of UTC. */
#ifndef PLUME_IO_TABLE_ZONE_H
#define PLUME_IO_TABLE_ZONE_H

#include "io/table/heading.h"

/* From a text that has "UTC+2" or starts as "-04:00" does. False if it has neither, and NaN for "UTC+25". */
bool zone_offset(const char *text, double *ahead);

/* Whether a column or a remark with this heading holds a zone. */
bool zone_is_heading(const Heading *heading);

/* The offset that such a cell or remark gives: 0 if it is empty, and NaN for a name. */
double zone_of_cell(const char *text);

#endif
