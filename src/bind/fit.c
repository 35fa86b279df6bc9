#include "bind/fit.h"

#include <math.h>
#include <string.h>

#include "bind/data.h"
#include "bind/field.h"
#include "bind/grid.h"
#include "bind/model.h"
#include "infer/fit/fit.h"
#include "infer/fit/precision_penalty.h"

enum { DEFAULT_MAX_EVALUATIONS = 1000 };

/* NaN has the data choose. A fit that goes on from another keeps the penalty that that one settled on. */
static double check_penalty(const Options *options)
{
    lua_State *L = options->L;
    if (!option_push(options, "penalty")) {
        const Fit *start = option_push(options, "start") ? bind_test(L, -1, &fit_type) : NULL;
        return start && start->held_out.folds > 0 ? start->penalty.strength : NAN;
    }
    if (lua_type(L, -1) == LUA_TNUMBER)
        return option_not_negative(options, "penalty", 1);
    if (lua_type(L, -1) != LUA_TSTRING || strcmp(lua_tostring(L, -1), "auto") != 0)
        bind_type_error(L, -1, "Fit", "penalty", "a number or \"auto\"");
    return NAN;
}

static const Model *check_start(const Options *options)
{
    if (!option_push(options, "start"))
        return NULL;
    const Fit *fit = bind_test(options->L, -1, &fit_type);
    return fit ? fit->model : bind_check(options->L, -1, &model_type, "Fit", "start");
}

static Grid *check_grid(const Options *options, const Field *field, const Model *start)
{
    lua_State *L = options->L;
    check_is_data(L, 1, "Fit");
    if (option_push(options, "grid"))
        return bind_check(L, -1, &grid_type, "Fit", "grid");
    if (!field && !start)
        bind_error(L, "Fit: a track has no grid of its own; give one, as in {grid = forecast.grid}");
    return field ? field->grid : start->family.grid;
}

static int construct(lua_State *L)
{
    lua_settop(L, 3);
    Options options = options_open(L, 3, "Fit",
                                   NAMES("scheme", "basis", "form", "covariates", "beta_variance", "grid",
                                         "noise", "start", "penalty", "max_evaluations", "max_seconds"));
    bool row_noise = option_row_noise(&options);
    FitOptions wanted = {
        .noise = row_noise ? NAN : option_not_negative(&options, "noise", NAN),
        .penalty = check_penalty(&options),
        .only_if_needed = !option_given(&options, "penalty"),
        .start = check_start(&options),
        .max_evaluations =
            (size_t)option_integer(&options, "max_evaluations", 1, LUA_MAXINTEGER, DEFAULT_MAX_EVALUATIONS),
        .max_seconds = option_number(&options, "max_seconds", INFINITY),
    };
    if (wanted.max_seconds < 0)
        bind_error(L, "Fit: max_seconds must not be negative");
    wanted.field = bind_test(L, 1, &field_type);
    Grid *grid = check_grid(&options, wanted.field, wanted.start);
    Family family = check_family(L, 2, grid, &options, wanted.start ? &wanted.start->family : NULL);
    Data *data = push_data(1, grid, &options);
    int made = lua_gettop(L);
    if (data->group->relative)
        wanted.noise = data->row_noise;

    bind_try(L, "Fit", report(bind_context(L), (Progress){.task = "Fit", .detail = "starting"}));
    void **slot = bind_new(L, &fit_type);
    *slot = fit_new(bind_context(L), &family, data, &wanted);
    if (!*slot)
        close_data(L, made);
    bind_made(L, "Fit");
    push_inputs(1, made, &options);
    push_model(L, ((Fit *)bind_test(L, -2, &fit_type))->model);
    lua_setfield(L, -2, "model");
    lua_setiuservalue(L, -2, 1);
    return 1;
}

static const Fit *self(lua_State *L)
{
    return bind_self(L, &fit_type);
}

static int push_number(lua_State *L, double value)
{
    lua_pushnumber(L, value);
    return 1;
}

static int get_model(lua_State *L)
{
    self(L);
    lua_getiuservalue(L, 1, 1);
    lua_getfield(L, -1, "model");
    return 1;
}

static int get_loglik(lua_State *L)
{
    return push_number(L, self(L)->loglik);
}

static int get_objective(lua_State *L)
{
    return push_number(L, self(L)->objective);
}

static int get_seconds(lua_State *L)
{
    return push_number(L, self(L)->seconds);
}

static int get_beta(lua_State *L)
{
    bind_push_numbers(L, self(L)->beta, self(L)->covariates);
    return 1;
}

static int get_se(lua_State *L)
{
    bind_push_numbers(L, self(L)->errors, family_parameters(&self(L)->model->family));
    return 1;
}

static int get_penalty(lua_State *L)
{
    const Family *family = &self(L)->model->family;
    double strengths[MAX_FUNCTIONS];
    for (int f = 0; f < MAX_FUNCTIONS; f++)
        strengths[f] = self(L)->penalty.strength;
    bind_push_numbers(L, strengths, family->kind == NA ? family->form->functions : 0);
    return 1;
}

static void set_text(lua_State *L, const char *key, const char *text)
{
    lua_pushstring(L, text);
    lua_setfield(L, -2, key);
}

