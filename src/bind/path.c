#include "bind/path.h"

#include <math.h>
#include <stdlib.h>

#include "bind/grid.h"
#include "bind/vehicle.h"
#include "core/route/leg_find.h"
#include "mission/route.h"

/* A leg may be steeper than the limit by this share, which comes of rounding. */
#define PITCH_SLACK 1e-6

/* Its user value is the vehicle's table, which keeps the current's fields alive, with `places` as they were
 * given and their `waypoints`. Where the places need a grid, the route has no points and there are no legs.
 */
typedef struct {
    Route route;
    double *seconds; /* from the departure to each waypoint */
    Leg *legs;
    size_t leg_count;
    Arena arena;
} PathObject;

static void path_release(void *object)
{
    arena_free(&((PathObject *)object)->arena);
    free(object);
}

static size_t path_bytes(const void *object)
{
    return ((const PathObject *)object)->route.path.count * (sizeof(double[AXES + 1]) + sizeof(Leg));
}

static const BindType path_type;

/* Reads x, y and z of the table at `index`. */
static void read_point(lua_State *L, int index, double point[AXES])
{
    static const char *const keys[AXES] = {"x", "y", "z"};
    for (int axis = 0; axis < AXES; axis++) {
        lua_getfield(L, index, keys[axis]);
        point[axis] = lua_tonumber(L, -1);
        lua_pop(L, 1);
    }
}

static double pitch_between(const double from[AXES], const double to[AXES])
{
    return atan2(fabs(to[Z] - from[Z]), run_between(from, to)) * 180 / M_PI;
}

static void check_pitch(lua_State *L, Path path, double limit, const char *who)
{
    for (size_t n = 1; n < path.count; n++) {
        double pitch = pitch_between(path.point[n - 1], path.point[n]);
        if (pitch > limit * (1 + PITCH_SLACK))
            bind_error(
                L,
                "%s: leg %zu has a pitch of %.3g degrees, and the limit is %.3g; make it longer or less deep",
                who, n, pitch, limit);
    }
}

static void check_water(lua_State *L, Path path, const Grid *grid, const char *who)
{
    Arena arena = {0};
    Visits visits;
    Status status = path_visits(bind_context(L), path, grid, &arena, &visits);
    arena_free(&arena);
    bind_try(L, who, status);
}

/* Pushes a path with the waypoints in the list at `index`. */
static PathObject *push_with_waypoints(lua_State *L, int index, const char *who)
{
    Context *ctx = bind_context(L);
    size_t count = lua_rawlen(L, index);
    void **slot = bind_new(L, &path_type);
    PathObject *self = *slot = NEW(ctx, PathObject, 1);
    if (!self)
        bind_error(L, "%s: %s", who, ctx->message);
    self->route.path = (Path){count, arena_take(ctx, &self->arena, count, sizeof(double[AXES]))};
    self->seconds = TAKE(ctx, &self->arena, double, count);
    self->legs = TAKE(ctx, &self->arena, Leg, count);
    bind_try(L, who, self->arena.status);
    for (size_t n = 0; n < count; n++) {
        lua_rawgeti(L, index, (lua_Integer)n + 1);
        read_point(L, -1, self->route.path.point[n]);
        lua_pop(L, 1);
    }
    self->leg_count = legs_find(self->route.path, self->legs);
    bind_made(L, who);
    return self;
}

/* core.path(options, who, places, waypoints): the path, and the first leg on which its current has a gap, if
 * any. The waypoints are nil if the places need a grid. */
static int core_path(lua_State *L)
{
    enum { OPTIONS = 1, WHO, PLACES, WAYPOINTS, HELD };
    lua_settop(L, WAYPOINTS);
    const char *who = luaL_checkstring(L, WHO);
    Options options = {L, OPTIONS, who};
    Vehicle vehicle = push_vehicle(&options);
    lua_pushvalue(L, PLACES);
    lua_setfield(L, HELD, "places");
    lua_pushvalue(L, WAYPOINTS);
    lua_setfield(L, HELD, "waypoints");
    lua_getfield(L, HELD, "grid");
    const Grid *grid = bind_test(L, -1, &grid_type);

    PathObject *self = push_with_waypoints(L, WAYPOINTS, who);
    lua_pushvalue(L, HELD);
    lua_setiuservalue(L, -2, 1);
    self->route.vehicle = vehicle;
    if (self->route.path.count == 0) {
        if (option_given(&options, "pitch"))
            bind_error(L, "%s: these places have no pitch without a grid; add grid = to the options", who);
        return 1;
    }
    if (grid)
        check_water(L, self->route.path, grid, who);
    check_pitch(L, self->route.path, option_pitch(&options, 90), who);
    size_t gap;
    bind_try(L, who, route_arrivals(bind_context(L), &self->route, self->seconds, &gap));
    if (gap)
        lua_pushinteger(L, (lua_Integer)gap);
    return gap ? 2 : 1;
}

