#include "bind/mission.h"

#include <math.h>
#include <stdlib.h>

#include "bind/belief.h"
#include "bind/field.h"
#include "bind/grid.h"
#include "bind/obstacles.h"
#include "bind/track.h"
#include "bind/xml.h"
#include "core/text.h"
#include "mission/assess.h"
#include "mission/plan.h"

static size_t paths_bytes(const void *first)
{
    return ((const Path *)first)->count * sizeof(double[AXES]);
}

/* Holds planned paths while their points are handed to Lua. */
static const BindType paths_type = {.name = "Path", .release = free, .bytes = paths_bytes};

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

/* Fields must be on the cells of `grid`, unless that is NULL. */
static Current option_current(const Options *options, const Grid *grid)
{
    lua_State *L = options->L;
    Current current = {0};
    if (!option_push(options, "current"))
        return current;
    for (int axis = X; axis <= Y; axis++) {
        lua_rawgeti(L, -1, axis + 1);
        const Field *field = current.field[axis] = bind_test(L, -1, &field_type);
        current.uniform[axis] = lua_tonumber(L, -1);
        lua_pop(L, 1);
        grid = grid ? grid : current_grid(&current);
        if (field && grid_require_same(bind_context(L), field->grid, grid, "the current and the water") != OK)
            bind_error(L, "%s: %s; read it with Field.currents(path, {grid = grid})", options->who,
                       bind_context(L)->message);
    }
    lua_pop(L, 1);
    return current;
}

static Vehicle read_vehicle(const Options *table, const Grid *grid)
{
    return (Vehicle){.speed = option_positive(table, "speed", NAN),
                     .current = option_current(table, grid),
                     .depart = option_number(table, "depart", NAN),
                     .noise = option_not_negative(table, "noise", 0)};
}

static Limits read_limits(const Options *table, const Grid *grid)
{
    Limits limits = {.grid = grid,
                     .altitude = option_not_negative(table, "altitude", 0),
                     .pitch = option_positive(table, "pitch", 90)};
    if (option_push(table, "obstacles")) {
        limits.obstacles = bind_test(table->L, -1, &obstacles_type);
        lua_pop(table->L, 1);
    }
    return limits;
}

/* The route at `index`, with its points in scratch space that it pushes. */
static Route push_route(lua_State *L, int index, const char *who, const Grid *grid)
{
    Options table = {L, lua_absindex(L, index), who};
    lua_getfield(L, table.index, "points");
    return (Route){push_path(L, -1, who), read_vehicle(&table, grid)};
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

static int reach(lua_State *L)
{
    Route route = push_route(L, 2, luaL_checkstring(L, 1), NULL);
    lua_pushnumber(L, route_reach(&route, luaL_checknumber(L, 3)));
    return 1;
}

static int check(lua_State *L)
{
    const char *who = luaL_checkstring(L, 1);
    const Grid *grid = bind_check(L, 3, &grid_type, who, "grid");
    Limits limits = read_limits(&(Options){L, 4, who}, grid);
    Route route = push_route(L, 2, who, grid);
    Findings findings = {.text = bind_scratch(L, most_findings(&limits), sizeof *findings.text)};
    bind_try(L, who, check_route(bind_context(L), &route, &limits, &findings));
    lua_newtable(L);
    for (size_t n = 0; n < findings.count; n++) {
        text_make_printable(findings.text[n]);
        lua_pushstring(L, findings.text[n]);
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
    lua_pushnumber(L, findings.duration);
    return 2;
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
    bind_try(L, who, assess(bind_context(L), belief, routes, count, threshold, &found));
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
    lua_pop(options->L, 1);
    return point;
}

/* Reads the sortie on top of the stack. `ends` is room for its start and its finish. */
static Sortie read_sortie(lua_State *L, const Grid *grid, double ends[2][AXES])
{
    enum { DEFAULT_SWING = 10 };
    Options table = {L, lua_gettop(L), ""};
    table.who = option_string(&table, "who", "");
    Sortie sortie = {.vehicle = read_vehicle(&table, grid),
                     .limits = read_limits(&table, grid),
                     .start = option_place(&table, "start", grid, ends[0]),
                     .finish = option_place(&table, "finish", grid, ends[1]),
                     .minutes = option_positive(&table, "minutes", NAN),
                     .swing = option_not_negative(&table, "swing", DEFAULT_SWING)};
    if (sortie.finish && !sortie.start)
        bind_error(L, "%s: a finish needs a start", table.who);
    return sortie;
}

static void push_points(lua_State *L, Path path)
{
    lua_createtable(L, (int)path.count, 0);
    for (size_t n = 0; n < path.count; n++) {
        bind_push_numbers(L, path.point[n], AXES);
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
}

static int plan_paths(lua_State *L)
{
    enum { MOST_EFFORT = 1000 };
    Belief *belief = bind_self(L, &belief_type);
    Options options = {L, 3, "Belief:plan"};
    size_t count = lua_rawlen(L, 2);
    Sortie *sorties = bind_scratch(L, count, sizeof *sorties);
    double(*ends)[2][AXES] = bind_scratch(L, count, sizeof *ends);
    for (size_t n = 0; n < count; n++) {
        lua_rawgeti(L, 2, (lua_Integer)n + 1);
        sorties[n] = read_sortie(L, belief_prior(belief)->grid, ends[n]);
        lua_pop(L, 1);
    }
    Mission mission = {.count = count,
                       .sortie = sorties,
                       .threshold = option_threshold(&options),
                       .effort = fmin(option_positive(&options, "effort", 1), MOST_EFFORT),
                       .seed = option_given(&options, "seed") ? option_seed(&options) : 1};
    void **slot = bind_new(L, &paths_type);
    const Path *paths = *slot = plan(bind_context(L), belief, &mission);
    bind_made(L, options.who);
    lua_createtable(L, (int)count, 0);
    for (size_t n = 0; n < count; n++) {
        push_points(L, paths[n]);
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
    return 1;
}

void bind_mission_functions(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"arrivals", arrivals}, {"assess", assess_routes}, {"check", check}, {"check_path", check_path},
        {"fly", fly},           {"plan", plan_paths},      {"reach", reach}, {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
    bind_define(L, &paths_type);
    bind_obstacle_functions(L);
    bind_xml_functions(L);
}
