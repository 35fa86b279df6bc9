#include <math.h>
#include <stdio.h>
#include <string.h>

#include "bind/options.h"
#include "bind/time.h"
#include "bind/track.h"
#include "io/track/read.h"
#include "io/units.h"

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
static Options open_by_role(const Options *options, const char *name)
{
    const char *context = lua_pushfstring(options->L, "%s: %s", options->who, name);
    const char *keys[ROLES + 2] = {"z"};
    memcpy(keys + 1, role_names, sizeof role_names);
    if (!option_push(options, name))
        lua_pushnil(options->L);
    return options_open(options->L, -1, context, keys);
}

static void read_roles(const Options *options, TableRequest *request)
{
    Options columns = open_by_role(options, "columns");
    Options units = open_by_role(options, "units");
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
    return option_push(options, name) ? bind_list(options->L, -1, options->who, name, count) : NULL;
}

static void read_flags(const Options *options, TableRequest *request)
{
    lua_State *L = options->L;
    if (!option_push(options, "flags"))
        return;
    int list = lua_gettop(L);
    if (!lua_istable(L, list))
        bind_type_error(L, list, options->who, "flags", "a list of numbers or words");
    size_t count = lua_rawlen(L, list);
    double *numbers = bind_scratch(L, count + 1, sizeof *numbers);
    const char **words = bind_scratch(L, count + 1, sizeof *words);
    request->flags = numbers;
    request->flag_words = words;
    for (size_t n = 1; n <= count; n++) {
        Number number;
        if (lua_rawgeti(L, list, (lua_Integer)n) != LUA_TSTRING)
            numbers[request->flag_count++] = bind_number(L, -1, options->who, "a flag");
        else if (number_from_text(lua_tostring(L, -1), &number))
            numbers[request->flag_count++] = number.value;
        else
            *words++ = lua_tostring(L, -1);
        lua_pop(L, 1);
    }
}

/* Two options that come together and stand in place of columns; NULL if neither is given. */
static const double *read_position(const Options *options, const TableRequest *request, Role first,
                                   Role second)
{
    lua_State *L = options->L;
    const Role roles[] = {first, second};
    if (!option_given(options, role_names[first]) && !option_given(options, role_names[second]))
        return NULL;
    double *position = bind_scratch(L, 2, sizeof *position);
    for (int n = 0; n < 2; n++) {
        const char *name = role_names[roles[n]], *column = request->columns[roles[n]];
        bool is_number = option_push(options, name) && lua_type(L, -1) == LUA_TNUMBER;
        position[n] = is_number ? lua_tonumber(L, -1) : NAN;
        if (!isfinite(position[n]) || (column && *column))
            bind_error(L,
                       "%s: %s and %s are two numbers, the position of every sample; for a column, give only "
                       "columns = {%s = \"...\"}",
                       options->who, role_names[first], role_names[second], name);
        double most = roles[n] == ROLE_LAT ? 90 : roles[n] == ROLE_LON ? 720 : INFINITY;
        if (fabs(position[n]) > most)
            bind_type_error(L, -1, options->who, name, most == 90 ? "from -90 to 90" : "in degrees");
    }
    return position;
}

static const double *read_time(const Options *options)
{
    const double year_9999 = 2.534e11;
    if (!option_push(options, "time"))
        return NULL;
    double *time = bind_scratch(options->L, 1, sizeof *time);
    *time = check_time(options->L, -2, options->who, "time");
    if (fabs(*time) > year_9999)
        bind_type_error(options->L, -2, options->who, "time", "seconds since 1970");
    return time;
}

static const double *read_depth(const Options *options, const TableRequest *request)
{
    lua_State *L = options->L;
    if (!option_push(options, "depth"))
        return NULL;
    bool named = request->columns[ROLE_DEPTH] || request->columns[ROLE_PRESSURE];
    if (lua_type(L, -1) != LUA_TNUMBER || !isfinite(lua_tonumber(L, -1)) || (named && !request->waypoints))
        bind_error(
            L, "%s: depth is the metres of every sample; for a column, give only columns = {depth = \"...\"}",
            options->who);
    double *depth = bind_scratch(L, 1, sizeof *depth);
    *depth = lua_tonumber(L, -2);
    return depth;
}

