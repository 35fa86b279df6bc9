#include <math.h>
#include <stdio.h>
#include <string.h>

#include "bind/options.h"
#include "bind/track.h"
#include "io/track/read.h"

static const char *const who = "Track.read";

/* Strings that a request points to stay on the stack, or in the caller's tables. */
static const char *read_column(const Options *options, const char *name)
{
    lua_State *L = options->L;
    if (!option_push(options, name))
        return NULL;
    if (lua_isboolean(L, -1) && !lua_toboolean(L, -1))
        return "";
    if (lua_type(L, -1) == LUA_TNUMBER)
        return lua_pushfstring(L, "%I", bind_integer(L, -1, options->who, name, 1, 1000000));
    if (lua_type(L, -1) != LUA_TSTRING || lua_rawlen(L, -1) == 0)
        bind_type_error(L, -1, options->who, name, "a column's name or number");
    return bind_string(L, -1, options->who, name);
}

/* The table under an option, whose keys are roles, with z for depth. */
static Options open_by_role(const Options *options, const char *name, const char *context)
{
    const char *keys[ROLES + 2] = {"z"};
    memcpy(keys + 1, role_names, sizeof role_names);
    if (!option_push(options, name))
        lua_pushnil(options->L);
    return options_open(options->L, -1, context, keys);
}

static void read_roles(const Options *options, TrackRequest *request)
{
    Options columns = open_by_role(options, "columns", "Track.read: columns");
    Options units = open_by_role(options, "units", "Track.read: units");
    for (Role role = 0; role < ROLES; role++) {
        bool depth = role == ROLE_DEPTH;
        request->columns[role] =
            read_column(&columns, depth && option_given(&columns, "z") ? "z" : role_names[role]);
        request->units[role] =
            option_string(&units, depth && option_given(&units, "z") ? "z" : role_names[role], NULL);
    }
    if (option_given(options, "value"))
        request->columns[ROLE_VALUE] = read_column(options, "value");
}

static const double *read_list(const Options *options, const char *name, size_t *count)
{
    return option_push(options, name) ? bind_list(options->L, -1, who, name, count) : NULL;
}

static TrackRequest read_request(lua_State *L)
{
    static const Mark marks[] = {POINT, COMMA, NO_MARK};
    static const DateOrder orders[] = {DAY_FIRST, MONTH_FIRST, YEAR_FIRST, ORDER_UNKNOWN};
    Options options = options_open(L, 2, who,
                                   NAMES("value", "columns", "units", "decimal", "dates", "missing", "flags",
                                         "max_gap", "sensor", "depth"));
    TrackRequest request = {
        .decimal = marks[option_choice(&options, "decimal", NAMES(".", ","), 2)],
        .dates = orders[option_choice(&options, "dates", NAMES("dmy", "mdy", "ymd"), 3)],
        .max_gap = option_positive(&options, "max_gap", 0),
        .sensor = option_string(&options, "sensor", NULL),
    };
    request.missing = read_list(&options, "missing", &request.missing_count);
    request.flags = read_list(&options, "flags", &request.flag_count);
    read_roles(&options, &request);
    if (!option_given(&options, "depth"))
        return request;
    option_push(&options, "depth");
    if (lua_type(L, -1) != LUA_TNUMBER || !isfinite(lua_tonumber(L, -1)) || request.columns[ROLE_DEPTH] ||
        request.columns[ROLE_PRESSURE])
        bind_error(
            L, "%s: depth is the metres of every sample; for a column, give only columns = {depth = \"...\"}",
            who);
    double *depth = bind_scratch(L, 1, sizeof *depth);
    *depth = lua_tonumber(L, -2);
    request.depth = depth;
    return request;
}

/* The counts of dropped rows are kept as the track's user value. */
int track_read_files(lua_State *L)
{
    lua_settop(L, 2);
    size_t count;
    const char *const *paths = bind_paths(L, 1, who, &count);
    TrackRequest request = read_request(L);
    size_t *dropped = bind_scratch(L, DROP_REASONS, sizeof *dropped);
    void **slot = bind_new(L, &track_type);
    lua_pushvalue(L, -2);
    lua_setiuservalue(L, -2, 1);
    *slot = track_read(bind_context(L), paths, count, &request, dropped);
    return bind_made(L, NULL);
}

int track_get_dropped(lua_State *L)
{
    bind_self(L, &track_type);
    lua_getiuservalue(L, 1, 1);
    const size_t *dropped = lua_touserdata(L, -1);
    lua_newtable(L);
    for (int reason = 0; dropped && reason < DROP_REASONS; reason++)
        if (dropped[reason])
            bind_set_integer(L, drop_names[reason], (lua_Integer)dropped[reason]);
    return 1;
}
