#include "io/track/log.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/text.h"

const char *const drop_names[DROP_REASONS] = {
    "value",  "position",   "depth",   "time",   "segment", "unreadable",
    "ragged", "impossible", "flagged", "remark", "sensor",  "repeated",
};

static const char *const drop_phrases[DROP_REASONS] = {
    "with no value",
    "with no position",
    "with no depth",
    "with no time",
    "with no segment",
    "with text that cannot be read",
    "with too few or too many cells",
    "with an impossible position",
    "flagged as bad",
    "with a remark or a total",
    "from another sensor or quantity",
    "that repeat others",
};

/* Whether samples may get their places from other rows. */
static bool will_join(const Log *log)
{
    return !log->request->alone || log->request->max_gap > 0;
}

bool log_gives_samples(const Log *log)
{
    return log->has[ROLE_VALUE] || log->request->waypoints;
}

bool log_has_positions(const Log *log)
{
    return (log->has[ROLE_X] && log->has[ROLE_Y]) || (log->has[ROLE_LAT] && log->has[ROLE_LON]);
}

bool log_place_at_station(const Log *log, Sample *sample)
{
    const double *degrees = log->request->degrees, *metres = log->request->metres;
    bool own = !isnan(log->station.lat + log->station.lon), given = degrees || metres;
    if (!(own || given) || log_has_positions(log) || !log_gives_samples(log))
        return false;
    own &= !(given && log->request->alone);
    sample->lat = own ? log->station.lat : degrees ? degrees[0] : NAN;
    sample->lon = own ? log->station.lon : degrees ? degrees[1] : NAN;
    for (int axis = X; axis <= Y; axis++)
        sample->point[axis] = !own && metres ? metres[axis] : NAN;
    return true;
}

bool log_is_idle_cast(const Log *log)
{
    return !log_gives_samples(log) && !log_has_positions(log) && !isnan(log->station.lat);
}

double log_start(const Log *log)
{
    const double *given = log->request->time;
    return given && (log->request->alone || isnan(log->station.time)) ? *given : log->station.time;
}

static Status lacks(Context *ctx, const Log *log, const char *what, const char *way_out)
{
    return fail(ctx, BAD_FILE, "found no %s among %s; %s", what, log->offered, way_out);
}

Status log_check_roles(Context *ctx, const Log *log)
{
    const bool *has = log->has, route = log->request->waypoints;
    bool position = log_has_positions(log) || log_place_at_station(log, &(Sample){0});
    bool depth = has[ROLE_DEPTH] || has[ROLE_PRESSURE] || log->request->depth;
    for (Role role = ROLE_VALUE; log->request->alone && role < ROLES; role++) {
        const char *wanted = log->request->columns[role];
        if (wanted && *wanted && !has[role])
            return fail(ctx, NOT_FOUND, "no column \"%s\" for the %s. Columns: %s", wanted, role_names[role],
                        log->offered);
    }
    if (log->request->alone && !log_gives_samples(log))
        return fail(ctx, BAD_FILE, "say which of %s holds the measurements, with {value = \"...\"}",
                    log->offered);
    if (route && !position)
        return lacks(ctx, log, "position",
                     "name it with columns = {lat = \"...\", lon = \"...\"} or {x =, y =}");
    if (log->request->alone && !position)
        return lacks(
            ctx, log, "position",
            "name it with columns = {lat = \"...\", lon = \"...\"} or {x =, y =}, give one for a cast, "
            "as in lat = 63.45, lon = 10.4, or give a list of files to join by time");
    if (log->request->alone && !depth)
        return lacks(ctx, log, "depth",
                     "name it with columns = {depth = \"...\"} or {pressure = \"...\"}, or give one for "
                     "every row, as in depth = 0.5");
    if (!has[ROLE_TIME] && !(log_gives_samples(log) && position && depth) && !log_is_idle_cast(log))
        return lacks(
            ctx, log, position ? "time to join the files by" : "time to join the files by, and no position,",
            "name it with columns = {time = \"...\"}, or give what it lacks with lat, lon and depth");
    return OK;
}

