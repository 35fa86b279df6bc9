/* The C side of Track:krige, which lua/plume/types/krige/init.lua completes. */
#include "infer/belief/krige.h"

#include "bind/belief.h"
#include "bind/grid.h"
#include "bind/track.h"
#include "io/quantity.h"

#define WHO "Track:krige"

int core_krige(lua_State *L)
{
    const Track *track = bind_self(L, &track_type);
    Grid *grid = bind_check(L, 2, &grid_type, WHO, "grid");
    Options options = options_open(L, 3, WHO, NAMES("noise", "memory", "bounds", "screen"));
    double bounds[2];
    KrigeOptions wanted = {.noise = option_noise(&options, track),
                           .memory = NAN,
                           .bounds = option_bounds(&options, bounds),
                           .never_negative = quantity_is_not_negative(track->name, track->units),
                           .screened = option_boolean(&options, "screen", true)};
    if (option_push(&options, "memory"))
        wanted.memory = lua_toboolean(L, -1) ? option_positive(&options, "memory", NAN) : INFINITY;
    void **slot = bind_new(L, &belief_type);
    *slot = belief_of_samples(bind_context(L), track, grid, wanted);
    return bind_made(L, WHO);
}
