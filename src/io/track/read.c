#include "io/track/read.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/text.h"
#include "core/track/profiles.h"
#include "io/netcdf/file.h"
#include "io/table/read.h"
#include "io/track/checks.h"

static Status read_log(Context *ctx, Log *log)
{
    bool netcdf = netcdf_recognise(log->path);
    if (netcdf)
        TRY(log_read_netcdf(ctx, log));
    Status status = netcdf ? OK : log_read_text(ctx, log);
    status = status == OK ? log_check(ctx, log) : status;
    return status == OK || status == INTERRUPTED ? status
                                                 : fail(ctx, status, "%s: %s", log->path, ctx->message);
}

/* Among several files, each column that the user names must be in one, and so must a value. */
static Status check_named_columns(Context *ctx, const Log *logs, size_t count)
{
    for (Role role = 0; role < ROLES; role++) {
        const char *wanted = logs->request->columns[role];
        bool found = role == ROLE_VALUE ? logs->request->waypoints : !wanted || !*wanted;
        char offered[800] = "";
        for (size_t n = 0; n < count; n++) {
            found |= logs[n].has[role];
            text_append(offered, sizeof offered, "%s%s has %s", n ? "; " : "", logs[n].path, logs[n].offered);
        }
        if (!found && wanted)
            return fail(ctx, BAD_FILE, "no file has the column \"%s\": %s", wanted, offered);
        if (!found)
            return fail(ctx, BAD_FILE, "say which column holds the measurements, with {value = \"...\"}: %s",
                        offered);
    }
    return OK;
}

/* For the gravity where a pressure has no latitude of its own. */
static double any_latitude(const Log *logs, size_t count)
{
    for (size_t n = 0; n < count; n++)
        for (size_t row = 0; row < logs[n].count; row++)
            if (!isnan(logs[n].samples[row].lat))
                return logs[n].samples[row].lat;
    return NAN;
}

static void convert_pressures(Log *log, double usual_lat)
{
    for (Sample *sample = log->samples; sample < log->samples + log->count; sample++)
        sample->point[Z] =
            depth_from_pressure(sample->point[Z], isnan(sample->lat) ? usual_lat : sample->lat);
}

static Status read_logs(Context *ctx, Log *logs, size_t count)
{
    for (size_t n = 0; n < count; n++)
        TRY(read_log(ctx, &logs[n]));
    TRY(check_named_columns(ctx, logs, count));
    double lat = any_latitude(logs, count);
    for (Log *log = logs; log < logs + count; log++) {
        if (log->conversions[log_vertical(log)].measure == MEASURE_PRESSURE)
            convert_pressures(log, lat);
        if (log_is_idle_cast(log))
            warning(ctx, "%s: this cast lacks the value, and is left out. Columns: %s", log->path,
                    log->offered);
        else if (!log_gives_samples(log))
            TRY(log_report(ctx, log));
    }
    for (size_t n = 0; n < count; n++) {
        if (!log_gives_samples(&logs[n]))
            continue;
        TRY(log_join(ctx, logs, count, n));
        log_keep_whole(&logs[n]);
        TRY(log_report(ctx, &logs[n]));
    }
    return OK;
}

static bool differ(double a, double b)
{
    return a != b && !(isnan(a) && isnan(b));
}

/* Orders pointers to samples by what was measured, when and where. */
static int compare_rows(const void *first, const void *second)
{
    const Sample *a = *(Sample *const *)first, *b = *(Sample *const *)second;
    const double pairs[][2] = {{a->time, b->time},        {a->value, b->value}, {a->point[Z], b->point[Z]},
                               {a->lat, b->lat},          {a->lon, b->lon},     {a->point[X], b->point[X]},
                               {a->point[Y], b->point[Y]}};
    for (size_t n = 0; n < COUNT_OF(pairs); n++)
        if (differ(pairs[n][0], pairs[n][1]))
            return isnan(pairs[n][0]) || pairs[n][0] < pairs[n][1] ? -1 : 1;
    return 0;
}

/* Downloads overlap. Of the rows that have one time, place and value, only the first is kept. */
static Status drop_repeats(Context *ctx, Log *logs, size_t count)
{
    size_t total = 0, timed = 0;
    for (size_t n = 0; n < count; n++)
        total += logs[n].count;
    Sample **rows = NEW(ctx, Sample *, total);
    if (!rows)
        return NO_MEMORY;
    for (Log *log = logs; log < logs + count; log++)
        for (size_t row = 0; row < log->count && log_gives_samples(log) && log->has[ROLE_TIME]; row++)
            rows[timed++] = &log->samples[row];
    qsort(rows, timed, sizeof(Sample *), compare_rows);
    for (size_t n = timed; n-- > 1;)
        if (compare_rows(&rows[n - 1], &rows[n]) == 0)
            rows[n]->value = NAN;
    free(rows);
    for (Log *log = logs; log < logs + count; log++) {
        size_t kept = 0;
        for (size_t row = 0; row < log->count; row++)
            if (!isnan(log->samples[row].value) || !log_gives_samples(log))
                log->samples[kept++] = log->samples[row];
        if ((log->dropped[DROP_REPEATED] = log->count - kept) > 0)
            warning(ctx, "%s: %zu of its rows repeat others, and are there once", log->path,
                    log->count - kept);
        log->count = kept;
    }
    return OK;
}

