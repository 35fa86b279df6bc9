#include "infer/belief/observations.h"

#include <math.h>

/* Values without noise that agree to this share of their size are the same value. */
#define AGREEMENT 1e-7

Status observations_init(Context *ctx, size_t count, Arena *arena, Observations *list)
{
    *list = (Observations){count, TAKE(ctx, arena, size_t, count), TAKE(ctx, arena, double, count),
                           TAKE(ctx, arena, double, count), TAKE(ctx, arena, double, count)};
    return arena->status;
}

static void copy_one(Observations from, size_t source, Observations to, size_t target)
{
    to.cell[target] = from.cell[source];
    to.time[target] = from.time[source];
    to.value[target] = from.value[source];
    to.noise[target] = from.noise[source];
}

Status observations_join(Context *ctx, Observations first, Observations second, Arena *arena,
                         Observations *both)
{
    TRY(observations_init(ctx, first.count + second.count, arena, both));
    for (size_t n = 0; n < first.count; n++)
        copy_one(first, n, *both, n);
    for (size_t n = 0; n < second.count; n++)
        copy_one(second, n, *both, first.count + n);
    return OK;
}

Status observations_select(Context *ctx, Observations all, const size_t *index, size_t count, Arena *arena,
                           Observations *chosen)
{
    TRY(observations_init(ctx, count, arena, chosen));
    for (size_t n = 0; n < count; n++)
        copy_one(all, index[n], *chosen, n);
    return OK;
}

Observations observations_from(Observations all, size_t first, size_t most)
{
    if (first >= all.count)
        return (Observations){0};
    return (Observations){all.count - first < most ? all.count - first : most, all.cell + first,
                          all.time + first, all.value + first, all.noise + first};
}

Status require_agreement(Context *ctx, const Grid *grid, size_t cell, double known, double value)
{
    int index[AXES];
    grid_index(grid, cell, index);
    if (fabs(value - known) <= AGREEMENT * (1e-3 + fabs(known)))
        return OK;
    return fail(
        ctx, BAD_INPUT,
        "cell i = %d, j = %d, k = %d is observed as both %.8g and %.8g, which cannot be without noise; "
        "give a noise above 0",
        index[X] + 1, index[Y] + 1, index[Z] + 1, known, value);
}
