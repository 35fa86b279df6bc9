#include "bind/model.h"

#include <limits.h>

#include "bind/data.h"
#include "bind/field.h"
#include "bind/grid.h"
#include "infer/fit/standard_errors.h"
#include "infer/likelihood/likelihood.h"
#include "io/stored/model.h"
#include "spde/local.h"

void push_model(lua_State *L, Model *model)
{
    void **slot = bind_new(L, &model_type);
    *slot = model_retain(model);
}

static const Model *self(lua_State *L)
{
    return bind_self(L, &model_type);
}

static int get_kind(lua_State *L)
{
    lua_pushstring(L, kind_names[self(L)->family.kind]);
    return 1;
}

static int get_scheme(lua_State *L)
{
    lua_pushstring(L, self(L)->family.scheme->name);
    return 1;
}

static int get_form(lua_State *L)
{
    lua_pushstring(L, self(L)->family.form->name);
    return 1;
}

static int get_basis(lua_State *L)
{
    const Model *model = self(L);
    lua_createtable(L, AXES, 0);
    for (int axis = 0; axis < AXES; axis++) {
        lua_pushinteger(L, model->family.basis[axis]);
        lua_rawseti(L, -2, axis + 1);
    }
    return 1;
}

static int get_grid(lua_State *L)
{
    push_grid(L, self(L)->family.grid);
    return 1;
}

static int get_theta(lua_State *L)
{
    bind_push_numbers(L, self(L)->theta, family_parameters(&self(L)->family));
    return 1;
}