static bool is_profile(const Log *log)
{
    bool sinks = false;
    for (const Sample *first = log->samples, *sample = first; sample < first + log->count; sample++) {
        if (differ(sample->lat, first->lat) || differ(sample->lon, first->lon) ||
            differ(sample->point[X], first->point[X]) || differ(sample->point[Y], first->point[Y]))
            return false;
        sinks |= sample->point[Z] != first->point[Z];
    }
    return sinks;
}

/* Where a file names no segments, each of its profiles is one, and so is each cast of a list. They are
 * numbered from `next`, which is above the numbers that files have. */
static void number_casts(Log *log, int *next)
{
    if (log->has[ROLE_SEGMENT])
        return;
    bool split = !log->request->columns[ROLE_SEGMENT];
    for (size_t row = 1; row < log->count; row++)
        split = split && log->samples[row].segment == log->samples[0].segment;
    int profiles = split ? profiles_number(log->samples, log->count, *next) : 0;
    *next += profiles;
    if (profiles || log->request->alone || !(log->is_cast || is_profile(log)))
        return;
    for (size_t row = 0; row < log->count; row++)
        log->samples[row].segment = *next;
    ++*next;
}

/* Spellings of one unit pass, and so do those of salinity, which is never scaled. */
static Status check_same_units(Context *ctx, const Log *log, const Track *track)
{

    const Unit *temperature = units_find(log->units, MEASURE_TEMPERATURE);
    Linear linear;
    UnitsRelation relation = units_relate(log->units, track->units, &linear);
    if ((relation == UNITS_CONVERTIBLE && linear.scale == 1 && linear.offset == 0) ||
        (temperature && temperature == units_find(track->units, MEASURE_TEMPERATURE)))
        return OK;
    bool saline = strcasestr(track->name, "sal") || units_mention(track->units, "psu pss");
    if (!saline || relation == UNITS_INCOMPATIBLE)
        return fail(ctx, BAD_FILE,
                    "%s: its values are in %s, and those before in %s; bring them to one unit, or give "
                    "units = {value = \"...\"} if they are in one",
                    log->path, log->units, track->units);
    warning(ctx, "%s: its values are in %s, and those before in %s", log->path, log->units, track->units);
    return OK;
}

/* The first log hands its samples over, so that one long file is never held twice. */
static Status append(Context *ctx, Track *track, Log *log)
{
    if (track->count == 0) {
        free(track->samples);
        track->samples = log->samples;
        log->samples = NULL;
        track->noise = log->noise;
        memcpy(track->name, log->name, LABEL_SIZE);
        memcpy(track->units, log->units, LABEL_SIZE);
        text_make_printable(track->name);
        text_make_printable(track->units);
    } else {
        if (*log->units && *track->units && strcasecmp(log->units, track->units) != 0)
            TRY(check_same_units(ctx, log, track));
        Sample *samples = grow(ctx, track->samples, &(size_t){0}, track->count + log->count, sizeof(Sample));
        if (!samples)
            return NO_MEMORY;
        track->samples = samples;
        memcpy(samples + track->count, log->samples, log->count * sizeof(Sample));
        if (log->noise != track->noise)
            track->noise = NAN;
    }
    track->count += log->count;
    return OK;
}

/* The user's position for one file stands in place of its columns. */
static TableRequest for_files(TableRequest request, size_t count)
{
    request.alone = count == 1;
    for (Role role = ROLE_X; count == 1 && (request.degrees || request.metres) && role <= ROLE_LON; role++)
        request.columns[role] = "";
    return request;
}

Track *track_read(Context *ctx, const char *const *paths, size_t count, const TableRequest *request,
                  size_t dropped[DROP_REASONS])
{
    Track *track = track_new(ctx, 0);
    Log *logs = NEW(ctx, Log, count);
    TableRequest settled = for_files(*request, count);
    for (size_t n = 0; logs && n < count; n++)
        logs[n] =
            (Log){.path = paths[n], .request = &settled, .noise = NAN, .station = {NAN, NAN, NAN, NULL}};
    Status status = track && logs ? read_logs(ctx, logs, count) : NO_MEMORY;
    status = status == OK ? drop_repeats(ctx, logs, count) : status;
    int next_cast = 1 << 30;
    memset(dropped, 0, DROP_REASONS * sizeof *dropped);
    for (size_t n = 0; logs && n < count; n++) {
        if (status == OK && log_gives_samples(&logs[n]) && logs[n].count > 0) {
            number_casts(&logs[n], &next_cast);
            status = append(ctx, track, &logs[n]);
        }
        for (int reason = 0; reason < DROP_REASONS; reason++)
            dropped[reason] += logs[n].dropped[reason];
        free(logs[n].samples);
    }
    free(logs);
    if (status == OK)
        track_warn_if_constant(ctx, track, paths[0], request);
    if (status == OK && track_finish(ctx, track) == OK)
        return track;
    track_free(track);
    return NULL;
}

Status waypoints_read(Context *ctx, const char *path, TableRequest *request, Log *log)
{
    request->alone = request->waypoints = true;
    *log = (Log){.path = path, .request = request, .noise = NAN, .station = {NAN, NAN, NAN, NULL}};
    return read_logs(ctx, log, 1);
}

void waypoints_free(Log *log)
{
    table_free(&log->table);
    free(log->samples);
    log->samples = NULL;
}
