#include "bind/compare.h"

#include <math.h>

#include "bind/belief.h"
#include "bind/field.h"
#include "bind/track.h"
#include "infer/score/comparison.h"

enum { MAP_AT = 1, TRACK_AT, OPTIONS_AT, WHO_AT };

static void push_scores(lua_State *L, const ErrorSums *sums, bool uncertain)
{
    lua_newtable(L);
    bind_set_integer(L, "count", (lua_Integer)sums->tally.weight);
    bind_set_number(L, "bias", sums->errors / sums->tally.weight);
    for (int score = 0; score < SCORES; score++)
        if (uncertain || score == RMSE)
            bind_set_number(L, score_names[score], tally_score(&sums->tally, score));
}

static void push_comparison(lua_State *L, const Comparison *comparison, const Track *track, const Grid *grid,
                            bool uncertain)
{
    push_scores(L, &comparison->whole, uncertain);
    lua_newtable(L);
    for (int k = 0; k < grid->n[Z]; k++) {
        if (comparison->layers[k].tally.weight == 0)
            continue;
        push_scores(L, &comparison->layers[k], uncertain);
        bind_set_integer(L, "layer", k + 1);
        bind_set_number(L, "z", (grid->edges[Z][k] + grid->edges[Z][k + 1]) / 2);
        lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
    }
    lua_setfield(L, -2, "layers");
    lua_newtable(L);
    for (size_t n = 0; n < comparison->count; n++) {
        const Mapped *mapped = &comparison->mapped[n];
        push_sample(L, &track->samples[mapped->row]);
        bind_set_integer(L, "row", (lua_Integer)mapped->row + 1);
        bind_set_number(L, "mapped", mapped->mean);
        bind_set_number(L, "error", mapped->mean - track->samples[mapped->row].value);
        uncertain ? lua_pushnumber(L, sqrt(mapped->variance)) : lua_pushnil(L);
        lua_setfield(L, -2, "sd");
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
    lua_setfield(L, -2, "rows");
    if (uncertain)
        bind_set_integer(L, "seen", (lua_Integer)comparison->seen);
    lua_pushstring(L, track->name);
    lua_setfield(L, -2, "name");
}

int core_compare(lua_State *L)
{
    const char *who = luaL_checkstring(L, WHO_AT);
    const Field *field = bind_test(L, MAP_AT, &field_type);
    const Belief *belief = field ? NULL : bind_self(L, &belief_type);
    Options options = options_open(L, OPTIONS_AT, who, field ? NAMES(NULL) : NAMES("noise"));
    const Grid *grid = field ? field->grid : belief_prior(belief)->grid;
    const char *units = field ? field->units : belief_prior(belief)->units;
    const Track *track = check_track_of(L, TRACK_AT, field ? field->name : belief_prior(belief)->name, units,
                                        who, "the measurements");
    Comparison comparison = {.mapped = bind_scratch(L, track->count, sizeof(Mapped)),
                             .layers = bind_scratch(L, (size_t)grid->n[Z], sizeof(ErrorSums))};
    bind_try(
        L, who,
        field ? compare_field(bind_context(L), field, track, &comparison)
              : compare_belief(bind_context(L), belief, track, option_noise(&options, track), &comparison));
    push_comparison(L, &comparison, track, grid, !field);
    lua_pushstring(L, *units ? units : track->units);
    lua_setfield(L, -2, "units");
    return 1;
}
