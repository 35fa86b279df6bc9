/* Which row of a text file is the header of its table, and what parts the cells. */
#ifndef PLUME_IO_TRACK_CSV_HEADER_H
#define PLUME_IO_TRACK_CSV_HEADER_H

#include "io/csv/rows.h"
#include "io/track/request.h"

/* Chooses the best row under any delimiter, and leaves `rows` just past it. A remark may be the header,
 * except in a format whose preamble has been skipped. */
Status csv_header_find(Context *ctx, Rows *rows, const TrackRequest *request, char *chosen, Row *header);

/* Whether a header starts as those of Ocean Data View do. */
bool csv_header_is_odv(const Row *header);

/* Whether a row among the data is another header, as in logs that were put end to end. */
bool csv_header_again(const Row *row, const TrackRequest *request);

#endif
