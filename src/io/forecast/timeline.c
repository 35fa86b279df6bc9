#include "io/forecast/timeline.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/range.h"
#include "io/forecast/roles.h"
#include "io/netcdf/values.h"
#include "io/time_text.h"
#include "io/units.h"

/* Seconds. Times in other units than seconds are not exact. */
#define SAME_TIME 1e-3

static const NetcdfVariable *find_for_frames(const Layout *layout, bool (*is_wanted)(const NetcdfVariable *))
{
    const NetcdfFile *file = layout->variable->file;
    if (is_wanted(layout->coordinate[TIME]))
        return layout_can_place(layout, layout->coordinate[TIME]) ? layout->coordinate[TIME] : NULL;
    for (size_t n = 0; n < file->count; n++)
        if (is_wanted(&file->variables[n]) && layout_can_place(layout, &file->variables[n]))
            return &file->variables[n];
    return NULL;
}

static bool is_fvcom_days(const NetcdfVariable *variable)
{
    return variable && strcmp(variable->name, "Itime") == 0 && cf_time_has_dates(variable);
}

static bool is_fvcom_milliseconds(const NetcdfVariable *variable)
{
    return variable && strcmp(variable->name, "Itime2") == 0 && netcdf_is_numeric(variable);
}

/* Whether cell_methods make the values a mean, or the like, over time. */
static bool spans_time(const NetcdfVariable *variable, const NetcdfVariable *dates)
{
    const char *methods = netcdf_text(variable, "cell_methods");
    bool timed = false;
    for (char word[WORD_SIZE]; next_word(&methods, word);) {
        size_t length = strcspn(word, ":");
        bool is_name = word[length];
        word[length] = '\0';
        if (timed && !is_name)
            return !matches(word, "point instant*");
        timed |= is_name && (matches(word, "time") || strcmp(word, dates->name) == 0);
    }
    return false;
}

/* A mean belongs to the middle of its bounds, wherever within them it is stamped. */
static Status centre_in_bounds(Context *ctx, Arena *arena, const Layout *layout, const NetcdfVariable *dates,
                               CfTimes *times)
{
    const NetcdfVariable *stored = netcdf_find_near(dates, netcdf_text(dates, "bounds"));
    if (!stored || !netcdf_is_numeric(stored) || netcdf_size(stored) != 2 * times->count ||
        stored->rank == 0 || stored->dimensions[stored->rank - 1].length != 2 ||
        !spans_time(layout->variable, dates))
        return OK;
    NetcdfVariable bounds = *stored;
    if (!cf_time_has_dates(stored) ||
        strcmp(netcdf_text(stored, "units"), netcdf_text(dates, "units")) == 0) {
        bounds.attributes = dates->attributes;
        bounds.attribute_count = dates->attribute_count;
    }
    CfTimes ends;
    TRY(cf_time_read_in_calendar(ctx, &bounds, layout->epoch, arena, &ends));
    for (size_t n = 0; n < times->count; n++) {
        double start = ends.seconds[2 * n], end = ends.seconds[2 * n + 1];
        if (start <= times->seconds[n] + SAME_TIME && times->seconds[n] <= end + SAME_TIME)
            times->seconds[n] = (start + end) / 2;
    }
    return OK;
}

/* The time of each frame. A file may give the start of each run and the time since, in place of their sum;
 * and FVCOM gives whole days and milliseconds, since its days in single precision are minutes apart. */
static Status read_times(Context *ctx, Arena *arena, const Layout *layout, CfTimes *times)
{
    const NetcdfVariable *dates = layout->coordinate[TIME], *lead = NULL;
    if (is_issue_time(dates) || is_lead_time(dates)) {
        const NetcdfVariable *issue = find_for_frames(layout, is_issue_time);
        lead = issue ? find_for_frames(layout, is_lead_time) : NULL;
        dates = lead ? issue : dates;
    } else if (dates->type == NC_FLOAT || is_fvcom_days(dates)) {
        const NetcdfVariable *days = find_for_frames(layout, is_fvcom_days);
        lead = days ? find_for_frames(layout, is_fvcom_milliseconds) : NULL;
        dates = lead ? days : dates;
    }
    TRY(cf_time_read_in_calendar(ctx, dates, layout->epoch, arena, times));
    if (!lead)
        TRY(centre_in_bounds(ctx, arena, layout, dates, times));
    if (cf_time_has_rows(dates) || !layout_can_place(layout, dates))
        return OK;
    const double *all = times->seconds,
                 *leads = lead ? netcdf_read_all(ctx, lead, AS_COORDINATE, arena) : NULL;
    double unit = is_fvcom_milliseconds(lead) ? 1e-3
                  : lead                      ? units_in_seconds(netcdf_text(lead, "units"))
                                              : 0;
    times->count = layout_length(layout, TIME);
    times->seconds = TAKE(ctx, arena, double, times->count);
    if (!times->seconds || (lead && !leads))
        return ctx->status;
    for (size_t n = 0; n < times->count; n++)
        times->seconds[n] =
            all[layout_place(layout, dates, n)] + (leads ? unit * leads[layout_place(layout, lead, n)] : 0);
    return OK;
}

/* A run that is stopped may leave records at the end whose time is still 0, after others whose times rise. */
static Status drop_unwritten(Context *ctx, Arena *arena, const Layout *layout, size_t *count)
{
    const NetcdfVariable *coordinate = layout->coordinate[TIME];
    if (!netcdf_is_numeric(coordinate) || netcdf_size(coordinate) != *count)
        return OK;
    const double *stored = netcdf_read_all(ctx, coordinate, AS_COORDINATE, arena);
    if (!stored)
        return ctx->status;
    size_t end = *count;
    while (end > 0 && stored[end - 1] == 0)
        end--;
    if (end == *count || end < 2 || !(stored[end - 1] > fmax(0, stored[end - 2])))
        return OK;
    warning(ctx,
            "the last %zu of %zu records have a time of 0, as a stopped run leaves them, and are left out",
            *count - end, *count);
    *count = end;
    return OK;
}

