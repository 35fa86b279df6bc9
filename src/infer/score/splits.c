/* Which observations are scored, where they are cut, and in which orders. */
#include <math.h>

#include "core/random.h"
#include "infer/score/scores.h"

static bool in_water_for_all(const Sample *sample, Belief *const *beliefs, size_t count)
{
    size_t cell;
    for (size_t n = 1; n < count; n++)
        if (beliefs[n]->grid != beliefs[0]->grid && !sample_cell(sample, beliefs[n]->grid, &cell))
            return false;
    return true;
}

/* A counting sort, which keeps each segment in its own order. */
static Status group_by_segment(Context *ctx, Splits *splits, const Track *track, const size_t *rows,
                               Arena *arena)
{
    splits->row = TAKE(ctx, arena, size_t, splits->count);
    splits->start = TAKE(ctx, arena, size_t, (size_t)splits->segments + 2);
    TRY(arena->status);
    for (size_t n = 0; n < splits->count; n++)
        splits->start[track->samples[rows[n]].segment + 1]++;
    for (int segment = 1; segment <= splits->segments; segment++)
        splits->start[segment + 1] += splits->start[segment];
    for (size_t n = 0; n < splits->count; n++)
        splits->row[splits->start[track->samples[rows[n]].segment]++] = rows[n];
    return OK;
}

Status splits_init(Context *ctx, Splits *splits, const Track *track, Belief *const *beliefs, size_t count,
                   const double *fractions, size_t cuts, Arena *arena)
{
    Placement placed;
    *splits = (Splits){.segments = track->segments, .cuts = cuts, .cut = TAKE(ctx, arena, size_t, cuts)};
    TRY(track_place(ctx, track, beliefs[0]->grid, arena, &placed));
    for (size_t n = 0; n < placed.count; n++)
        if (in_water_for_all(&track->samples[placed.row[n]], beliefs, count))
            placed.row[splits->count++] = placed.row[n];
    if (splits->count == 0)
        return fail(ctx, BAD_INPUT, "the track has no samples%s",
                    track->count ? " in water for every model" : "");
    if (splits->count < placed.count)
        warning(ctx, "%zu of %zu samples are not in water for every model, and are left out for all",
                placed.count - splits->count, placed.count);
    /* The 1e-9 keeps a half from rounding down, and one observation at least is left to predict. */
    double n = (double)splits->count;
    for (size_t cut = 0; cut < cuts; cut++)
        splits->cut[cut] = (size_t)fmin(floor(fractions[cut] * n + 0.5 + 1e-9), n - 1);
    return group_by_segment(ctx, splits, track, placed.row, arena);
}

void splits_shuffle(Splits *splits, uint64_t seed)
{
    for (size_t index = 0; index < splits->orders; index++) {
        Random random = random_stream(seed, RANDOM_ORDERS, index);
        int *order = splits->order + index * splits->segments;
        for (int segment = 0; segment < splits->segments; segment++) {
            size_t other = random_below(&random, (size_t)segment + 1);
            order[segment] = order[other];
            order[other] = segment;
        }
    }
}
