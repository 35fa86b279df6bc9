/* Tracks made of the rows of others: split, slice, select, filter and join. */
#include <limits.h>
#include <math.h>

#include "bind/options.h"
#include "bind/time.h"
#include "bind/track.h"
#include "core/range.h"
#include "core/track/ops.h"

/* The list of times under an option that is given, in scratch space that stays on the stack. */
static const double *option_times(const Options *options, const char *name, size_t *count)
{
    lua_State *L = options->L;
    option_push(options, name);
    if (!lua_istable(L, -1))
        bind_type_error(L, -1, options->who, name, "a list of times");
    *count = lua_rawlen(L, -1);
    double *times = bind_scratch(L, *count, sizeof *times);
    for (size_t n = 0; n < *count; n++) {
        lua_rawgeti(L, -2, (lua_Integer)n + 1);
        times[n] = check_time(L, -1, options->who, "each time");
        lua_pop(L, 1);
    }
    return times;
}

static int split(lua_State *L)
{
    const Track *track = bind_self(L, &track_type);
    Options options = options_open(L, 2, "Track:split", NAMES("count", "gap", "at"));
    size_t count = (size_t)option_integer(&options, "count", 1, INT_MAX, 0), cuts = 0;
    double gap = option_positive(&options, "gap", 0);
    const double *times = option_given(&options, "at") ? option_times(&options, "at", &cuts) : NULL;
    if ((count > 0) + (gap > 0) + (times != NULL) != 1)
        bind_error(L, "Track:split: give one of count, gap and at, as in track:split{count = 9}");
    Context *ctx = bind_context(L);
    void **slot = bind_new(L, &track_type);
    if (times)
        *slot = track_split_at_times(ctx, track, times, cuts);
    else
        *slot = count ? track_split_evenly(ctx, track, count) : track_split_at_gaps(ctx, track, gap);
    return bind_made(L, options.who);
}

static int push_selected(lua_State *L, const Track *track, const bool *keep, const char *who)
{
    void **slot = bind_new(L, &track_type);
    *slot = track_select(bind_context(L), track, keep);
    return bind_made(L, who);
}

static int slice(lua_State *L)
{
    const char *who = "Track:slice";
    const Track *track = bind_self(L, &track_type);
    lua_Integer last = (lua_Integer)track->count,
                first = bind_integer(L, 2, who, "the first row", 1, last + 1);
    if (!lua_isnoneornil(L, 3))
        last = bind_integer(L, 3, who, "the last row", first - 1, last);
    bool *keep = bind_scratch(L, track->count, sizeof *keep);
    for (lua_Integer row = first; row <= last; row++)
        keep[row - 1] = true;
    return push_selected(L, track, keep, who);
}

/* Which segments the option lists, by their numbers; NULL without it. */
static const bool *option_segments(const Options *options, int segments)
{
    lua_State *L = options->L;
    if (!option_push(options, "segments"))
        return NULL;
    if (!lua_istable(L, -1))
        bind_type_error(L, -1, options->who, "segments", "a list such as {1, 3}");
    bool *listed = bind_scratch(L, (size_t)segments + 1, sizeof *listed);
    for (size_t n = 1; n <= lua_rawlen(L, -2); n++) {
        lua_rawgeti(L, -2, (lua_Integer)n);
        listed[bind_integer(L, -1, options->who, "each segment", 1, segments)] = true;
        lua_pop(L, 1);
    }
    return listed;
}

/* The options of select that are a range of one number of a sample. */
static const struct {
    const char *name;
    size_t offset;
} parts[] = {
    {"depth", offsetof(Sample, point[Z])}, {"z", offsetof(Sample, point[Z])},
    {"x", offsetof(Sample, point[X])},     {"y", offsetof(Sample, point[Y])},
    {"lat", offsetof(Sample, lat)},        {"lon", offsetof(Sample, lon)},
    {"value", offsetof(Sample, value)},
};

