#include "io/track/read.h"
#include "io/units.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/profiles.h"
#include "core/text.h"
#include "io/input.h"
#include "io/netcdf/file.h"
#include "io/track/warnings.h"

static Status read_log(Context *ctx, Log *log)
{
    if (netcdf_recognise(log->path))
        return log_read_netcdf(ctx, log);
    FILE *stream = input_open(ctx, log->path, NULL);
    Status status = stream ? log_read_text(ctx, stream, log) : BAD_FILE;
    if (stream)
        fclose(stream);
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

static void convert_pressures(Context *ctx, Log *log, double usual_lat)
{
    double least = INFINITY;
    for (Sample *sample = log->samples; sample < log->samples + log->count; sample++) {
        least = fmin(least, sample->point[Z]);
        sample->point[Z] =
            depth_from_pressure(sample->point[Z], isnan(sample->lat) ? usual_lat : sample->lat);
    }
    if (log->may_be_absolute && least > 9 && isfinite(least))
        warning(ctx,
                "%s: no pressure is below %.1f dbar, so it may include the air's; if it does, say so, as in "
                "units = {pressure = \"hPa absolute\"}, and if not, \"hPa gauge\"",
                log->path, least);
}

static Status read_logs(Context *ctx, Log *logs, size_t count)
{
    for (size_t n = 0; n < count; n++)
        TRY(read_log(ctx, &logs[n]));
    TRY(check_named_columns(ctx, logs, count));
    double lat = any_latitude(logs, count);
    for (Log *log = logs; log < logs + count; log++) {
        if (log->in_decibars)
            convert_pressures(ctx, log, lat);
        log_check(ctx, log);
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
    if (log->has[ROLE_SEGMENT] || log->request->waypoints)
        return;
    bool split = !log->request->columns[ROLE_SEGMENT];
    for (size_t row = 1; row < log->count; row++)
        split = split && log->samples[row].segment == log->samples[0].segment;
    int profiles = split ? profiles_number(log->samples, log->count, *next) : 0;
    *next += profiles;
    if (profiles || log->alone || !(log->is_cast || is_profile(log)))
        return;
    for (size_t row = 0; row < log->count; row++)
        log->samples[row].segment = *next;
    ++*next;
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
            warning(ctx, "%s: its values are in %s, and those before in %s", log->path, log->units,
                    track->units);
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
static TrackRequest for_files(TrackRequest request, size_t count)
{
    for (Role role = ROLE_X; count == 1 && (request.degrees || request.metres) && role <= ROLE_LON; role++)
        request.columns[role] = "";
    return request;
}

Track *track_read(Context *ctx, const char *const *paths, size_t count, const TrackRequest *request,
                  size_t dropped[DROP_REASONS])
{
    Track *track = track_new(ctx, 0);
    Log *logs = NEW(ctx, Log, count);
    TrackRequest settled = for_files(*request, count);
    for (size_t n = 0; logs && n < count; n++)
        logs[n] = (Log){.path = paths[n],
                        .request = &settled,
                        .alone = count == 1,
                        .noise = NAN,
                        .station = {NAN, NAN, NAN}};
    Status status = track && logs ? read_logs(ctx, logs, count) : NO_MEMORY;
    int next_cast = 1 << 30;
    memset(dropped, 0, DROP_REASONS * sizeof *dropped);
    for (size_t n = 0; logs && n < count; n++) {
        if (status == OK && log_gives_samples(&logs[n])) {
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
