#include "bind/grid.h"

#include <limits.h>
#include <math.h>

#include "bind/options.h"
#include "bind/surplus.h"
#include "core/position.h"

static const char *const axis_names[] = {"x", "y", "z", NULL};

/* Pushes the table, with weak values, from each grid's address to its Lua value. */
static void push_known_grids(lua_State *L)
{
    if (luaL_getsubtable(L, LUA_REGISTRYINDEX, "plume.grids"))
        return;
    lua_newtable(L);
    lua_pushliteral(L, "v");
    lua_setfield(L, -2, "__mode");
    lua_setmetatable(L, -2);
}

static void remember(lua_State *L, const Grid *grid)
{
    push_known_grids(L);
    lua_pushvalue(L, -2);
    lua_rawsetp(L, -2, grid);
    lua_pop(L, 1);
}

void push_grid(lua_State *L, Grid *grid)
{
    push_known_grids(L);
    bool known = lua_rawgetp(L, -1, grid) != LUA_TNIL;
    lua_remove(L, -2);
    if (known)
        return;
    lua_pop(L, 1);
    void **slot = bind_new(L, &grid_type);
    *slot = grid_retain(grid);
    remember(L, grid);
}

static double coordinate(const Options *place, const char *name)
{
    if (!option_given(place, name))
        bind_error(place->L, "%s: the place has no %s", place->who, name);
    return option_number(place, name, NAN);
}

/* The centre of cell `index`, counted from 1; beyond the grid, a point outside it. */
static double centre_of(const Grid *grid, int axis, lua_Integer index)
{
    return index < 1 ? -INFINITY : index > grid->n[axis] ? INFINITY : grid_centre(grid, axis, (int)index - 1);
}

void check_place(lua_State *L, int index, const Grid *grid, const char *who, double point[AXES])
{
    const char *forms = "{x, y, z}, {lat =, lon =, depth =} or {i =, j =, k =}";
    if (!lua_istable(L, index))
        bind_type_error(L, index, who, "the place", forms);
    Options place = {L, lua_absindex(L, index), who};
    const char *depth = option_given(&place, "z") ? "z" : "depth";
    bool flat = grid->n[Z] == 1 && !option_given(&place, depth) && lua_rawlen(L, index) < AXES;
    int axes = flat ? Z : AXES; /* a single layer needs no depth */
    point[Z] = grid_centre(grid, Z, 0);
    if (lua_rawlen(L, index) >= (size_t)axes) {
        for (int axis = 0; axis < axes; axis++) {
            lua_rawgeti(L, place.index, axis + 1);
            point[axis] = bind_number(L, -1, who, axis_names[axis]);
            lua_pop(L, 1);
        }
    } else if (option_given(&place, "x")) {
        for (int axis = 0; axis < axes; axis++)
            point[axis] = coordinate(&place, axis == Z ? depth : axis_names[axis]);
    } else if (option_given(&place, "lat")) {
        if (!grid->lat)
            bind_error(L, "%s: the grid has no latitudes and longitudes; give the place as {x, y, z}", who);
        if (!position_to_metres(grid, coordinate(&place, "lat"), coordinate(&place, "lon"), &point[X],
                                &point[Y]))
            point[X] = point[Y] = NAN;
        point[Z] = flat ? point[Z] : coordinate(&place, depth);
    } else if (option_given(&place, "i")) {
        for (int axis = 0; axis < AXES; axis++) {
            const char *name = NAMES("i", "j", "k")[axis];
            coordinate(&place, name);
            point[axis] = centre_of(grid, axis, option_integer(&place, name, INT_MIN, INT_MAX, 0));
        }
    } else {
        bind_error(L, "%s: a place is %s", who, forms);
    }
}

size_t check_cell(lua_State *L, int index, const Grid *grid, const char *who)
{
    double point[AXES];
    int cell[AXES];
    check_place(L, index, grid, who, point);
    if (!grid_locate(grid, point, cell))
        bind_error(L,
                   "%s: the place is outside the grid, whose %d x %d x %d cells span x %g to %g, y %g to %g, "
                   "z %g to %g",
                   who, grid->n[X], grid->n[Y], grid->n[Z], grid->edges[X][0], grid->edges[X][grid->n[X]],
                   grid->edges[Y][0], grid->edges[Y][grid->n[Y]], grid->edges[Z][0],
                   grid->edges[Z][grid->n[Z]]);
    return grid_cell(grid, cell);
}

