/* What a Belief is made of, and what it has learnt. */
#include <string.h>

#include "bind/belief.h"
#include "bind/grid.h"
#include "bind/model.h"
#include "bind/track.h"
#include "core/position.h"
#include "infer/belief/findings.h"

static Belief *self(lua_State *L)
{
    return bind_self(L, &belief_type);
}

static BeliefFacts facts(lua_State *L)
{
    return belief_facts(self(L));
}

static const Prior *prior(lua_State *L)
{
    return belief_prior(self(L));
}

static int push_if(lua_State *L, bool known, double value)
{
    if (known)
        lua_pushnumber(L, value);
    else
        lua_pushnil(L);
    return 1;
}

static int get_grid(lua_State *L)
{
    push_grid(L, prior(L)->grid);
    return 1;
}

static int get_model(lua_State *L)
{
    if (!prior(L)->model)
        return push_if(L, false, 0);
    push_model(L, prior(L)->model);
    return 1;
}

static int get_observations(lua_State *L)
{
    lua_pushinteger(L, (lua_Integer)facts(L).observations);
    return 1;
}

static int get_beta(lua_State *L)
{
    bind_push_numbers(L, facts(L).beta, prior(L)->covariates);
    return 1;
}

static int get_noise(lua_State *L)
{
    return push_if(L, true, facts(L).noise);
}

static int get_calibrated(lua_State *L)
{
    if (facts(L).calibration == CALIBRATE_SCALE)
        lua_pushliteral(L, "scale");
    else
        lua_pushboolean(L, facts(L).calibration == CALIBRATE_ALL);
    return 1;
}

static int get_scale(lua_State *L)
{
    return push_if(L, true, facts(L).calibration == UNCALIBRATED ? facts(L).misfit : facts(L).scale);
}

static int get_time(lua_State *L)
{
    return push_if(L, !isnan(facts(L).time), facts(L).time);
}

static int get_memory(lua_State *L)
{
    return push_if(L, isfinite(belief_memory(self(L))), belief_memory(self(L)));
}

static int get_share(lua_State *L)
{
    return push_if(L, prior(L)->members > 0, prior(L)->share);
}

static int get_members(lua_State *L)
{
    lua_pushinteger(L, (lua_Integer)prior(L)->members);
    return 1;
}

static int get_times(lua_State *L)
{
    if (!prior(L)->times)
        return push_if(L, false, 0);
    bind_push_numbers(L, prior(L)->times, prior(L)->frames);
    return 1;
}

static int get_bounds(lua_State *L)
{
    const double *bounds = facts(L).bounds;
    if (isinf(bounds[0]) && isinf(bounds[1]))
        return push_if(L, false, 0);
    bind_push_numbers(L, bounds, 2);
    return 1;
}

static int get_rejected(lua_State *L)
{
    Rejected *rejected = bind_scratch(L, facts(L).history.count, sizeof *rejected);
    size_t count = belief_rejected(self(L), 0, rejected);
    for (size_t n = 0; n < count; n++) {
        Sample *sample = &rejected[n].sample;
        position_to_degrees(prior(L)->grid, sample->point[X], sample->point[Y], &sample->lat, &sample->lon);
    }
    push_rejected(L, rejected, count);
    return 1;
}

static int get_observed(lua_State *L)
{
    Observations history = facts(L).history;
    lua_newtable(L);
    for (size_t n = 0; n < history.count; n++) {
        if (history.at[n].verdict != SOUND)
            continue;
        Sample sample = observation_sample(&history.at[n]);
        position_to_degrees(prior(L)->grid, sample.point[X], sample.point[Y], &sample.lat, &sample.lon);
        push_sample(L, &sample);
        lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
    }
    return 1;
}

static int get_weights(lua_State *L)
{
    const Kernel *kernel = facts(L).kernel;
    if (facts(L).calibration != CALIBRATE_ALL)
        return push_if(L, false, 0);
    lua_newtable(L);
    for (const Term *term = kernel->prior->term; term < kernel->prior->term + kernel->prior->terms; term++)
        bind_set_number(L, term->name, pow(term_values(kernel, term)[TERM_WEIGHT], 2));
    bind_set_number(L, "noise", pow(kernel->value[PRIOR_NOISE], 2));
    return 1;
}

