#include "infer/score/recalibration.h"

#include "infer/belief/weights.h"

/* The indices below `total` that are not listed. */
static size_t *complement(Context *ctx, const size_t *listed, size_t count, size_t total, Arena *arena)
{
    bool *is_listed = TAKE(ctx, arena, bool, total);
    size_t *others = TAKE(ctx, arena, size_t, total - count);
    for (size_t n = 0; others && n < count; n++)
        is_listed[listed[n]] = true;
    for (size_t index = 0, n = 0; others && index < total; index++)
        if (!is_listed[index])
            others[n++] = index;
    return others;
}

static Status krige_seen(Context *ctx, const Background *background, const Sites *sites, const size_t *seen,
                         size_t count, Arena *arena, Kriging *kriging)
{
    Sites known;
    Weights weights;
    TRY(sites_select(ctx, sites, seen, count, arena, &known));
    TRY(weights_learn(ctx, background, &known, &weights));
    TRY(kriging_init(ctx, background, known, arena, kriging));
    TRY(kriging_set_weights(ctx, kriging, weights));
    return kriging_solve(ctx, kriging);
}

static Status tally_unseen(Context *ctx, const Background *background, const Sites *sites,
                           const size_t *unseen, size_t count, Arena *arena, Tally *tally)
{
    size_t total = sites->at.count, known = total - count;
    const size_t *seen = complement(ctx, unseen, count, total, arena);
    double *cross = TAKE(ctx, arena, double, (count * known));
    double *mean = TAKE(ctx, arena, double, count), *variance = TAKE(ctx, arena, double, count);
    Observations points;
    Kriging kriging;
    TRY(observations_select(ctx, sites->at, unseen, count, arena, &points));
    TRY(krige_seen(ctx, background, sites, seen, known, arena, &kriging));
    for (size_t i = 0; i < count; i++) {
        const double *row = sites->sigma + unseen[i] * total;
        variance[i] = row[unseen[i]];
        for (size_t j = 0; j < known; j++)
            cross[i * known + j] = row[seen[j]];
    }
    TRY(kriging_predict(ctx, &kriging, points, cross, mean, variance));
    for (size_t i = 0; i < count; i++)
        tally_add(tally, 1, points.value[i] - mean[i], variance[i] + points.noise[i] * points.noise[i]);
    return OK;
}

Status tally_recalibrated(Context *ctx, const Background *background, const Sites *sites,
                          const size_t *unseen, size_t count, Tally *tally)
{
    Arena arena = {0};
    Status status = tally_unseen(ctx, background, sites, unseen, count, &arena, tally);
    arena_free(&arena);
    return status;
}
