#include "bind/data.h"

#include "bind/field.h"
#include "bind/track.h"

#define DEFAULT_BETA_VARIANCE 1e4

Covariates push_covariates(const Options *options, Grid *grid)
{
    lua_State *L = options->L;
    Covariates covariates = {.beta_variance =
                                 option_positive(options, "beta_variance", DEFAULT_BETA_VARIANCE)};
    lua_newtable(L);
    int keeper = lua_gettop(L);
    if (!option_push(options, "covariates"))
        return covariates;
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

void check_is_data(lua_State *L, int index, const char *who)
{
    if (!bind_test(L, index, &field_type) && !bind_test(L, index, &track_type))
        bind_type_error(L, index, who, "the data", "a Field or a Track, such as field:ar1().innovations");
}

const Data *push_data(int index, Grid *grid, const Options *options)
{
    lua_State *L = options->L;
    Context *ctx = bind_context(L);
    const Field *field = bind_test(L, index, &field_type);
    const Track *track = bind_test(L, index, &track_type);
    check_is_data(L, index, options->who);
    Covariates covariates = push_covariates(options, grid);
    void **slot = bind_new(L, &data_type);
    *slot = field ? data_from_field(ctx, grid, field) : data_from_track(ctx, grid, track);
    bind_made(L, options->who);
    if (covariates.count)
        bind_try(
            L, options->who,
            data_set_covariates(ctx, *slot, covariates.fields, covariates.count, covariates.beta_variance));
    lua_remove(L, -2);
    return *slot;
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
