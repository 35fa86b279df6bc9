#include "bind/field_file.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#include "bind/field.h"
#include "bind/field_operations.h"
#include "bind/grid.h"
#include "core/geo/regrid.h"
#include "io/currents/read.h"
#include "io/forecast/contents.h"
#include "io/forecast/read.h"
#include "io/stored/geotiff.h"

static const char *const role_names[] = {"x", "y", "z", "time", NULL};

/* A finite number, or a list of them, which lives on the stack. */
static Numbers option_list(const Options *options, const char *name)
{
    lua_State *L = options->L;
    if (!option_push(options, name))
        return (Numbers){0};
    if (lua_type(L, -1) == LUA_TNUMBER) {
        lua_newtable(L);
        lua_insert(L, -2);
        lua_rawseti(L, -2, 1);
    }
    Numbers list;
    list.values = bind_list(L, -1, options->who, name, &list.count);
    if (list.count == 0)
        bind_error(L, "%s: %s is empty", options->who, name);
    for (size_t n = 0; n < list.count; n++)
        if (!isfinite(list.values[n]))
            bind_error(L, "%s: %s[%zu] must be finite", options->who, name, n + 1);
    return list;
}

static void read_dimensions(const Options *options, Request *request)
{
    lua_State *L = options->L;
    if (option_push(options, "axes")) {
        int table = lua_gettop(L);
        Options axes = options_open(L, table, lua_pushfstring(L, "%s: axes", options->who), role_names);
        for (int role = 0; role < FORECAST_AXES; role++)
            request->axes[role] = option_string(&axes, role_names[role], NULL);
    }
    if (!option_push(options, "select"))
        return;
    if (!lua_istable(L, -1))
        bind_type_error(L, -1, options->who, "select", "a table such as {member = 1}");
    int count = 0;
    for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) {
        if (count == NETCDF_MAX_RANK)
            bind_error(L, "%s: select names more than %d dimensions", options->who, NETCDF_MAX_RANK);
        Selection *selection = &request->select[count++];
        selection->dimension = bind_string(L, -2, options->who, "each key of select");
        selection->index = (size_t)bind_integer(L, -1, options->who, "each index in select", 1, INT_MAX) - 1;
    }
}

/* The name of a variable; "" for false, and NULL to look for one. */
static const char *option_variable(const Options *options, const char *name)
{
    lua_State *L = options->L;
    if (!option_push(options, name))
        return NULL;
    if (!lua_isboolean(L, -1) && lua_type(L, -1) != LUA_TSTRING)
        bind_type_error(L, -1, options->who, name, "a variable's name or false");
    return !lua_isboolean(L, -1) ? lua_tostring(L, -1) : lua_toboolean(L, -1) ? NULL : "";
}

static void read_geometry(const Options *options, Request *request)
{
    double *spacing = request->spacing;
    bool spaced = option_push(options, "spacing");
    if (spaced && lua_type(options->L, -1) == LUA_TNUMBER)
        spacing[X] = spacing[Y] = lua_tonumber(options->L, -1);
    else
        option_numbers(options, "spacing", spacing, 2);
    if (spaced && !(spacing[X] > 0 && spacing[Y] > 0 && isfinite(spacing[X] + spacing[Y])))
        bind_error(options->L, "%s: spacing must be {dx, dy}, both finite and above 0, or one such number",
                   options->who);
    request->depths = option_list(options, "depths");
    request->levels = option_list(options, "levels");
    if (option_given(options, "positive"))
        request->downward = option_choice(options, "positive", NAMES("up", "down"), 0) ? 1 : -1;
    request->vtransform = (int)option_integer(options, "vtransform", 1, 2, 0);
    request->thickness = option_variable(options, "thickness");
}

static void read_target(const Options *options, Request *request)
{
    request->crs = option_crs(options);
    if (!option_push(options, "grid"))
        return;
    request->grid = bind_check(options->L, -1, &grid_type, options->who, "grid");
    for (const char *const *name = NAMES("x", "y", "z", "lat", "lon", "depths"); *name; name++)
        if (option_given(options, *name))
            bind_error(options->L, "%s: give grid or %s, not both", options->who, *name);
}