static TableRequest read_request(lua_State *L, const char *who, bool waypoints)
{
    static const Mark marks[] = {POINT, COMMA, NO_MARK};
    static const DateOrder orders[] = {DAY_FIRST, MONTH_FIRST, YEAR_FIRST, ORDER_UNKNOWN};
    Options options =
        options_open(L, 2, who,
                     NAMES("value", "columns", "units", "decimal", "dates", "missing", "flags", "max_gap",
                           "sensor", "depth", "lat", "lon", "x", "y", "time", "encoding"));
    luaL_checkstack(L, 4 * ROLES + 32, who);
    TableRequest request = {
        .decimal = marks[option_choice(&options, "decimal", NAMES(".", ","), 2)],
        .dates = orders[option_choice(&options, "dates", NAMES("dmy", "mdy", "ymd"), 3)],
        .max_gap = option_positive(&options, "max_gap", 0),
        .sensor = option_string(&options, "sensor", NULL),
        .encoding = option_string(&options, "encoding", NULL),
        .waypoints = waypoints,
    };
    request.missing = read_list(&options, "missing", &request.missing_count);
    read_flags(&options, &request);
    read_roles(&options, &request);
    request.depth = read_depth(&options, &request);
    request.degrees = read_position(&options, &request, ROLE_LAT, ROLE_LON);
    request.metres = read_position(&options, &request, ROLE_X, ROLE_Y);
    request.time = read_time(&options);
    return request;
}

/* The counts of dropped rows are kept as the track's user value. */
int track_read_files(lua_State *L)
{
    lua_settop(L, 2);
    size_t count;
    const char *const *paths = bind_paths(L, 1, "Track.read", &count);
    TableRequest request = read_request(L, "Track.read", false);
    size_t *dropped = bind_scratch(L, DROP_REASONS, sizeof *dropped);
    void **slot = bind_new(L, &track_type);
    lua_pushvalue(L, -2);
    lua_setiuservalue(L, -2, 1);
    *slot = track_read(bind_context(L), paths, count, &request, dropped);
    return bind_made(L, NULL);
}

static void push_row(lua_State *L, const Sample *sample, const Block *block, size_t row)
{
    static const Role roles[] = {ROLE_X, ROLE_Y, ROLE_LAT, ROLE_LON, ROLE_DEPTH, ROLE_SPEED, ROLE_TIME};
    const double numbers[] = {sample->point[X], sample->point[Y], sample->lat, sample->lon,
                              sample->point[Z], sample->value,    sample->time};
    lua_newtable(L);
    for (size_t n = 0; n < COUNT_OF(roles); n++)
        if (!isnan(numbers[n])) {
            lua_pushnumber(L, numbers[n]);
            lua_setfield(L, -2, role_names[roles[n]]);
        }
    for (Role role = ROLE_VEHICLE; block && role < ROLES; role++) {
        int column = block->header.of[role];
        if (column != NO_COLUMN && *block->header.columns[column].cells[row]) {
            lua_pushstring(L, block->header.columns[column].cells[row]);
            lua_setfield(L, -2, role_names[role]);
        }
    }
}

static int push_rows(lua_State *L)
{
    const Log *log = lua_touserdata(L, 1);
    const Block *block = &log->table.first;
    lua_newtable(L);
    for (size_t n = 0, row = 0; n < log->count; n++, row++) {
        for (; block && row == block->count; row = 0)
            block = block->next;
        push_row(L, &log->samples[n], block, row);
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
    lua_pushstring(L, log->offered);
    return 2;
}

int core_read_rows(lua_State *L)
{
    lua_settop(L, 3);
    const char *who = luaL_optstring(L, 3, "Path.read"), *path = bind_path(L, 1, who, "the path");
    TableRequest request = read_request(L, who, true);
    Log log;
    Status status = waypoints_read(bind_context(L), path, &request, &log);
    lua_pushcfunction(L, push_rows);
    lua_pushlightuserdata(L, &log);
    int outcome = status == OK ? lua_pcall(L, 1, 2, 0) : LUA_OK; /* so that the log is always freed */
    waypoints_free(&log);
    bind_try(L, NULL, status);
    return outcome == LUA_OK ? 2 : lua_error(L);
}

int core_unit(lua_State *L)
{
    const char *units = luaL_checkstring(L, 1);
    const Unit *length = units_find(units, MEASURE_LENGTH);
    bool is_speed = bind_choice(L, 2, "unit", "the measure", NAMES("length", "speed"));
    double size = is_speed ? units_in_metres_per_second(units)
                  : length ? length->scale * units_factor(units)
                           : NAN;
    if (isnan(size))
        lua_pushnil(L);
    else
        lua_pushnumber(L, size);
    return 1;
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
