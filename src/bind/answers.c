#include "bind/answers.h"

#include <limits.h>

#include "bind/belief.h"
#include "bind/field.h"
#include "core/frames.h"
#include "infer/belief/interpolated.h"

/* core.interpolate(who, field, xs, ys, belief): the first frame at those places, layer after layer. Given the
 * belief whose mean it is, the sds follow. */
static int core_interpolate(lua_State *L)
{
    const char *who = luaL_checkstring(L, 1);
    const Field *field = bind_check(L, 2, &field_type, who, "the field");
    const Belief *belief = bind_test(L, 5, &belief_type);
    size_t places;
    const double *x = bind_list(L, 3, who, "x", &places);
    double *y = bind_scratch(L, places, sizeof *y);
    bind_numbers(L, 4, who, "y", y, places);
    size_t count = places * (size_t)field->grid->n[Z];
    Stencil *stencils = bind_scratch(L, count, sizeof *stencils);
    double *values = bind_scratch(L, count, sizeof *values);
    for (size_t n = 0; n < count; n++) {
        stencils[n] = stencil_at(field->grid, field->values, x[n % places], y[n % places], (int)(n / places));
        values[n] = stencil_apply(&stencils[n], field->values);
    }
    bind_push_numbers(L, values, count);
    if (!belief)
        return 1;
    bind_try(L, who, belief_stencil_sd(bind_context(L), belief, stencils, count, values));
    bind_push_numbers(L, values, count);
    return 2;
}

/* The table {kind =, value =, whole =} at `index`. */
static Reduction check_reduction(lua_State *L, int index, const char *who)
{
    Options options = options_open(L, index, who, NAMES("kind", "value", "whole"));
    int kind = option_choice(&options, "kind", NAMES("integral", "mean", "below", "above", "depth_of"), 0);
    return (Reduction){(ReductionKind)kind, option_number(&options, "value", NAN),
                       option_boolean(&options, "whole", false)};
}

/* core.reduce(who, field, reduction) */
static int core_reduce(lua_State *L)
{
    const char *who = luaL_checkstring(L, 1);
    const Field *field = bind_check(L, 2, &field_type, who, "the field");
    Reduction reduction = check_reduction(L, 3, who);
    void **slot = bind_new(L, &field_type);
    *slot = field_reduce(bind_context(L), field, reduction);
    return bind_made(L, who);
}

/* core.reduce_samples(who, belief, reduction, {samples =, seed =}): a frame for each sample. */
static int core_reduce_samples(lua_State *L)
{
    const char *who = luaL_checkstring(L, 1);
    const Belief *belief = bind_check(L, 2, &belief_type, who, "the belief");
    Reduction reduction = check_reduction(L, 3, who);
    Options options = options_open(L, 4, who, NAMES("samples", "seed"));
    size_t pairs = ((size_t)option_integer(&options, "samples", 2, INT_MAX, 2) + 1) / 2;
    uint64_t seed = option_seed(&options);
    void **slot = bind_new(L, &field_type);
    *slot = belief_reduce_samples(bind_context(L), belief, reduction, pairs, seed);
    return bind_made(L, who);
}

/* core.over_frames(who, field, probability): that quantile, or without one the share of frames with a value.
 */
static int core_over_frames(lua_State *L)
{
    const char *who = luaL_checkstring(L, 1);
    const Field *field = bind_check(L, 2, &field_type, who, "the field");
    double probability = luaL_optnumber(L, 3, NAN);
    void **slot = bind_new(L, &field_type);
    *slot = isnan(probability) ? field_share_present(bind_context(L), field)
                               : field_quantile(bind_context(L), field, probability);
    return bind_made(L, who);
}

static int core_normal_quantile(lua_State *L)
{
    lua_pushnumber(L, normal_quantile(luaL_checknumber(L, 1)));
    return 1;
}

void bind_answer_functions(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"interpolate", core_interpolate},       {"normal_quantile", core_normal_quantile},
        {"over_frames", core_over_frames},       {"reduce", core_reduce},
        {"reduce_samples", core_reduce_samples}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