static void offer(Log *log, const char *name)
{
    const char *more = ", ...";
    size_t used = strlen(log->offered);
    if (used > strlen(more) && strcmp(log->offered + used - strlen(more), more) == 0)
        return;
    if (used + strlen(name) + 2 * strlen(more) < sizeof log->offered)
        text_append(log->offered, sizeof log->offered, "%s%s", used ? ", " : "", name);
    else
        text_append(log->offered, sizeof log->offered, "%s", more);
}

void log_describe(Log *log, const Header *header)
{
    for (const Column *column = header->columns; column < header->columns + header->count; column++)
        if (*column->heading.text && !(column->standard_name && (column->is_text || column->is_scalar ||
                                                                 strcasestr(column->heading.text, "qc"))))
            offer(log, column->heading.text);
    for (Role role = 0; role < ROLES; role++)
        log->has[role] = header_has(header, role);
    log->has[ROLE_TIME] |= log->has[ROLE_DATE] || log->has[ROLE_DAY];
    log->called_z = strcmp(header_heading(header, ROLE_DEPTH)->key, "z") == 0;

    /* The user's spelling of the name wins over the file's, and "value" is no name. */
    const Heading *value = header_heading(header, ROLE_VALUE);
    const char *wanted = log->request->columns[ROLE_VALUE];
    char key[LABEL_SIZE];
    name_key(wanted ? wanted : "", key);
    bool users = wanted && (heading_is_generic(value) || strcmp(key, value->key) == 0);
    snprintf(log->name, LABEL_SIZE, "%s",
             users                              ? wanted
             : strcmp(value->key, "value") == 0 ? ""
                                                : value->name);
}

Status log_reserve(Context *ctx, Log *log, size_t rows)
{
    if (rows > TRACK_ROW_LIMIT)
        return fail(ctx, BAD_FILE, "it has more than the limit of %d rows; split it, or thin it out",
                    TRACK_ROW_LIMIT);
    TRY(memory_require(ctx, (double)rows * sizeof(Sample), "its rows", "split it, or thin it out"));
    log->samples = NEW(ctx, Sample, rows);
    return log->samples ? OK : NO_MEMORY;
}

void log_drop(Log *log, DropReason reason, Origin origin, const char *text)
{
    log->rows++;
    if (log->dropped[reason]++ > 0)
        return;
    char *example = log->examples[reason];
    snprintf(example, sizeof log->examples[reason], "%s %zu", origin.unit, origin.number);
    if (text)
        text_append(example, sizeof log->examples[reason], ": %.72s", text);
}

static bool has_position(const Sample *sample)
{
    return !isnan(sample->point[X]) || !isnan(sample->lat);
}

/* DROP_REASONS for a sample that is whole. */
static DropReason what_is_missing(const Log *log, const Sample *sample)
{
    if (isnan(sample->value) && !log->request->waypoints)
        return DROP_NO_VALUE;
    if (!has_position(sample))
        return DROP_NO_POSITION;
    return isnan(sample->point[Z]) ? DROP_NO_DEPTH : DROP_REASONS;
}

static void forget_half_positions(Sample *sample)
{
    if (isnan(sample->point[X] + sample->point[Y]))
        sample->point[X] = sample->point[Y] = NAN;
    if (isnan(sample->lat + sample->lon))
        sample->lat = sample->lon = NAN;
}