static TermSizes term_sizes(lua_State *L)
{
    TermSizes sizes;
    bind_try(L, NULL, belief_term_sizes(bind_context(L), self(L), &sizes));
    return sizes;
}

static int get_shift(lua_State *L)
{
    return push_if(L, true, facts(L).calibration == CALIBRATE_ALL ? term_sizes(L).shift : 0);
}

/* Appends a table to the list on top of the stack, and pushes it too. */
static void push_term(lua_State *L, const char *name, double sd)
{
    lua_newtable(L);
    lua_pushvalue(L, -1);
    lua_rawseti(L, -3, (lua_Integer)lua_rawlen(L, -3) + 1);
    lua_pushstring(L, name);
    lua_setfield(L, -2, "name");
    bind_set_number(L, "sd", sd);
}

static void set_if_finite(lua_State *L, const char *key, double value)
{
    if (isfinite(value))
        bind_set_number(L, key, value);
}

static void set_ellipse(lua_State *L, EllipseAxes axes)
{
    bind_set_numbers(L, "ranges", (double[]){axes.longer, axes.shorter}, 2);
    bind_set_number(L, "angle", axes.angle * 180 / M_PI);
}

static int get_held_out(lua_State *L)
{
    const Widening *widening = facts(L).widening;
    if (widening->held_out.weight == 0)
        return push_if(L, false, 0);
    lua_newtable(L);
    for (int n = 0; n < SCORES; n++)
        bind_set_number(L, score_names[n], tally_score(&widening->held_out, n));
    bind_set_integer(L, "folds", (lua_Integer)widening->folds);
    lua_pushstring(L, widening->by_cast ? "segment" : "run");
    lua_setfield(L, -2, "by");
    return 1;
}

static int get_terms(lua_State *L)
{
    const Kernel *kernel = facts(L).kernel;
    size_t layers = kernel->prior->grid->n[Z];
    TermSizes sizes = term_sizes(L);
    double strength, *offsets = bind_scratch(L, layers, sizeof *offsets);
    bind_try(L, NULL, belief_departure(bind_context(L), self(L), offsets, &strength));
    lua_newtable(L);
    for (size_t t = 0; t < kernel->prior->terms; t++) {
        const Term *term = &kernel->prior->term[t];
        if (!term_is_used(kernel, term))
            continue;
        push_term(L, term->name, sizes.sd[t]);
        for (size_t p = 0; p < term->parameters; p++)
            set_if_finite(L, term->parameter[p].name, term_values(kernel, term)[p]);
        set_if_finite(L, "memory", term->forgets ? kernel_memory(kernel) : INFINITY);
        if (strcmp(term->name, "water") == 0)
            set_ellipse(L, ellipsoid_axes(term_values(kernel, term) + TERM_OWN));
        if (term->scaled_by_layer)
            bind_set_numbers(L, "layer_scales", kernel->layer_scale, layers);
        if (strcmp(term->name, "profile") == 0 && kernel->prior->model)
            bind_set_numbers(L, "offsets", offsets, layers);
        if (strcmp(term->name, "contrast") == 0)
            set_if_finite(L, "strength", strength);
        lua_pop(L, 1);
    }
    push_term(L, "noise", sizes.noise);
    bind_set_number(L, "weight", kernel->value[PRIOR_NOISE]);
    lua_pop(L, 1);
    return 1;
}

const luaL_Reg belief_properties[] = {
    {"beta", get_beta},
    {"bounds", get_bounds},
    {"calibrated", get_calibrated},
    {"grid", get_grid},
    {"held_out", get_held_out},
    {"mean_times", get_times},
    {"members", get_members},
    {"memory", get_memory},
    {"model", get_model},
    {"noise", get_noise},
    {"observations", get_observations},
    {"observed", get_observed},
    {"rejected", get_rejected},
    {"scale", get_scale},
    {"share", get_share},
    {"shift", get_shift},
    {"terms", get_terms},
    {"time", get_time},
    {"weights", get_weights},
    {NULL, NULL},
};
