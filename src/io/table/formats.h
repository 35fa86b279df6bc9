/* What the formats of instruments and archives leave unsaid. Each is brought to a plain table. */
#ifndef PLUME_IO_TABLE_FORMATS_H
#define PLUME_IO_TABLE_FORMATS_H

#include "io/table/rows.h"
#include "io/table/table.h"

/* format_complete adds at most this many columns. */
enum { ADDED_COLUMNS = 3 };

/* Gives the format by the first lines, and moves the cursor past those that are known to hold no table. */
TableFormat format_recognise(Cursor *cursor);

/* Gives a heading the meaning and the units that its format fixes. */
void format_name_column(TableFormat format, Heading *heading);

/* The columns that the facts of a Sea-Bird file list, in a header with room for one for each fact. */
Status format_seabird_header(Context *ctx, const Table *table, Header *header);

/* Splits the row anew if it is a Sea-Bird scan whose long numbers touch. */
void format_seabird_split(Rows *rows, size_t width);

/* Gives every row what the format says once for many: ODV's stations, PANGAEA's events, missing marks. */
Status format_complete(Context *ctx, Table *table);

#endif