static int get_labels(lua_State *L)
{
    const Family *family = &self(L)->family;
    lua_newtable(L);
    for (size_t i = 0; i < family_parameters(family); i++) {
        lua_pushstring(L, family_label(family, i));
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

static int get_noise(lua_State *L)
{
    lua_pushnumber(L, model_noise(self(L)));
    return 1;
}

static int get_name(lua_State *L)
{
    lua_pushstring(L, *self(L)->name ? self(L)->name : NULL);
    return 1;
}

static int get_units(lua_State *L)
{
    lua_pushstring(L, *self(L)->units ? self(L)->units : NULL);
    return 1;
}

static void set_rows(lua_State *L, const char *key, double rows[3][3])
{
    lua_createtable(L, 3, 0);
    for (int row = 0; row < 3; row++) {
        bind_push_numbers(L, rows[row], 3);
        lua_rawseti(L, -2, row + 1);
    }
    lua_setfield(L, -2, key);
}

static int at(lua_State *L)
{
    const Model *model = self(L);
    double point[AXES], coefficients[COEFFICIENTS], h[3][3];
    check_cell(L, 2, model->family.grid, "Model:at");
    check_place(L, 2, model->family.grid, "Model:at", point);
    family_coefficients(&model->family, model->theta, point, coefficients);
    Local local = local_summary(model->family.grid, coefficients);
    for (int entry = 0; entry < 9; entry++)
        h[entry / 3][entry % 3] = coefficients[TENSOR + entry_of(entry / 3, entry % 3)];
    lua_newtable(L);
    bind_set_number(L, "kappa2", coefficients[KAPPA2]);
    bind_set_number(L, "variance", local.variance);
    bind_set_numbers(L, "range", local.range, AXES);
    bind_set_numbers(L, "principal", local.principal, 3);
    bind_set_numbers(L, "azimuth", local.azimuth, 3);
    bind_set_numbers(L, "dip", local.dip, 3);
    set_rows(L, "H", h);
    set_rows(L, "axes", local.axes);
    return 1;
}

/* Ends a method that has made an object, and may have given the model its factor. */
static int made_by_model(lua_State *L, const char *who, size_t bytes_before)
{
    bind_made(L, who);
    bind_acquired(L, (double)(model_bytes(self(L)) - bytes_before));
    return 1;
}

static int variance(lua_State *L)
{
    Model *model = bind_self(L, &model_type);
    size_t before = model_bytes(model);
    void **slot = bind_new(L, &field_type);
    *slot = model_variance(bind_context(L), model);
    return made_by_model(L, "Model:variance", before);
}

static int correlation(lua_State *L)
{
    Model *model = bind_self(L, &model_type);
    size_t before = model_bytes(model), cell = check_cell(L, 2, model->family.grid, "Model:correlation");
    void **slot = bind_new(L, &field_type);
    *slot = model_correlation(bind_context(L), model, cell);
    return made_by_model(L, "Model:correlation", before);
}

static int scale(lua_State *L)
{
    Model *model = bind_self(L, &model_type);
    Options options = options_open(L, 2, "Model:scale", NAMES("sd"));
    if (!option_given(&options, "sd"))
        bind_error(L, "Model:scale: give the standard deviation, as in model:scale{sd = 0.5}");
    double sd = option_positive(&options, "sd", 0);
    size_t before = model_bytes(model);
    void **slot = bind_new(L, &model_type);
    *slot = model_scaled(bind_context(L), model, sd);
    return made_by_model(L, options.who, before);
}

size_t check_sample_count(lua_State *L, const char *who)
{
    bool counted = !lua_isnoneornil(L, 2) && !lua_istable(L, 2);
    return counted ? (size_t)bind_integer(L, 2, who, "the count", 1, INT_MAX) : 1;
}

static int sample(lua_State *L)
{
    const char *who = "Model:sample";
    Model *model = bind_self(L, &model_type);
    size_t before = model_bytes(model);
    size_t frames = check_sample_count(L, who);
    Options options = options_open(L, lua_istable(L, 2) ? 2 : 3, who, NAMES("seed", "noise"));
    uint64_t seed = option_seed(&options);
    bool noise = option_boolean(&options, "noise", false);
    void **slot = bind_new(L, &field_type);
    *slot = model_sample(bind_context(L), model, frames, seed, noise);
    return made_by_model(L, who, before);
}

static int loglik(lua_State *L)
{
    const Model *model = self(L);
    Context *ctx = bind_context(L);
    Options options = options_open(L, 3, "Model:loglik", NAMES("gradient", "covariates", "beta_variance"));
    size_t count = family_parameters(&model->family);
    double value = 0, *gradient = option_boolean(&options, "gradient", false)
                                      ? bind_scratch(L, count, sizeof value)
                                      : NULL;
    const Data *data = push_data(2, model->family.grid, &options);
    Likelihood *likelihood = likelihood_new(ctx, &model->family, data, gradient ? FOR_GRADIENT : FOR_VALUE,
                                            model_noise(model) > 0);
    Status status =
        likelihood ? likelihood_evaluate(ctx, likelihood, model->theta, &value, gradient, NULL) : ctx->status;
    likelihood_free(likelihood);
    close_data(L, -1);
    bind_try(L, options.who, status);
    lua_pushnumber(L, value);
    if (gradient)
        bind_push_numbers(L, gradient, count);
    return gradient ? 2 : 1;
}

static int se(lua_State *L)
{
    const Model *model = self(L);
    Options options = options_open(L, 3, "Model:se", NAMES("covariates", "beta_variance"));
    size_t count = family_parameters(&model->family);
    double *errors = bind_scratch(L, count, sizeof *errors);
    Status status =
        model_standard_errors(bind_context(L), model, push_data(2, model->family.grid, &options), errors);
    close_data(L, -1);
    bind_try(L, options.who, status);
    bind_push_numbers(L, errors, count);
    return 1;
}

static int save(lua_State *L)
{
    const Model *model = self(L);
    bind_try(L, NULL, model_save(bind_context(L), model, bind_path(L, 2, "Model:save", "the path")));
    return 0;
}

static int load(lua_State *L)
{
    const char *path = bind_path(L, 1, "Model.load", "the path");
    void **slot = bind_new(L, &model_type);
    *slot = model_load(bind_context(L), path);
    return bind_made(L, NULL);
}

static void release(void *model)
{
    model_release(model);
}

static size_t bytes(const void *model)
{
    return model_bytes(model);
}

static const luaL_Reg functions[] = {{"load", load}, {NULL, NULL}};

static const luaL_Reg properties[] = {
    {"basis", get_basis},   {"form", get_form},   {"grid", get_grid},   {"kind", get_kind},
    {"labels", get_labels}, {"name", get_name},   {"noise", get_noise}, {"scheme", get_scheme},
    {"theta", get_theta},   {"units", get_units}, {NULL, NULL},
};

static const luaL_Reg methods[] = {
    {"at", at},         {"correlation", correlation},
    {"loglik", loglik}, {"sample", sample},
    {"save", save},     {"scale", scale},
    {"se", se},         {"variance", variance},
    {NULL, NULL},
};

const BindType model_type = {.name = "Model",
                             .release = release,
                             .bytes = bytes,
                             .construct = construct_model,
                             .functions = functions,
                             .properties = properties,
                             .methods = methods};
