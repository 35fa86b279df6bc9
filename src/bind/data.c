#include "bind/data.h"

#include <math.h>
#include <string.h>

#include "bind/field.h"
#include "bind/track.h"
#include "infer/likelihood/pooling.h"

/* Without the option, there is a `constant` or no covariate. */
static Covariates push_covariates_or(const Options *options, Grid *grid, bool constant)
{
    lua_State *L = options->L;
    Covariates covariates = {.beta_variance = option_positive(options, "beta_variance", INFINITY)};
    lua_newtable(L);
    int keeper = lua_gettop(L);
    if (!option_push(options, "covariates"))
        bind_push_numbers(L, (double[]){1}, constant);
    if (!lua_istable(L, -1))
        bind_type_error(L, -1, options->who, "covariates", "a list of numbers, functions or fields");
    covariates.count = lua_rawlen(L, -1);
    covariates.fields = bind_scratch(L, covariates.count, sizeof(const Field *));
    lua_setfield(L, keeper, "fields");
    for (size_t n = 0; n < covariates.count; n++) {
        lua_rawgeti(L, keeper + 1, (lua_Integer)n + 1);
        covariates.fields[n] = push_as_field(L, -1, grid, options->who, "a covariate");
        lua_rawseti(L, keeper, (lua_Integer)n + 1);
        lua_pop(L, 1);
    }
    lua_settop(L, keeper);
    return covariates;
}

Covariates push_covariates(const Options *options, Grid *grid)
{
    return push_covariates_or(options, grid, false);
}

void check_is_data(lua_State *L, int index, const char *who)
{
    if (!bind_test(L, index, &field_type) && !bind_test(L, index, &track_type))
        bind_type_error(L, index, who, "the data", "a Field or a Track, such as field:ar1().innovations");
}

Data *push_data(int index, Grid *grid, const Options *options)
{
    lua_State *L = options->L;
    Context *ctx = bind_context(L);
    const Field *field = bind_test(L, index, &field_type);
    const Track *track = bind_test(L, index, &track_type);
    check_is_data(L, index, options->who);
    bool by_row = option_row_noise(options);
    if (by_row && !track)
        bind_error(L, "%s: noise = \"sd\" is for a track, whose rows have an sd; for a field give a number",
                   options->who);
    Covariates covariates = push_covariates_or(options, grid, track != NULL);
    void **slot = bind_new(L, &data_type);
    *slot = field ? data_from_field(ctx, grid, field) : data_from_track(ctx, grid, track);
    bind_made(L, options->who);
    if (covariates.count)
        bind_try(
            L, options->who,
            data_set_covariates(ctx, *slot, covariates.fields, covariates.count, covariates.beta_variance));
    if (by_row || (track && track->sd_is_noise && !option_given(options, "noise")))
        bind_try(L, options->who, data_set_row_noise(ctx, *slot, track));
    if (!by_row && ((Data *)*slot)->group->relative)
        bind_try(L, options->who, drop_contradicted_row_noise(ctx, *slot));
    lua_insert(L, -2);
    lua_setiuservalue(L, -2, 1);
    return *slot;
}

bool option_row_noise(const Options *options)
{
    lua_State *L = options->L;
    if (!option_push(options, "noise"))
        return false;
    bool by_row = lua_type(L, -1) == LUA_TSTRING;
    if (by_row && strcmp(lua_tostring(L, -1), "sd") != 0)
        bind_type_error(L, -1, options->who, "noise", "a number or \"sd\"");
    lua_pop(L, 1);
    return by_row;
}

static void push_covariate_functions(const Options *options)
{
    lua_State *L = options->L;
    lua_newtable(L);
    if (!option_push(options, "covariates"))
        return;
    for (lua_Integer n = (lua_Integer)lua_rawlen(L, -1); n > 0; n--) {
        if (lua_rawgeti(L, -1, n) == LUA_TFUNCTION)
            lua_rawseti(L, -3, n);
        else
            lua_pop(L, 1);
    }
    lua_pop(L, 1);
}

void push_inputs(int index, int made, const Options *options)
{
    lua_State *L = options->L;
    lua_newtable(L);
    lua_pushvalue(L, index);
    lua_setfield(L, -2, "data");
    lua_pushvalue(L, made);
    lua_setfield(L, -2, "observations");
    lua_getiuservalue(L, made, 1);
    lua_setfield(L, -2, "covariates");
    push_covariate_functions(options);
    lua_setfield(L, -2, "functions");
    if (option_push(options, "beta_variance"))
        lua_setfield(L, -2, "beta_variance");
    const Data *data = bind_test(L, made, &data_type);
    lua_pushboolean(L, data->group->relative != NULL);
    lua_setfield(L, -2, "row_noise");
}

void close_data(lua_State *L, int index)
{
    if (luaL_callmeta(L, index, "__gc"))
        lua_pop(L, 1);
}

static void release(void *data)
{
    data_free(data);
}

static size_t bytes(const void *data)
{
    return ((const Data *)data)->arena.bytes;
}

const BindType data_type = {.name = "Data", .release = release, .bytes = bytes};