static void read_gaps(const Options *options, Request *request)
{
    lua_State *L = options->L;
    request->mask = option_variable(options, "mask");
    request->missing = option_list(options, "missing");
    double *valid = bind_scratch(L, 2, sizeof *valid);
    if (!option_numbers(options, "valid", valid, 2))
        return;
    if (!(valid[0] <= valid[1]))
        bind_error(L, "%s: valid must be {low, high}, with the low end first", options->who);
    request->valid = (Numbers){valid, 2};
}

#define READING_OPTIONS                                                                                      \
    "x", "y", "z", "lat", "lon", "time", "depths", "grid", "crs", "grid_file", "axes", "select", "spacing",  \
        "levels", "positive", "vtransform", "thickness", "epoch", "mask", "missing", "valid"

static Request read_request(const Options *options, const char *variable)
{
    luaL_checkstack(options->L, 2 * LUA_MINSTACK, NULL);
    Request request = {.variable = variable,
                       .grid_file = option_push(options, "grid_file")
                                        ? bind_path(options->L, -1, options->who, "grid_file")
                                        : NULL,
                       .epoch = option_string(options, "epoch", NULL),
                       .crop = option_ranges(options)};
    read_dimensions(options, &request);
    read_geometry(options, &request);
    read_target(options, &request);
    read_gaps(options, &request);
    return request;
}

static int read_field(lua_State *L)
{
    if (lua_istable(L, 2) && lua_isnone(L, 3)) {
        lua_pushnil(L);
        lua_insert(L, 2);
    }
    lua_settop(L, 3);
    Options options = options_open(L, 3, "Field.read", NAMES(READING_OPTIONS));
    size_t files;
    const char **paths = bind_paths(L, 1, options.who, &files);
    Request request =
        read_request(&options, lua_isnil(L, 2) ? "" : bind_string(L, 2, options.who, "the variable"));
    void **slot = bind_new(L, &field_type);
    *slot = forecast_read(bind_context(L), paths, files, &request);
    return bind_made(L, NULL);
}

static int read_currents(lua_State *L)
{
    lua_settop(L, 2);
    Options options =
        options_open(L, 2, "Field.currents", NAMES(READING_OPTIONS, "u", "v", "along", "units"));
    size_t files;
    const char **paths = bind_paths(L, 1, options.who, &files);
    Request request = read_request(&options, "");
    CurrentRequest asked = {.names = {option_string(&options, "u", NULL), option_string(&options, "v", NULL)},
                            .units = option_string(&options, "units", NULL)};
    if (!asked.names[X] != !asked.names[Y])
        bind_error(L, "%s: give both u and v, or neither", options.who);
    if (option_given(&options, "along"))
        asked.directions =
            option_choice(&options, "along", NAMES("east", "axes"), 0) ? ALONG_AXES : EAST_AND_NORTH;
    lua_createtable(L, 2, 0);
    void **slots[2];
    for (int role = X; role <= Y; role++) {
        slots[role] = bind_new(L, &field_type);
        lua_rawseti(L, -2, role + 1);
    }
    Field *current[2];
    bind_try(L, NULL, currents_read(bind_context(L), paths, files, &request, &asked, current));
    for (int role = X; role <= Y; role++) {
        *slots[role] = current[role];
        lua_rawgeti(L, -1, role + 1);
        lua_pop(L, bind_made(L, NULL));
    }
    return 1;
}

static int write_field(lua_State *L)
{
    const Field *field = bind_self(L, &field_type);
    Options options = options_open(L, 3, "Field:write", NAMES("compact", "precision", "title", "overwrite"));
    const char *path = bind_path(L, 2, options.who, "the path");
    Storage storage = {option_boolean(&options, "compact", false), option_positive(&options, "precision", 0),
                       option_string(&options, "title", NULL)};
    const char *extension = strrchr(path, '.');
    bool raster = extension && (strcasecmp(extension, ".tif") == 0 || strcasecmp(extension, ".tiff") == 0);
    bind_try(L, NULL, (raster ? geotiff_write : field_write)(bind_context(L), path, field, storage));
    return 0;
}