/* The path that is the first argument, which must have waypoints. */
static const PathObject *self_in_metres(lua_State *L)
{
    const PathObject *self = bind_self(L, &path_type);
    if (self->route.path.count == 0)
        bind_error(L,
                   "Path: cell indices, or metres mixed with degrees, need a grid; give one, as in {grid = "
                   "field.grid}");
    return self;
}

static int push_held(lua_State *L, const char *key)
{
    bind_self(L, &path_type);
    lua_getiuservalue(L, 1, 1);
    lua_getfield(L, -1, key);
    return 1;
}

/* core.path_places(path): its places and its waypoints, or nil for those. They are its own, and must not
 * change. */
static int core_path_places(lua_State *L)
{
    push_held(L, "places");
    lua_getfield(L, -2, "waypoints");
    return 2;
}

/* core.path_seconds(path): from the departure to each waypoint. */
static int core_path_seconds(lua_State *L)
{
    const PathObject *self = self_in_metres(L);
    bind_push_numbers(L, self->seconds, self->route.path.count);
    return 1;
}

/* core.path_legs(path): a list of {depths =, pitch =, turns =}. */
static int core_path_legs(lua_State *L)
{
    const double steps = 1e10; /* in a degree, so that a pitch of 10 comes back as 10 */
    const PathObject *self = self_in_metres(L);
    lua_newtable(L);
    for (size_t n = 0; n < self->leg_count; n++) {
        const Leg *leg = &self->legs[n];
        lua_newtable(L);
        bind_set_numbers(L, "depths", (double[]){leg->top, leg->bottom}, 2);
        bind_set_number(L, "pitch", round(leg->pitch * steps) / steps);
        bind_set_integer(L, "turns", leg_turns(leg).count);
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
    return 1;
}

/* core.leg_turns(from, to, top, bottom, pitch, most): the turns as a list of {x, y, z}; nil if there are
 * more. */
static int core_leg_turns(lua_State *L)
{
    Leg leg = {
        .top = luaL_checknumber(L, 3), .bottom = luaL_checknumber(L, 4), .pitch = luaL_checknumber(L, 5)};
    read_point(L, 1, leg.from);
    read_point(L, 2, leg.to);
    Turns turns = leg_turns(&leg);
    if (turns.count > luaL_checkinteger(L, 6))
        return 0;
    lua_createtable(L, turns.count, 0);
    for (int n = 1; n <= turns.count; n++) {
        double point[AXES];
        leg_waypoint(&leg, &turns, n, point);
        bind_push_numbers(L, point, AXES);
        lua_rawseti(L, -2, n);
    }
    return 1;
}

static double total_length(Path path)
{
    double length = 0;
    for (size_t n = 1; n < path.count; n++)
        length += leg_length(path.point[n - 1], path.point[n]);
    return length;
}

static int get_length(lua_State *L)
{
    lua_pushnumber(L, total_length(self_in_metres(L)->route.path));
    return 1;
}

static int get_minutes(lua_State *L)
{
    const PathObject *self = self_in_metres(L);
    const Route *route = &self->route;
    double seconds = current_is_still(&route->vehicle.current)
                         ? total_length(route->path) / route->vehicle.speed
                         : self->seconds[route->path.count - 1];
    lua_pushnumber(L, seconds / 60);
    return 1;
}

static int get_pitch(lua_State *L)
{
    Path path = self_in_metres(L)->route.path;
    double steepest = 0;
    for (size_t n = 1; n < path.count; n++)
        steepest = fmax(steepest, pitch_between(path.point[n - 1], path.point[n]));
    lua_pushnumber(L, steepest);
    return 1;
}

static int get_current(lua_State *L)
{
    push_held(L, "current");
    if (lua_isnil(L, -1))
        return 1;
    lua_createtable(L, 2, 0);
    for (int part = 1; part <= 2; part++) {
        lua_rawgeti(L, -2, part);
        lua_rawseti(L, -2, part);
    }
    return 1;
}

static int get_depart(lua_State *L)
{
    return push_held(L, "depart");
}

static int get_grid(lua_State *L)
{
    return push_held(L, "grid");
}

static int get_noise(lua_State *L)
{
    return push_held(L, "noise");
}

static int get_speed(lua_State *L)
{
    return push_held(L, "speed");
}

static const luaL_Reg properties[] = {
    {"current", get_current}, {"depart", get_depart},   {"grid", get_grid},
    {"length", get_length},   {"minutes", get_minutes}, {"noise", get_noise},
    {"pitch", get_pitch},     {"speed", get_speed},     {NULL, NULL},
};

static const BindType path_type = {
    .name = "Path", .release = path_release, .bytes = path_bytes, .properties = properties};

void bind_path_functions(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"leg_turns", core_leg_turns},       {"path", core_path},
        {"path_legs", core_path_legs},       {"path_places", core_path_places},
        {"path_seconds", core_path_seconds}, {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
    bind_define(L, &path_type);
    bind_vehicle_functions(L);
}