/* Clears `keep` for the rows whose part is outside the range under that option, if it is given. */
static void keep_within(const Options *options, const Track *track, const char *name, size_t offset,
                        bool *keep)
{
    double range[2];
    if (!option_numbers(options, name, range, 2))
        return;
    bool eastward = offset == offsetof(Sample, lon);
    if (!eastward && !(range[0] <= range[1]))
        bind_error(options->L, "%s: %s must be {low, high}, with the low end first", options->who, name);
    size_t known = 0;
    for (size_t row = 0; row < track->count; row++) {
        double part = *(const double *)((const char *)&track->samples[row] + offset);
        known += !isnan(part);
        keep[row] =
            keep[row] && !isnan(part) && (eastward ? range_holds_longitude : range_holds)(range, part, 0);
    }
    if (known == 0 && track->count > 0)
        bind_error(options->L, "%s: the track has no %s; track.ranges lists what it has", options->who, name);
}

static int select_rows(lua_State *L)
{
    const Track *track = bind_self(L, &track_type);
    Options options = options_open(L, 2, "Track:select",
                                   NAMES("segments", "time", "depth", "z", "x", "y", "lat", "lon", "value"));
    const bool *listed = option_segments(&options, track->segments);
    size_t ends = 2;
    const double *time = option_given(&options, "time") ? option_times(&options, "time", &ends) : NULL;
    if (ends != 2 || (time && time[0] > time[1]))
        bind_error(L, "Track:select: time must be {earliest, latest}");
    if (time && !samples_timed(track->samples, track->count))
        bind_error(L, "Track:select: the track has samples with no time; use track:slice(first, last)");
    bool *keep = bind_scratch(L, track->count, sizeof *keep);
    for (size_t row = 0; row < track->count; row++) {
        const Sample *sample = &track->samples[row];
        keep[row] = (!listed || listed[sample->segment]) &&
                    (!time || (sample->time >= time[0] && sample->time <= time[1]));
    }
    for (size_t n = 0; n < COUNT_OF(parts); n++)
        keep_within(&options, track, parts[n].name, parts[n].offset, keep);
    return push_selected(L, track, keep, options.who);
}

static int filter(lua_State *L)
{
    const char *who = "Track:filter";
    const Track *track = bind_self(L, &track_type);
    if (!lua_isfunction(L, 2))
        bind_type_error(L, 2, who, "the argument",
                        "a function(row), such as function(row) return row.z > 1 end");
    bool *keep = bind_scratch(L, track->count, sizeof *keep);
    for (size_t row = 0; row < track->count; row++) {
        lua_pushvalue(L, 2);
        push_sample(L, &track->samples[row]);
        lua_call(L, 1, 1);
        keep[row] = lua_toboolean(L, -1);
        lua_pop(L, 1);
    }
    return push_selected(L, track, keep, who);
}

static int join(lua_State *L)
{
    const char *who = "Track.join", *name = "", *units = "";
    if (!lua_istable(L, 1) || lua_rawlen(L, 1) == 0 || lua_gettop(L) > 1)
        bind_error(L, "%s: give one list of tracks, as in Track.join{a, b}", who);
    options_open(L, 1, who, NAMES("#"));
    size_t count = lua_rawlen(L, 1);
    const Track **tracks = bind_scratch(L, count, sizeof(const Track *));
    lua_newtable(L); /* keeps the converted copies alive */
    for (size_t n = 0; n < count; n++) {
        const char *which = lua_pushfstring(L, "%s: track %d", who, (int)n + 1);
        lua_rawgeti(L, 1, (lua_Integer)n + 1);
        tracks[n] = check_track_of(L, -1, name, units, which, "it");
        name = *name ? name : tracks[n]->name;
        units = *units ? units : tracks[n]->units;
        lua_rawseti(L, -3, (lua_Integer)n + 1);
        lua_pop(L, 1);
    }
    void **slot = bind_new(L, &track_type);
    *slot = track_join(bind_context(L), tracks, count);
    return bind_made(L, who);
}

static const luaL_Reg functions[] = {{"join", join}, {NULL, NULL}};

static const luaL_Reg methods[] = {
    {"filter", filter}, {"select", select_rows}, {"slice", slice}, {"split", split}, {NULL, NULL},
};

const BindType track_rows_extension = {.name = "Track", .functions = functions, .methods = methods};
