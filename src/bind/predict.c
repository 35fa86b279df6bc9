/* Belief:predict */
#include "bind/belief.h"
#include "bind/grid.h"
#include "bind/time.h"
#include "bind/track.h"
#include "core/position.h"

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

/* The places, and those of them that are in water. */
typedef struct {
    const Track *track; /* or NULL for a list */
    size_t count, outside;
    const Sample *samples;
    bool *wet;
    Points points;
} Places;

static Places push_places(lua_State *L, const Belief *belief)
{
    const Prior *prior = belief_prior(belief);
    Places places = {0};
    if (bind_test(L, PLACES_AT, &track_type)) {
        places.track = check_track_for(L, PLACES_AT, belief, WHO, "the places");
        places.count = places.track->count;
        places.samples = places.track->samples;
    } else {
        list_places(L);
        places.count = lua_rawlen(L, PLACES_AT);
        Sample *listed = bind_scratch(L, places.count, sizeof *listed);
        for (size_t n = 0; n < places.count; n++)
            listed[n] = listed_sample(L, prior->grid, n);
        places.samples = listed;
    }
    places.wet = bind_scratch(L, places.count, sizeof(bool));
    Point *points = bind_scratch(L, places.count, sizeof *points);
    for (size_t n = 0; n < places.count; n++) {
        size_t cell;
        if ((places.wet[n] = sample_cell(&places.samples[n], prior->grid, &cell)))
            points[places.points.count++] = prior_point(prior, cell, &places.samples[n]);
        places.outside += cell >= prior->grid->cells;
    }
    places.points.at = points;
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

/* The noise to include: none, one that is given, or for `true` that of the belief's last observations. Before
 * any, it is the track's. */
static Observation read_noise(const Options *options, const Belief *belief, const Track *track)
{
    if (!option_push(options, "noise") || !lua_isboolean(options->L, -1))
        return (Observation){.noise = option_not_negative(options, "noise", 0), .noise_is_given = true};
    if (!lua_toboolean(options->L, -1))
        return (Observation){0};
    BeliefFacts facts = belief_facts(belief);
    bool of_track = facts.observations == 0 && track && !isnan(track->noise);
    return (Observation){.noise = of_track ? track->noise : facts.noise,
                         .noise_is_given = facts.noise_is_given};
}

/* A place with all that is known of where and when it is. */
static Sample located(const Belief *belief, Sample sample)
{
    const Grid *grid = belief_prior(belief)->grid;
    if (isnan(sample.lat))
        position_to_degrees(grid, sample.point[X], sample.point[Y], &sample.lat, &sample.lon);
    else
        position_to_metres(grid, sample.lat, sample.lon, &sample.point[X], &sample.point[Y]);
    sample.time = isnan(sample.time) ? belief_facts(belief).time : sample.time;
    return sample;
}

int belief_method_predict(lua_State *L)
{
    Context *ctx = bind_context(L);
    const Belief *belief = bind_self(L, &belief_type);
    Options options = options_open(L, OPTIONS_AT, WHO, NAMES("noise"));
    double before = belief_footprint(belief);
    Places places = push_places(L, belief);
    Observation measurement = read_noise(&options, belief, places.track);
    double *mean = bind_scratch(L, places.points.count, sizeof *mean);
    double *variance = bind_scratch(L, places.points.count, sizeof *variance);
    check_dry(L, belief_prior(belief)->grid, &places);
    belief_check_span(ctx, belief, places.points);
    bind_try(L, WHO, belief_predict(ctx, belief, places.points, mean, variance));
    bind_acquired(L, fmax(0, belief_footprint(belief) - before));
    lua_createtable(L, (int)places.count, 0);
    for (size_t n = 0, wet = 0; n < places.count; wet += places.wet[n++]) {
        Sample sample = located(belief, places.samples[n]);
        push_sample(L, &sample);
        if (places.wet[n])
            measurement.at = places.points.at[wet];
        bind_set_number(L, "mean", places.wet[n] ? mean[wet] : NAN);
        bind_set_number(L, "sd",
                        places.wet[n] ? sqrt(variance[wet] + belief_noise_of(belief, &measurement)) : NAN);
        lua_rawseti(L, -2, (lua_Integer)n + 1);
    }
    luaL_setmetatable(L, "Predictions");
    return 1;
}
