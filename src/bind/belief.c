#include "bind/belief.h"

#include <math.h>
#include <string.h>

#include "bind/data.h"
#include "bind/field.h"
#include "bind/grid.h"
#include "bind/model.h"
#include "bind/track.h"

const char *const score_names[SCORES] = {"rmse", "crps", "coverage"};

Threshold option_threshold(const Options *options)
{
    bool above = option_given(options, "above");
    if (above && option_given(options, "below"))
        bind_error(options->L, "%s: give below or above, not both", options->who);
    return (Threshold){option_number(options, above ? "above" : "below", NAN), above};
}

double option_track_noise(const Options *options, const Track *track)
{
    double noise = option_not_negative(options, "noise", track->noise);
    if (isnan(noise) && track->count > 0)
        bind_error(
            options->L,
            "%s: the track's noise is not known; give its standard deviation, as in {noise = 0.25}, or "
            "let track:bin(grid) estimate it",
            options->who);
    return noise;
}

Calibration option_calibration(const Options *options, const Belief *belief)
{
    lua_State *L = options->L;
    if (!option_push(options, "calibrate"))
        return belief->calibration;
    Calibration calibration = lua_toboolean(L, -1) ? CALIBRATE_ALL : UNCALIBRATED;
    if (lua_type(L, -1) == LUA_TSTRING && strcmp(lua_tostring(L, -1), "scale") == 0)
        calibration = CALIBRATE_SCALE;
    else if (!lua_isboolean(L, -1))
        bind_type_error(L, -1, options->who, "calibrate", "true, false or \"scale\"");
    lua_pop(L, 1);
    return calibration;
}

double belief_footprint(const Belief *belief)
{
    return (double)(belief_bytes(belief) + model_bytes(belief->model));
}

static int prior_of_model(lua_State *L)
{
    const char *who = "Model:prior";
    Model *model = bind_self(L, &model_type);
    Options options = options_open(L, 3, who, NAMES("covariates", "beta_variance"));
    lua_settop(L, 3);
    size_t before = model_bytes(model);
    const Field *mean = push_as_field(L, 2, model->family.grid, who, "the mean");
    Covariates covariates = push_covariates(&options, model->family.grid);
    void **slot = bind_new(L, &belief_type);
    *slot = belief_new(bind_context(L), model, mean, covariates.fields, covariates.count,
                       covariates.beta_variance);
    bind_made(L, who);
    bind_acquired(L, (double)(model_bytes(model) - before));
    return 1;
}

static Belief *self(lua_State *L)
{
    return bind_self(L, &belief_type);
}

static int get_grid(lua_State *L)
{
    push_grid(L, self(L)->grid);
    return 1;
}

static int get_model(lua_State *L)
{
    push_model(L, self(L)->model);
    return 1;
}

static int get_observations(lua_State *L)
{
    lua_pushinteger(L, (lua_Integer)self(L)->evidence.count);
    return 1;
}

static int get_beta(lua_State *L)
{
    bind_push_numbers(L, self(L)->terms.mean, self(L)->evidence.covariates);
    return 1;
}

static int get_noise(lua_State *L)
{
    lua_pushnumber(L, self(L)->noise);
    return 1;
}

static int get_calibrated(lua_State *L)
{
    if (self(L)->calibration == CALIBRATE_SCALE)
        lua_pushliteral(L, "scale");
    else
        lua_pushboolean(L, self(L)->calibration == CALIBRATE_ALL);
    return 1;
}

static int get_scale(lua_State *L)
{
    lua_pushnumber(L, self(L)->terms.sizes.scale);
    return 1;
}

static int get_shift(lua_State *L)
{
    const Evidence *evidence = &self(L)->evidence;
    Sizes sizes = self(L)->terms.sizes;
    lua_pushnumber(L, sqrt(sizes.scale * sizes.weight * evidence->reach / fmax(1, (double)evidence->count)));
    return 1;
}

static int condition(lua_State *L)
{
    const char *who = "Belief:condition";
    Belief *belief = self(L);
    const Track *track = bind_check(L, 2, &track_type, who, "the observations");
    Options options = options_open(L, 3, who, NAMES("noise", "calibrate"));
    double noise = option_track_noise(&options, track);
    Calibration calibration = option_calibration(&options, belief);
    void **slot = bind_new(L, &belief_type);
    *slot = belief_condition(bind_context(L), belief, track, noise, calibration);
    return bind_made(L, who);
}

/* Ends a method that has made a field, and may have left variances with the belief. */
static int made_field(lua_State *L, const char *who, double footprint_before)
{
    bind_made(L, who);
    bind_acquired(L, belief_footprint(self(L)) - footprint_before);
    return 1;
}

static int mean(lua_State *L)
{
    const Belief *belief = self(L);
    options_open(L, 2, "Belief:mean", NAMES(NULL));
    void **slot = bind_new(L, &field_type);
    *slot = belief_mean(bind_context(L), belief);
    return bind_made(L, "Belief:mean");
}

static const Field *push_variance(lua_State *L, const char *who)
{
    const Belief *belief = self(L);
    double before = belief_footprint(belief);
    void **slot = bind_new(L, &field_type);
    *slot = belief_variance(bind_context(L), belief);
    made_field(L, who, before);
    return *slot;
}

static int variance(lua_State *L)
{
    self(L);
    options_open(L, 2, "Belief:variance", NAMES(NULL));
    push_variance(L, "Belief:variance");
    return 1;
}

