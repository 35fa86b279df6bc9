#include "bind/module.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "bind/answers.h"
#include "bind/belief.h"
#include "bind/canvas.h"
#include "bind/compare.h"
#include "bind/data.h"
#include "bind/field.h"
#include "bind/field_file.h"
#include "bind/field_operations.h"
#include "bind/fit.h"
#include "bind/fit_checks.h"
#include "bind/folder.h"
#include "bind/grid.h"
#include "bind/measure.h"
#include "bind/mission.h"
#include "bind/model.h"
#include "bind/options.h"
#include "bind/path.h"
#include "bind/scatter.h"
#include "bind/time.h"
#include "bind/track.h"
#include "core/blas.h"
#include "core/position.h"
#include "core/text.h"
#include "io/encoding.h"
#include "io/replace.h"

static void print_warning(void *listener, const char *message)
{
    (void)listener;
    char text[1024];
    snprintf(text, sizeof text, "%s", message);
    text_make_printable(text);
    fprintf(stderr, "warning: %s\n", text);
}

static int core_clock(lua_State *L)
{
    lua_pushnumber(L, wall_clock());
    return 1;
}

static int core_threads(lua_State *L)
{
    Context *ctx = bind_context(L);
    if (!lua_isnoneornil(L, 1))
        ctx->threads = (int)bind_integer(L, 1, "plume.threads", "the count", 1, MOST_THREADS);
    lua_pushinteger(L, ctx->threads);
    return 1;
}

/* core.library(prefix): errors are not placed in chunks whose source starts so. */
static int core_library(lua_State *L)
{
    lua_settop(L, 1);
    lua_setfield(L, LUA_REGISTRYINDEX, "plume.library");
    return 0;
}

static int core_fail(lua_State *L)
{
    bind_error(L, "%s", luaL_checkstring(L, 1));
}

/* core.try(f, ...): f's first result, or else nil, the error, and its kind if it has one. */
static int core_try(lua_State *L)
{
    static const char *const kinds[INTERRUPTED + 1] = {
        [NOT_FOUND] = "not found", [UNREACHABLE] = "unreachable", [NO_MEMORY] = "no memory"};
    bind_context(L)->status = OK;
    int outcome = lua_pcall(L, lua_gettop(L) - 1, 1, 0);
    if (outcome == LUA_OK)
        return 1;
    lua_pushnil(L);
    lua_insert(L, -2);
    lua_pushstring(L, kinds[outcome == LUA_ERRMEM ? NO_MEMORY : bind_context(L)->status]);
    return 3;
}

/* core.type_error(who, what, expected, value) */
static int core_type_error(lua_State *L)
{
    bind_type_error(L, 4, luaL_checkstring(L, 1), luaL_checkstring(L, 2), luaL_checkstring(L, 3));
}

static int core_warn(lua_State *L)
{
    warning(bind_context(L), "%s", luaL_checkstring(L, 1));
    return 0;
}

/* core.progress(task, done, total, detail) */
static int core_progress(lua_State *L)
{
    Progress progress = {.task = luaL_checkstring(L, 1),
                         .done = luaL_checknumber(L, 2),
                         .total = luaL_checknumber(L, 3),
                         .detail = luaL_optstring(L, 4, NULL),
                         .from_lua = true};
    bind_try(L, progress.task, report(bind_context(L), progress));
    return 0;
}

/* core.options(who, options, names): the checked table, or an empty one for nil. */
static int core_options(lua_State *L)
{
    luaL_checktype(L, 3, LUA_TTABLE);
    size_t count = lua_rawlen(L, 3);
    const char **names = bind_scratch(L, count + 1, sizeof *names);
    for (size_t n = 0; n < count; n++) {
        lua_rawgeti(L, 3, (lua_Integer)n + 1);
        names[n] = bind_string(L, -1, "options", "a name");
        lua_pop(L, 1);
    }
    if (options_open(L, 2, luaL_checkstring(L, 1), names).index)
        lua_pushvalue(L, 2);
    else
        lua_newtable(L);
    return 1;
}

