#include "bind/mission.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bind/belief.h"
#include "bind/field.h"
#include "bind/grid.h"
#include "bind/obstacles.h"
#include "bind/track.h"
#include "bind/vehicle.h"
#include "bind/xml.h"
#include "core/text.h"
#include "mission/assess.h"
#include "mission/plan.h"
#include "mission/region.h"
#include "mission/separation.h"

/* Metres between vehicles, for the error of their navigation under water. */
#define DEFAULT_SEPARATION 20.0

static size_t routes_bytes(const void *first)
{
    return ((const PlannedRoute *)first)->count * sizeof(Leg);
}

/* Holds planned routes while their legs are handed to Lua. */
static const BindType routes_type = {.name = "PlannedRoutes", .release = free, .bytes = routes_bytes};

/* The points at `index`, in scratch space that it pushes. */
static Path push_path(lua_State *L, int index, const char *who)
{
    index = lua_absindex(L, index);
    luaL_checktype(L, index, LUA_TTABLE);
    Path path = {.count = lua_rawlen(L, index)};
    path.point = bind_scratch(L, path.count, sizeof *path.point);
    for (size_t n = 0; n < path.count; n++) {
        lua_rawgeti(L, index, (lua_Integer)n + 1);
        bind_numbers(L, -1, who, "a waypoint", path.point[n], AXES);
        lua_pop(L, 1);
    }
    return path;
}

static Obstacles *option_obstacles(const Options *table, const char *name)
{
    if (!option_push(table, name))
        return NULL;
    Obstacles *obstacles = bind_test(table->L, -1, &obstacles_type);
    lua_pop(table->L, 1);
    return obstacles;
}

/* The places are in scratch space that it pushes. */
static Via push_via(const Options *table, const Grid *grid)
{
    lua_State *L = table->L;
    lua_getfield(L, table->index, "via");
    Via via = {.count = lua_rawlen(L, -1)};
    via.point = bind_scratch(L, via.count, sizeof *via.point);
    for (size_t n = 0; n < via.count; n++) {
        lua_rawgeti(L, -2, (lua_Integer)n + 1);
        Options place = {L, lua_gettop(L), table->who};
        check_place(L, place.index, grid, table->who, via.point[n]);
        snap_to_surface(grid, via.point[n]);
        if (option_boolean(&place, "any_depth", false))
            via.point[n][Z] = NAN;
        lua_pop(L, 1);
    }
    lua_remove(L, -2);
    return via;
}

/* Pushes the scratch space of `via`. */
static Limits push_limits(const Options *table, const Grid *grid)
{
    Limits limits = limits_of_water(grid);
    limits.obstacles = option_obstacles(table, "obstacles");
    limits.within = option_obstacles(table, "within");
    limits.altitude = option_not_negative(table, "altitude", 0);
    limits.pitch = option_pitch(table, limits.pitch);
    limits.depths.top = option_number(table, "top", limits.depths.top);
    limits.depths.bottom = option_number(table, "bottom", limits.depths.bottom);
    limits.surface_every = 60 * option_positive(table, "surface_every", limits.surface_every);
    limits.submerged = 60 * option_not_negative(table, "submerged", 0);
    limits.via = push_via(table, grid);
    return limits;
}

/* The route at `index`, with its points in scratch space that it pushes. */
static Route push_route(lua_State *L, int index, const char *who, const Grid *grid)
{
    Options table = {L, lua_absindex(L, index), who};
    lua_getfield(L, table.index, "points");
    return (Route){push_path(L, -1, who), option_vehicle(&table, grid)};
}

static int arrivals(lua_State *L)
{
    const char *who = luaL_checkstring(L, 1);
    Route route = push_route(L, 2, who, NULL);
    double *seconds = bind_scratch(L, route.path.count, sizeof *seconds);
    size_t gap;
    bind_try(L, who, route_arrivals(bind_context(L), &route, seconds, &gap));
    bind_push_numbers(L, seconds, route.path.count);
    if (gap)
        lua_pushinteger(L, (lua_Integer)gap);
    return gap ? 2 : 1;
}

static int distance_at(lua_State *L)
{
    Route route = push_route(L, 2, luaL_checkstring(L, 1), NULL);
    lua_pushnumber(L, route_distance_at(&route, luaL_checknumber(L, 3)));
    return 1;
}

