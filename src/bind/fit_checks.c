#include "bind/fit_checks.h"

#include <math.h>
#include <stdio.h>

#include "bind/belief.h"
#include "bind/data.h"
#include "bind/field.h"
#include "bind/fit.h"
#include "bind/grid.h"
#include "bind/track.h"
#include "infer/fit/intervals.h"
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

/* It is worked out once, and kept among the fit's inputs. */
static const Uncertainty *uncertainty_of(lua_State *L, Fitted fitted)
{
    inputs(L);
    if (lua_getfield(L, -1, "uncertainty") == LUA_TUSERDATA)
        return lua_touserdata(L, -1);
    size_t p = family_parameters(&fitted.fit->model->family), q = fitted.data->covariates;
    Uncertainty *found = bind_scratch(L, 1, sizeof *found + (p * p + q * q + q * p) * sizeof(double));
    found->theta = (double *)(found + 1);
    found->beta = found->theta + p * p;
    found->beta_gradients = found->beta + q * q;
    bind_try(L, "Fit", fit_uncertainty(bind_context(L), fitted.fit, fitted.data, found));
    lua_setfield(L, -3, "uncertainty");
    return found;
}

static int aic(lua_State *L)
{
    const Uncertainty *uncertainty = uncertainty_of(L, check_fitted(L));
    lua_pushnumber(L, 2 * (uncertainty->parameters - uncertainty->loglik));
    lua_pushnumber(L, uncertainty->parameters);
    return 2;
}

static void push_interval(lua_State *L, ConfidenceInterval interval)
{
    lua_newtable(L);
    bind_set_number(L, "estimate", interval.estimate);
    bind_set_number(L, "low", interval.low);
    bind_set_number(L, "high", interval.high);
}

static void set_interval(lua_State *L, const char *key, ConfidenceInterval interval)
{
    push_interval(L, interval);
    lua_setfield(L, -2, key);
}

static int intervals(lua_State *L)
{
    const char *who = "Fit:intervals";
    Fitted fitted = check_fitted(L);
    const Data *data = fitted.data;
    double point[AXES], z = normal_quantile((1 + luaL_checknumber(L, 3)) / 2);
    check_cell(L, 2, data->grid, who);
    check_place(L, 2, data->grid, who, point);
    const Uncertainty *uncertainty = uncertainty_of(L, fitted);
    FitIntervals found = {.beta = bind_scratch(L, data->covariates, sizeof *found.beta)};
    bind_try(L, who, fit_intervals(bind_context(L), fitted.fit, data, uncertainty, point, z, &found));
    lua_newtable(L);
    set_interval(L, "sd", found.sd);
    set_interval(L, "exact_sd", found.exact_sd);
    set_interval(L, "noise", found.noise);
    lua_newtable(L);
    for (int axis = 0; axis < AXES; axis++)
        set_interval(L, NAMES("x", "y", "z")[axis], found.range[axis]);
    lua_setfield(L, -2, "range");
    lua_newtable(L);
    for (size_t c = 0; c < data->covariates; c++) {
        push_interval(L, found.beta[c]);
        lua_rawseti(L, -2, (lua_Integer)c + 1);
    }
    lua_setfield(L, -2, "beta");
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
    FoldUnit by =
        lua_isnoneornil(L, 2) ? default_fold_unit(data) : (FoldUnit)bind_choice(L, 2, who, "by", names);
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
    {"fit_aic", aic},
    {"fit_collinear", collinear},
    {"fit_inputs", inputs},
    {"fit_intervals", intervals},
    {"leave_out", leave_out},
    {"normal_quantile", quantile},
    {NULL, NULL},
};

void bind_fit_checks(lua_State *L)
{
    luaL_setfuncs(L, functions, 0);
}