/* core.offset(lat, lon, to_lat, to_lon): metres east and north. */
static int core_offset(lua_State *L)
{
    Geodesic way = position_geodesic(luaL_checknumber(L, 1), luaL_checknumber(L, 2), luaL_checknumber(L, 3),
                                     luaL_checknumber(L, 4));
    lua_pushnumber(L, way.metres * sin(way.mean_azimuth));
    lua_pushnumber(L, way.metres * cos(way.mean_azimuth));
    return 2;
}

static int push_text(lua_State *L)
{
    lua_pushstring(L, lua_touserdata(L, 1));
    return 1;
}

/* core.read_text(path, encoding): the file as UTF-8. */
static int core_read_text(lua_State *L)
{
    const char *encoding = lua_isnoneornil(L, 2) ? NULL : bind_string(L, 2, "read", "encoding");
    const char *path = bind_path(L, 1, "read", "the path");
    char *text = encoding_read_file(bind_context(L), path, encoding);
    bind_try(L, path, text ? OK : bind_context(L)->status);
    lua_pushcfunction(L, push_text);
    lua_pushlightuserdata(L, text);
    int outcome = lua_pcall(L, 1, 1, 0); /* so that the text is freed even if Lua has no room for it */
    free(text);
    return outcome == LUA_OK ? 1 : lua_error(L);
}

/* core.write_file(path, text) */
static int core_write_file(lua_State *L)
{
    size_t size;
    const char *path = bind_path(L, 1, "write", "the path"), *bytes = luaL_checklstring(L, 2, &size);
    bind_try(L, NULL, replace_file_with_bytes(bind_context(L), path, bytes, size));
    return 0;
}

static const luaL_Reg functions[] = {
    {"bytes", object_bytes},
    {"clock", core_clock},
    {"compare", core_compare},
    {"evaluate", core_evaluate},
    {"fail", core_fail},
    {"format_time", core_format_time},
    {"krige", core_krige},
    {"parse_time", core_parse_time},
    {"library", core_library},
    {"metatable", object_metatable},
    {"offset", core_offset},
    {"options", core_options},
    {"prior", core_prior},
    {"progress", core_progress},
    {"read_rows", core_read_rows},
    {"read_text", core_read_text},
    {"sample_through", core_sample_through},
    {"score_cells", core_score_cells},
    {"threads", core_threads},
    {"try", core_try},
    {"type_error", core_type_error},
    {"track_of", core_track_of},
    {"unit", core_unit},
    {"warn", core_warn},
    {"write_fields", core_write_fields},
    {"write_file", core_write_file},
    {NULL, NULL},
};

static const BindType *const types[] = {
    &canvas_type, &grid_type, &field_type,  &track_type,   &model_type,
    &fit_type,    &data_type, &belief_type, &scatter_type,
};

static const BindType *const extensions[] = {
    &field_file_extension,
    &field_operations_extension,
    &model_prior_extension,
    &track_rows_extension,
};

/* As a module, this is linked so that it runs before the constructor of any library that it brings. */
__attribute__((constructor)) static void before_libraries(void)
{
    blas_before_loading();
}

int luaopen_plume_core(lua_State *L)
{
    blas_after_loading();
    Context *ctx = bind_context(L);
    if (!ctx->on_warning)
        ctx->on_warning = print_warning;

    luaL_newlib(L, functions);
    bind_answer_functions(L);
    bind_fit_checks(L);
    bind_folder_functions(L);
    bind_measure_functions(L);
    lua_pushliteral(L, PLUME_VERSION);
    lua_setfield(L, -2, "version");
    lua_newtable(L);
    lua_setfield(L, -2, "metatables");
    for (size_t n = 0; n < COUNT_OF(types); n++)
        bind_define(L, types[n]);
    for (size_t n = 0; n < COUNT_OF(extensions); n++)
        bind_extend(L, extensions[n]);
    bind_mission_functions(L);
    bind_path_functions(L);
    return 1;
}
