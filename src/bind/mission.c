#include "bind/mission.h"

#include <math.h>
#include <stdlib.h>

#include "bind/belief.h"
#include "bind/field.h"
#include "bind/grid.h"
#include "bind/track.h"
#include "mission/assess.h"
#include "mission/plan.h"

static size_t path_bytes(const void *path)
{
    return ((const Path *)path)->count * sizeof(double[AXES]);
}

/* Holds a planned path while its points are handed to Lua. */
static const BindType path_type = {.name = "Path", .release = free, .bytes = path_bytes};

/* The points at `index`, in scratch space that it pushes. */
static Path push_path(lua_State *L, int index, const char *who)
{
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
    Options options = options_open(L, 4, who, NAMES("noise", "seed", "frame"));
    Flight flight = {.frame = (size_t)option_integer(&options, "frame", 1, (lua_Integer)field->frames, 1) - 1,
                     .speed = luaL_checknumber(L, 3),
                     .noise = option_not_negative(&options, "noise", 0),
                     .seed = option_seed(&options)};
    Path path = push_path(L, 2, who);
    void **slot = bind_new(L, &track_type);
    *slot = path_fly(bind_context(L), path, field, flight);
    return bind_made(L, who);
}

/* Sets a key of the table on top of the stack to a new field. */
static Field *set_map(lua_State *L, const char *key, const Belief *belief, const char *who)
{
    Field *field = push_field(L, belief->grid, 1, who);
    lua_setfield(L, -2, key);
    return field;
}

static int assess_path(lua_State *L)
{
    static const char *const variance_keys[] = {"variance_map_before", "variance_map"};
    static const char *const eibv_keys[] = {"eibv_map_before", "eibv_map"};
    const char *who = "Belief:assess";
    Belief *belief = bind_self(L, &belief_type);
    Options options = options_open(L, 3, who, NAMES("noise", "below", "above"));
    double noise = option_not_negative(&options, "noise", belief->noise), before = belief_footprint(belief);
    Threshold threshold = option_threshold(&options);
    Path path = push_path(L, 2, who);
    Assessment found = {0};
    lua_newtable(L);
    for (int when = BEFORE; when <= AFTER; when++) {
        Field *map = set_map(L, variance_keys[when], belief, who);
        field_label_variance(map, belief->name, belief->units);
        found.variance_map[when] = map->values;
        if (!isnan(threshold.value)) {
            map = set_map(L, eibv_keys[when], belief, who);
            field_label(map, "expected p(1 - p)", NULL);
            found.eibv_map[when] = map->values;
        }
    }
    bind_try(L, who, assess(bind_context(L), belief, path, noise, threshold, &found));
    bind_acquired(L, fmax(0, belief_footprint(belief) - before));
    bind_set_integer(L, "observations", (lua_Integer)found.observations);
    bind_set_number(L, "noise", noise);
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

static int plan_path(lua_State *L)
{
    enum { DEFAULT_SWING = 10, MOST_EFFORT = 1000 };
    const Belief *belief = bind_self(L, &belief_type);
    Options options = options_open(L, 2, "Belief:plan",
                                   NAMES("start", "finish", "minutes", "speed", "pitch", "swing", "noise",
                                         "below", "above", "effort", "seed"));
    double start[AXES], finish[AXES];
    Mission mission = {.start = option_place(&options, "start", belief->grid, start),
                       .finish = option_place(&options, "finish", belief->grid, finish),
                       .minutes = option_positive(&options, "minutes", NAN),
                       .speed = option_positive(&options, "speed", NAN),
                       .pitch = option_positive(&options, "pitch", NAN),
                       .swing = option_not_negative(&options, "swing", DEFAULT_SWING),
                       .noise = option_not_negative(&options, "noise", belief->noise),
                       .threshold = option_threshold(&options),
                       .effort = fmin(option_positive(&options, "effort", 1), MOST_EFFORT),
                       .seed = option_given(&options, "seed") ? option_seed(&options) : 1};
    if (mission.finish && !mission.start)
        bind_error(L, "%s: a finish needs a start", options.who);
    void **slot = bind_new(L, &path_type);
    const Path *path = *slot = plan(bind_context(L), belief, &mission);
    bind_made(L, options.who);
    lua_createtable(L, (int)path->count, 0);
    for (size_t n = 0; n < path->count; n++) {
        bind_push_numbers(L, path->point[n], AXES);
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
    return 1;
}

void bind_mission_functions(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"assess", assess_path}, {"check_path", check_path}, {"fly", fly}, {"plan", plan_path}, {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
    bind_define(L, &path_type);
}
