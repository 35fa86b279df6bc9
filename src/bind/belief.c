#include "bind/belief.h"

#include <math.h>
#include <string.h>

#include "bind/data.h"
#include "bind/field.h"
#include "bind/model.h"
#include "bind/time.h"
#include "bind/track.h"
#include "core/frames.h"
#include "io/stored/belief.h"

const char *const score_names[SCORES] = {"rmse", "crps", "coverage"};

Threshold option_threshold(const Options *options)
{
    bool above = option_given(options, "above");
    if (above && option_given(options, "below"))
        bind_error(options->L, "%s: give below or above, not both", options->who);
    return (Threshold){option_number(options, above ? "above" : "below", NAN), above};
}

TrackNoise option_noise(const Options *options, const Track *track)
{
    if (option_row_noise(options))
        return (TrackNoise){NOISE_BY_SAMPLE, true};
    if (track->sd_is_noise && !option_given(options, "noise"))
        return (TrackNoise){NOISE_BY_SAMPLE, false};
    return (TrackNoise){option_not_negative(options, "noise", track->noise), option_given(options, "noise")};
}

TrackNoise option_noise_for(const Options *options, const Track *track, const Belief *belief)
{
    TrackNoise noise = option_noise(options, track);
    if (isnan(noise.sd) && belief_facts(belief).observations > 0)
        return (TrackNoise){belief_facts(belief).noise, belief_facts(belief).noise_is_given};
    if (isnan(noise.sd) && track->count > 0)
        bind_error(
            options->L,
            "%s: the track's noise is not known; give its standard deviation, as in {noise = 0.25}, or "
            "let track:bin(grid) estimate it",
            options->who);
    return noise;
}

const Track *check_track_for(lua_State *L, int index, const Belief *belief, const char *who, const char *what)
{
    return check_track_of(L, index, belief_prior(belief)->name, belief_prior(belief)->units, who, what);
}

Calibration option_calibration(const Options *options, Calibration otherwise)
{
    lua_State *L = options->L;
    if (!option_push(options, "calibrate"))
        return otherwise;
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
    const Model *model = belief_prior(belief)->model;
    return (double)(belief_bytes(belief) + (model ? model_bytes(model) : 0));
}

static Belief *self(lua_State *L)
{
    return bind_self(L, &belief_type);
}

static int at(lua_State *L)
{
    const char *who = "Belief:at";
    Belief *belief = self(L);
    double time = check_finite_time(L, 2, who, "the time");
    belief_check_time(bind_context(L), belief, time);
    void **slot = bind_new(L, &belief_type);
    *slot = belief_at(bind_context(L), belief, time);
    return bind_made(L, who);
}

static int save(lua_State *L)
{
    Belief *belief = self(L);
    bind_try(L, NULL, belief_save(bind_context(L), belief, bind_path(L, 2, "Belief:save", "the path")));
    return 0;
}

static int condition(lua_State *L)
{
    const char *who = "Belief:condition";
    Belief *belief = self(L);
    Options options = options_open(L, 3, who, NAMES("noise", "calibrate", "screen"));
    const Track *track = check_track_for(L, 2, belief, who, "the observations");
    TrackNoise noise = option_noise_for(&options, track, belief);
    Calibration calibration = option_calibration(&options, belief_facts(belief).calibration);
    bool screened = option_boolean(&options, "screen", true);
    void **slot = bind_new(L, &belief_type);
    *slot = belief_condition(bind_context(L), belief, track, noise, calibration, screened);
    return bind_made(L, who);
}

/* Ends a method that has made a field, and may have left variances with the belief. */
static int made_field(lua_State *L, const char *who, double footprint_before)
{
    bind_made(L, who);
    bind_acquired(L, belief_footprint(self(L)) - footprint_before);
    return 1;
}

