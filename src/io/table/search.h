/* Which row of a text is the header of a table, and under which delimiter. */
#ifndef PLUME_IO_TABLE_SEARCH_H
#define PLUME_IO_TABLE_SEARCH_H

#include "io/table/request.h"
#include "io/table/rows.h"

/* Moves the cursor down to the header, and sets the delimiter of the rows. */
Status header_search(Context *ctx, Rows *row, const TableRequest *request, Cursor *cursor);

/* Whether the row last read, among the data, is another header. */
bool row_is_header(const Rows *row, const TableRequest *request);

#endif
