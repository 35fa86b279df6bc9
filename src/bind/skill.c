/* The C side of `plume skill`, which lua/plume/skill/ completes. */
#include "bind/belief.h"
#include "bind/field.h"

#define WHO "skill"

static const Field *check_map(lua_State *L, int index, const Grid *grid, const char *what)
{
    const Field *field = bind_check(L, index, &field_type, WHO, what);
    bind_try(L, WHO, grid_require_same(bind_context(L), field->grid, grid, "the maps"));
    return field;
}

int core_score_cells(lua_State *L)
{
    const Field *truth = bind_check(L, 1, &field_type, WHO, "the truth");
    const Field *mean = check_map(L, 2, truth->grid, "the mean");
    const Field *variance = check_map(L, 3, truth->grid, "the variance");
    Tally tally = {0};
    for (size_t cell = 0; cell < truth->grid->cells; cell++) {
        double error = truth->values[cell] - mean->values[cell];
        if (!isnan(error + variance->values[cell]))
            tally_add(&tally, 1, error, variance->values[cell]);
    }
    lua_newtable(L);
    for (int n = 0; n < SCORES; n++)
        bind_set_number(L, score_names[n], tally_score(&tally, n));
    return 1;
}