static void set_flag(lua_State *L, const char *key, bool flag)
{
    lua_pushboolean(L, flag);
    lua_setfield(L, -2, key);
}

static int get_held_out(lua_State *L)
{
    const HeldOut *held_out = &self(L)->held_out;
    if (held_out->folds == 0) {
        lua_pushnil(L);
        return 1;
    }
    lua_newtable(L);
    set_text(L, "by", held_out->by);
    bind_set_integer(L, "folds", (lua_Integer)held_out->folds);
    bind_set_number(L, "score", held_out->score);
    bind_set_number(L, "sa", held_out->stationary_score);
    set_flag(L, "stationary", held_out->stationary);
    return 1;
}

static int get_converged(lua_State *L)
{
    lua_pushboolean(L, self(L)->stop == STOP_GRADIENT);
    return 1;
}

static int get_reason(lua_State *L)
{
    lua_pushstring(L, stop_names[self(L)->stop]);
    return 1;
}

static int get_evaluations(lua_State *L)
{
    lua_pushinteger(L, (lua_Integer)self(L)->history.evaluations);
    return 1;
}

static int get_history(lua_State *L)
{
    const History *history = &self(L)->history;
    lua_createtable(L, (int)history->evaluations, 0);
    for (size_t n = 0; n < history->evaluations; n++) {
        lua_createtable(L, 0, 5);
        bind_set_integer(L, "evaluation", (lua_Integer)n + 1);
        set_text(L, "stage", history->entries[n].stage);
        bind_set_number(L, "loglik", history->entries[n].unpenalised);
        bind_set_number(L, "objective", history->entries[n].value);
        bind_set_number(L, "seconds", history->entries[n].seconds);
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
    return 1;
}

static const char *describe_noise(const Fit *fit)
{
    if (fit->fixed_noise || !fit->noise_at_zero)
        return fit->fixed_noise ? "fixed" : "estimated";
    return model_noise(fit->model) < 2 * fit->diagnostics.rounding ? "rounding" : "zero";
}

static int get_diagnostics(lua_State *L)
{
    static const char *const fallbacks[] = {[EARLIER_STAGE] = "earlier stage", [TENSOR_FORM] = "tensor form"};
    const Fit *fit = self(L);
    lua_newtable(L);
    bind_set_integer(L, "values", (lua_Integer)fit->values);
    bind_set_integer(L, "replicates", (lua_Integer)fit->replicates);
    bind_set_number(L, "autocorrelation", fit->diagnostics.autocorrelation);
    bind_set_number(L, "mean", fit->diagnostics.mean);
    bind_set_number(L, "sd", fit->diagnostics.sd);
    bind_set_number(L, "kurtosis", fit->diagnostics.kurtosis);
    bind_set_integer(L, "differences", (lua_Integer)fit->diagnostics.count);
    bind_set_numbers(L, "units", fit->penalty.unit, fit->model->family.form->functions);
    bind_set_number(L, "rounding", fit->diagnostics.rounding);
    bind_set_number(L, "ties", fit->diagnostics.ties);
    bind_set_number(L, "stationary_loglik", fit->stationary_loglik);
    bind_set_number(L, "optimism", fit->optimism);
    set_flag(L, "correlated", fit->diagnostics.correlated);
    set_flag(L, "heavy_tailed", fit->diagnostics.heavy_tailed);
    set_text(L, "noise", describe_noise(fit));
    set_text(L, "fallback", fallbacks[fit->fallback]);
    return 1;
}

static int penalty_at(lua_State *L)
{
    const Fit *fit = self(L);
    const Model *model = bind_check(L, 2, &model_type, "Fit:penalty_at", "the argument");
    const Family *own = &fit->model->family;
    if (model->family.kind != NA) {
        Penalty stationary = fit->penalty;
        stationary.family = model->family;
        return push_number(L, precision_penalty(&stationary, model->theta, NULL, NULL));
    }
    if (model->family.form != own->form || memcmp(model->family.basis, own->basis, sizeof own->basis) != 0)
        bind_error(L, "Fit:penalty_at: the model must have the fit's form and basis");
    return push_number(L, penalty_value(&fit->penalty, model->theta, NULL) +
                              precision_penalty(&fit->penalty, model->theta, NULL, NULL));
}

static void release(void *fit)
{
    fit_free(fit);
}

static size_t bytes(const void *object)
{
    const Fit *fit = object;
    return fit->arena.bytes + model_bytes(fit->model);
}

static const luaL_Reg properties[] = {
    {"beta", get_beta},
    {"converged", get_converged},
    {"diagnostics", get_diagnostics},
    {"evaluations", get_evaluations},
    {"held_out", get_held_out},
    {"history", get_history},
    {"loglik", get_loglik},
    {"model", get_model},
    {"objective", get_objective},
    {"penalty", get_penalty},
    {"reason", get_reason},
    {"se", get_se},
    {"seconds", get_seconds},
    {NULL, NULL},
};

static const luaL_Reg methods[] = {{"penalty_at", penalty_at}, {NULL, NULL}};

const BindType fit_type = {.name = "Fit",
                           .release = release,
                           .bytes = bytes,
                           .construct = construct,
                           .properties = properties,
                           .methods = methods};
