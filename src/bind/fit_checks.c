#include "bind/fit_checks.h"

#include <math.h>
#include <stdio.h>

#include "bind/belief.h"
#include "bind/data.h"
#include "bind/field.h"
#include "bind/fit.h"
#include "bind/track.h"
#include "infer/fit/uncertainty.h"
#include "infer/likelihood/design.h"
#include "infer/score/cross_validation.h"

/* The fit at index 1, and what it keeps. */
typedef struct {
    const Fit *fit;
    const Data *data;
    const Field *field; /* one of these two */
    const Track *track;
} Fitted;

static int inputs(lua_State *L)
{
    bind_self(L, &fit_type);
    lua_getiuservalue(L, 1, 1);
    return 1;
}

static Fitted check_fitted(lua_State *L)
{
    inputs(L);
    lua_getfield(L, -1, "observations");
    lua_getfield(L, -2, "data");
    Fitted fitted = {bind_self(L, &fit_type), bind_test(L, -2, &data_type), bind_test(L, -1, &field_type),
                     bind_test(L, -1, &track_type)};
    lua_pop(L, 3);
    return fitted;
}

static int collinear(lua_State *L)
{
    const Data *data = check_fitted(L).data;
    bool *found = bind_scratch(L, data->covariates, sizeof *found);
    bind_try(L, "Fit:check", design_find_collinear(bind_context(L), data, found));
    lua_newtable(L);
    for (size_t c = 0, count = 0; c < data->covariates; c++) {
        if (found[c]) {
            lua_pushinteger(L, (lua_Integer)c + 1);
            lua_rawseti(L, -2, (lua_Integer)++count);
        }
    }
    return 1;
}

static int uncertainty(lua_State *L)
{
    Fitted fitted = check_fitted(L);
    size_t p = family_parameters(&fitted.fit->model->family), q = fitted.data->covariates;
    Uncertainty found = {.theta = bind_scratch(L, p * p, sizeof(double)),
                         .beta = bind_scratch(L, q * q, sizeof(double)),
                         .beta_gradients = bind_scratch(L, q * p, sizeof(double))};
    bind_try(L, "Fit", fit_uncertainty(bind_context(L), fitted.fit, fitted.data, &found));
    lua_newtable(L);
    bind_set_numbers(L, "theta", found.theta, p * p);
    bind_set_numbers(L, "beta", found.beta, q * q);
    bind_set_numbers(L, "beta_gradients", found.beta_gradients, q * p);
    bind_set_number(L, "noise_se", found.noise_se);
    bind_set_number(L, "parameters", found.parameters);
    bind_set_number(L, "loglik", found.loglik);
    return 1;
}

/* Sets a key of the table on top to a field or a track like the data, with these values. */
static void set_shaped(lua_State *L, Fitted fitted, const char *key, const double *values, const char *name,
                       const char *units)
{
    void **slot = bind_new(L, fitted.field ? &field_type : &track_type);
    if (fitted.field) {
        Field *field = *slot = data_to_field(bind_context(L), fitted.data, fitted.field, values);
        bind_made(L, "Fit");
        field_label(field, name, units);
    } else {
        Track *track = *slot = data_to_track(bind_context(L), fitted.data, fitted.track, values);
        bind_made(L, "Fit");
        snprintf(track->name, LABEL_SIZE, "%s", name);
        snprintf(track->units, LABEL_SIZE, "%s", units);
    }
    lua_setfield(L, -2, key);
}

static void set_outliers(lua_State *L, Fitted fitted, const CrossValidation *result)
{
    lua_createtable(L, (int)result->listed, 0);
    for (size_t n = 0; n < result->listed; n++) {
        const Outlier *outlier = &result->outlier[n];
        lua_newtable(L);
        bind_set_number(L, "value", outlier->value);
        bind_set_number(L, "predicted", result->predicted[outlier->index]);
        bind_set_number(L, "residual", result->residual[outlier->index]);
        int index[AXES];
        grid_index(fitted.data->grid, outlier->cell, index);
        for (int axis = 0; axis < AXES; axis++)
            bind_set_integer(L, NAMES("i", "j", "k")[axis], index[axis] + 1);
        bind_set_integer(L, fitted.track ? "row" : "frame", (lua_Integer)outlier->source + 1);
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
    lua_setfield(L, -2, "outliers");
}

static int leave_out(lua_State *L)
{
    const char *who = "Fit:cross_validate";
    Fitted fitted = check_fitted(L);
    const Data *data = fitted.data;
    const char *const *names = NAMES("observation", "segment", "frame");
    Folds by = lua_isnoneornil(L, 2) ? default_folds(data) : (Folds)bind_choice(L, 2, who, "by", names);
    CrossValidation result = {.predicted = bind_scratch(L, data->values, sizeof(double)),
                              .sd = bind_scratch(L, data->values, sizeof(double)),
                              .residual = bind_scratch(L, data->values, sizeof(double))};
    bind_try(L, who, cross_validate(bind_context(L), fitted.fit->model, data, by, &result));
    lua_newtable(L);
    for (int score = 0; score < SCORES; score++)
        bind_set_number(L, score_names[score], tally_score(&result.tally, score));
    lua_pushstring(L, names[by]);
    lua_setfield(L, -2, "by");
    bind_set_integer(L, "count", (lua_Integer)result.tally.weight);
    bind_set_integer(L, "outlier_count", (lua_Integer)result.outliers);
    set_outliers(L, fitted, &result);
    set_shaped(L, fitted, "predicted", result.predicted, data->name, data->units);
    set_shaped(L, fitted, "sd", result.sd, "sd", data->units);
    set_shaped(L, fitted, "residuals", result.residual, "residual", "");
    return 1;
}

static int quantile(lua_State *L)
{
    lua_pushnumber(L, normal_quantile(luaL_checknumber(L, 1)));
    return 1;
}

static const luaL_Reg functions[] = {
    {"fit_collinear", collinear}, {"fit_inputs", inputs},        {"fit_uncertainty", uncertainty},
    {"leave_out", leave_out},     {"normal_quantile", quantile}, {NULL, NULL},
};

void bind_fit_checks(lua_State *L)
{
    luaL_setfuncs(L, functions, 0);
}
