#include "bind/obstacles.h"

#include <math.h>

#include "bind/grid.h"
#include "bind/options.h"
#include "bind/track.h"
#include "core/geo/crs.h"
#include "mission/obstacles.h"

/* GEOS does not say what it holds; this is about what a coast at a mission's size takes. */
enum { TYPICAL_BYTES = 1 << 18 };

static void release(void *obstacles)
{
    obstacles_free(obstacles);
}

static size_t bytes(const void *obstacles)
{
    (void)obstacles;
    return TYPICAL_BYTES;
}

const BindType obstacles_type = {.name = "Obstacles", .release = release, .bytes = bytes};

/* Reads the area on top of the stack. Its scratch space goes into the list at `keeper`. */
static Area read_area(lua_State *L, const char *who, int keeper)
{
    Options table = {L, lua_gettop(L), who};
    Area area = {.name = option_string(&table, "name", ""),
                 .degrees = option_boolean(&table, "degrees", false),
                 .rings = lua_rawlen(L, table.index)};
    area.ring = bind_scratch(L, area.rings, sizeof *area.ring);
    luaL_ref(L, keeper);
    for (size_t n = 0; n < area.rings; n++) {
        lua_rawgeti(L, table.index, (lua_Integer)n + 1);
        area.ring[n].point = (double(*)[2])bind_list(L, -1, who, "a ring", &area.ring[n].count);
        area.ring[n].count /= 2;
        luaL_ref(L, keeper);
        lua_pop(L, 1);
    }
    return area;
}

static int new_obstacles(lua_State *L)
{
    const char *who = luaL_checkstring(L, 1);
    const Grid *grid = bind_check(L, 2, &grid_type, who, "grid");
    bool around = lua_isnoneornil(L, 4);
    double clearance = luaL_optnumber(L, 4, 0);
    size_t count = lua_rawlen(L, 3);
    Area *areas = bind_scratch(L, count, sizeof *areas);
    lua_newtable(L);
    for (size_t n = 0; n < count; n++) {
        lua_rawgeti(L, 3, (lua_Integer)n + 1);
        areas[n] = read_area(L, who, lua_gettop(L) - 1);
        lua_pop(L, 1);
    }
    void **slot = bind_new(L, &obstacles_type);
    *slot = around ? obstacles_around(bind_context(L), grid, areas, count)
                   : obstacles_new(bind_context(L), grid, areas, count, clearance);
    return bind_made(L, who);
}

static void append(lua_State *L)
{
    lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
}

/* Adds to the last ring of the list on top of the stack. */
static void add_point(void *listener, bool first, double x, double y)
{
    lua_State *L = listener;
    if (first) {
        lua_newtable(L);
        append(L);
    }
    lua_rawgeti(L, -1, (lua_Integer)lua_rawlen(L, -1));
    lua_pushnumber(L, x);
    append(L);
    lua_pushnumber(L, y);
    append(L);
    lua_pop(L, 1);
}

static int outlines(lua_State *L)
{
    const Obstacles *obstacles = bind_self(L, &obstacles_type);
    lua_newtable(L);
    for (size_t n = 1; n < obstacles_count(obstacles); n++) {
        lua_newtable(L);
        obstacles_outline(obstacles, n, add_point, L);
        append(L);
    }
    return 1;
}

static int box_is_clear(lua_State *L)
{
    const double low[] = {luaL_checknumber(L, 2), luaL_checknumber(L, 3)};
    const double high[] = {luaL_checknumber(L, 4), luaL_checknumber(L, 5)};
    lua_pushboolean(L, obstacles_clear_box(bind_self(L, &obstacles_type), low, high));
    return 1;
}

static int line_is_clear(lua_State *L)
{
    const double from[] = {luaL_checknumber(L, 2), luaL_checknumber(L, 3)};
    const double to[] = {luaL_checknumber(L, 4), luaL_checknumber(L, 5)};
    lua_pushboolean(L, obstacles_clear(bind_self(L, &obstacles_type), from, to));
    return 1;
}

/* with_land(who, grid, wet, tops, bottoms): a copy with other wet cells, and with its safe depths narrowed if
 * those are given for each column. */
