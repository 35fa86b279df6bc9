#include "bind/scatter.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "bind/belief.h"
#include "bind/field.h"
#include "bind/grid.h"
#include "bind/track.h"
#include "core/geo/track_metres.h"
#include "infer/belief/semivariance.h"
#include "infer/variogram/variogram.h"

/* About a second's work for one frame. A pair of places costs as much as this many frames of it. */
#define USUAL_MOST_PAIRS 1e8
#define FRAMES_PER_PAIR 8.0

/* The Lua side keeps the track or the field alive. */
typedef struct {
    Scatter points;
    Arena arena;
} Held;

static Held *push_held(lua_State *L, const char *who)
{
    void **slot = bind_new(L, &scatter_type);
    *slot = NEW(bind_context(L), Held, 1);
    bind_made(L, who);
    return *slot;
}

static const Scatter *self(lua_State *L)
{
    return &((const Held *)bind_self(L, &scatter_type))->points;
}

/* The covariate on top of the stack, at point n; NaN where a field has no value. */
static double covariate_at(lua_State *L, const Scatter *points, size_t n, const char *who, const char *what)
{
    const Field *field = bind_test(L, -1, &field_type);
    size_t cell;
    if (field && field->frames > 1)
        bind_error(L, "%s: %s has %zu frames; give one, such as field:mean()", who, what, field->frames);
    if (field)
        return scatter_cell(points, n, field->grid, &cell) ? field->values[cell] : NAN;
    if (lua_type(L, -1) == LUA_TNUMBER)
        return lua_tonumber(L, -1);
    if (!lua_isfunction(L, -1))
        bind_type_error(L, -1, who, what, "a number, a function(x, y, z) or a Field");
    lua_pushvalue(L, -1);
    for (int axis = 0; axis < AXES; axis++)
        lua_pushnumber(L, points->at[n][axis]);
    lua_call(L, AXES, 1);
    if (lua_type(L, -1) != LUA_TNUMBER)
        bind_type_error(L, -1, who, "a covariate's result", "a number");
    double value = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return value;
}

/* The design's first column is a constant. No difference sees that, but the other coefficients need it. */
static void remove_trend(lua_State *L, int list, Scatter *points, bool by_frame, const char *who)
{
    if (!lua_istable(L, list))
        bind_type_error(L, list, who, "covariates", "a list of numbers, functions or fields");
    size_t columns = 1 + lua_rawlen(L, list);
    double *design = bind_scratch(L, points->count * columns, sizeof *design);
    for (size_t c = 0; c < columns; c++) {
        char what[48];
        snprintf(what, sizeof what, "covariate %zu", c);
        lua_rawgeti(L, list, (lua_Integer)c);
        for (size_t n = 0; n < points->count; n++) {
            const double *at = points->at[n];
            design[n * columns + c] = c == 0 ? 1 : covariate_at(L, points, n, who, what);
            if (!isfinite(design[n * columns + c]))
                bind_error(L,
                           "%s: %s has no finite value at x %.9g, y %.9g, depth %g, where the data have one",
                           who, what, at[X], at[Y], at[Z]);
            bind_try(L, who, check_interrupt(bind_context(L)));
        }
        lua_pop(L, 1);
    }
    bind_try(L, who, scatter_remove_trend(bind_context(L), points, design, columns, by_frame));
    lua_pop(L, 1);
}

/* Scatter(who, track or field, covariates) */
static int construct(lua_State *L)
{
    Context *ctx = bind_context(L);
    const char *who = luaL_checkstring(L, 1);
    const Track *track = bind_test(L, 2, &track_type);
    const Field *field = track ? NULL : bind_check(L, 2, &field_type, who, "the data");
    lua_settop(L, 3);
    Held *held = push_held(L, who);
    bind_try(L, who,
             track ? scatter_of_track(ctx, track, &held->arena, &held->points)
                   : scatter_of_field(ctx, field, &held->arena, &held->points));
    bind_acquired(L, (double)held->arena.bytes);
    if (!lua_isnil(L, 3))
        remove_trend(L, 3, &held->points, false, who);
    return 1;
}

/* Scatter.in_field(points, who, samples, covariates): the points with a model's samples in place of their
 * values, and how many they are. A trend is taken out of each sample if the points have one frame; among many
 * it hardly counts. */
static int in_field(lua_State *L)
{
    const Scatter *points = self(L);
    const char *who = luaL_checkstring(L, 2);
    const Field *field = bind_check(L, 3, &field_type, who, "the samples");
    lua_settop(L, 4);
    Held *held = push_held(L, who);
    bind_try(L, who, scatter_in_field(bind_context(L), points, field, &held->arena, &held->points));
    bind_acquired(L, (double)held->arena.bytes);
    if (!lua_isnil(L, 4) && points->frames == 1)
        remove_trend(L, 4, &held->points, true, who);
    lua_pushinteger(L, (lua_Integer)held->points.count);
    return 2;
}

/* Scatter.in_belief(points, who, belief, covariates): the points with what the belief's prior expects of
 * them, and how many they are. */
