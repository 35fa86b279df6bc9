/* Belief:predict */
#include "bind/belief.h"
#include "bind/grid.h"
#include "bind/time.h"
#include "bind/track.h"

#define WHO "Belief:predict"

enum { PLACES_AT = 2, OPTIONS_AT };

/* Puts a lone place into a list. */
static void list_places(lua_State *L)
{
    if (!lua_istable(L, PLACES_AT))
        bind_type_error(L, PLACES_AT, WHO, "the places", "a list of places or a Track");
    int top = lua_gettop(L), first = lua_rawgeti(L, PLACES_AT, 1);
    if (first == LUA_TNUMBER || (first == LUA_TNIL && lua_next(L, PLACES_AT))) {
        lua_newtable(L);
        lua_pushvalue(L, PLACES_AT);
        lua_rawseti(L, -2, 1);
        lua_replace(L, PLACES_AT);
    }
    lua_settop(L, top);
}

/* Place n of the list as a sample, so that it is located as a track's would be. */
static Sample listed_sample(lua_State *L, const Grid *grid, size_t n)
{
    Sample sample = sample_unknown();
    int top = lua_gettop(L);
    lua_rawgeti(L, PLACES_AT, (lua_Integer)n + 1);
    check_place(L, top + 1, grid, WHO, sample.point);
    if (isnan(sample.point[X]))
        sample.point[X] = sample.point[Y] = INFINITY;
    if (lua_getfield(L, top + 1, "time") != LUA_TNIL)
        sample.time = check_finite_time(L, -1, WHO, "a place's time");
    lua_settop(L, top);
    return sample;
}

/* The places that are in water, and which those are. */
typedef struct {
    size_t count, outside;
    Observations points;
    bool *wet;
} Places;

static Places push_places(lua_State *L, const Grid *grid)
{
    const Track *track = bind_test(L, PLACES_AT, &track_type);
    if (!track)
        list_places(L);
    size_t count = track ? track->count : lua_rawlen(L, PLACES_AT);
    Places places = {.count = count};
    Observations *points = &places.points;
    places.wet = bind_scratch(L, count, sizeof(bool));
    points->cell = bind_scratch(L, count, sizeof(size_t));
    points->time = bind_scratch(L, count, sizeof(double));
    points->value = bind_scratch(L, count, sizeof(double));
    points->noise = bind_scratch(L, count, sizeof(double));
    for (size_t n = 0; n < count; n++) {
        Sample sample = track ? track->samples[n] : listed_sample(L, grid, n);
        places.wet[n] = sample_cell(&sample, grid, &points->cell[points->count]);
        places.outside += points->cell[points->count] >= grid->cells;
        points->time[points->count] = sample.time;
        points->count += places.wet[n];
    }
    return places;
}

static void check_dry(lua_State *L, const Grid *grid, const Places *places)
{
    size_t dry = places->count - places->points.count;
    if (dry > 0 && places->outside == places->count)
        bind_error(L, WHO ": %s is outside the grid, which spans x %g to %g, y %g to %g, z %g to %g",
                   dry == 1 ? "the place" : "every place", grid->edges[X][0], grid->edges[X][grid->n[X]],
                   grid->edges[Y][0], grid->edges[Y][grid->n[Y]], grid->edges[Z][0],
                   grid->edges[Z][grid->n[Z]]);
    if (dry > 0)
        warning(bind_context(L),
                "%zu of %zu places are not in the grid's water, and are predicted as NaN (%zu outside, %zu "
                "on land)",
                dry, places->count, places->outside, dry - places->outside);
}

int belief_method_predict(lua_State *L)
{
    Context *ctx = bind_context(L);
    const Belief *belief = bind_self(L, &belief_type);
    Options options = options_open(L, OPTIONS_AT, WHO, NAMES("noise"));
    double noise = option_not_negative(&options, "noise", 0), before = belief_footprint(belief);
    Places places = push_places(L, belief->grid);
    Observations points = places.points;
    double *mean = points.value, *variance = bind_scratch(L, points.count, sizeof *variance);
    check_dry(L, belief->grid, &places);
    belief_check_span(ctx, belief, points.time, points.count);
    bind_try(L, WHO, belief_predict(ctx, belief, points, mean, variance));
    bind_acquired(L, belief_footprint(belief) - before);
    lua_createtable(L, (int)places.count, 0);
    for (size_t n = 0, wet = 0; n < places.count; wet += places.wet[n++]) {
        lua_createtable(L, 0, 2);
        bind_set_number(L, "mean", places.wet[n] ? mean[wet] : NAN);
        bind_set_number(L, "sd", places.wet[n] ? sqrt(variance[wet] + belief->scale * noise * noise) : NAN);
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
    luaL_setmetatable(L, "Predictions");
    return 1;
}