static int check(lua_State *L)
{
    const char *who = luaL_checkstring(L, 1);
    const Grid *grid = bind_check(L, 3, &grid_type, who, "grid");
    Limits limits = push_limits(&(Options){L, 4, who}, grid);
    Route route = push_route(L, 2, who, grid);
    snap_to_surface(grid, route.path.point[0]);
    Findings findings = {.text = bind_scratch(L, most_findings(&limits), sizeof *findings.text)};
    bind_try(L, who, check_route(bind_context(L), &route, &limits, &findings));
    lua_newtable(L);
    for (size_t n = 0; n < findings.count; n++) {
        text_make_printable(findings.text[n]);
        lua_pushstring(L, findings.text[n]);
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
    lua_pushnumber(L, findings.duration);
    lua_pushinteger(L, (lua_Integer)findings.passed);
    lua_pushnumber(L, findings.submerged / 60);
    return 4;
}

static int conflict(lua_State *L)
{
    /* Metres that a route may lose on its way through a file in degrees. */
    const double slack = 1e-3;
    const char *who = luaL_checkstring(L, 1);
    Options options = {L, 4, who};
    double separation = option_not_negative(&options, "separation", DEFAULT_SEPARATION);
    double zone = checked_zone(separation, (size_t)luaL_checkinteger(L, 5));
    Route first = push_route(L, 2, who, NULL), second = push_route(L, 3, who, NULL);
    Trajectory a = {0}, b = {0};
    Status status = trajectory_set(bind_context(L), &a, &first, zone, zone);
    status = status == OK ? trajectory_set(bind_context(L), &b, &second, zone, zone) : status;
    Conflict found = conflict_between(&a, &b, fmax(separation - slack, 0));
    free(a.at);
    free(b.at);
    bind_try(L, who, status);
    if (isinf(found.distance))
        return 0;
    bind_push_numbers(L, found.at.point, AXES);
    bind_set_number(L, "time", found.at.time);
    bind_set_number(L, "distance", found.distance);
    bind_set_number(L, "separation", separation);
    return 1;
}

static int check_path(lua_State *L)
{
    const char *who = luaL_checkstring(L, 1);
    const Grid *grid = bind_check(L, 2, &grid_type, who, "grid");
    Path path = push_path(L, 3, who);
    Arena arena = {0};
    Visits visits;
    Status status = path_visits(bind_context(L), path, grid, &arena, &visits);
    arena_free(&arena);
    bind_try(L, who, status);
    return 0;
}

static int fly(lua_State *L)
{
    const char *who = "Path:fly";
    const Field *field = bind_check(L, 1, &field_type, who, "the water");
    Options options = {L, 4, who};
    Flight flight = {.moving = lua_toboolean(L, 3),
                     .frame = (size_t)option_integer(&options, "frame", 1, (lua_Integer)field->frames, 1) - 1,
                     .seed = option_seed(&options)};
    Route route = push_route(L, 2, who, field->grid);
    void **slot = bind_new(L, &track_type);
    *slot = route_fly(bind_context(L), &route, field, flight);
    return bind_made(L, who);
}

/* Sets a key of the table on top of the stack to a new field. */
static Field *set_map(lua_State *L, const char *key, const Belief *belief, const char *who)
{
    Field *field = push_field(L, belief_prior(belief)->grid, 1, who);
    lua_setfield(L, -2, key);
    return field;
}

static int assess_routes(lua_State *L)
{
    static const char *const variance_keys[] = {"variance_map_before", "variance_map"};
    static const char *const eibv_keys[] = {"eibv_map_before", "eibv_map"};
    const char *who = "Belief:assess";
    Belief *belief = bind_self(L, &belief_type);
    double before = belief_footprint(belief);
    Threshold threshold = option_threshold(&(Options){L, 3, who});
    size_t count = lua_rawlen(L, 2);
    Route *routes = bind_scratch(L, count, sizeof *routes);
    for (size_t n = 0; n < count; n++) {
        lua_rawgeti(L, 2, (lua_Integer)n + 1);
        routes[n] = push_route(L, -1, who, belief_prior(belief)->grid);
    }
    const Grid *grid = belief_prior(belief)->grid;
    bool *counted = bind_scratch(L, grid->cells / grid->n[Z], sizeof *counted);
    memset(counted, 0, grid->cells / grid->n[Z] * sizeof *counted);
    bind_try(L, who,
             region_mark(bind_context(L), grid, option_obstacles(&(Options){L, 3, who}, "region"), counted));
    Assessment found = {0};
    lua_newtable(L);
    for (int when = BEFORE; when <= AFTER; when++) {
        Field *map = set_map(L, variance_keys[when], belief, who);
        field_label_variance(map, belief_prior(belief)->name, belief_prior(belief)->units);
        found.variance_map[when] = map->values;
        if (!isnan(threshold.value)) {
            map = set_map(L, eibv_keys[when], belief, who);
            field_label(map, "expected p(1 - p)", NULL);
            found.eibv_map[when] = map->values;
        }
    }
    bind_try(L, who, assess(bind_context(L), belief, routes, count, threshold, counted, &found));
    bind_acquired(L, fmax(0, belief_footprint(belief) - before));
    bind_set_integer(L, "observations", (lua_Integer)found.observations);
    bind_set_number(L, "time", found.end);
    bind_set_number(L, "variance_before", found.variance[BEFORE]);
    bind_set_number(L, "variance", found.variance[AFTER]);
    if (!isnan(threshold.value)) {
        bind_set_number(L, "eibv_before", found.eibv[BEFORE]);
        bind_set_number(L, "eibv", found.eibv[AFTER]);
    }
    return 1;
}

/* The point of a place that an option gives, or NULL. */
static const double *option_place(const Options *options, const char *name, const Grid *grid,
                                  double point[AXES])
{
    if (!option_push(options, name))
        return NULL;
    check_place(options->L, lua_gettop(options->L), grid, options->who, point);
    snap_to_surface(grid, point);
    lua_pop(options->L, 1);
    return point;
}

/* Reads the sortie on top of the stack, and pushes its scratch space. `ends` is room for its start and its
 * finish. */
static Sortie push_sortie(lua_State *L, const Grid *grid, double ends[2][AXES])
{
    enum { DEFAULT_SWING = 10, STACK_ROOM = 20 };
    luaL_checkstack(L, STACK_ROOM, NULL);
    Options table = {L, lua_gettop(L), ""};
    table.who = option_string(&table, "who", "");
    Sortie sortie = {.vehicle = option_vehicle(&table, grid),
                     .start = option_place(&table, "start", grid, ends[0]),
                     .finish = option_place(&table, "finish", grid, ends[1]),
                     .minutes = option_positive(&table, "minutes", NAN),
                     .swing = option_not_negative(&table, "swing", DEFAULT_SWING),
                     .separation = option_not_negative(&table, "separation", DEFAULT_SEPARATION),
                     .region = option_obstacles(&table, "region")};
    sortie.limits = push_limits(&table, grid);
    if (option_push(&table, "from"))
        sortie.from = push_path(L, -1, table.who);
    if (sortie.finish && !sortie.start)
        bind_error(L, "%s: a finish needs a start", table.who);
    return sortie;
}

static void set_numbers(lua_State *L, const char *key, const double *numbers, size_t count)
{
    bind_push_numbers(L, numbers, count);
    lua_setfield(L, -2, key);
}

static void push_planned_legs(lua_State *L, PlannedRoute route)
{
    lua_createtable(L, (int)route.count, 0);
    for (size_t n = 0; n < route.count; n++) {
        const Leg *leg = &route.leg[n];
        lua_newtable(L);
        set_numbers(L, "from", leg->from, AXES);
        set_numbers(L, "to", leg->to, AXES);
        if (leg->top < leg->bottom) {
            set_numbers(L, "depths", (double[]){leg->top, leg->bottom}, 2);
            bind_set_number(L, "pitch", leg->pitch);
        }
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
}

static int plan_routes(lua_State *L)
{
    enum { MOST_EFFORT = 1000 }; /* an hour's plan then takes about an hour to find */
    Belief *belief = bind_self(L, &belief_type);
    Options options = {L, 3, "Belief:plan"};
    size_t count = lua_rawlen(L, 2);
    Sortie *sorties = bind_scratch(L, count, sizeof *sorties);
    double(*ends)[2][AXES] = bind_scratch(L, count, sizeof *ends);
    for (size_t n = 0; n < count; n++) {
        lua_rawgeti(L, 2, (lua_Integer)n + 1);
        sorties[n] = push_sortie(L, belief_prior(belief)->grid, ends[n]);
    }
    Mission mission = {.count = count,
                       .sortie = sorties,
                       .threshold = option_threshold(&options),
                       .effort = option_positive(&options, "effort", 1),
                       .seed = option_given(&options, "seed") ? option_seed(&options) : 1,
                       .max_seconds = option_positive(&options, "max_seconds", 0)};
    if (mission.effort > MOST_EFFORT)
        bind_error(L,
                   "%s: effort must be at most %d, not %g; it multiplies the time of the search, and 1 is "
                   "enough for most plans",
                   options.who, MOST_EFFORT, mission.effort);
    void **slot = bind_new(L, &routes_type);
    const PlannedRoute *routes = *slot = plan(bind_context(L), belief, &mission);
    bind_made(L, options.who);
    lua_createtable(L, (int)count, 0);
    for (size_t n = 0; n < count; n++) {
        push_planned_legs(L, routes[n]);
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
    return 1;
}

void bind_mission_functions(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"arrivals", arrivals}, {"assess", assess_routes},
        {"check", check},       {"check_path", check_path},
        {"fly", fly},           {"plan", plan_routes},
        {"conflict", conflict}, {"distance_at", distance_at},
        {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
    bind_define(L, &routes_type);
    bind_obstacle_functions(L);
    bind_xml_functions(L);
}