static int push_point(lua_State *L, const double point[AXES])
{
    for (int axis = 0; axis < AXES; axis++)
        lua_pushnumber(L, point[axis]);
    return AXES;
}

void call_at_cell(lua_State *L, int index, const Grid *grid, size_t cell)
{
    double point[AXES];
    grid_cell_centre(grid, cell, point);
    lua_pushvalue(L, index);
    lua_call(L, push_point(L, point), 1);
}

static void make_regular(lua_State *L, const Options *options, void **slot)
{
    double low[AXES], high[AXES], counts[AXES];
    int n[AXES];
    if (!option_numbers(options, "cells", counts, AXES))
        bind_error(L, "Grid: give cells = {nx, ny, nz} with x, y and z = {low, high}, or give edges");
    for (int axis = 0; axis < AXES; axis++) {
        double range[2];
        if (!(counts[axis] >= 1 && counts[axis] < INT_MAX) || counts[axis] != floor(counts[axis]))
            bind_error(L, "Grid: cells must be whole numbers from 1 to %d, not %g", INT_MAX - 1,
                       counts[axis]);
        if (!option_numbers(options, axis_names[axis], range, 2))
            bind_error(L, "Grid: %s = {low, high} is missing", axis_names[axis]);
        n[axis] = (int)counts[axis];
        low[axis] = range[0];
        high[axis] = range[1];
    }
    *slot = grid_regular(bind_context(L), n, low, high);
}

static void make_uneven(lua_State *L, const Options *options, void **slot)
{
    for (const char *const *name = NAMES("cells", "x", "y", "z"); *name; name++)
        if (option_given(options, *name))
            bind_error(L, "Grid: give edges or %s, not both", *name);
    option_push(options, "edges");
    Options edges = options_open(L, -1, "Grid: edges", axis_names);
    const double *lists[AXES];
    int n[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        size_t count = 0;
        if (option_push(&edges, axis_names[axis]))
            lists[axis] = bind_list(L, -1, edges.who, axis_names[axis], &count);
        if (count < 2)
            bind_error(L, "Grid: edges.%s needs at least two numbers", axis_names[axis]);
        n[axis] = (int)count - 1;
    }
    Grid *grid = *slot = grid_new(bind_context(L), n);
    for (int axis = 0; grid && axis < AXES; axis++)
        for (int index = 0; index <= n[axis]; index++)
            grid->edges[axis][index] = lists[axis][index];
}

static void read_wet(lua_State *L, int index, Grid *grid)
{
    bool listed = lua_istable(L, index);
    if (!listed && !lua_isfunction(L, index))
        bind_type_error(L, index, "Grid", "wet",
                        "a function(x, y, z) or a list, a GeoJSON file of land, or a Field");
    if (listed && lua_rawlen(L, index) != grid->cells)
        bind_error(L, "Grid: wet must have one value for each of the %zu cells, not %zu", grid->cells,
                   (size_t)lua_rawlen(L, index));
    for (size_t cell = 0; cell < grid->cells; cell++) {
        if (listed)
            lua_rawgeti(L, index, (lua_Integer)cell + 1);
        else
            call_at_cell(L, index, grid, cell);
        if (lua_isboolean(L, -1) || lua_isnil(L, -1))
            grid->wet[cell] = (uint8_t)lua_toboolean(L, -1);
        else
            grid->wet[cell] = (uint8_t)bind_integer(L, -1, "Grid", "wet, if not true or false,", 0, 1);
        lua_pop(L, 1);
    }
}

