/* The columns of a table that hold the quality flags of its value, position, depth and time. */
#ifndef PLUME_IO_TRACK_CSV_FLAGS_H
#define PLUME_IO_TRACK_CSV_FLAGS_H

#include "io/csv/rows.h"
#include "io/track/columns.h"
#include "io/track/preamble.h"
#include "io/track/quality.h"

/* Enough for the results of five tests on each of six columns. */
enum { MOST_FLAG_COLUMNS = 32 };

typedef struct {
    int count, columns[MOST_FLAG_COLUMNS];
    Flags flags[MOST_FLAG_COLUMNS];
    bool signs; /* flags stand before the numbers themselves, as in PANGAEA's "?34.5" */
    char verdict[2 * LABEL_SIZE];
} CsvFlags;

/* The column that the user names; or else those named after what they judge, those with a bare name such as
 * "QF" right after it, and a bare one that is the only one of the row. */
void csv_flags_find(const Header *header, const TrackRequest *request, TableFormat format, CsvFlags *found);

/* Each gives the flag that rules the row out, for a message, or NULL. The first takes the signs off the cells
 * that have roles, and comes before they are read. */
const char *csv_flags_take_signs(const CsvFlags *flags, const int columns[ROLES], const Row *row);
const char *csv_flags_rule_out(CsvFlags *flags, const TrackRequest *request, const Row *row,
                               const Sample *sample);

/* Hands on what has been seen to the columns of the same names under a later header. */
void csv_flags_carry(const CsvFlags *from, CsvFlags *to);

void csv_flags_warn(Context *ctx, const CsvFlags *flags, const Log *log);

#endif
