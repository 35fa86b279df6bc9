/* The C side of `plume skill`, which lua/plume/skill/ completes. */
#include "bind/belief.h"
#include "bind/field.h"
#include "bind/track.h"
#include "infer/score/baseline.h"

#define WHO "skill"

static const Field *check_map(lua_State *L, int index, const Grid *grid, const char *what)
{
    const Field *field = bind_check(L, index, &field_type, WHO, what);
    bind_try(L, WHO, grid_require_same(bind_context(L), field->grid, grid, "the maps"));
    return field;
}

static double *push_empty_map(lua_State *L, Grid *grid)
{
    void **slot = bind_new(L, &field_type);
    const Field *field = *slot = field_new(bind_context(L), grid, 1);
    bind_made(L, WHO);
    return field->values;
}

int core_interpolate_ensemble(lua_State *L)
{
    const Belief *prior = bind_check(L, 1, &belief_type, WHO, "the prior");
    const Track *track = bind_check(L, 2, &track_type, WHO, "the track");
    const Field *wanted = check_map(L, 3, prior->grid, "the wanted cells");
    Taper taper = {luaL_checknumber(L, 4), luaL_checknumber(L, 5)};
    double *mean = push_empty_map(L, prior->grid), *variance = push_empty_map(L, prior->grid);
    bind_try(L, WHO,
             interpolate_ensemble(bind_context(L), prior->background, taper, track, wanted->values, mean,
                                  variance));
    return 2;
}

int core_score_cells(lua_State *L)
{
    const Field *truth = bind_check(L, 1, &field_type, WHO, "the truth");
    const Field *mean = check_map(L, 2, truth->grid, "the mean");
    const Field *variance = check_map(L, 3, truth->grid, "the variance");
    Tally tally = tally_cells(truth->grid->cells, truth->values, mean->values, variance->values);
    lua_newtable(L);
    for (int n = 0; n < SCORES; n++)
        bind_set_number(L, score_names[n], tally_score(&tally, n));
    return 1;
}