static Status add_frames(Context *ctx, Arena *arena, Timeline *timeline, const Layout *layout, Frame frame)
{
    size_t count = layout_length(layout, TIME), missing = 0;
    CfTimes times = {0};
    if (layout->coordinate[TIME])
        TRY(read_times(ctx, arena, layout, &times));
    if (times.count == count && count > 1)
        TRY(drop_unwritten(ctx, arena, layout, &count));
    times.count = times.count < count ? times.count : count;
    for (size_t n = 0; n < times.count; n++)
        frame.start = fmin(frame.start, times.seconds[n]);
    bool timed = !isnan(frame.start);
    if (frame.file > 0 && (timed != timeline->timed || times.calendar != timeline->calendar))
        return fail(ctx, BAD_FILE, "it cannot be joined in time to %s, since %s", timeline->frames[0].path,
                    timed == timeline->timed ? "their calendars differ" : "only one of them has times");
    Frame *frames = grow(ctx, timeline->frames, &timeline->capacity, timeline->count + count, sizeof frame);
    if (!frames)
        return NO_MEMORY;
    timeline->frames = frames;
    timeline->timed = timed;
    timeline->calendar = times.calendar;
    for (frame.index = 0; frame.index < count; frame.index++) {
        frame.time = frame.index < times.count ? times.seconds[frame.index] : NAN;
        if (timed && isnan(frame.time))
            missing++;
        else
            frames[timeline->count++] = frame;
    }
    if (layout->coordinate[TIME] && !timed && count > 1)
        warning(ctx, "%s holds no times that can be read, so the frames have none",
                layout->coordinate[TIME]->path);
    if (missing)
        warning(ctx, "frames without a time are left out: %zu of %zu", missing, count);
    return OK;
}

Status timeline_add(Context *ctx, Timeline *timeline, const Layout *layout, size_t file, const char *path)
{
    Arena arena = {0};
    Status status =
        add_frames(ctx, &arena, timeline, layout, (Frame){.file = file, .start = NAN, .path = path});
    arena_free(&arena);
    return status;
}

/* Which is the newer, without regard to the order in which the files were given. */
static int by_age(const Frame *a, const Frame *b)
{
    if (a->start != b->start)
        return a->start < b->start ? -1 : 1;
    int by_path = strcmp(a->path, b->path);
    return by_path ? by_path : (a->index > b->index) - (a->index < b->index);
}

static int by_time(const void *a, const void *b)
{
    const Frame *first = a, *second = b;
    return first->time != second->time ? (first->time > second->time) - (first->time < second->time)
                                       : by_age(first, second);
}

static Status drop_repeats(Context *ctx, Timeline *timeline)
{
    Frame *frames = timeline->frames;
    size_t kept = 1;
    const char *same_start = NULL; /* a file that starts when another does */
    for (size_t n = 1; n < timeline->count; n++) {
        Frame *last = &frames[kept - 1];
        if (frames[n].start == last->start && strcmp(frames[n].path, last->path) != 0)
            same_start = frames[n].path;
        if (frames[n].time - last->time > (frames[n].file == last->file ? 0 : SAME_TIME))
            frames[kept++] = frames[n];
        else if (by_age(&frames[n], last) > 0)
            *last = frames[n];
    }
    if (same_start)
        return fail(
            ctx, BAD_INPUT,
            "%s starts when another file does; files are joined only in time, so list only one of them, or "
            "merge the parts of a region first",
            same_start);
    if (kept < timeline->count)
        warning(ctx, "frames overlap in time, and the newest of each is kept: %zu of %zu", kept,
                timeline->count);
    timeline->count = kept;
    return OK;
}

static Status make_real(Context *ctx, Timeline *timeline)
{
    CfTimes times = {timeline->count, NEW(ctx, double, timeline->count), timeline->calendar};
    if (!times.seconds)
        return NO_MEMORY;
    for (size_t n = 0; n < times.count; n++)
        times.seconds[n] = timeline->frames[n].time;
    cf_time_make_real(ctx, &times);
    for (size_t n = 0; n < times.count; n++)
        timeline->frames[n].time = times.seconds[n];
    free(times.seconds);
    return OK;
}

Status timeline_finish(Context *ctx, Timeline *timeline, const double range[2])
{
    Frame *frames = timeline->frames;
    if (!timeline->timed && range_is_limited(range))
        return fail(ctx, BAD_INPUT,
                    "%s: it has no times; read it whole and pick frames with :slice(first, last)",
                    frames->path);
    if (!timeline->timed)
        return OK;
    qsort(frames, timeline->count, sizeof *frames, by_time);
    TRY(drop_repeats(ctx, timeline));
    TRY(make_real(ctx, timeline));
    size_t kept = 0;
    for (size_t n = 0; n < timeline->count; n++)
        if (range_holds(range, frames[n].time, SAME_TIME))
            frames[kept++] = frames[n];
    char first[TIME_TEXT_SIZE], last[TIME_TEXT_SIZE];
    if (kept == 0)
        return fail(ctx, BAD_INPUT, "%s: no frame has its time in that range; the times run from %s to %s",
                    frames->path, time_to_iso(frames->time, first),
                    time_to_iso(frames[timeline->count - 1].time, last));
    timeline->count = kept;
    return OK;
}