static int in_belief(lua_State *L)
{
    const Scatter *points = self(L);
    const char *who = luaL_checkstring(L, 2);
    const Belief *belief = bind_check(L, 3, &belief_type, who, "the model");
    lua_settop(L, 4);
    Held *held = push_held(L, who);
    bind_try(L, who, scatter_in_belief(bind_context(L), points, belief, &held->arena, &held->points));
    bind_acquired(L, (double)held->arena.bytes);
    if (!lua_isnil(L, 4))
        remove_trend(L, 4, &held->points, false, who);
    lua_pushinteger(L, (lua_Integer)held->points.count);
    return 2;
}

/* Scatter.duration(points) */
static int duration(lua_State *L)
{
    lua_pushnumber(L, variogram_duration(self(L)));
    return 1;
}

/* Scatter.extent(points, vertical) */
static int extent(lua_State *L)
{
    lua_pushnumber(L, variogram_extent(self(L), lua_toboolean(L, 2)));
    return 1;
}

static PairRule read_rule(const Options *options, const Scatter *points)
{
    PairRule rule = {.vertical = option_boolean(options, "vertical", false),
                     .in_time = option_boolean(options, "in_time", false),
                     .within_depth = option_not_negative(options, "within_depth", NAN),
                     .within = option_not_negative(options, "within", NAN),
                     .azimuth = option_number(options, "azimuth", NAN),
                     .tolerance = option_not_negative(options, "tolerance", 90)};
    if (isnan(rule.within))
        bind_try(options->L, options->who,
                 variogram_usual_within(bind_context(options->L), points, rule.vertical, &rule.within));
    if (rule.in_time && isnan(rule.within_depth))
        bind_try(options->L, options->who,
                 variogram_usual_within(bind_context(options->L), points, false, &rule.within_depth));
    return rule;
}

/* Scatter.variogram(points, who, edges, options): the lists of the bins, and `within`. */
static int variogram(lua_State *L)
{
    const Scatter *points = self(L);
    const char *who = luaL_checkstring(L, 2);
    Options options = options_open(
        L, 4, who,
        NAMES("vertical", "in_time", "within_depth", "within", "azimuth", "tolerance", "max_pairs", "seed"));
    PairRule rule = read_rule(&options, points);
    double usual = USUAL_MOST_PAIRS / (1 + (double)(points->frames - 1) / FRAMES_PER_PAIR);
    double most = option_number(&options, "max_pairs", usual);
    uint64_t seed = option_given(&options, "seed") ? option_seed(&options) : 1;
    if (!(most >= 1))
        bind_error(L, "%s: max_pairs must be at least 1, not %g", who, most);

    size_t count;
    const double *edges = bind_list(L, 3, who, "edges", &count);
    bool rising = count >= 2 && edges[0] >= 0;
    for (size_t n = 1; n < count; n++)
        rising = rising && edges[n] > edges[n - 1];
    if (!rising)
        bind_error(L,
                   "%s: edges must be two or more lags in %s that rise from 0 or above, as in {0, 50, 100}",
                   who, rule.in_time ? "seconds" : "metres");
    size_t bins = count - 1;
    double *sums = bind_scratch(L, bins, 4 * sizeof *sums);
    Semivariances result = {bins, edges, sums, sums + bins, sums + 2 * bins, sums + 3 * bins};
    bind_try(L, who, variogram_measure(bind_context(L), points, rule, most, seed, &result));

    lua_newtable(L);
    bind_set_numbers(L, "edges", edges, count);
    bind_set_numbers(L, "pairs", result.pairs, bins);
    bind_set_numbers(L, "lag", result.lag, bins);
    bind_set_numbers(L, "gamma", result.gamma, bins);
    bind_set_numbers(L, "share", result.share, bins);
    bind_set_number(L, "within", rule.within);
    if (rule.in_time)
        bind_set_number(L, "within_depth", rule.within_depth);
    return 1;
}

/* Scatter.project(who, track, {crs =}): the lists x and y of a track's degrees in that system or a local one,
 * and the system's text. */
static int project(lua_State *L)
{
    Context *ctx = bind_context(L);
    const char *who = luaL_checkstring(L, 1);
    const Track *track = bind_check(L, 2, &track_type, who, "the data");
    Options options = options_open(L, 3, who, NAMES("crs"));
    Crs *crs = option_crs(&options);
    if (!crs) {
        Crs **slot = push_crs(L);
        crs = *slot = track_local_crs(ctx, track);
        bind_try(L, who, crs ? OK : ctx->status);
    }
    double(*at)[AXES] = bind_scratch(L, track->count, sizeof *at);
    bind_try(L, who, track_project(ctx, track, crs, at));
    for (int axis = X; axis <= Y; axis++) {
        lua_newtable(L);
        for (size_t row = 0; row < track->count; row++) {
            lua_pushnumber(L, at[row][axis]);
            lua_rawseti(L, -2, (lua_Integer)row + 1);
        }
    }
    lua_pushstring(L, crs_text(crs));
    return 3;
}

static void release(void *held)
{
    arena_free(&((Held *)held)->arena);
    free(held);
}

static size_t bytes(const void *held)
{
    return ((const Held *)held)->arena.bytes;
}

static const luaL_Reg functions[] = {
    {"duration", duration}, {"extent", extent},   {"in_belief", in_belief},
    {"in_field", in_field}, {"project", project}, {"variogram", variogram},
    {NULL, NULL},
};

const BindType scatter_type = {
    .name = "Scatter", .release = release, .bytes = bytes, .construct = construct, .functions = functions};