/* A method that takes nothing and gives a map. */
static int push_map(lua_State *L, const char *who, Field *(*make)(Context *, Belief *))
{
    Belief *belief = self(L);
    options_open(L, 2, who, NAMES(NULL));
    double before = belief_footprint(belief);
    void **slot = bind_new(L, &field_type);
    *slot = make(bind_context(L), belief);
    return made_field(L, who, before);
}

static int mean(lua_State *L)
{
    return push_map(L, "Belief:mean", belief_mean);
}

static int variance(lua_State *L)
{
    return push_map(L, "Belief:variance", belief_variance);
}

static int sd(lua_State *L)
{
    return push_map(L, "Belief:sd", belief_sd);
}

static int quantile(lua_State *L)
{
    const char *who = "Belief:quantile";
    Belief *belief = self(L);
    double probability = bind_number(L, 2, who, "the probability"), before = belief_footprint(belief);
    if (probability <= 0 || probability >= 1)
        bind_type_error(L, 2, who, "the probability", "between 0 and 1, such as 0.95");
    void **slot = bind_new(L, &field_type);
    *slot = belief_quantile(bind_context(L), belief, probability);
    return made_field(L, who, before);
}

static int excursion(lua_State *L)
{
    Belief *belief = self(L);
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
    Belief *belief = self(L);
    size_t frames = check_sample_count(L, "Belief:sample");
    Options options = options_open(L, lua_istable(L, 2) ? 2 : 3, "Belief:sample", NAMES("seed"));
    uint64_t seed = option_seed(&options);
    void **slot = bind_new(L, &field_type);
    *slot = belief_sample(bind_context(L), belief, (Times){1, &(double){belief_facts(belief).time}}, frames,
                          seed);
    return bind_made(L, options.who);
}

int core_sample_through(lua_State *L)
{
    const char *who = "Belief:rehearse";
    const Belief *belief = self(L);
    size_t count = (size_t)luaL_checkinteger(L, 3);
    uint64_t seed = (uint64_t)luaL_checkinteger(L, 4);
    Times times;
    times.at = bind_list(L, 2, who, "the times", &times.count);
    void **slot = bind_new(L, &field_type);
    *slot = belief_sample(bind_context(L), belief, times, count, seed);
    return bind_made(L, who);
}

/* The truth's frame that is nearest to the belief's time, if that matters and both are known; else the first.
 */
static size_t nearest_frame(const Belief *belief, const Field *truth)
{
    double time = belief_facts(belief).time;
    if (!belief_moves(belief) || isnan(time) || !truth->times)
        return 0;
    Bracket at = frames_bracket(truth->times, truth->frames, time);
    return at.share > 0.5 ? at.after : at.before;
}

static int score(lua_State *L)
{
    const char *who = "Belief:score";
    Belief *belief = self(L);
    const Field *truth = bind_check(L, 2, &field_type, who, "the truth");
    Options options = options_open(L, 3, who, NAMES("frame", "below", "above"));
    size_t frame = (size_t)option_integer(&options, "frame", 1, (lua_Integer)truth->frames,
                                          (lua_Integer)nearest_frame(belief, truth) + 1) -
                   1;
    Threshold threshold = option_threshold(&options);
    MapScores scores;
    bind_try(L, who,
             grid_require_same(bind_context(L), truth->grid, belief_prior(belief)->grid,
                               "the truth and the belief"));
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

static const luaL_Reg methods[] = {
    {"condition", condition},
    {"excursion", excursion},
    {"mean", mean},
    {"predict", belief_method_predict},
    {"at", at},
    {"quantile", quantile},
    {"save", save},
    {"sd", sd},
    {"sample", sample},
    {"score", score},
    {"variance", variance},
    {NULL, NULL},
};

static const luaL_Reg functions[] = {{"load", belief_function_load}, {NULL, NULL}};

const BindType belief_type = {.name = "Belief",
                              .release = release,
                              .bytes = bytes,
                              .functions = functions,
                              .properties = belief_properties,
                              .methods = methods};