static void read_positions(lua_State *L, int index, Grid *grid)
{
    if (!lua_isfunction(L, index))
        bind_type_error(L, index, "Grid", "positions", "a function(x, y) that gives lat, lon");
    bind_try(L, "Grid", grid_add_positions(bind_context(L), grid));
    for (size_t column = 0; column < grid->cells / grid->n[Z]; column++) {
        lua_pushvalue(L, index);
        lua_pushnumber(L, grid_centre(grid, X, (int)(column % grid->n[X])));
        lua_pushnumber(L, grid_centre(grid, Y, (int)(column / grid->n[X])));
        lua_call(L, 2, 2);
        grid->lat[column] = bind_number(L, -2, "Grid", "the latitude from positions");
        grid->lon[column] = bind_number(L, -1, "Grid", "the longitude from positions");
        if (fabs(grid->lat[column]) > 90 || isinf(grid->lon[column]))
            bind_error(L, "Grid: positions gave lat %g, lon %g, which is not on Earth", grid->lat[column],
                       grid->lon[column]);
        lua_pop(L, 2);
    }
}

static int release_crs(lua_State *L)
{
    crs_release(*(Crs **)lua_touserdata(L, 1));
    return 0;
}

Crs **push_crs(lua_State *L)
{
    Crs **slot = bind_scratch(L, 1, sizeof(Crs *));
    lua_newtable(L);
    lua_pushcfunction(L, release_crs);
    lua_setfield(L, -2, "__gc");
    lua_setmetatable(L, -2);
    return slot;
}

Crs *option_crs(const Options *options)
{
    lua_State *L = options->L;
    if (!option_push(options, "crs"))
        return NULL;
    const char *text = lua_isinteger(L, -1) ? lua_pushfstring(L, "EPSG:%I", lua_tointeger(L, -1))
                                            : bind_string(L, -1, options->who, "crs");
    Crs **slot = push_crs(L), *crs = *slot = crs_new(bind_context(L), text);
    if (!crs)
        bind_try(L, options->who, BAD_INPUT);
    if (crs_unit(crs) != 1)
        bind_error(L,
                   "%s: the crs \"%.80s\" counts in units of %.6g m, and x and y are metres; give its "
                   "metric twin, or the region's UTM zone",
                   options->who, text, crs_unit(crs));
    return crs;
}

/* Replaces the grid on top of the stack by one with the land of the option `wet`, a file or a field. */
static void add_land(const Options *options)
{
    lua_State *L = options->L;
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    lua_getfield(L, -1, "plume.types.land");
    lua_pushvalue(L, -3);
    option_push(options, "wet");
    lua_pushstring(L, options->who);
    lua_call(L, 3, 1);
}

static int construct(lua_State *L)
{
    Options options =
        options_open(L, 1, "Grid", NAMES("cells", "x", "y", "z", "edges", "wet", "positions", "crs"));
    if (option_given(&options, "crs") && option_given(&options, "positions"))
        bind_error(L, "Grid: give crs or positions, not both");
    Crs *crs = option_crs(&options);
    void **slot = bind_new(L, &grid_type);
    int result = lua_gettop(L);
    (option_given(&options, "edges") ? make_uneven : make_regular)(L, &options, slot);
    lua_settop(L, result);
    bind_made(L, "Grid");
    bool has_wet = option_push(&options, "wet");
    bool has_source = has_wet && (lua_type(L, -1) == LUA_TSTRING || lua_isuserdata(L, -1));
    if (has_wet && !has_source)
        read_wet(L, result + 1, *slot);
    if (option_push(&options, "positions"))
        read_positions(L, lua_gettop(L), *slot);
    lua_settop(L, result);
    bind_try(L, "Grid", grid_finish(bind_context(L), *slot));
    if (crs)
        bind_try(L, "Grid", position_from_crs(bind_context(L), *slot, crs));
    remember(L, *slot);
    if (has_source)
        add_land(&options);
    return 1;
}

static int get_cells(lua_State *L)
{
    const Grid *grid = bind_self(L, &grid_type);
    lua_createtable(L, AXES, 0);
    for (int axis = 0; axis < AXES; axis++) {
        lua_pushinteger(L, grid->n[axis]);
        lua_rawseti(L, -2, axis + 1);
    }
    return 1;
}

static int get_edges(lua_State *L)
{
    const Grid *grid = bind_self(L, &grid_type);
    lua_createtable(L, 0, AXES);
    for (int axis = 0; axis < AXES; axis++)
        bind_set_numbers(L, axis_names[axis], grid->edges[axis], (size_t)grid->n[axis] + 1);
    return 1;
}

