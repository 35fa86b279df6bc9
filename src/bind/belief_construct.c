/* The ways to come by a Belief: Model:prior, on which Field:prior builds, and Belief.load. */
#include <string.h>

#include "bind/belief.h"
#include "bind/data.h"
#include "bind/field.h"
#include "bind/model.h"
#include "infer/prior/forecast.h"
#include "io/quantity.h"
#include "io/stored/belief.h"

#define MEMORY "seconds above 0, \"auto\" or false"
#define DEFAULT_SHARE 0.5

/* The field at `index`, with any number of frames, or NULL if that is no field. */
static const Field *test_frames(lua_State *L, int index, const Model *model, const char *who,
                                const char *both)
{
    const Field *field = bind_test(L, index, &field_type);
    if (field)
        bind_try(L, who, grid_require_same(bind_context(L), field->grid, model->family.grid, both));
    return field;
}

static void read_ensemble(const Options *options, const Model *model, PriorParts *parts)
{
    lua_State *L = options->L;
    if (option_push(options, "ensemble")) {
        if (!(parts->ensemble = test_frames(L, -1, model, options->who, "the ensemble and the model")))
            bind_type_error(L, -1, options->who, "ensemble", "a Field with several frames");
    } else if (option_given(options, "share")) {
        bind_error(L, "%s: share is the ensemble's share of the covariance, so it needs an ensemble",
                   options->who);
    }
    parts->share = option_number(options, "share", DEFAULT_SHARE);
    if (parts->share < 0 || parts->share > 1)
        bind_error(L, "%s: share must be from 0 to 1, not %g", options->who, parts->share);
}

static void read_memory(const Options *options, PriorParts *parts)
{
    lua_State *L = options->L;
    if (!option_push(options, "memory")) {
        parts->memory_source = MEMORY_ASSUMED;
    } else if (!lua_toboolean(L, -1)) {
        parts->memory = INFINITY;
    } else if (lua_type(L, -1) == LUA_TSTRING && strcmp(lua_tostring(L, -1), "auto") == 0) {
        parts->memory_source = MEMORY_FOUND;
        if (!parts->ensemble)
            bind_error(L, "%s: memory = \"auto\" is found from an ensemble; give one, or a memory in seconds",
                       options->who);
    } else if (lua_type(L, -1) != LUA_TNUMBER || !((parts->memory = lua_tonumber(L, -1)) > 0)) {
        bind_type_error(L, -1, options->who, "memory", MEMORY);
    }
}

const double *option_bounds(const Options *options, double bounds[2])
{
    if (!option_push(options, "bounds"))
        return NULL;
    bounds[0] = -(bounds[1] = INFINITY);
    if (lua_toboolean(options->L, -1))
        option_numbers(options, "bounds", bounds, 2);
    if (!(bounds[0] < bounds[1]))
        bind_error(options->L, "%s: bounds must be {low, high} with low below high, or false for none",
                   options->who);
    return bounds;
}

/* The stack has the model, the mean and the options. */
static int push_prior(lua_State *L, const char *who, const Taper *taper)
{
    Context *ctx = bind_context(L);
    Model *model = bind_self(L, &model_type);
    Options options = options_open(
        L, 3, who,
        NAMES("covariates", "beta_variance", "ensemble", "share", "memory", "calibrate", "bounds"));
    size_t before = model_bytes(model);
    double bounds[2];
    PriorParts parts = {.mean = test_frames(L, 2, model, who, "the mean and the model"), .taper = taper};
    if (!parts.mean)
        parts.mean = push_as_field(L, 2, model->family.grid, who, "the mean");
    Covariates covariates = push_covariates(&options, model->family.grid);
    parts.covariates = covariates.count;
    parts.covariate = covariates.fields;
    parts.beta_variance = covariates.beta_variance;
    parts.bounds = option_bounds(&options, bounds);
    parts.never_negative = quantity_is_not_negative;
    read_ensemble(&options, model, &parts);
    read_memory(&options, &parts);
    Calibration calibration = option_calibration(&options, CALIBRATE_ALL);
    void **slot = bind_new(L, &belief_type);
    Prior *prior = prior_of_forecast(ctx, model, &parts);
    *slot = prior ? belief_new(ctx, prior, calibration) : NULL;
    prior_release(prior);
    bind_made(L, who);
    bind_acquired(L, (double)(model_bytes(model) - before));
    return 1;
}

static int prior_of_model(lua_State *L)
{
    lua_settop(L, 3);
    return push_prior(L, "Model:prior", NULL);
}

int core_prior(lua_State *L)
{
    const char *who = luaL_checkstring(L, 4);
    if (lua_isnoneornil(L, 5))
        return push_prior(L, who, NULL);
    double metres[2];
    bind_numbers(L, 5, who, "the taper", metres, 2);
    return push_prior(L, who, &(Taper){metres[0], metres[1]});
}

int belief_function_load(lua_State *L)
{
    const char *path = bind_path(L, 1, "Belief.load", "the path");
    void **slot = bind_new(L, &belief_type);
    const Belief *belief = *slot = belief_load(bind_context(L), path);
    bind_made(L, NULL);
    bind_acquired(L, belief_footprint(belief) - (double)belief_bytes(belief));
    return 1;
}

static const luaL_Reg model_methods[] = {{"prior", prior_of_model}, {NULL, NULL}};

const BindType model_prior_extension = {.name = "Model", .methods = model_methods};