static int excursion(lua_State *L)
{
    const Belief *belief = self(L);
    Options options = options_open(L, 2, "Belief:excursion", NAMES("below", "above"));
    Threshold threshold = option_threshold(&options);
    if (isnan(threshold.value))
        bind_error(L, "Belief:excursion: give a threshold, as in belief:excursion{below = 27}");
    double before = belief_footprint(belief);
    void **slot = bind_new(L, &field_type);
    *slot = belief_excursion(bind_context(L), belief, threshold);
    return made_field(L, options.who, before);
}

static int sample(lua_State *L)
{
    const Belief *belief = self(L);
    size_t frames = check_sample_count(L, "Belief:sample");
    Options options = options_open(L, lua_istable(L, 2) ? 2 : 3, "Belief:sample", NAMES("seed"));
    uint64_t seed = option_seed(&options);
    void **slot = bind_new(L, &field_type);
    *slot = belief_sample(bind_context(L), belief, frames, seed);
    return bind_made(L, options.who);
}

/* The cell of row n of the track or the list of places at index 2; false if it is not in water. */
static bool predicted_cell(lua_State *L, const Grid *grid, const Track *track, size_t n, size_t *cell)
{
    if (track)
        return sample_cell(&track->samples[n], grid, cell);
    lua_rawgeti(L, 2, (lua_Integer)n + 1);
    *cell = check_cell(L, lua_gettop(L), grid, "Belief:predict");
    lua_pop(L, 1);
    return grid->wet[*cell];
}

/* Puts a lone place at index 2 into a list. */
static void list_places(lua_State *L)
{
    if (!lua_istable(L, 2))
        bind_type_error(L, 2, "Belief:predict", "the places", "a list of places or a Track");
    int top = lua_gettop(L), first = lua_rawgeti(L, 2, 1);
    if (first == LUA_TNUMBER || (first == LUA_TNIL && lua_next(L, 2))) {
        lua_newtable(L);
        lua_pushvalue(L, 2);
        lua_rawseti(L, -2, 1);
        lua_replace(L, 2);
    }
    lua_settop(L, top);
}

static int predict(lua_State *L)
{
    const Belief *belief = self(L);
    const Track *track = bind_test(L, 2, &track_type);
    Options options = options_open(L, 3, "Belief:predict", NAMES("noise"));
    double noise = option_not_negative(&options, "noise", 0);
    if (!track)
        list_places(L);
    size_t count = track ? track->count : lua_rawlen(L, 2), dry = 0, cell;
    const Field *field = push_variance(L, options.who);
    lua_createtable(L, (int)count, 0);
    for (size_t n = 0; n < count; n++) {
        bool wet = predicted_cell(L, belief->grid, track, n, &cell);
        dry += !wet;
        lua_createtable(L, 0, 2);
        bind_set_number(L, "mean", wet ? belief->mean[belief->lattice->node[cell]] : NAN);
        bind_set_number(L, "sd", wet ? sqrt(field->values[cell] + belief->scale * noise * noise) : NAN);
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
    if (track && dry > 0 && dry == count)
        bind_error(L, "Belief:predict: every sample of the track is outside the grid or on land");
    if (dry > 0)
        warning(bind_context(L), "%zu of %zu places are not in the grid's water, and are predicted as NaN",
                dry, count);
    luaL_setmetatable(L, "Predictions");
    return 1;
}

static int score(lua_State *L)
{
    const char *who = "Belief:score";
    const Belief *belief = self(L);
    const Field *truth = bind_check(L, 2, &field_type, who, "the truth");
    Options options = options_open(L, 3, who, NAMES("frame", "below", "above"));
    size_t frame = (size_t)option_integer(&options, "frame", 1, (lua_Integer)truth->frames, 1) - 1;
    Threshold threshold = option_threshold(&options);
    MapScores scores;
    bind_try(L, who,
             grid_require_same(bind_context(L), truth->grid, belief->grid, "the truth and the belief"));
    bind_try(L, who, belief_score(bind_context(L), belief, field_frame(truth, frame), threshold, &scores));
    lua_newtable(L);
    for (int n = 0; n < SCORES; n++)
        bind_set_number(L, score_names[n], scores.score[n]);
    if (!isnan(threshold.value))
        bind_set_number(L, "misclassified", scores.misclassified);
    luaL_setmetatable(L, "MapScores");
    return 1;
}

static void release(void *belief)
{
    belief_free(belief);
}

static size_t bytes(const void *belief)
{
    return belief_bytes(belief);
}

static const luaL_Reg properties[] = {
    {"beta", get_beta},   {"calibrated", get_calibrated}, {"grid", get_grid},
    {"model", get_model}, {"noise", get_noise},           {"observations", get_observations},
    {"scale", get_scale}, {"shift", get_shift},           {NULL, NULL},
};

static const luaL_Reg methods[] = {
    {"condition", condition}, {"excursion", excursion}, {"mean", mean},         {"predict", predict},
    {"sample", sample},       {"score", score},         {"variance", variance}, {NULL, NULL},
};

const BindType belief_type = {
    .name = "Belief", .release = release, .bytes = bytes, .properties = properties, .methods = methods};

static const luaL_Reg model_methods[] = {{"prior", prior_of_model}, {NULL, NULL}};

const BindType model_prior_extension = {.name = "Model", .methods = model_methods};