static int get_wet(lua_State *L)
{
    const Grid *grid = bind_self(L, &grid_type);
    lua_createtable(L, (int)grid->cells, 0);
    for (size_t cell = 0; cell < grid->cells; cell++) {
        lua_pushboolean(L, grid->wet[cell]);
        lua_rawseti(L, -2, (lua_Integer)cell + 1);
    }
    return 1;
}

static int get_safe_depths(lua_State *L)
{
    const Grid *grid = bind_self(L, &grid_type);
    size_t columns = grid->cells / grid->n[Z];
    lua_createtable(L, (int)columns, 0);
    for (size_t column = 0; column < columns; column++) {
        DepthRange range = safe_range(grid, column);
        if (depths_are_empty(range)) {
            lua_pushboolean(L, false);
        } else {
            bind_push_numbers(L, (double[]){range.top, range.bottom}, 2);
        }
        lua_rawseti(L, -2, (lua_Integer)column + 1);
    }
    return 1;
}

static int get_wet_cells(lua_State *L)
{
    const Grid *grid = bind_self(L, &grid_type);
    lua_pushinteger(L, (lua_Integer)grid->wet_cells);
    return 1;
}

static int get_has_positions(lua_State *L)
{
    const Grid *grid = bind_self(L, &grid_type);
    lua_pushboolean(L, grid->lat != NULL);
    return 1;
}

static int get_crs(lua_State *L)
{
    const Grid *grid = bind_self(L, &grid_type);
    lua_pushstring(L, grid->crs ? crs_text(grid->crs) : NULL);
    return 1;
}

static int locate(lua_State *L)
{
    refuse_surplus(L, "Grid:locate", 1);
    const Grid *grid = bind_self(L, &grid_type);
    double point[AXES];
    int index[AXES];
    check_place(L, 2, grid, "Grid:locate", point);
    if (!grid_locate(grid, point, index)) {
        lua_pushnil(L);
        return 1;
    }
    for (int axis = 0; axis < AXES; axis++)
        lua_pushinteger(L, index[axis] + 1);
    return AXES;
}

static int centre(lua_State *L)
{
    refuse_surplus(L, "Grid:centre", 1);
    const Grid *grid = bind_self(L, &grid_type);
    double point[AXES];
    grid_cell_centre(grid, check_cell(L, 2, grid, "Grid:centre"), point);
    return push_point(L, point);
}

static int metres(lua_State *L)
{
    refuse_surplus(L, "Grid:metres", 1);
    double point[AXES];
    check_place(L, 2, bind_self(L, &grid_type), "Grid:metres", point);
    return push_point(L, point);
}

static int latlon(lua_State *L)
{
    refuse_surplus(L, "Grid:latlon", 1);
    const Grid *grid = bind_self(L, &grid_type);
    double point[AXES], lat, lon;
    check_place(L, 2, grid, "Grid:latlon", point);
    if (!position_to_degrees(grid, point[X], point[Y], &lat, &lon))
        bind_error(L, "Grid:latlon: %s",
                   grid->lat ? "the place is outside the grid"
                             : "the grid has no latitudes and longitudes; give it a crs, or read its "
                               "forecast with grid_file");
    lua_pushnumber(L, lat);
    lua_pushnumber(L, lon);
    return 2;
}

static void release(void *grid)
{
    grid_release(grid);
}

static size_t bytes(const void *grid)
{
    return ((const Grid *)grid)->arena.bytes;
}

static const luaL_Reg properties[] = {
    {"cells", get_cells},
    {"crs", get_crs},
    {"edges", get_edges},
    {"has_positions", get_has_positions},
    {"safe_depths", get_safe_depths},
    {"wet", get_wet},
    {"wet_cells", get_wet_cells},
    {NULL, NULL},
};

static const luaL_Reg methods[] = {
    {"centre", centre}, {"latlon", latlon}, {"locate", locate}, {"metres", metres}, {NULL, NULL},
};

const BindType grid_type = {.name = "Grid",
                            .release = release,
                            .bytes = bytes,
                            .construct = construct,
                            .properties = properties,
                            .methods = methods};