void log_add(Log *log, Sample sample, Origin origin)
{
    if (log->conversions[ROLE_X].measure == MEASURE_ANGLE) {
        sample.lon = isnan(sample.lon) ? sample.point[X] : sample.lon;
        sample.lat = isnan(sample.lat) ? sample.point[Y] : sample.lat;
        sample.point[X] = NAN;
    }
    if (log->request->depth && (isnan(sample.point[Z]) || !log->request->waypoints))
        sample.point[Z] = *log->request->depth;
    log->is_cast |= log_place_at_station(log, &sample);
    if (!log->has[ROLE_TIME])
        sample.time = log_start(log);
    forget_half_positions(&sample);
    if (fabs(sample.lat) > 90 || fabs(sample.lon) > 720) {
        char text[64];
        snprintf(text, sizeof text, "lat %g, lon %g", sample.lat, sample.lon);
        log_drop(log, DROP_IMPOSSIBLE, origin, text);
        return;
    }
    DropReason reason = DROP_REASONS;
    if (!will_join(log))
        reason = what_is_missing(log, &sample);
    else if (!log->has[ROLE_VALUE] && !has_position(&sample) && isnan(sample.point[Z]))
        reason = DROP_NO_POSITION;
    if (reason == DROP_REASONS && log->has[ROLE_TIME] && !log->request->waypoints && isnan(sample.time))
        reason = DROP_NO_TIME;
    if (reason != DROP_REASONS) {
        log_drop(log, reason, origin, NULL);
    } else {
        log->samples[log->count++] = sample;
        log->rows++;
    }
}

void log_keep_whole(Log *log)
{
    size_t kept = 0;
    for (size_t row = 0; row < log->count; row++) {
        DropReason reason = what_is_missing(log, &log->samples[row]);
        const Sample *sample = &log->samples[row];
        char time[TIME_TEXT_SIZE], *example = reason < DROP_REASONS ? log->examples[reason] : NULL;
        if (!example)
            log->samples[kept++] = *sample;
        else if (log->dropped[reason]++ > 0)
            continue;
        else if (isnan(sample->time))
            snprintf(example, sizeof *log->examples, "sample %zu", row + 1);
        else
            snprintf(example, sizeof *log->examples, "time %s", time_to_iso(sample->time, time));
    }
    log->count = kept;
}

static const char *way_out(const Log *log)
{
    size_t unplaced = log->dropped[DROP_NO_POSITION] + log->dropped[DROP_NO_DEPTH];
    if (log->dropped[DROP_IMPOSSIBLE] > log->count)
        return "; if positions are degrees and minutes, give units = {lat = \"ddmm\", lon = \"ddmm\"}, or "
               "\"degE7\" if they count 1e-7 degrees";
    if (log->dropped[DROP_FLAGGED] > log->count)
        return "; flags = {...} lists the flags to accept, and columns = {flag = false} ignores them";
    if (log->dropped[DROP_RAGGED] > log->count)
        return "; cells that hold the separator, such as decimal commas, must be quoted";
    if (log->dropped[DROP_NO_DEPTH] > log->count && log->request->alone && !log->has[ROLE_PRESSURE])
        return "; columns = {pressure = \"...\"} takes depths from a pressure";
    if (unplaced > log->count && log->has[ROLE_TIME] && log->has[ROLE_VALUE])
        return log->request->alone
                   ? "; max_gap = seconds interpolates places between rows"
                   : "; check that the files share a clock, or raise max_gap; a cast needs lat and lon";
    return "";
}

Status log_report(Context *ctx, const Log *log)
{
    if (log->rows == 0)
        return fail(ctx, BAD_FILE, "%s: it has no rows of data", log->path);
    char reasons[800] = "";
    for (int reason = 0; reason < DROP_REASONS; reason++)
        if (log->dropped[reason])
            text_append(reasons, sizeof reasons, "%s%zu %s (%s%s)", *reasons ? ", " : "",
                        log->dropped[reason], drop_phrases[reason],
                        log->dropped[reason] > 1 ? "first at " : "", log->examples[reason]);
    if (log->count == 0)
        return fail(ctx, BAD_FILE, "%s: none of its %zu rows can be used: %s%s", log->path, log->rows,
                    reasons, way_out(log));
    if (*reasons && log->request->waypoints)
        return fail(ctx, BAD_FILE,
                    "%s: some rows are not waypoints, and a route without them would be another route: %s%s",
                    log->path, reasons, way_out(log));
    if (*reasons)
        warning(ctx, "%s: dropped %zu of %zu rows: %s%s", log->path, log->rows - log->count, log->rows,
                reasons, way_out(log));
    return OK;
}
