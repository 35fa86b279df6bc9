#include "bind/track.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>

#include "bind/grid.h"
#include "bind/options.h"
#include "bind/time.h"
#include "core/text.h"
#include "core/track/bin.h"
#include "core/track/ops.h"
#include "io/quantity.h"

/* A finite number of a row, given by name or at `position` in its list (0 for none); NaN if it is absent. */
static double row_number(const Options *row, const char *name, int position)
{
    lua_State *L = row->L;
    if (!option_push(row, name))
        lua_rawgeti(L, row->index, position);
    double number = lua_isnil(L, -1) ? NAN : bind_number(L, -1, row->who, name);
    if (isinf(number))
        bind_type_error(L, -1, row->who, name, "finite");
    lua_pop(L, 1);
    return number;
}

static void read_place(const Options *row, Sample *sample)
{
    sample->point[X] = row_number(row, "x", 1);
    sample->point[Y] = row_number(row, "y", 2);
    sample->point[Z] = row_number(row, option_given(row, "depth") ? "depth" : "z", 3);
    sample->lat = row_number(row, "lat", 0);
    sample->lon = row_number(row, "lon", 0);
    bool metres = !isnan(sample->point[X]), degrees = !isnan(sample->lat);
    if (!(metres || degrees) || metres == (bool)isnan(sample->point[Y]) ||
        degrees == (bool)isnan(sample->lon))
        bind_error(row->L, "%s needs both x and y, or both lat and lon", row->who);
    if (fabs(sample->lat) > 90)
        bind_error(row->L, "%s: lat must be from -90 to 90, not %g", row->who, sample->lat);
}

static void read_row(lua_State *L, lua_Integer number, Sample *sample)
{
    char who[48];
    snprintf(who, sizeof who, "Track: row %lld", number);
    if (lua_rawgeti(L, 1, number) != LUA_TTABLE)
        bind_type_error(L, -1, who, "a row", "a table such as {x, y, z, value}");
    Options row = options_open(
        L, -1, who, NAMES("value", "x", "y", "z", "lat", "lon", "depth", "sd", "time", "segment", "#"));
    if (lua_rawlen(L, -1) > AXES + 1)
        bind_error(L, "%s has more than x, y, z and value; name the rest, as in segment = 2", who);
    read_place(&row, sample);
    sample->value = row_number(&row, "value", AXES + 1);
    if (isnan(sample->point[Z]) || isnan(sample->value))
        bind_error(L, "%s has no %s; a row is {x, y, z, value}", who,
                   isnan(sample->point[Z]) ? "depth" : "value");
    sample->sd = option_not_negative(&row, "sd", NAN);
    sample->segment = (int)option_integer(&row, "segment", INT_MIN, INT_MAX, 1);
    if (option_push(&row, "time")) {
        sample->time = check_time(L, -1, who, "time");
        if (isinf(sample->time))
            bind_type_error(L, -1, who, "time", "finite");
    }
    lua_settop(L, row.index - 1);
}

static void read_label(const Options *options, const char *name, char label[static LABEL_SIZE])
{
    if (option_given(options, name))
        snprintf(label, LABEL_SIZE, "%s", option_string(options, name, ""));
    text_make_printable(label);
}

/* Track{row, ..., noise =} or Track(rows, {noise =}). */
static int construct(lua_State *L)
{
    if (!lua_istable(L, 1))
        bind_type_error(L, 1, "Track", "the rows", "a list such as { {x, y, z, value}, ... }");
    Options tables[] = {options_open(L, 1, "Track", NAMES("noise", "name", "units", "#")),
                        options_open(L, 2, "Track", NAMES("noise", "name", "units"))};
    void **slot = bind_new(L, &track_type);
    Track *track = *slot = track_new(bind_context(L), lua_rawlen(L, 1));
    bind_made(L, "Track");
    for (size_t row = 0; row < track->count; row++)
        read_row(L, (lua_Integer)row + 1, &track->samples[row]);
    for (size_t n = 0; n < COUNT_OF(tables); n++) {
        track->noise = option_not_negative(&tables[n], "noise", track->noise);
        read_label(&tables[n], "name", track->name);
        read_label(&tables[n], "units", track->units);
    }
    bind_try(L, "Track", track_finish(bind_context(L), track));
    return 1;
}

static int length(lua_State *L)
{
    lua_pushinteger(L, (lua_Integer)((const Track *)bind_self(L, &track_type))->count);
    return 1;
}

static void set_if_known(lua_State *L, const char *key, double value)
{
    if (!isnan(value))
        bind_set_number(L, key, value);
}

void push_sample(lua_State *L, const Sample *sample)
{
    lua_createtable(L, 0, 8);
    set_if_known(L, "x", sample->point[X]);
    set_if_known(L, "y", sample->point[Y]);
    set_if_known(L, "z", sample->point[Z]);
    set_if_known(L, "lat", sample->lat);
    set_if_known(L, "lon", sample->lon);
    set_if_known(L, "value", sample->value);
    set_if_known(L, "sd", sample->sd);
    set_if_known(L, "time", sample->time);
    bind_set_integer(L, "segment", sample->segment);
}