static int with_land(lua_State *L)
{
    const char *who = luaL_checkstring(L, 1);
    const Grid *grid = bind_check(L, 2, &grid_type, who, "grid");
    bool narrows = lua_istable(L, 4) && lua_istable(L, 5);
    luaL_checktype(L, 3, LUA_TTABLE);
    void **slot = bind_new(L, &grid_type);
    Grid *copy = *slot = grid_copy(bind_context(L), grid, grid);
    bind_made(L, who);
    for (size_t cell = 0; cell < grid->cells; cell++) {
        lua_rawgeti(L, 3, (lua_Integer)cell + 1);
        copy->wet[cell] = (uint8_t)lua_toboolean(L, -1);
        lua_pop(L, 1);
    }
    if (narrows)
        bind_try(L, who, safe_range_prepare(bind_context(L), copy));
    for (size_t column = 0; narrows && column < grid->cells / grid->n[Z]; column++) {
        lua_rawgeti(L, 4, (lua_Integer)column + 1);
        lua_rawgeti(L, 5, (lua_Integer)column + 1);
        safe_range_narrow(copy, column, (DepthRange){lua_tonumber(L, -2), lua_tonumber(L, -1)});
        lua_pop(L, 2);
    }
    bind_try(L, who, grid_finish(bind_context(L), copy));
    push_grid(L, copy);
    return 1;
}

/* sample_cells(track, grid): lists by name, of the samples that lie within the grid. */
static int sample_cells(lua_State *L)
{
    static const char *const names[] = {"x", "y", "z", "column", "layer", "segment"};
    enum { LISTS = COUNT_OF(names), RESULT = 3 };
    const Track *track = bind_self(L, &track_type);
    const Grid *grid = bind_check(L, 2, &grid_type, "sample_cells", "grid");
    lua_settop(L, 2);
    for (int n = 0; n <= LISTS; n++)
        lua_newtable(L);
    lua_Integer count = 0;
    for (const Sample *sample = track->samples; sample < track->samples + track->count; sample++) {
        double point[AXES];
        int index[AXES];
        if (!sample_point(sample, grid, point) || !grid_locate(grid, point, index))
            continue;
        count++;
        for (int axis = 0; axis < AXES; axis++)
            lua_pushnumber(L, point[axis]);
        lua_pushinteger(L, (lua_Integer)index[Y] * grid->n[X] + index[X] + 1);
        lua_pushinteger(L, index[Z] + 1);
        lua_pushinteger(L, sample->segment);
        for (int n = LISTS; n > 0; n--)
            lua_rawseti(L, RESULT + n, count);
    }
    for (int n = LISTS; n > 0; n--)
        lua_setfield(L, RESULT, names[n - 1]);
    return 1;
}

static void release_crs(void *crs)
{
    crs_release(crs);
}

static size_t crs_bytes(const void *crs)
{
    (void)crs;
    return TYPICAL_BYTES;
}

static const BindType crs_type = {.name = "Crs", .release = release_crs, .bytes = crs_bytes};

static int new_crs(lua_State *L)
{
    const char *who = luaL_checkstring(L, 1), *definition = bind_string(L, 2, who, "the crs");
    void **slot = bind_new(L, &crs_type);
    const Crs *crs = *slot = crs_of_positions(bind_context(L), definition);
    bind_try(L, who, crs ? OK : BAD_FILE);
    lua_pushboolean(L, crs_is_projected(crs));
    lua_pushnumber(L, crs_height_unit(crs));
    return 3;
}

static int to_degrees(lua_State *L)
{
    const char *who = luaL_checkstring(L, 1);
    const Crs *crs = bind_check(L, 2, &crs_type, who, "the crs");
    size_t count;
    double *ring = bind_list(L, 3, who, "a ring", &count);
    bool placed = true;
    for (size_t n = 0; n + 1 < count && placed; n += 2)
        placed =
            crs_to_degrees(crs, ring[n] * crs_unit(crs), ring[n + 1] * crs_unit(crs), &ring[n + 1], &ring[n]);
    if (!placed)
        bind_error(L, "%s: a position lies beyond the reach of %s", who, crs_text(crs));
    bind_push_numbers(L, ring, count);
    return 1;
}

void bind_obstacle_functions(lua_State *L)
{
    static const luaL_Reg functions[] = {{"box_is_clear", box_is_clear},
                                         {"line_is_clear", line_is_clear},
                                         {"sample_cells", sample_cells},
                                         {"with_land", with_land},
                                         {"obstacles", new_obstacles},
                                         {"outlines", outlines},
                                         {"to_degrees", to_degrees},
                                         {"crs", new_crs},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    bind_define(L, &obstacles_type);
    bind_define(L, &crs_type);
}
