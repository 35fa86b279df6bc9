/* The one reader of tables of text. */
#ifndef PLUME_IO_TABLE_READ_H
#define PLUME_IO_TABLE_READ_H

#include "io/table/table.h"

/* Fills in a table that is all zero. The request gives the encoding, and names by which to know the header.
 * Messages do not name the file. Call table_free whatever the outcome. */
Status table_read(Context *ctx, const char *path, const TableRequest *request, Table *table);
void table_free(Table *table);

#endif