void push_rejected(lua_State *L, const Rejected *rejected, size_t count)
{
    lua_newtable(L);
    for (size_t n = 0; n < count; n++) {
        push_sample(L, &rejected[n].sample);
        bind_set_integer(L, "row", (lua_Integer)rejected[n].row + 1);
        lua_pushstring(L, rejected[n].verdict == WILD_TIME ? "time" : "value");
        lua_setfield(L, -2, "reason");
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
}

const Track *check_track_of(lua_State *L, int index, const char *name, const char *units, const char *who,
                            const char *what)
{
    index = lua_absindex(L, index);
    const Track *track = bind_check(L, index, &track_type, who, what);
    Linear conversion;
    bind_try(L, who, quantity_conversion(bind_context(L), track, name, units, &conversion));
    if (conversion.scale == 1 && conversion.offset == 0)
        return track;
    void **slot = bind_new(L, &track_type);
    *slot = track_convert(bind_context(L), track, conversion.scale, conversion.offset, units);
    bind_made(L, who);
    lua_replace(L, index);
    return *slot;
}

int core_track_of(lua_State *L)
{
    check_track_of(L, 1, luaL_optstring(L, 2, ""), luaL_optstring(L, 3, ""), luaL_checkstring(L, 4),
                   "the track");
    lua_settop(L, 1);
    return 1;
}

static int item(lua_State *L)
{
    const Track *track = bind_self(L, &track_type);
    lua_Integer row = lua_tointeger(L, 2);
    if (row < 1 || (size_t)row > track->count)
        return 0;
    push_sample(L, &track->samples[row - 1]);
    return 1;
}

static int get_segments(lua_State *L)
{
    const Track *track = bind_self(L, &track_type);
    lua_pushinteger(L, track->count ? track->segments : 0);
    return 1;
}

static int get_sd_is_noise(lua_State *L)
{
    const Track *track = bind_self(L, &track_type);
    lua_pushboolean(L, track->sd_is_noise);
    return 1;
}

static int get_noise(lua_State *L)
{
    const Track *track = bind_self(L, &track_type);
    lua_pushnumber(L, track->noise);
    return !isnan(track->noise);
}

static int get_name(lua_State *L)
{
    lua_pushstring(L, ((const Track *)bind_self(L, &track_type))->name);
    return 1;
}

static int get_units(lua_State *L)
{
    lua_pushstring(L, ((const Track *)bind_self(L, &track_type))->units);
    return 1;
}

static int get_rejected(lua_State *L)
{
    const Track *track = bind_self(L, &track_type);
    push_rejected(L, track->rejected, track->rejected_count);
    return 1;
}

static void push_range(lua_State *L, const Track *track, const char *key, size_t offset)
{
    double range[] = {INFINITY, -INFINITY};
    for (size_t row = 0; row < track->count; row++) {
        double value = *(const double *)((const char *)&track->samples[row] + offset);
        range[0] = fmin(range[0], value);
        range[1] = fmax(range[1], value);
    }
    if (range[0] <= range[1])
        bind_set_numbers(L, key, range, 2);
}

static int get_ranges(lua_State *L)
{
    const Track *track = bind_self(L, &track_type);
    lua_newtable(L);
    push_range(L, track, "x", offsetof(Sample, point[X]));
    push_range(L, track, "y", offsetof(Sample, point[Y]));
    push_range(L, track, "z", offsetof(Sample, point[Z]));
    push_range(L, track, "lat", offsetof(Sample, lat));
    push_range(L, track, "lon", offsetof(Sample, lon));
    push_range(L, track, "value", offsetof(Sample, value));
    push_range(L, track, "sd", offsetof(Sample, sd));
    push_range(L, track, "time", offsetof(Sample, time));
    return 1;
}

static int bin(lua_State *L)
{
    const Track *track = bind_self(L, &track_type);
    const Grid *grid = bind_check(L, 2, &grid_type, "Track:bin", "the grid");
    Options options = options_open(L, 3, "Track:bin", NAMES("screen"));
    bool screen = option_boolean(&options, "screen", true);
    void **slot = bind_new(L, &track_type);
    *slot = track_bin(bind_context(L), track, grid, screen);
    return bind_made(L, "Track:bin");
}

static void release(void *track)
{
    track_free(track);
}

static size_t bytes(const void *object)
{
    const Track *track = object;
    return track->count * sizeof(Sample) + track->rejected_count * sizeof(Rejected);
}

static const luaL_Reg functions[] = {{"read", track_read_files}, {NULL, NULL}};

static const luaL_Reg properties[] = {
    {"dropped", track_get_dropped},
    {"name", get_name},
    {"noise", get_noise},
    {"ranges", get_ranges},
    {"sd_is_noise", get_sd_is_noise},
    {"rejected", get_rejected},
    {"segments", get_segments},
    {"units", get_units},
    {NULL, NULL},
};

static const luaL_Reg methods[] = {{"bin", bin}, {NULL, NULL}};

static const luaL_Reg metamethods[] = {{"__len", length}, {"item", item}, {NULL, NULL}};

const BindType track_type = {.name = "Track",
                             .release = release,
                             .bytes = bytes,
                             .construct = construct,
                             .functions = functions,
                             .properties = properties,
                             .methods = methods,
                             .metamethods = metamethods};
