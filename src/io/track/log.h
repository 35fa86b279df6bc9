/* What one file gives: samples that may still lack a place, and a count of the rows left out. */
#ifndef PLUME_IO_TRACK_LOG_H
#define PLUME_IO_TRACK_LOG_H

#include "io/table/conversion.h"
#include "io/table/station.h"

/* Why a row is left out. */
typedef enum {
    DROP_NO_VALUE,
    DROP_NO_POSITION,
    DROP_NO_DEPTH,
    DROP_NO_TIME,
    DROP_NO_SEGMENT,
    DROP_UNREADABLE,
    DROP_RAGGED,
    DROP_IMPOSSIBLE,
    DROP_FLAGGED,
    DROP_REMARK,
    DROP_OTHER_SENSOR,
    DROP_REPEATED,
    DROP_REASONS
} DropReason;

/* One word for each. */
extern const char *const drop_names[DROP_REASONS];

typedef struct {
    const char *path;
    const TableRequest *request;
    Table table; /* kept only for waypoints */

    bool has[ROLES];
    Conversion conversions[ROLES]; /* under the first header */
    bool called_z;                 /* its depth is, which may well be a height */
    char name[LABEL_SIZE], units[LABEL_SIZE];
    char offered[400]; /* the file's columns, for messages */
    double noise;

    CastStation station;
    bool is_cast;    /* by its format, or because it has one position for all its rows */
    bool took_start; /* its own times count from log_start */

    Sample *samples;
    size_t count;

    size_t rows, dropped[DROP_REASONS];
    char examples[DROP_REASONS][112];
} Log;

/* Where a row is, for messages: {"line", 12}. */
typedef struct {
    const char *unit;
    size_t number;
} Origin;

/* The two readers. Only the second names the file in its messages. */
Status log_read_text(Context *ctx, Log *log);
Status log_read_netcdf(Context *ctx, Log *log);

/* Fills in the positions and depths that the samples of logs[target] lack, from those before and after them
 * in time: in the logs that have no value, and, if the user gave a max_gap, in their own. */
Status log_join(Context *ctx, Log *logs, size_t count, size_t target);

/* Whether the log's rows become samples of the track. If not, they only give places to those of others. */
bool log_gives_samples(const Log *log);

/* The role that gives the samples their z. */
static inline Role log_vertical(const Log *log)
{
    return log->has[ROLE_DEPTH] ? ROLE_DEPTH : ROLE_PRESSURE;
}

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

/* Sets the roles that the log has, its name and its list of columns. */
void log_describe(Log *log, const Header *header);

/* Makes room for all the rows. */
Status log_reserve(Context *ctx, Log *log, size_t rows);

/* Takes a row, or counts it as dropped if it lacks what no join can give it. */
void log_add(Log *log, Sample sample, Origin origin);

/* Counts a row as dropped. `text` is what was wrong with it, or NULL. */
void log_drop(Log *log, DropReason reason, Origin origin, const char *text);

/* After the join, drops the samples that are still not whole. */
void log_keep_whole(Log *log);

/* Warns of the dropped rows, reason by reason, or fails with the same words if no row is left. */
Status log_report(Context *ctx, const Log *log);

#endif
