/* What one file gives: samples that may still lack a place, and a count of the rows left out. */
#ifndef PLUME_IO_TRACK_LOG_H
#define PLUME_IO_TRACK_LOG_H

#include <stdio.h>

#include "io/track/units.h"

/* Where and when a cast was made, as its header says. What it does not say is NaN. */
typedef struct {
    double lat, lon, time;
} CastStation;

enum { MOST_MARKS = 8 };

typedef struct {
    const char *path;
    const TrackRequest *request;
    bool alone; /* no other file is read with it, so it must have all that a track needs */

    bool has[ROLES];
    bool in_decibars;                 /* the samples' z is a pressure */
    bool may_be_absolute;             /* and may include the air's */
    bool xy_in_degrees, xy_in_metres; /* as their units say */
    bool counts_south, counts_west;   /* as the units of its degrees say */
    char name[LABEL_SIZE], units[LABEL_SIZE];
    char zone[LABEL_SIZE]; /* of its times, as a remark above the table gives it */
    char offered[400];     /* the file's columns, for messages */
    double noise;
    double marks[MOST_MARKS]; /* the numbers that the file declares to mean missing */
    size_t mark_count;

    CastStation station;
    bool many_stations; /* `station` is that of the row at hand */
    bool is_cast;       /* by its format, or because it has one position for all its rows */
    bool took_start;    /* its own times count from log_start */

    Sample *samples;
    size_t count, capacity;

    size_t rows, dropped[DROP_REASONS];
    char examples[DROP_REASONS][112];
} Log;

/* Where a row is, for messages: {"line", 12}. */
typedef struct {
    const char *unit;
    size_t number;
} Origin;

/* The two readers. Only the second names the file in its messages. */
Status log_read_text(Context *ctx, FILE *stream, Log *log);
Status log_read_netcdf(Context *ctx, Log *log);

/* Fills in the positions and depths that the samples of logs[target] lack, from those before and after them
 * in time: in the logs that have no value, and, if the user gave a max_gap, in their own. */
Status log_join(Context *ctx, Log *logs, size_t count, size_t target);

/* Whether the log's rows become samples of the track. If not, they only give places to those of others. */
bool log_gives_samples(const Log *log);

/* Whether it has columns for a position. */
bool log_has_positions(const Log *log);

/* For a log that has none: gives the sample the position of its header or of the user, if there is one. The
 * user's wins in a file that is read alone, and the header's in a list. */
bool log_place_at_station(const Log *log, Sample *sample);

/* The time at which it starts, by the same rule; or NaN. */
double log_start(const Log *log);

/* Whether it is a cast that lacks the value. It then gives neither samples nor places. */
bool log_is_idle_cast(const Log *log);

/* Fails, saying which option names the column, unless the roles that the log has can make a track. */
Status log_check_roles(Context *ctx, const Log *log);

/* Adds a name to the list of the file's columns. */
void log_offer(Log *log, const char *name);

/* Notes where the units show a column to hold something else: a depth in decibars, x and y in degrees. */
void log_note_units(Log *log, const Conversion conversions[ROLES]);

/* Makes room for all the rows, and forgets those that were read before. */
Status log_reserve(Context *ctx, Log *log, size_t rows);

/* Takes a row, or counts it as dropped if it lacks what no join can give it. */
void log_add(Log *log, Sample sample, Origin origin);

/* Counts a row as dropped. `text` is what was wrong with it, or NULL. */
void log_drop(Log *log, DropReason reason, Origin origin, const char *text);

/* After the join, drops the samples that are still not whole. */
void log_keep_whole(Log *log);

/* Warns of the dropped rows, reason by reason, or fails with the same words if no row is left. */
Status log_report(Context *ctx, const Log *log);

/* Whether a number stands for missing data. */
bool log_is_missing(const Log *log, double number);

#endif