int core_write_fields(lua_State *L)
{
    const char *who = "Belief:write";
    size_t count = (size_t)lua_gettop(L) - 2;
    Storage storage = {.title = luaL_checkstring(L, 2)};
    luaL_checkany(L, 3);
    const char *path = bind_path(L, 1, who, "the path");
    const Field **fields = bind_scratch(L, count, sizeof(const Field *));
    for (size_t n = 0; n < count; n++)
        fields[n] = bind_check(L, (int)n + 3, &field_type, who, "each map");
    bind_try(L, NULL, fields_write(bind_context(L), path, fields, count, storage));
    return 0;
}

static int regrid(lua_State *L)
{
    const Field *field = bind_self(L, &field_type);
    Grid *grid = bind_check(L, 2, &grid_type, "Field:regrid", "the argument");
    void **slot = bind_new(L, &field_type);
    *slot = field_regrid(bind_context(L), field, grid);
    return bind_made(L, "Field:regrid");
}

static void set_text(lua_State *L, const char *key, const char *text)
{
    lua_pushstring(L, text);
    lua_setfield(L, -2, key);
}

static void push_variable(lua_State *L, const ListedVariable *listed)
{
    const NetcdfVariable *variable = listed->variable;
    const char *long_name = netcdf_text(variable, "long_name");
    lua_newtable(L);
    set_text(L, "name", variable->path);
    set_text(L, "units", netcdf_text(variable, "units"));
    set_text(L, "description", *long_name ? long_name : netcdf_text(variable, "standard_name"));
    lua_newtable(L);
    for (int d = 0; d < variable->rank; d++) {
        lua_pushstring(L, variable->dimensions[d].name);
        lua_rawseti(L, -2, d + 1);
    }
    lua_setfield(L, -2, "dimensions");
    if (!listed->is_field)
        return;
    lua_newtable(L);
    for (int axis = 0; axis < AXES; axis++) {
        lua_pushinteger(L, (lua_Integer)listed->lengths[axis]);
        lua_rawseti(L, -2, axis + 1);
    }
    lua_setfield(L, -2, "cells");
    bind_set_integer(L, "frames", (lua_Integer)listed->lengths[TIME]);
}

static void push_axis(lua_State *L, const ListedAxis *axis)
{
    lua_newtable(L);
    set_text(L, "name", axis->name);
    set_text(L, "units", axis->units);
    set_text(L, "axis", axis->role == NO_ROLE ? "position" : role_names[axis->role]);
    bind_set_integer(L, "length", (lua_Integer)axis->length);
    if (!isnan(axis->least))
        bind_set_numbers(L, "range", (double[]){axis->least, axis->most}, 2);
}

static int push_contents(lua_State *L)
{
    const Contents *contents = lua_touserdata(L, 1);
    lua_newtable(L);
    lua_newtable(L);
    for (size_t n = 0; n < contents->variable_count; n++) {
        push_variable(L, &contents->variables[n]);
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
    lua_setfield(L, -2, "variables");
    lua_newtable(L);
    for (size_t n = 0; n < contents->axis_count; n++) {
        push_axis(L, &contents->axes[n]);
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
    lua_setfield(L, -2, "axes");
    bind_set_numbers(L, "times", contents->times.seconds, contents->times.count);
    return 1;
}

/* The file is open, so no Lua error may leave this function. */
static Status list_contents(Context *ctx, const NetcdfFile *file, void *L)
{
    Arena arena = {0};
    Contents contents;
    Status status = contents_list(ctx, &arena, file, &contents);
    lua_pushcfunction(L, push_contents);
    lua_pushlightuserdata(L, &contents);
    if (status == OK && lua_pcall(L, 1, 1, 0) != LUA_OK)
        status = fail(ctx, NO_MEMORY, "%s", lua_tostring(L, -1));
    arena_free(&arena);
    return status;
}

static int info(lua_State *L)
{
    const char *path = bind_path(L, 1, "Field.info", "the path");
    bind_try(L, NULL, netcdf_read_file(bind_context(L), path, list_contents, L));
    set_text(L, "path", path);
    return 1;
}

static const luaL_Reg functions[] = {
    {"currents", read_currents}, {"info", info}, {"read", read_field}, {NULL, NULL}};
static const luaL_Reg methods[] = {{"regrid", regrid}, {"write", write_field}, {NULL, NULL}};

const BindType field_file_extension = {.name = "Field", .functions = functions, .methods = methods};
