/* Columns that could have had a role, and lost it to a likelier name. If their numbers disagree with those
 * that were read, the choice matters, and the user is told. */
#ifndef PLUME_IO_TRACK_CSV_RIVALS_H
#define PLUME_IO_TRACK_CSV_RIVALS_H

#include "io/csv/rows.h"
#include "io/track/columns.h"

enum { MOST_RIVALS = 8 };

typedef struct {
    Role role;
    int chosen, other; /* columns */
    bool is_pressure;  /* beside a depth, which may then be the sea bed's */
    char names[2][LABEL_SIZE];
    size_t compared, different;
} Rival;

typedef struct {
    int count;
    Rival rivals[MOST_RIVALS];
} CsvRivals;

/* A role that the user has named has none. */
void csv_rivals_find(const Header *header, const TrackRequest *request, CsvRivals *found);

void csv_rivals_compare(CsvRivals *rivals, const Log *log, const Row *row, const Sample *sample);

/* Hands on the counts to the same rivals under a later header. */
void csv_rivals_carry(const CsvRivals *from, CsvRivals *to);

/* Warns of those that differ in most rows. */
void csv_rivals_warn(Context *ctx, const CsvRivals *rivals, const Log *log);

#endif
