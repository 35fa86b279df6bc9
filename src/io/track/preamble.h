/* The lines above the table of a text file: which format they show it to have, and where and when they say
 * that a cast was made. */
#ifndef PLUME_IO_TRACK_PREAMBLE_H
#define PLUME_IO_TRACK_PREAMBLE_H

#include "io/csv/lines.h"
#include "io/track/log.h"

typedef enum { PLAIN_TABLE, SEABIRD, CASTAWAY, EXCHANGE, ODV, PANGAEA } TableFormat;

/* One of the stations that a PANGAEA file lists. */
typedef struct {
    char label[LABEL_SIZE];
    CastStation station;
} Event;

/* Start from all zero. */
typedef struct {
    TableFormat format;
    size_t lines; /* that are known to hold no table */
    Event *events;
    size_t event_count, event_capacity, last_event;
} Preamble;

/* Says what a file is that users may take for a table: a workbook, an archive. */
Status preamble_refuse_binary(Context *ctx, FILE *stream);

/* Sets the format and the lines to pass over. */
Status preamble_recognise(Context *ctx, Lines *lines, Preamble *preamble);

/* Reads the lines before line `end` into the log, whose roles must be set: its marks for missing numbers,
 * and, if it has no positions of its own, its station. `by_event` says that each row names one of the events.
 */
Status preamble_read(Context *ctx, Lines *lines, size_t end, bool by_event, Preamble *preamble, Log *log);

/* The station of an event; all NaN if there is no such event. */
CastStation preamble_station(Preamble *preamble, const char *label);

void preamble_free(Preamble *preamble);

#endif
